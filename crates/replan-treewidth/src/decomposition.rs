//! Bags joined into one tree.

use replan_graph::SiteId;

use crate::InvalidDecomposition;

/// No bag, or no site.
pub(crate) const NONE: u32 = u32::MAX;

/// Bags of sites joined into one tree, even for a disconnected graph.
///
/// There is always at least one bag, and each is in ascending order. Whether it decomposes a given
/// graph is for [`validate`](Self::validate) to say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeDecomposition {
    /// Bag `i` is `sites[first[i]..first[i + 1]]`.
    pub(crate) first: Vec<usize>,
    pub(crate) sites: Vec<SiteId>,
    pub(crate) edges: Vec<(usize, usize)>,
}

/// The tree hung from one bag.
pub(crate) struct Rooted {
    /// Children before their parents, each subtree in one stretch.
    pub postorder: Vec<u32>,
    /// [`NONE`] for the root.
    pub parent: Vec<u32>,
}

impl TreeDecomposition {
    /// Builds a decomposition from bags and pairs of bag indices, which must form one tree.
    /// A site repeated in a bag counts once, and no bags at all count as one empty bag.
    pub fn new<B: IntoIterator<Item = SiteId>>(
        bags: impl IntoIterator<Item = B>,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, InvalidDecomposition> {
        let mut result = Self::without_bags();
        let mut sorted = Vec::new();
        for bag in bags {
            sorted.clear();
            sorted.extend(bag);
            sorted.sort_unstable();
            sorted.dedup();
            result.push_bag(sorted.iter().copied());
        }
        if result.bag_count() == 0 {
            result.push_bag([]);
        }
        result.edges.extend(edges);
        result.check_tree()?;
        Ok(result)
    }

    /// A start for builders, which must add bags and edges until they form a tree.
    pub(crate) fn without_bags() -> Self {
        Self {
            first: vec![0],
            sites: Vec::new(),
            edges: Vec::new(),
        }
    }

    pub(crate) fn push_bag(&mut self, sites: impl IntoIterator<Item = SiteId>) {
        self.sites.extend(sites);
        self.first.push(self.sites.len());
    }

    /// The number of bags.
    pub fn bag_count(&self) -> usize {
        self.first.len() - 1
    }

    /// The sites of one bag, ascending.
    #[inline]
    pub fn bag(&self, index: usize) -> &[SiteId] {
        &self.sites[self.first[index]..self.first[index + 1]]
    }

    /// All bags, by index.
    pub fn bags(&self) -> impl DoubleEndedIterator<Item = &[SiteId]> + ExactSizeIterator + Clone {
        (0..self.bag_count()).map(|index| self.bag(index))
    }

    /// The edges of the tree, as pairs of bag indices.
    pub fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// The size of the largest bag less one; 0 for the empty graph. It looks at every bag.
    pub fn width(&self) -> usize {
        let largest = self.bags().map(<[_]>::len).max();
        largest.unwrap_or(0).saturating_sub(1)
    }

    /// The predicted number of entries in all tables of a dynamic program, where `weights[v]` is
    /// the base-2 logarithm of the number of states of site `v`. It may be infinite.
    ///
    /// # Panics
    /// If a site has no weight.
    pub fn table_size(&self, weights: &[f64]) -> f64 {
        let weight = |bag: &[SiteId]| bag.iter().map(|site| weights[site.index()]).sum::<f64>();
        self.bags().map(|bag| weight(bag).exp2()).sum()
    }

    pub(crate) fn rooted(&self) -> Rooted {
        self.rooted_at(self.bag_count() - 1)
    }

    pub(crate) fn rooted_at(&self, root: usize) -> Rooted {
        let count = self.bag_count();
        // Each bag's edges are a linked list of arcs; arc 2e leaves edge e's first end.
        let mut head = vec![NONE; count];
        let mut next = Vec::with_capacity(2 * self.edges.len());
        for tail in self.edges.iter().flat_map(|&(a, b)| [a, b]) {
            let arc = next.len() as u32;
            next.push(std::mem::replace(&mut head[tail], arc));
        }
        let mut parent = vec![NONE; count];
        let mut postorder = Vec::with_capacity(count);
        let mut stack = vec![root as u32];
        while let Some(bag) = stack.pop() {
            postorder.push(bag);
            let mut arc = head[bag as usize];
            while arc != NONE {
                let (a, b) = self.edges[arc as usize / 2];
                let other = a ^ b ^ bag as usize;
                if other as u32 != parent[bag as usize] {
                    parent[other] = bag;
                    stack.push(other as u32);
                }
                arc = next[arc as usize];
            }
        }
        postorder.reverse();
        Rooted { postorder, parent }
    }

    /// A bag that holds `clique`, which must be a clique of the graph decomposed.
    pub(crate) fn bag_holding(&self, clique: &[SiteId]) -> usize {
        let holds = |bag: &[SiteId]| clique.iter().all(|site| bag.binary_search(site).is_ok());
        self.bags()
            .position(holds)
            .expect("every clique lies in a bag")
    }

    /// The sites of `bag` that its parent lacks.
    pub(crate) fn forgotten(&self, bag: u32, tree: &Rooted) -> impl Iterator<Item = SiteId> {
        let above = match tree.parent[bag as usize] {
            NONE => &[],
            parent => self.bag(parent as usize),
        };
        let own = self.bag(bag as usize).iter().copied();
        own.filter(move |site| above.binary_search(site).is_err())
    }
}
