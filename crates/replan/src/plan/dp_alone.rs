//! A dynamic program alone, on a decomposition of the whole network: `--engine dp` and `paper`.

use replan_model::{Instance, Stop};

use crate::search::{Job, Outcome, Search};
use crate::{Engine, Stage, width};

/// The share of the time that the paper's DP may use. Its tables are many small vectors, and
/// freeing them takes a part of the time that filling them took.
const PAPER_SHARE: f64 = 0.85;

pub(super) fn solve(job: &Job, instance: &Instance, search: &Search) -> Outcome {
    run(job, instance, search).unwrap_or_else(|stop| Outcome::stopped(None, 0, stop))
}

fn run(job: &Job, instance: &Instance, search: &Search) -> Result<Outcome, Stop> {
    search.report(Stage::Decomposition, None, 0)?;
    let budget = &search.budget;
    let found;
    let decomposition = match job.decomposition {
        Some(given) => given,
        None => {
            found = width::decompose(instance.graph(), budget)?;
            &found
        }
    };
    search.report(Stage::DynamicProgram, None, 0)?;
    let result = match job.engine {
        Engine::Paper => tracing::info_span!("paper dp").in_scope(|| {
            replan_dp::solve_paper(instance, decomposition, &budget.share_of_time(PAPER_SHARE))
        }),
        _ => tracing::info_span!("label dp")
            .in_scope(|| replan_dp::solve_labels(instance, decomposition, budget)),
    };
    let mut outcome = match result {
        Ok(best) => Outcome::proven(best),
        Err(stop) => Outcome::stopped(None, 0, stop),
    };
    outcome.width = Some(decomposition.width());
    Ok(outcome)
}
