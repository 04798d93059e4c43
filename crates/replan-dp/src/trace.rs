//! Traceback without keeping old tables: each entry points into one arena of shared replica sets.

use replan_graph::SiteId;

/// A replica set: empty (the default), one site, or the union of two sets in [`Traces`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace(u32);

/// The bit that marks a single site. Without it a trace is a position in the arena.
const SITE: u32 = 1 << 31;

/// The arena's size at which garbage is first collected. Tests collect early, to exercise it.
const FIRST_COLLECTION: usize = if cfg!(test) { 16 } else { 1 << 21 };

impl Trace {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub fn of(site: SiteId) -> Self {
        Self(site.index() as u32 | SITE)
    }

    fn site(self) -> Option<SiteId> {
        (self.0 & SITE != 0).then(|| SiteId::new((self.0 ^ SITE) as usize))
    }

    /// Its position in the arena, if it is a union.
    fn union(self) -> Option<usize> {
        (1..SITE).contains(&self.0).then_some(self.0 as usize)
    }
}

/// Unions of disjoint sets. A union's parts come before it, so one backward pass visits a whole set.
pub(crate) struct Traces {
    /// The first stands for the empty set.
    unions: Vec<[Trace; 2]>,
    /// The number of unions at which it pays to collect garbage again.
    crowded_at: usize,
}

impl Traces {
    pub fn new() -> Self {
        Self {
            unions: vec![[Trace::EMPTY; 2]],
            crowded_at: FIRST_COLLECTION,
        }
    }

    pub fn bytes(&self) -> usize {
        self.unions.capacity() * size_of::<[Trace; 2]>()
    }

    /// Whether one more step could run out of numbers. The caller must then give up.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.unions.len() > SITE as usize / 2
    }

    #[inline]
    pub fn union(&mut self, a: Trace, b: Trace) -> Trace {
        match (a, b) {
            (Trace::EMPTY, only) | (only, Trace::EMPTY) => only,
            _ => {
                self.unions.push([a, b]);
                Trace(self.unions.len() as u32 - 1)
            }
        }
    }

    /// The sites of `set` in ascending order.
    pub fn sites(&self, set: Trace) -> Vec<SiteId> {
        let (mut sites, mut pending) = (Vec::new(), vec![set]);
        while let Some(set) = pending.pop() {
            sites.extend(set.site());
            pending.extend(set.union().into_iter().flat_map(|at| self.unions[at]));
        }
        sites.sort_unstable();
        sites
    }

    /// Adds to each site's entry in `holders` the number of `sets` that hold it.
    pub fn count_holders(&self, sets: &[Trace], holders: &mut [u32]) {
        let mut uses = vec![0; self.unions.len()];
        let mut add = |uses: &mut [u32], set: Trace, count: u32| match set.site() {
            Some(site) => holders[site.index()] += count,
            None => uses[set.0 as usize] += count,
        };
        sets.iter().for_each(|&set| add(&mut uses, set, 1));
        for at in (1..self.unions.len()).rev() {
            let count = uses[at];
            if count > 0 {
                (self.unions[at].iter()).for_each(|&part| add(&mut uses, part, count));
            }
        }
    }

    pub fn is_crowded(&self) -> bool {
        self.unions.len() >= self.crowded_at
    }

    /// Drops every set that is not part of one in `live`, and renumbers those.
    pub fn collect(&mut self, live: Vec<&mut Trace>) {
        // At first 1 marks a union that stays; then it holds the union's new position.
        let mut number = vec![0u32; self.unions.len()];
        (live.iter().filter_map(|set| set.union())).for_each(|at| number[at] = 1);
        for at in (1..self.unions.len()).rev() {
            if number[at] != 0 {
                let parts = self.unions[at].iter().filter_map(|part| part.union());
                parts.for_each(|part| number[part] = 1);
            }
        }
        let renumber = |number: &[u32], set: Trace| set.union().map_or(set, |at| Trace(number[at]));
        let mut kept = 1;
        for at in 1..self.unions.len() {
            if number[at] != 0 {
                self.unions[kept] = self.unions[at].map(|part| renumber(&number, part));
                number[at] = kept as u32;
                kept += 1;
            }
        }
        self.unions.truncate(kept);
        self.crowded_at = (2 * (kept + live.len())).max(FIRST_COLLECTION);
        (live.into_iter()).for_each(|set| *set = renumber(&number, *set));
    }
}
