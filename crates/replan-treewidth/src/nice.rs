//! The nice form, in which each node changes its child's bag by one site or joins two equal bags.

use replan_graph::SiteId;

use crate::TreeDecomposition;
use crate::decomposition::NONE;

/// One step of a [`NiceDecomposition`]. Children are indices of earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NiceNode {
    /// An empty bag with no child.
    Leaf,
    /// The child's bag and one more site.
    Introduce {
        /// The site that the child lacks.
        site: SiteId,
        /// The only child.
        child: usize,
    },
    /// The child's bag less one site, which no later node holds.
    Forget {
        /// The site that leaves.
        site: SiteId,
        /// The only child.
        child: usize,
    },
    /// The same bag as both children.
    Join {
        /// The earlier child.
        left: usize,
        /// The later child.
        right: usize,
    },
}

/// A rooted decomposition ready for dynamic programming. Children come before their parents,
/// the leaves and the root have empty bags, and each site is forgotten exactly once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NiceDecomposition {
    nodes: Vec<NiceNode>,
    /// Bag `i` belongs to node `i`.
    tree: TreeDecomposition,
}

impl NiceDecomposition {
    /// The nodes, children first; the last is the root.
    pub fn nodes(&self) -> &[NiceNode] {
        &self.nodes
    }

    /// The sites at a node, ascending.
    pub fn bag(&self, node: usize) -> &[SiteId] {
        self.tree.bag(node)
    }

    /// The same bags and tree without the kinds of the nodes.
    pub fn decomposition(&self) -> &TreeDecomposition {
        &self.tree
    }

    fn push(&mut self, node: NiceNode) -> usize {
        let (index, tree) = (self.nodes.len(), &mut self.tree);
        let start = tree.sites.len();
        let mut inherit = |child: usize| {
            let bag = tree.first[child]..tree.first[child + 1];
            tree.sites.extend_from_within(bag);
            tree.edges.push((child, index));
        };
        match node {
            NiceNode::Leaf => {}
            NiceNode::Introduce { site, child } => {
                inherit(child);
                let at = tree.sites[start..].partition_point(|&other| other < site);
                tree.sites.insert(start + at, site);
            }
            NiceNode::Forget { site, child } => {
                inherit(child);
                let at = tree.sites[start..].partition_point(|&other| other < site);
                tree.sites.remove(start + at);
            }
            NiceNode::Join { left, right } => {
                inherit(left);
                tree.edges.push((right, index));
            }
        }
        tree.first.push(tree.sites.len());
        self.nodes.push(node);
        index
    }

    /// Introduces above `child` those of `sites` that it lacks.
    fn widen(&mut self, mut child: usize, sites: &[SiteId]) -> usize {
        for &site in sites {
            if self.bag(child).binary_search(&site).is_err() {
                child = self.push(NiceNode::Introduce { site, child });
            }
        }
        child
    }

    fn join(&mut self, a: usize, b: usize) -> usize {
        let sites = [self.bag(a), self.bag(b)].concat();
        let (a, b) = (self.widen(a, &sites), self.widen(b, &sites));
        let (left, right) = (a.min(b), a.max(b));
        self.push(NiceNode::Join { left, right })
    }
}

impl TreeDecomposition {
    /// About the memory that [`nice`](Self::nice) takes: a bag is reached and left one site at a time.
    pub fn nice_bytes(&self) -> usize {
        self.bags()
            .map(|bag| bag.len() * (4 * bag.len() + 100))
            .sum()
    }

    /// The nice form of a valid decomposition, of no greater width.
    ///
    /// For n sites and width w it has O(w·n) nodes, however many bags there are now.
    ///
    /// ```
    /// use replan_graph::Graph;
    /// use replan_treewidth::{NiceNode, min_fill};
    ///
    /// let nice = min_fill(&Graph::unweighted(3, [(0, 1), (1, 2)])?).nice();
    /// let forgets = nice.nodes().iter().filter(|node| matches!(node, NiceNode::Forget { .. }));
    /// assert_eq!(forgets.count(), 3);
    /// # Ok::<(), replan_graph::GraphError>(())
    /// ```
    pub fn nice(&self) -> NiceDecomposition {
        let mut nice = NiceDecomposition {
            nodes: Vec::new(),
            tree: Self::without_bags(),
        };
        let tree = self.rooted();
        // For each bag, the node that joins its children so far.
        let mut joined: Vec<Option<usize>> = vec![None; self.bag_count()];
        for &bag in &tree.postorder {
            let mut top = joined[bag as usize];
            // A bag that forgets nothing lies within its parent, and needs no node.
            let mut forgotten = self.forgotten(bag, &tree).peekable();
            if forgotten.peek().is_some() {
                let below = top.unwrap_or_else(|| nice.push(NiceNode::Leaf));
                let full = nice.widen(below, self.bag(bag as usize));
                let forget = |child, site| nice.push(NiceNode::Forget { site, child });
                top = Some(forgotten.fold(full, forget));
            }
            let parent = tree.parent[bag as usize];
            if let Some(top) = top.filter(|_| parent != NONE) {
                let so_far = &mut joined[parent as usize];
                *so_far = Some(so_far.map_or(top, |other| nice.join(other, top)));
            }
        }
        if nice.nodes.is_empty() {
            nice.push(NiceNode::Leaf);
        }
        nice
    }
}
