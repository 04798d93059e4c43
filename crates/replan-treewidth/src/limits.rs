//! What a search may spend, and why it ended early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Why a search ended with its bounds apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The deadline passed.
    #[error("time limit")]
    TimeLimit,
    /// Going on needed more memory than was allowed.
    #[error("memory limit")]
    MemoryLimit,
    /// The caller raised the interrupt flag.
    #[error("interrupted")]
    Interrupted,
    /// A part that no reduction shrinks has too many vertices for the exact search.
    #[error("too large for the exact search")]
    TooLarge,
    /// Only heuristics were asked for.
    #[error("heuristic only")]
    HeuristicOnly,
}

/// The limits and the seed of a search. The default has no limits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// When to stop.
    pub deadline: Option<Instant>,
    /// About the bytes that the search may hold, beyond a few copies of the graph.
    pub memory: Option<usize>,
    /// Set from any thread to stop the search.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Decides all random choices.
    pub seed: u64,
}

impl Options {
    /// Sets the deadline to this long from now.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self
    }

    /// Sets the memory limit.
    #[must_use]
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Fails once the deadline has passed or the interrupt flag is set.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        let raised = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
        if self.interrupt.as_ref().is_some_and(raised) {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::TimeLimit),
            _ => Ok(()),
        }
    }
}
