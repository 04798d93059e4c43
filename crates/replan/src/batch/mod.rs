//! Many workloads on one network.

mod ordered;

use std::sync::Arc;

use rayon::ThreadPoolBuilder;
use replan_model::Budget;
use replan_treewidth::{InvalidDecomposition, TreeDecomposition};

use crate::margins::searches_that_fit;
use crate::{Network, Options, Problem, Solution, SolveError, solve, width};

/// Distances are computed ahead up to this size, where they take 48 MiB. On a larger network they
/// are computed when a search first needs them, and shared from then on.
const MAX_SITES_WITH_DISTANCES: usize = 2048;
/// What finished results may hold while they wait for an earlier one.
const MAX_WAITING_BYTES: usize = 64 << 20;

/// A network with the work done that does not depend on a workload: its distances and its tree
/// decomposition. Clones share them.
///
/// ```
/// use replan::{Graph, Constraints, Network, Options, Prepared, Problem, Workload};
///
/// let network = Network::from_graph(&Graph::unweighted(3, [(0, 1), (1, 2)])?)?;
/// let prepared = Prepared::new(&network, &Options::default());
/// let problems = [0, 5].map(|price| {
///     let workload = Workload::uniform(3, 1.into(), 0.into(), price.into());
///     Problem::new(&network, &workload, &Constraints::default()).unwrap()
/// });
/// let mut counts = Vec::new();
/// prepared.solve_all(problems, &Options::default(), |_, result| {
///     result.map(|solution| counts.push(solution.placement.replicas.len()))
/// })?;
/// assert_eq!(counts, [3, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Prepared {
    network: Network,
    /// With its width.
    decomposition: Option<(Arc<TreeDecomposition>, usize)>,
}

impl Prepared {
    /// Prepares `network` within the limits of `options`. What does not fit them is left undone.
    pub fn new(network: &Network, options: &Options) -> Self {
        let budget = options.budget();
        let found = width::quick_decomposition(network.graph(), &budget);
        Self::from_checked(network, found.map(Arc::new), &budget, options.threads)
    }

    /// As [`new`](Self::new), with a decomposition that was found earlier.
    pub fn with_decomposition(
        network: &Network,
        decomposition: Arc<TreeDecomposition>,
        options: &Options,
    ) -> Result<Self, InvalidDecomposition> {
        decomposition.validate(network.graph())?;
        Ok(Self::from_checked(
            network,
            Some(decomposition),
            &options.budget(),
            options.threads,
        ))
    }

    fn from_checked(
        network: &Network,
        found: Option<Arc<TreeDecomposition>>,
        budget: &Budget,
        threads: Option<usize>,
    ) -> Self {
        if network.site_count() <= MAX_SITES_WITH_DISTANCES {
            // If the budget ends first, a search that needs them tries again under its own.
            let compute = || _ = network.metric().distances(budget);
            match threads.and_then(|count| ThreadPoolBuilder::new().num_threads(count).build().ok())
            {
                Some(pool) => pool.install(compute),
                None => compute(),
            }
        }
        Self {
            network: network.clone(),
            decomposition: found.map(|found| (Arc::clone(&found), found.width())),
        }
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The tree decomposition, unless the network is too wide to have a useful one.
    pub fn decomposition(&self) -> Option<&TreeDecomposition> {
        self.decomposition.as_ref().map(|(found, _)| &**found)
    }

    /// As [`solve`], without repeating the work. A problem on any other network than this one or
    /// its clones is solved from scratch.
    pub fn solve(&self, problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
        let is_ours = Arc::ptr_eq(problem.network().metric(), self.network.metric());
        let mut options = options.clone();
        if let Some((decomposition, width)) = self.decomposition.as_ref().filter(|_| is_ours) {
            options.reuse(decomposition, *width);
        }
        solve(problem, &options)
    }

    /// Solves `problems` side by side, and gives each with its result to `emit`, in their order,
    /// until that fails.
    ///
    /// Problems are drawn only as threads become free, so memory does not grow with their number.
    /// The time limit and the gap apply to each problem, and the threads share the memory limit.
    /// After an interrupt every problem ends at once; `emit` decides whether to go on.
    pub fn solve_all<E: Send>(
        &self,
        problems: impl IntoIterator<Item = Problem, IntoIter: Send>,
        options: &Options,
        mut emit: impl FnMut(Problem, Result<Solution, SolveError>) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        // The workload, the assignment, the distances and the routes.
        let bytes = 64 * self.network.site_count();
        let work = |problem, options: &Options| {
            let result = self.solve(&problem, options);
            ((problem, result), bytes)
        };
        self.side_by_side(problems.into_iter(), options, work, |(a, b)| emit(a, b))
    }

    /// [`Self::solve_all`] for a caller that builds problems and formats results on the threads too.
    ///
    /// `work` gets an item and the options for one call of [`solve`](Self::solve). It returns its result
    /// with about the bytes that this holds, which bounds how many results wait for an earlier one.
    pub fn side_by_side<T, R: Send, E: Send>(
        &self,
        items: impl Iterator<Item = T> + Send,
        options: &Options,
        work: impl Fn(T, &Options) -> (R, usize) + Sync,
        mut emit: impl FnMut(R) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let wanted = options.threads.unwrap_or_else(rayon::current_num_threads);
        let memory = options.memory_limit;
        let threads = searches_that_fit(self.network.graph(), memory, wanted);
        let waiting = memory.map_or(MAX_WAITING_BYTES, |all| MAX_WAITING_BYTES.min(all / 8));
        let mut each = options.clone();
        each.threads = None;
        each.memory_limit = memory.map(|all| (all - waiting) / threads);
        // A pool of its own, since each thread is taken up until the stream ends.
        match ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => ordered::map_in_order(&pool, waiting, items, |x| work(x, &each), emit),
            Err(error) => {
                tracing::warn!("going on with one thread: {error}");
                each.threads = Some(1);
                items.map(|x| work(x, &each).0).try_for_each(&mut emit)
            }
        }
    }
}

impl Options {
    /// Spares a search the decomposition of the whole network, unless it was given another.
    #[doc(hidden)]
    pub fn reuse(&mut self, decomposition: &Arc<TreeDecomposition>, width: usize) {
        self.known_width = Some(width);
        // The other engines decompose only what their bounds leave, which differs for each workload.
        if self.engine.takes_decomposition() {
            self.decomposition
                .get_or_insert_with(|| Arc::clone(decomposition));
        }
    }
}
