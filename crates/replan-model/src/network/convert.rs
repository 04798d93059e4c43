//! A network from a petgraph graph.

use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeReferences, NodeIndexable, NodeRef};
use replan_graph::{Names, SiteId};

use crate::{Decimal, Network, ProblemError};

impl Network {
    /// Builds a routed network from any petgraph graph, ignoring direction. Each node's weight gives
    /// its site's `id`, and each edge's its `length`, as the shortest decimal that is that float.
    ///
    /// Sites are in the order of the nodes, so unless the graph has holes a node's index is its site.
    ///
    /// ```
    /// use petgraph::graph::UnGraph;
    /// use replan_model::Network;
    ///
    /// let mut graph = UnGraph::<&str, f64>::new_undirected();
    /// let [oslo, bern] = ["oslo", "bern"].map(|name| graph.add_node(name));
    /// graph.add_edge(oslo, bern, 0.1);
    /// let network = Network::from_petgraph(&graph, |name| name.to_string(), |&km| km)?;
    /// assert_eq!(network.links()[0].2.to_string(), "0.1");
    /// # Ok::<(), replan_model::ProblemError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If two nodes have one id, or a length is negative or not finite.
    pub fn from_petgraph<G>(
        graph: G,
        mut id: impl FnMut(&G::NodeWeight) -> String,
        mut length: impl FnMut(&G::EdgeWeight) -> f64,
    ) -> Result<Self, ProblemError>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable,
    {
        let (mut names, mut sites) = (
            Names::default(),
            vec![SiteId::default(); graph.node_bound()],
        );
        for node in graph.node_references() {
            sites[graph.to_index(node.id())] = names.push(&id(node.weight()), None);
        }
        check_ids(&names)?;
        let link = |edge: G::EdgeRef| {
            let [a, b] = [edge.source(), edge.target()].map(|node| sites[graph.to_index(node)]);
            match Decimal::from_f64(length(edge.weight())) {
                Ok(length) => Ok((a, b, length)),
                Err(why) => Err(ProblemError::BadLength(
                    names.id(a).into(),
                    names.id(b).into(),
                    why,
                )),
            }
        };
        let links = graph
            .edge_references()
            .map(link)
            .collect::<Result<_, _>>()?;
        Self::new(names, links)
    }
}

/// Fails if two sites have one id.
pub(crate) fn check_ids(names: &Names) -> Result<(), ProblemError> {
    let is_shadowed = |&site: &SiteId| names.get(names.id(site)) != Some(site);
    match (0..names.len()).map(SiteId::new).find(is_shadowed) {
        Some(site) => Err(ProblemError::RepeatedId(names.id(site).into())),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use petgraph::graph::DiGraph;
    use petgraph::visit::NodeFiltered;

    use super::*;
    use crate::DecimalError;

    fn path(names: [&str; 3], last: f64) -> DiGraph<&str, f64> {
        let mut graph = DiGraph::new();
        let [a, b, c] = names.map(|name| graph.add_node(name));
        graph.extend_with_edges([(a, b, 1.5), (c, b, last)]);
        graph
    }

    #[test]
    fn holes_are_no_sites() {
        let graph = path(["a", "b", "c"], 0.3);
        let holed = NodeFiltered::from_fn(&graph, |node| node.index() > 0);
        let network = Network::from_petgraph(&holed, |it| it.to_string(), |&it| it).unwrap();
        let [(from, to, length)] = *network.links() else {
            panic!("{network:?}");
        };
        assert_eq!(
            (network.site_count(), network.ids(&[from, to])),
            (2, vec!["c", "b"])
        );
        assert_eq!(length, Decimal::new(3, -1));
    }

    #[test]
    fn bad_ids_and_lengths_are_named() {
        let error = |graph: DiGraph<&str, f64>| {
            Network::from_petgraph(&graph, |it| it.to_string(), |&it| it).unwrap_err()
        };
        assert_eq!(
            error(path(["a", "b", "a"], 1.0)),
            ProblemError::RepeatedId("a".into())
        );
        let not_finite = ProblemError::BadLength("c".into(), "b".into(), DecimalError::NotFinite);
        assert_eq!(error(path(["a", "b", "c"], f64::NAN)), not_finite);
    }
}
