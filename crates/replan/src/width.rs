//! Decompositions that cost no more than the solve that they serve.

use replan_graph::Graph;
use replan_model::{Budget, Stop};
use replan_treewidth::{Greedy, TreeDecomposition, width_at_most_two};

/// No table of the label DP alone fits in memory past this width.
const WIDEST_USEFUL: usize = 64;

fn greedy(graph: &Graph, rule: Greedy, budget: &Budget) -> Option<TreeDecomposition> {
    let stop = || budget.check().is_err();
    rule.max_memory(budget.memory.unwrap_or(usize::MAX))
        .stop_when(&stop)
        .run(graph)
}

/// The narrower of the min-degree and min-fill decompositions.
pub(crate) fn decompose(graph: &Graph, budget: &Budget) -> Result<TreeDecomposition, Stop> {
    let _span = tracing::info_span!("decompose").entered();
    let rules = [Greedy::min_fill(), Greedy::min_degree()];
    let found = rules
        .into_iter()
        .filter_map(|rule| greedy(graph, rule, budget));
    found
        .min_by_key(TreeDecomposition::width)
        .ok_or_else(|| budget.check().err().unwrap_or(Stop::MemoryLimit))
}

/// The width to report where no engine needed a decomposition of the whole network.
pub(crate) fn quick_width(graph: &Graph, budget: &Budget) -> Option<usize> {
    quick_decomposition(graph, budget).map(|decomposition| decomposition.width())
}

/// A decomposition by the best rule that is quick on a graph of this size.
pub(crate) fn quick_decomposition(graph: &Graph, budget: &Budget) -> Option<TreeDecomposition> {
    let _span = tracing::info_span!("width").entered();
    match graph.site_count() {
        ..=3000 if graph.link_count() <= 4 * graph.site_count() => {
            greedy(graph, Greedy::min_fill(), budget)
        }
        ..=3000 => greedy(graph, Greedy::min_degree(), budget),
        _ if budget.check().is_err() => None,
        3001..=200_000 => greedy(graph, Greedy::min_degree().max_width(WIDEST_USEFUL), budget),
        _ => width_at_most_two(graph),
    }
}
