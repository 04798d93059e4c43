//! The time and memory that a search keeps back for the steps that no budget can interrupt.
//!
//! Pricing the answer takes a few passes over the network. On a
//! million sites that is seconds, and varies severalfold with the machine and with how the sites are
//! numbered. So the first pass is timed, and the rest are counted in multiples of it.

use std::time::Duration;

use replan_graph::Graph;
use replan_model::{Problem, Rows, Rule, WritePolicy};

/// A step this short may run past the deadline, so small networks keep nothing back.
pub(crate) const BRIEF: Duration = Duration::from_millis(250);

/// What any search holds for each site and link, to find one placement and to price it.
const LEAST_BYTES_PER_ITEM: usize = 80;

/// No plain pass is taken to be quicker for each site and link. Only a graph's can be timed.
const LEAST_PASS_PER_ITEM: Duration = Duration::from_nanos(100);
/// The plain passes that it takes to fit demand into capacities, and to check one kind of failure.
const PASSES_TO_SPLIT: f64 = 40.0;
const PASSES_TO_FAIL_OVER: f64 = 10.0;
/// Writes that take a pass for each replica are allowed so many, unless the rules tell better.
const LIKELY_REPLICAS: usize = 16;

/// How long pricing may go on once the budget has ended. Without a price there is no answer at all.
pub(crate) fn pricing_grace(problem: &Problem) -> Duration {
    let items = problem.network().site_count() + problem.network().links().len();
    Duration::from_secs(1).max(Duration::from_micros(5).mul_f64(items as f64))
}

/// How long a plain pass takes for each site and link.
#[derive(Clone, Copy, Default)]
pub(crate) struct Speed {
    seconds_per_item: f64,
}

/// Hanging trees are swept, so only a graph with many cycles pays for Dijkstra's queue.
fn passes_to_price(graph: &Graph) -> f64 {
    match graph.link_count() <= graph.site_count() + graph.site_count() / 16 {
        true => 1.5,
        false => 4.0,
    }
}

impl Speed {
    pub fn of_pass(graph: &Graph, took: Duration) -> Self {
        let seconds_per_item = took.as_secs_f64() / graph.item_count() as f64;
        Self { seconds_per_item }
    }

    /// The time to keep back for pricing and checking an answer, and for finding its needless replicas.
    pub fn to_judge(self, problem: &Problem, rows: &Rows) -> Duration {
        let (network, graph) = (problem.network(), problem.graph());
        let search = if network.is_routed() {
            passes_to_price(graph)
        } else {
            2.0
        };
        let has_writes = problem.scaled().writes.iter().any(|&writes| writes > 0);
        let mut passes = 2.0 * search;
        if has_writes && problem.policy() != WritePolicy::Tree {
            // A length between points is worked out far quicker than it is searched for.
            let each = if network.is_routed() { search } else { 0.1 };
            passes += each * LIKELY_REPLICAS.min(rows.max).max(rows.min) as f64;
        }
        for rule in &problem.constraints().rules {
            passes += match rule {
                Rule::Capacity(_) => PASSES_TO_SPLIT,
                Rule::Survive(..) => PASSES_TO_FAIL_OVER,
                _ => 0.0,
            };
        }
        let pass = (self.seconds_per_item * graph.item_count() as f64).max(
            LEAST_PASS_PER_ITEM.as_secs_f64()
                * (network.site_count() + network.links().len()) as f64
                * f64::from(!network.is_routed()),
        );
        Duration::from_secs_f64(pass * passes).saturating_sub(BRIEF)
    }
}

/// The memory that an instance on `graph` holds, beside the graph.
pub(crate) fn instance_bytes(graph: &Graph) -> usize {
    32 * graph.site_count()
}

/// How many of `wanted` searches on `graph` fit side by side in `memory`; at least one.
pub(crate) fn searches_that_fit(graph: &Graph, memory: Option<usize>, wanted: usize) -> usize {
    let fitting =
        memory.and_then(|bytes| bytes.checked_div(LEAST_BYTES_PER_ITEM * graph.item_count()));
    wanted.min(fitting.unwrap_or(wanted)).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(sites: usize) -> Graph {
        Graph::unweighted(sites, (1..sites).map(|site| (site - 1, site))).unwrap()
    }

    #[test]
    fn little_memory_means_fewer_searches_at_once() {
        let fitting = |memory| searches_that_fit(&path(1000), memory, 8);
        assert_eq!(
            [None, Some(1 << 30), Some(500_000), Some(0)].map(fitting),
            [8, 8, 3, 1]
        );
    }
}
