//! Greedy elimination orders.

pub(crate) mod adjacency;
pub(crate) mod queue;
mod run;
pub(crate) mod sweep;

use replan_graph::{Graph, SiteId};

use crate::TreeDecomposition;

/// What makes a site the next to be eliminated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule<'a> {
    Degree,
    Fill,
    Table(&'a [f64]),
}

/// One run of a greedy heuristic, on the calling thread, that can give up early.
///
/// Scores are updated as links appear, never recomputed. A step costs O(d²) for a site of degree
/// d, and for the rules that count fill one neighbourhood intersection for each link that it adds.
///
/// ```
/// use replan_graph::Graph;
/// use replan_treewidth::Greedy;
///
/// let ring = Graph::unweighted(5, (0..5).map(|v| (v, (v + 1) % 5)))?;
/// assert!(Greedy::min_fill().max_width(1).run(&ring).is_none());
/// assert!(Greedy::min_fill().max_width(2).run(&ring).is_some());
/// # Ok::<(), replan_graph::GraphError>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Greedy<'a> {
    rule: Rule<'a>,
    max_width: usize,
    memory: usize,
    seed: Option<u64>,
    stop: Option<&'a dyn Fn() -> bool>,
}

/// The sites that a run eliminated, in order. The rest share one last bag.
pub(crate) struct Elimination {
    pub order: Vec<SiteId>,
    /// Counts the last bag too.
    pub width: usize,
    /// False if the run gave up, which leaves a valid but wide decomposition.
    pub finished: bool,
    /// The elementary steps taken.
    pub work: u64,
}

impl<'a> Greedy<'a> {
    pub(crate) fn new(rule: Rule<'a>) -> Self {
        Self {
            rule,
            max_width: usize::MAX,
            memory: usize::MAX,
            seed: None,
            stop: None,
        }
    }

    /// Eliminates the site with the fewest neighbours. The fastest rule.
    pub fn min_degree() -> Self {
        Self::new(Rule::Degree)
    }

    /// Eliminates the site that adds the fewest links. Usually the narrowest rule.
    pub fn min_fill() -> Self {
        Self::new(Rule::Fill)
    }

    /// Eliminates a site that adds no link, else the one that leaves the smallest table.
    /// `weights` has an entry for each site, as for [`TreeDecomposition::table_size`].
    pub fn min_table(weights: &'a [f64]) -> Self {
        Self::new(Rule::Table(weights))
    }

    /// Passes over sites with more neighbours than `width`, and gives up when only those remain.
    pub fn max_width(mut self, width: usize) -> Self {
        self.max_width = width;
        self
    }

    /// Gives up when the graph with its added links takes more than about this many bytes.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// Breaks ties at random rather than by the lowest site.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Gives up once `stop` returns true. It is asked every few thousand elementary steps.
    pub fn stop_when(mut self, stop: &'a dyn Fn() -> bool) -> Self {
        self.stop = Some(stop);
        self
    }

    /// The decomposition, or `None` if a limit was met.
    ///
    /// # Panics
    /// If the weights of [`min_table`](Self::min_table) are fewer than the sites.
    pub fn run(&self, graph: &Graph) -> Option<TreeDecomposition> {
        let Elimination {
            order, finished, ..
        } = self.eliminate(graph);
        finished.then(|| TreeDecomposition::from_elimination_order(graph, &order))
    }
}

/// The decomposition that [`Greedy::min_degree`] gives without limits.
pub fn min_degree(graph: &Graph) -> TreeDecomposition {
    TreeDecomposition::from_elimination_order(graph, &Greedy::min_degree().eliminate(graph).order)
}

/// The decomposition that [`Greedy::min_fill`] gives without limits.
pub fn min_fill(graph: &Graph) -> TreeDecomposition {
    TreeDecomposition::from_elimination_order(graph, &Greedy::min_fill().eliminate(graph).order)
}
