//! Decompositions that cost no more than the solve that they serve.

use std::time::Duration;

use replan_graph::Graph;
use replan_model::{Budget, Stop};
use replan_treewidth::{Greedy, Options, TreeDecomposition, width_at_most_two};

/// No table of the label DP alone fits in memory past this width.
const WIDEST_USEFUL: usize = 64;

/// The exact search usually takes milliseconds up to this width and this many sites. A dynamic
/// program could not use a wider decomposition anyway.
const EXACT_UP_TO_WIDTH: usize = 10;
const EXACT_UP_TO_SITES: usize = 1000;
/// The most that the exact search may take if it is slow all the same: this long, and this share of
/// the time that is left.
const EXACT_TIME: Duration = Duration::from_secs(2);
const EXACT_SHARE: f64 = 0.1;

pub(crate) fn greedy(graph: &Graph, rule: Greedy, budget: &Budget) -> Option<TreeDecomposition> {
    let stop = || budget.check().is_err();
    rule.max_memory(budget.memory.unwrap_or(usize::MAX))
        .stop_when(&stop)
        .run(graph)
}

/// A decomposition of least width if that is cheap to find, else the narrower of the min-degree
/// and min-fill decompositions.
pub(crate) fn decompose(graph: &Graph, budget: &Budget) -> Result<TreeDecomposition, Stop> {
    let _span = tracing::info_span!("decompose").entered();
    let rules = [Greedy::min_fill(), Greedy::min_degree()];
    let found = rules
        .into_iter()
        .filter_map(|rule| greedy(graph, rule, budget));
    let found = (found.min_by_key(TreeDecomposition::width))
        .ok_or_else(|| budget.check().err().unwrap_or(Stop::MemoryLimit))?;
    Ok(narrower(graph, found.width(), budget).unwrap_or(found))
}

/// A decomposition of least width, if that is less than `width` and cheap to find.
fn narrower(graph: &Graph, width: usize, budget: &Budget) -> Option<TreeDecomposition> {
    // The greedy rules are exact up to width 2, so a width of 3 is the least too.
    if !(4..=EXACT_UP_TO_WIDTH).contains(&width) || graph.site_count() > EXACT_UP_TO_SITES {
        return None;
    }
    let time = budget.share_of_time(EXACT_SHARE).time_left();
    let mut options =
        Options::default().time_limit(time.map_or(EXACT_TIME, |it| it.min(EXACT_TIME)));
    (options.memory, options.interrupt) = (budget.memory, budget.interrupt.clone());
    let found = replan_treewidth::exact(graph, &options);
    (found.is_optimal() && found.width() < width).then_some(found.decomposition)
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

#[cfg(test)]
mod tests {
    use replan_graph::generate::partial_k_tree;

    use super::*;

    #[test]
    fn a_small_network_gets_its_least_width_where_the_greedy_rules_miss_it() {
        let mut missed = 0;
        for seed in 0..60 {
            let graph = partial_k_tree(60, 5, 0.6, seed);
            let found = decompose(&graph, &Budget::default()).unwrap();
            found.validate(&graph).unwrap();
            let least = replan_treewidth::exact(&graph, &Options::default()).width();
            assert_eq!(found.width(), least, "seed {seed}");
            let greedy = [replan_treewidth::min_fill, replan_treewidth::min_degree];
            missed += usize::from(greedy.iter().all(|rule| rule(&graph).width() > least));
        }
        assert!(missed > 0);
    }
}
