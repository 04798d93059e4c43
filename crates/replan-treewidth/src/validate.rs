//! The conditions that make bags a tree decomposition of a graph.

use replan_graph::{Graph, SiteId};

use crate::TreeDecomposition;
use crate::decomposition::NONE;

/// The condition that a would-be decomposition breaks.
///
/// It displays sites and bags by their indices from 0; see [`describe`](Self::describe).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.describe(|site| site.index().to_string(), 0))]
#[non_exhaustive]
pub enum InvalidDecomposition {
    /// A tree edge ends at this bag, which does not exist.
    UnknownBag(usize),
    /// The tree edge between these bags closes a cycle.
    Cycle(usize, usize),
    /// No path of tree edges joins these bags.
    Disconnected(usize, usize),
    /// This bag holds a site that the graph lacks.
    UnknownSite(usize, SiteId),
    /// No bag holds this site.
    UncoveredSite(SiteId),
    /// No bag holds both ends of this link.
    UncoveredLink(SiteId, SiteId),
    /// The site is in both of these bags but not in every bag between them.
    ScatteredSite(SiteId, usize, usize),
}

impl InvalidDecomposition {
    /// Says what is broken, with the caller's names for sites and bags numbered from `first_bag`.
    pub fn describe(&self, name: impl Fn(SiteId) -> String, first_bag: usize) -> String {
        let bag = |index: usize| index.saturating_add(first_bag);
        match *self {
            Self::UnknownBag(a) => {
                format!("a tree edge ends at bag {}, which does not exist", bag(a))
            }
            Self::Cycle(a, b) => format!(
                "the bags are not a tree: the edge between bags {} and {} closes a cycle",
                bag(a),
                bag(b)
            ),
            Self::Disconnected(a, b) => format!(
                "the bags are not a tree: no path joins bags {} and {}",
                bag(a),
                bag(b)
            ),
            Self::UnknownSite(a, site) => format!(
                "bag {} holds vertex {}, which is not in the graph",
                bag(a),
                name(site)
            ),
            Self::UncoveredSite(site) => format!("vertex {} is in no bag", name(site)),
            Self::UncoveredLink(a, b) => format!(
                "no bag holds both ends of the edge between {} and {}",
                name(a),
                name(b)
            ),
            Self::ScatteredSite(site, a, b) => format!(
                "the bags that hold vertex {} are not connected: it is in bags {} and {} \
                 but not in every bag between them",
                name(site),
                bag(a),
                bag(b)
            ),
        }
    }
}

impl TreeDecomposition {
    pub(crate) fn check_tree(&self) -> Result<(), InvalidDecomposition> {
        fn find(leader: &mut [usize], mut bag: usize) -> usize {
            while leader[bag] != bag {
                leader[bag] = leader[leader[bag]];
                bag = leader[bag];
            }
            bag
        }
        let count = self.bag_count();
        let mut leader: Vec<usize> = (0..count).collect();
        for &(a, b) in &self.edges {
            if a.max(b) >= count {
                return Err(InvalidDecomposition::UnknownBag(a.max(b)));
            }
            let (x, y) = (find(&mut leader, a), find(&mut leader, b));
            if x == y {
                return Err(InvalidDecomposition::Cycle(a, b));
            }
            leader[x.max(y)] = x.min(y);
        }
        match (1..count).find(|&bag| leader[bag] == bag) {
            Some(bag) => Err(InvalidDecomposition::Disconnected(0, bag)),
            None => Ok(()),
        }
    }

    /// Checks that every site and link of `graph` is in a bag, and that the bags that hold a site
    /// are connected. It takes one binary search for each bag entry and each link.
    pub fn validate(&self, graph: &Graph) -> Result<(), InvalidDecomposition> {
        for (index, bag) in self.bags().enumerate() {
            if let Some(&site) = bag.last().filter(|s| s.index() >= graph.site_count()) {
                return Err(InvalidDecomposition::UnknownSite(index, site));
            }
        }
        // A site's bags are connected exactly when only one of them has a parent without it.
        let tree = self.rooted();
        let mut top = vec![NONE; graph.site_count()];
        for bag in 0..self.bag_count() as u32 {
            for site in self.forgotten(bag, &tree) {
                let earlier = std::mem::replace(&mut top[site.index()], bag);
                if earlier != NONE {
                    let (a, b) = (earlier as usize, bag as usize);
                    return Err(InvalidDecomposition::ScatteredSite(site, a, b));
                }
            }
        }
        if let Some(site) = graph.sites().find(|site| top[site.index()] == NONE) {
            return Err(InvalidDecomposition::UncoveredSite(site));
        }
        // Two subtrees meet exactly when the top that comes first lies in the other subtree.
        let mut rank = vec![0; self.bag_count()];
        (0u32..)
            .zip(&tree.postorder)
            .for_each(|(at, &bag)| rank[bag as usize] = at);
        let rank: Vec<u32> = top.iter().map(|&bag| rank[bag as usize]).collect();
        for a in graph.sites() {
            let bag = self.bag(top[a.index()] as usize);
            let apart =
                |b: &&SiteId| rank[b.index()] >= rank[a.index()] && bag.binary_search(b).is_err();
            if let Some(&b) = graph.neighbours(a).iter().find(apart) {
                return Err(InvalidDecomposition::UncoveredLink(a.min(b), a.max(b)));
            }
        }
        Ok(())
    }
}
