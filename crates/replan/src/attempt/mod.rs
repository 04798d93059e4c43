//! What a shortcut may spend, and what it hands on when it gives up.

pub(crate) mod tuning;

use replan_model::{Budget, Cost, Instance, ReplicaSet, Stop};

use self::tuning::SHARE_OF_TIME;
use crate::search::{Outcome, Search, cheaper};

/// What the shortcuts that gave up have found.
#[derive(Default)]
pub(crate) struct Known {
    pub best: Option<ReplicaSet>,
    pub bound: Cost,
    /// Whether an exact engine could have gone on with more memory.
    pub lacked_memory: bool,
}

impl Known {
    /// Adds what is known to the outcome of a later search.
    pub fn improve(self, outcome: Outcome) -> Outcome {
        match outcome.stopped {
            Some(stop) => Outcome::stopped(
                cheaper(outcome.best, self.best),
                outcome.bound.max(self.bound),
                if self.lacked_memory && stop == Stop::HeuristicOnly {
                    Stop::MemoryLimit
                } else {
                    stop
                },
            ),
            None => outcome,
        }
    }
}

/// The budget of one shortcut.
pub(crate) fn most_of(search: &Search, instance: &Instance) -> Budget {
    search
        .before_fallback(instance)
        .share_of_time(SHARE_OF_TIME)
}
