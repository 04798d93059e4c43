//! The trees that hang on a graph.

use crate::{Graph, Link};

/// What removing leaves, until none is left, takes from a graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HangingTrees {
    /// The link from each removed site `a` to its parent `b`, children before parents.
    pub links: Vec<Link>,
    /// Whether each site remains. Of a component that is a tree, one site does.
    pub in_core: Vec<bool>,
}

impl Graph {
    /// Removes leaves until none is left, in linear time.
    ///
    /// One sweep up the links and one down settle shortest paths within the trees, so a search needs
    /// its queue only for the core.
    #[doc(hidden)]
    pub fn hanging_trees(&self) -> HangingTrees {
        let mut degree: Vec<u32> = self
            .sites()
            .map(|site| self.arcs(site).len() as u32)
            .collect();
        let (mut links, mut in_core) = (Vec::new(), vec![true; self.site_count()]);
        // Following the ids keeps memory access local on networks that are numbered from the centre.
        for start in self.sites().rev() {
            let mut leaf = start;
            while leaf >= start && degree[leaf.index()] == 1 {
                let link = self.arcs(leaf).find(|(head, _)| in_core[head.index()]);
                let (parent, length) = link.expect("a leaf has a link");
                (degree[leaf.index()], in_core[leaf.index()]) = (0, false);
                degree[parent.index()] -= 1;
                links.push(Link::new(leaf, parent, length));
                leaf = parent;
            }
        }
        HangingTrees { links, in_core }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_and_one_site_of_each_tree_remain() {
        let pairs = [(1, 2), (2, 3), (3, 1), (3, 5), (5, 0), (4, 6)];
        let trees = Graph::unweighted(8, pairs).unwrap().hanging_trees();
        let links: Vec<_> = trees
            .links
            .iter()
            .map(|link| (link.a.index(), link.b.index()))
            .collect();
        assert_eq!(links, [(6, 4), (0, 5), (5, 3)]);
        assert_eq!(
            trees.in_core,
            [false, true, true, true, true, false, false, true]
        );
    }
}
