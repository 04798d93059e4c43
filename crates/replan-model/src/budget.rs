//! What a search may spend, and why it ended early.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Why a search ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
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
    /// The search ended, but on rounded numbers that leave the optimum in doubt.
    #[error("rounding")]
    Rounding,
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
    /// How long an interrupt takes to count, and when it was first seen.
    delay: Option<Arc<(Duration, OnceLock<Instant>)>>,
}

impl Budget {
    /// Fails once the deadline has passed or the interrupt flag is set. It reads the clock.
    pub fn check(&self) -> Result<(), Stop> {
        let raised = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
        let is_due = |delay: &Arc<(Duration, OnceLock<Instant>)>| {
            delay.1.get_or_init(Instant::now).elapsed() >= delay.0
        };
        if self.interrupt.as_ref().is_some_and(raised) && self.delay.as_ref().is_none_or(is_due) {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::TimeLimit),
            _ => Ok(()),
        }
    }

    /// As [`check`](Self::check), but only at every few thousandth `step` of a loop of cheap ones.
    pub(crate) fn check_at(&self, step: usize) -> Result<(), Stop> {
        match step % 4096 {
            4095 => self.check(),
            _ => Ok(()),
        }
    }

    /// The budget of a step that saves what a search has found. It ends `grace` after the deadline,
    /// or after now if that has passed, and goes on as long after an interrupt.
    pub fn with_grace(&self, grace: Duration) -> Self {
        let later = |deadline: Instant| deadline.max(Instant::now()).checked_add(grace);
        Self {
            deadline: self.deadline.and_then(later),
            delay: Some(Arc::new((grace, OnceLock::new()))),
            ..self.clone()
        }
    }

    /// Fails if holding `bytes` at once would exceed the memory allowed.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        match self.memory {
            Some(memory) if bytes > memory => Err(Stop::MemoryLimit),
            _ => Ok(()),
        }
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        (self.deadline).map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The budget of a step that may take `share`, from 0 to 1, of the time that is left.
    pub fn share_of_time(&self, share: f64) -> Self {
        self.less_time(self.time_left().unwrap_or_default().mul_f64(1.0 - share))
    }

    /// The budget of a step that must end `time` before the deadline.
    pub fn less_time(&self, time: Duration) -> Self {
        let earlier = |deadline: Instant| deadline.checked_sub(time).unwrap_or_else(Instant::now);
        Self {
            deadline: self.deadline.map(earlier),
            ..self.clone()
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

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn a_step_gets_its_share_of_the_time_and_no_limit_stays_none() {
        let budget = Budget {
            deadline: Some(Instant::now() + 12 * HOUR),
            ..Budget::default()
        };
        let hours = |step: Budget| step.time_left().unwrap().div_duration_f64(HOUR).round();
        assert_eq!(hours(budget.share_of_time(0.25)), 3.0);
        assert_eq!(hours(budget.less_time(5 * HOUR)), 7.0);
        assert_eq!(
            budget.less_time(Duration::MAX).check(),
            Err(Stop::TimeLimit)
        );
        assert_eq!(Budget::default().share_of_time(0.0).check(), Ok(()));
    }
}
