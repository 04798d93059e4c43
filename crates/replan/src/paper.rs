//! The paper's algorithm alone: the label DP on a decomposition of the whole network.

use replan_model::Stop;

use crate::search::{Outcome, Search, Task};
use crate::{Stage, width};

pub(crate) fn solve(task: &Task, search: &Search) -> Outcome {
    run(task, search).unwrap_or_else(|stop| Outcome::fallback(task, search, stop))
}

fn run(task: &Task, search: &Search) -> Result<Outcome, Stop> {
    search.report(Stage::Decomposition, None, 0)?;
    let budget = search.before_fallback(task.instance);
    let found;
    let decomposition = match task.decomposition {
        Some(given) => given,
        None => {
            found = width::decompose(task.instance.graph(), &budget)?;
            &found
        }
    };
    search.report(Stage::DynamicProgram, None, 0)?;
    let _span = tracing::info_span!("label dp").entered();
    let mut outcome = match replan_dp::solve_labels(task.instance, decomposition, &budget) {
        Ok(best) => Outcome::proven(best),
        Err(stop) => Outcome::fallback(task, search, stop),
    };
    outcome.width = Some(decomposition.width());
    Ok(outcome)
}
