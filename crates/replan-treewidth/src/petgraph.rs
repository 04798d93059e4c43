//! The same searches on any petgraph graph, with bags of its own node ids.
//!
//! Directions, weights, loops and parallel edges are ignored.
//!
//! ```
//! use petgraph::graph::UnGraph;
//! use replan_treewidth::Options;
//!
//! let graph = UnGraph::<(), ()>::from_edges([(0, 1), (1, 2), (2, 0), (2, 3)]);
//! let found = replan_treewidth::petgraph::exact(&graph, &Options::default());
//! assert_eq!(found.treewidth.width(), 2);
//! assert!(found.bags().any(|bag| bag == [2.into(), 3.into()]));
//! ```

use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};
use replan_graph::Graph;

use crate::exact::kernel::graph_of;
use crate::{Options, Treewidth};

/// A result whose sites stand for the nodes of a petgraph graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeTreewidth<N> {
    /// The decomposition and its bounds.
    pub treewidth: Treewidth,
    /// The node that each site stands for, by the site's index.
    pub nodes: Vec<N>,
}

impl<N: Copy> NodeTreewidth<N> {
    /// The nodes of each bag, in the order that the decomposition's edges refer to.
    pub fn bags(&self) -> impl ExactSizeIterator<Item = Vec<N>> {
        let bags = self.treewidth.decomposition.bags();
        bags.map(|bag| bag.iter().map(|site| self.nodes[site.index()]).collect())
    }
}

/// [`exact`](crate::exact()) on a petgraph graph.
///
/// # Panics
/// If the graph has 2³¹ edges or 2³² nodes.
pub fn exact<G>(graph: G, options: &Options) -> NodeTreewidth<G::NodeId>
where
    G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
{
    on_nodes(graph, |graph| crate::exact(graph, options))
}

/// [`heuristic`](crate::heuristic) on a petgraph graph.
///
/// # Panics
/// If the graph has 2³¹ edges or 2³² nodes.
pub fn heuristic<G>(graph: G, options: &Options) -> NodeTreewidth<G::NodeId>
where
    G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
{
    on_nodes(graph, |graph| crate::heuristic(graph, options))
}

fn on_nodes<G>(graph: G, solve: impl FnOnce(&Graph) -> Treewidth) -> NodeTreewidth<G::NodeId>
where
    G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
{
    // Stable and filtered graphs have holes among their indices.
    let nodes: Vec<G::NodeId> = graph.node_identifiers().collect();
    let mut site_at = vec![0; graph.node_bound()];
    for (site, &node) in nodes.iter().enumerate() {
        site_at[graph.to_index(node)] = site;
    }
    let site = |node| site_at[graph.to_index(node)];
    let pairs = graph
        .edge_references()
        .map(|edge| (site(edge.source()), site(edge.target())));
    NodeTreewidth {
        treewidth: solve(&graph_of(nodes.len(), pairs)),
        nodes,
    }
}
