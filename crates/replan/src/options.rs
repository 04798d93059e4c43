//! How to search: budgets, the engine, and watching progress.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use replan_bounds::Techniques;
use replan_graph::SiteId;
use replan_model::{Budget, Decimal};
use replan_treewidth::TreeDecomposition;

/// Which algorithm to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Whatever is predicted to prove the answer soonest.
    #[default]
    Auto,
    /// Kalpakis and Dasgupta's dynamic program alone, with no bounds and no branching.
    Dp,
    /// The dynamic program for large networks of width 1 or 2.
    Envelope,
    /// Local search and a quick lower bound, with no attempt at a proof.
    Heuristic,
    /// The recurrences of Kalpakis and Dasgupta in their own shape, with nothing pruned. It is far
    /// slower than [`Engine::Dp`], and is meant for study and for checking the other engines.
    Paper,
}

impl Engine {
    /// Whether it runs on a decomposition of the whole network.
    pub(crate) fn takes_decomposition(self) -> bool {
        matches!(self, Self::Dp | Self::Paper)
    }

    /// Fails unless it can take a problem with `extension`, which the paper's model does not have.
    pub(crate) fn supports_extension(self, extension: &str) -> Result<(), crate::SolveError> {
        match self {
            Self::Auto | Self::Heuristic => Ok(()),
            Self::Dp | Self::Envelope | Self::Paper => {
                Err(crate::SolveError::InvalidOptions(format!(
                    "the dynamic programs cannot take {extension}; the engine `auto` takes any problem"
                )))
            }
        }
    }
}

/// What the search is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Computing distances.
    Distances,
    /// Finding a tree decomposition.
    Decomposition,
    /// Looking for a cheaper placement.
    LocalSearch,
    /// Raising the lower bound.
    Bounds,
    /// Running a dynamic program.
    DynamicProgram,
    /// Branching on sites.
    Branching,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Distances => "distances",
            Self::Decomposition => "decomposition",
            Self::LocalSearch => "local search",
            Self::Bounds => "bounds",
            Self::DynamicProgram => "dynamic program",
            Self::Branching => "branching",
        })
    }
}

/// The state of a running search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// The cost of the best placement so far.
    pub best_cost: Option<Decimal>,
    /// No placement costs less.
    pub lower_bound: Decimal,
    /// In a sweep, the replica count that these figures are for.
    pub count: Option<usize>,
}

impl Progress {
    /// The state of a search that is no sweep.
    #[doc(hidden)]
    pub fn new(stage: Stage, best_cost: Option<Decimal>, lower_bound: Decimal) -> Self {
        Self {
            stage,
            best_cost,
            lower_bound,
            count: None,
        }
    }
}

/// Called from any thread, often, whenever the [`Progress`] may have changed. It must be quick.
pub type ProgressCallback = Arc<dyn Fn(&Progress) + Send + Sync>;

/// How to search. The default runs until it has a proof.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which algorithm to run.
    pub engine: Engine,
    /// How long the call may take. It always takes the few passes over the network that find and
    /// price one placement, which is seconds for a million sites.
    pub time_limit: Option<Duration>,
    /// The bytes that the search may hold, beyond the problem itself.
    pub memory_limit: Option<usize>,
    /// Stop once `(cost - bound) / cost` is at most this fraction.
    pub gap: f64,
    /// The number of threads; by default, those of the current rayon pool.
    pub threads: Option<usize>,
    /// A tree decomposition of the network for [`Engine::Dp`] or [`Engine::Paper`] to run on; any
    /// valid one will do. The other engines check it and report its width, but choose their own order of work.
    pub decomposition: Option<Arc<TreeDecomposition>>,
    /// A placement to start the search from. It is ignored if it breaks a constraint.
    pub start: Vec<SiteId>,
    /// Set from any thread to end the search with the best placement so far.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Told how the search is going.
    pub progress: Option<ProgressCallback>,
    /// Turns an option's name in a message, such as `max_distance`, into the one that the reader knows
    /// it by. By default it stays as it is.
    pub spell: Option<fn(&str) -> String>,
    /// Options that the reader did not give, each with the one that stood for it, such as `("min", "exactly")`.
    /// Messages name the second.
    pub given_as: Vec<(&'static str, &'static str)>,
    /// Whether an infeasible problem is spared the searches that narrow its conflict.
    pub is_terse: bool,
    /// Whether needless replicas may stay, since any placement will do.
    pub(crate) keeps_needless: bool,
    /// For debugging: an optimal placement. The search panics at the first step that loses it.
    pub witness: Vec<SiteId>,
    /// The width to report, which spares a decomposition when many problems share a network.
    pub known_width: Option<usize>,
    /// A switch for each step and technique.
    pub techniques: Techniques,
    /// Where a [`Solver`](crate::Solver) keeps its multipliers.
    pub(crate) memory: Option<crate::search::Memory>,
}

impl Options {
    /// Sets [`engine`](Self::engine).
    pub fn with_engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Sets [`time_limit`](Self::time_limit).
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Sets [`memory_limit`](Self::memory_limit).
    pub fn with_memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// Sets [`gap`](Self::gap).
    pub fn with_gap(mut self, fraction: f64) -> Self {
        self.gap = fraction;
        self
    }

    /// Sets [`threads`](Self::threads).
    pub fn with_threads(mut self, count: usize) -> Self {
        self.threads = Some(count);
        self
    }

    /// Sets [`interrupt`](Self::interrupt).
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Sets [`progress`](Self::progress).
    pub fn with_progress(mut self, watch: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(watch));
        self
    }

    pub(crate) fn spelled(&self, name: &str) -> String {
        let given = self.given_as.iter().find(|pair| pair.0 == name);
        let name = given.map_or(name, |pair| pair.1);
        self.spell.map_or_else(|| name.into(), |spell| spell(name))
    }

    /// The limits of a search that starts now.
    pub(crate) fn budget(&self) -> Budget {
        let mut budget = Budget::default();
        budget.deadline = (self.time_limit).and_then(|limit| Instant::now().checked_add(limit));
        budget.memory = self.memory_limit;
        budget.interrupt.clone_from(&self.interrupt);
        budget
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("engine", &self.engine)
            .field("time_limit", &self.time_limit)
            .field("memory_limit", &self.memory_limit)
            .field("gap", &self.gap)
            .field("threads", &self.threads)
            .field("start", &self.start)
            .finish_non_exhaustive()
    }
}
