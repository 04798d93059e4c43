//! What a search may spend, and why it ended early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Why a search ended without a proof.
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
    /// The placement is within the gap that was asked for.
    #[error("gap reached")]
    GapReached,
    /// Only heuristics ran: by choice, or because no exact engine can take the network.
    #[error("heuristic only")]
    HeuristicOnly,
}

/// The time and memory that a search may use. The default is unlimited.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// When to stop.
    pub deadline: Option<Instant>,
    /// The bytes that the search may hold at once.
    pub memory: Option<usize>,
    /// Set from any thread to stop the search.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Budget {
    /// Fails once the deadline has passed or the interrupt flag is set. It reads the clock.
    pub fn check(&self) -> Result<(), Stop> {
        let raised = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
        if self.interrupt.as_ref().is_some_and(raised) {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::TimeLimit),
            _ => Ok(()),
        }
    }

    /// Fails if holding `bytes` at once would exceed the memory allowed.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        match self.memory {
            Some(memory) if bytes > memory => Err(Stop::MemoryLimit),
            _ => Ok(()),
        }
    }

    /// What is left for a step while its caller holds `bytes`.
    pub fn less_memory(&self, bytes: usize) -> Self {
        Self {
            memory: self.memory.map(|memory| memory.saturating_sub(bytes)),
            ..self.clone()
        }
    }
}
