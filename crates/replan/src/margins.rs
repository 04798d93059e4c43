//! The time and memory that a search keeps back for the steps that no budget can interrupt.
//!
//! A first placement and the pricing of the answer each take a few passes over the network. On a
//! million sites that is seconds, and varies severalfold with the machine and with how the sites are
//! numbered. So the first pass is timed, and the rest are counted in multiples of it.

use std::time::Duration;

use replan_graph::Graph;
use replan_model::Instance;

/// A step this short may run past the deadline, so small networks keep nothing back.
pub(crate) const BRIEF: Duration = Duration::from_millis(250);

/// What any search holds for each site and link, to find one placement and to price it.
const LEAST_BYTES_PER_ITEM: usize = 80;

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

    fn margin(self, graph: &Graph, passes: f64) -> Duration {
        let seconds = self.seconds_per_item * graph.item_count() as f64 * passes;
        Duration::from_secs_f64(seconds).saturating_sub(BRIEF)
    }

    /// The time to keep back for pricing an answer.
    pub fn to_price(self, graph: &Graph) -> Duration {
        self.margin(graph, passes_to_price(graph))
    }

    /// The time to keep back for finding a first placement.
    pub fn to_place(self, instance: &Instance) -> Duration {
        let searches = 1 + u8::from(instance.limits_reach()) + u8::from(instance.min > 1);
        let graph = instance.graph();
        self.margin(graph, 1.5 + f64::from(searches) * passes_to_price(graph))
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
    fn only_a_slow_pass_makes_a_margin() {
        let graph = path(100);
        let margin = |milliseconds| {
            let speed = Speed::of_pass(&graph, Duration::from_millis(milliseconds));
            speed.to_price(&graph).as_secs_f64()
        };
        assert_eq!(margin(100), 0.0);
        assert!((margin(1000) - 1.25).abs() < 1e-6);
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
