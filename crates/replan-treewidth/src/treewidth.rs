//! The two ways to get a decomposition together with a lower bound.

use replan_graph::{Graph, SiteId};

use crate::exact::decide::{Decider, Undecided};
use crate::exact::kernel::Kernel;
use crate::fallback::Fallback;
use crate::limits::{Options, Stop};
use crate::lower_bound::minor_degree;
use crate::search::Verdict;
use crate::{TreeDecomposition, width_at_most_two};

/// The work that [`heuristic`] does for each site that the reductions leave, and at most in all.
const WORK_PER_SITE: u64 = 100_000;
const MAX_WORK: u64 = 200_000_000;

/// A decomposition, and how far from the narrowest it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Treewidth {
    /// The narrowest decomposition found. Its width is the upper bound.
    pub decomposition: TreeDecomposition,
    /// No decomposition of the graph is narrower than this.
    pub lower_bound: usize,
    /// Why the bounds are apart; `None` exactly when they meet.
    pub stopped: Option<Stop>,
}

impl Treewidth {
    /// The width of the decomposition.
    pub fn width(&self) -> usize {
        self.decomposition.width()
    }

    /// Whether the width is proven to be the treewidth.
    pub fn is_optimal(&self) -> bool {
        self.stopped.is_none()
    }
}

/// A decomposition of least width, or the best one found when a limit is met.
///
/// Time and memory are exponential in the worst case, so set both limits for a graph that may be
/// wide. A run that ends by proof depends only on the graph and the options, not on the threads.
///
/// ```
/// use std::time::Duration;
/// use replan_graph::Graph;
/// use replan_treewidth::{Options, exact};
///
/// let links = (0..5).flat_map(|v| [(v, (v + 1) % 5), (v, v + 5), (v + 5, (v + 2) % 5 + 5)]);
/// let petersen = Graph::unweighted(10, links)?;
/// let found = exact(&petersen, &Options::default().time_limit(Duration::from_secs(60)));
/// assert_eq!((found.lower_bound, found.width()), (4, 4));
/// # Ok::<(), replan_graph::GraphError>(())
/// ```
pub fn exact(graph: &Graph, options: &Options) -> Treewidth {
    on_kernel(graph, options, |core, lower_bound| {
        let memory = options.memory.unwrap_or(usize::MAX);
        let mut fallback = Fallback::new(core, options, memory / 4);
        if let Some(stop) = fallback.cut_short {
            return (fallback.order(), stop);
        }
        let mut work = 0;
        let mut stop = fallback.work_until(1, *lower_bound).err();
        while stop.is_none() && *lower_bound < fallback.width() {
            let mut decider = Decider::new(*lower_bound, options, options.seed);
            (decider.work, decider.memory) = (work, memory - memory / 4);
            decider.fallback = Some(&mut fallback);
            let verdict = decider.decide(core);
            work = decider.work;
            match verdict {
                Ok(Verdict::Fits(order)) => return (order, Stop::HeuristicOnly),
                Ok(Verdict::TooWide) => *lower_bound += 1,
                Err(Undecided::Stopped(reason)) => stop = Some(reason),
                Err(Undecided::Overtaken | Undecided::Spent) => break,
            }
        }
        // With time left, the answer is at least as good as the heuristic's.
        if matches!(stop, Some(Stop::MemoryLimit | Stop::TooLarge)) {
            stop = fallback
                .work_until(heuristic_work(core), *lower_bound)
                .err()
                .or(stop);
        }
        (fallback.order(), stop.unwrap_or(Stop::HeuristicOnly))
    })
}

/// A good decomposition and a lower bound, for a fixed amount of work beyond the first greedy runs.
///
/// After the safe reductions it runs seeded restarts of min-fill and min-degree on rayon's threads,
/// and decomposes the parts around the widest bags again. Widths up to 2 are always proven.
///
/// ```
/// use replan_graph::Graph;
/// use replan_treewidth::{Options, heuristic};
///
/// let wheel = Graph::unweighted(9, (0..8).flat_map(|v| [(v, (v + 1) % 8), (v, 8)]))?;
/// assert_eq!(heuristic(&wheel, &Options::default()).width(), 3);
/// # Ok::<(), replan_graph::GraphError>(())
/// ```
pub fn heuristic(graph: &Graph, options: &Options) -> Treewidth {
    on_kernel(graph, options, |core, lower_bound| {
        let mut fallback = Fallback::new(core, options, options.memory.unwrap_or(usize::MAX));
        let stop = fallback.cut_short.or_else(|| {
            fallback
                .work_until(heuristic_work(core), *lower_bound)
                .err()
        });
        (fallback.order(), stop.unwrap_or(Stop::HeuristicOnly))
    })
}

fn heuristic_work(core: &Graph) -> u64 {
    (WORK_PER_SITE * core.site_count() as u64).min(MAX_WORK)
}

/// Applies the reductions that hold for every width from the lower bound up, and has `solve` order
/// what is left. `solve` may raise the bound, and says why it stopped in case the bounds are apart.
fn on_kernel(
    graph: &Graph,
    options: &Options,
    solve: impl FnOnce(&Graph, &mut usize) -> (Vec<SiteId>, Stop),
) -> Treewidth {
    if let Some(decomposition) = width_at_most_two(graph) {
        return Treewidth {
            lower_bound: decomposition.width(),
            decomposition,
            stopped: None,
        };
    }
    let mut lower_bound = 3;
    let mut kernel = Kernel::new(graph);
    let core = loop {
        let in_time = kernel.eliminate_simplicial(lower_bound, options).is_ok();
        let core = kernel.rest();
        let bound = if in_time {
            minor_degree(&core.graph, usize::MAX, options)
        } else {
            0
        };
        if bound <= lower_bound {
            break core;
        }
        lower_bound = bound;
    };
    let mut order = kernel.into_order();
    let (rest, stop) = solve(&core.graph, &mut lower_bound);
    order.extend(core.outer(&rest));
    let decomposition = TreeDecomposition::from_elimination_order(graph, &order);
    let stopped = (decomposition.width() > lower_bound).then_some(stop);
    Treewidth {
        decomposition,
        lower_bound,
        stopped,
    }
}
