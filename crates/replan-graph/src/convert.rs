//! To and from petgraph.

use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{EdgeRef, IntoEdgeReferences, NodeIndexable};

use crate::{Graph, GraphError, Length, Link, SiteId};

impl Graph {
    /// Converts any petgraph graph, ignoring direction. A node's index becomes its site, so the
    /// holes of a stable graph become sites without links.
    pub fn from_petgraph<G>(
        graph: G,
        mut length: impl FnMut(G::EdgeRef) -> Length,
    ) -> Result<Self, GraphError>
    where
        G: IntoEdgeReferences + NodeIndexable,
    {
        let site = |node| SiteId::new(graph.to_index(node));
        let links = graph
            .edge_references()
            .map(|edge| Link::new(site(edge.source()), site(edge.target()), length(edge)));
        Self::new(graph.node_bound(), links)
    }

    /// Converts to a petgraph graph whose node indices are the sites.
    pub fn to_petgraph(&self) -> UnGraph<SiteId, Length> {
        let mut graph = UnGraph::with_capacity(self.site_count(), self.link_count());
        for site in self.sites() {
            graph.add_node(site);
        }
        for Link { a, b, length } in self.links() {
            graph.add_edge(NodeIndex::new(a.index()), NodeIndex::new(b.index()), length);
        }
        graph
    }
}
