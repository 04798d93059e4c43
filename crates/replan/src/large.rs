//! Networks too large for a distance matrix and too wide for the envelope DP.

use replan_model::Stop;

use crate::search::{Outcome, Search, Task};

pub(crate) fn solve(task: &Task, _search: &Search) -> Outcome {
    Outcome::fallback(task, Stop::HeuristicOnly)
}
