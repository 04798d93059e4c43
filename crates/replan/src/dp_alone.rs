//! A dynamic program alone, on a decomposition of the whole network: `--engine dp` and `paper`.

use replan_model::Stop;

use crate::search::{Outcome, Search, Task};
use crate::{Engine, Stage, width};

/// The share of the time that the paper's DP may use. Its tables are many small vectors, and
/// freeing them takes a part of the time that filling them took.
const PAPER_SHARE: f64 = 0.85;

pub(crate) fn solve(task: &Task, engine: Engine, search: &Search) -> Outcome {
    run(task, engine, search).unwrap_or_else(|stop| Outcome::fallback(task, search, stop))
}

fn run(task: &Task, engine: Engine, search: &Search) -> Result<Outcome, Stop> {
    search.report(Stage::Decomposition, None, 0)?;
    let (instance, budget) = (task.instance, search.before_fallback(task.instance));
    let found;
    let decomposition = match task.decomposition {
        Some(given) => given,
        None => {
            found = width::decompose(instance.graph(), &budget)?;
            &found
        }
    };
    search.report(Stage::DynamicProgram, None, 0)?;
    let result = match engine {
        Engine::Paper => tracing::info_span!("paper dp").in_scope(|| {
            replan_dp::solve_paper(instance, decomposition, &budget.share_of_time(PAPER_SHARE))
        }),
        _ => tracing::info_span!("label dp")
            .in_scope(|| replan_dp::solve_labels(instance, decomposition, &budget)),
    };
    let mut outcome = match result {
        Ok(best) => Outcome::proven(best),
        Err(stop) => Outcome::fallback(task, search, stop),
    };
    outcome.width = Some(decomposition.width());
    Ok(outcome)
}
