//! The replica set behind each table entry, shared between the entries that were built from it.

use replan_graph::SiteId;

/// A replica set in [`Traces`]. The default is the empty set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace(u32);

/// In place of a node's second part: the first is a site.
const SITE: u32 = u32::MAX;

/// Unions of disjoint sets. A node's parts come before it, so one backward pass visits a whole set.
pub(crate) struct Traces {
    nodes: Vec<[u32; 2]>,
    /// The number of nodes at which it pays to collect garbage again.
    crowded_at: usize,
}

impl Traces {
    const FIRST_COLLECTION: usize = if cfg!(test) { 16 } else { 1 << 21 };

    pub fn new() -> Self {
        Self {
            nodes: vec![[0, 0]],
            crowded_at: Self::FIRST_COLLECTION,
        }
    }

    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<[u32; 2]>()
    }

    /// Whether one more step could run out of 32-bit numbers.
    pub fn is_exhausted(&self) -> bool {
        self.nodes.len() > u32::MAX as usize / 2
    }

    #[inline]
    fn push(&mut self, node: [u32; 2]) -> Trace {
        self.nodes.push(node);
        Trace(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn site(&mut self, site: SiteId) -> Trace {
        self.push([site.index() as u32, SITE])
    }

    #[inline]
    pub fn union(&mut self, a: Trace, b: Trace) -> Trace {
        match (a.0, b.0) {
            (0, _) => b,
            (_, 0) => a,
            (a, b) => self.push([a, b]),
        }
    }

    /// Calls `visit` with each site that is in any of `sets`, and the number of them that hold it.
    /// A site may be visited several times, and then the numbers add up.
    pub fn census(&self, sets: &[Trace], mut visit: impl FnMut(SiteId, u32)) {
        let mut holders = vec![0u32; self.nodes.len()];
        sets.iter().for_each(|set| holders[set.0 as usize] += 1);
        for at in (1..self.nodes.len()).rev() {
            match (holders[at], self.nodes[at]) {
                (0, _) => {}
                (held, [site, SITE]) => visit(SiteId::new(site as usize), held),
                (held, parts) => parts
                    .iter()
                    .for_each(|&part| holders[part as usize] += held),
            }
        }
    }

    /// The sites of `set` in ascending order.
    pub fn sites(&self, set: Trace) -> Vec<SiteId> {
        let mut sites = Vec::new();
        self.census(&[set], |site, _| sites.push(site));
        sites.sort_unstable();
        sites
    }

    pub fn is_crowded(&self) -> bool {
        self.nodes.len() >= self.crowded_at
    }

    /// Drops every set that is not part of one in `live`, and renumbers those.
    pub fn collect(&mut self, live: Vec<&mut Trace>) {
        let mut number = vec![0u32; self.nodes.len()];
        live.iter().for_each(|set| number[set.0 as usize] = 1);
        for at in (1..self.nodes.len()).rev() {
            if number[at] != 0 && self.nodes[at][1] != SITE {
                (self.nodes[at].iter()).for_each(|&part| number[part as usize] = 1);
            }
        }
        number[0] = 0;
        let mut kept = 1;
        for at in 1..self.nodes.len() {
            if number[at] != 0 {
                self.nodes[kept] = match self.nodes[at] {
                    [site, SITE] => [site, SITE],
                    parts => parts.map(|part| number[part as usize]),
                };
                number[at] = kept as u32;
                kept += 1;
            }
        }
        self.nodes.truncate(kept);
        self.crowded_at = (2 * (kept + live.len())).max(Self::FIRST_COLLECTION);
        live.into_iter()
            .for_each(|set| set.0 = number[set.0 as usize]);
    }
}
