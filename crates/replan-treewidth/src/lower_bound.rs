//! A lower bound from minors.
//!
//! A graph of width k has a vertex with at most k neighbours, and no minor is wider than the graph.
//! So the least degree of any minor is a bound. The minors tried come from contracting a vertex of
//! least degree into the neighbour with which it shares the fewest (Bodlaender, Koster and Wolle).

use replan_graph::Graph;

use crate::greedy::adjacency::{Adjacency, Lists};
use crate::greedy::queue::Queue;
use crate::limits::Options;

/// Above this degree shared neighbours cost too much to count, and the sparsest neighbour is taken.
const MAX_COUNTED_DEGREE: usize = 48;

/// A width that no decomposition of `graph` is below, in about the time of a greedy heuristic.
///
/// ```
/// use replan_graph::Graph;
///
/// let two_by_three = Graph::unweighted(5, (2..5).flat_map(|v| [(0, v), (1, v)]))?;
/// assert_eq!(replan_treewidth::lower_bound(&two_by_three), 2);
/// # Ok::<(), replan_graph::GraphError>(())
/// ```
pub fn lower_bound(graph: &Graph) -> usize {
    minor_degree(graph, usize::MAX, &Options::default())
}

/// The best bound found before it reaches `enough` or a limit is met.
pub(crate) fn minor_degree(graph: &Graph, enough: usize, options: &Options) -> usize {
    let count = graph.site_count();
    let mut minor = Lists::new(graph);
    let mut queue = Queue::new(count);
    (0..count as u32).for_each(|v| queue.set(v, Some(minor.degree(v) as u64)));
    let (mut bound, mut around) = (0, Vec::new());
    for left in (1..=count).rev() {
        if left <= bound + 1 || bound >= enough || (left % 256 == 0 && options.check().is_err()) {
            break;
        }
        let Some(v) = queue.pop() else { break };
        minor.neighbours(v, &mut around);
        bound = bound.max(around.len());
        minor.remove(v, &around);
        let loss = |&u: &u32| match around.len() <= MAX_COUNTED_DEGREE {
            true => (
                around.iter().filter(|&&w| minor.linked(u, w)).count(),
                minor.degree(u),
            ),
            false => (0, minor.degree(u)),
        };
        let Some(into) = around.iter().copied().min_by_key(loss) else {
            continue;
        };
        for &u in &around {
            if u != into && !minor.linked(u, into) {
                minor.link(u, into);
            }
        }
        around
            .iter()
            .for_each(|&u| queue.set(u, Some(minor.degree(u) as u64)));
    }
    bound
}
