//! The dynamic programs for networks of width 1 or 2, where they are predicted to be the quickest.

use replan_dp::{Envelope, EnvelopeError, predicted_ring_work, solve_ring};
use replan_graph::Graph;
use replan_model::{Instance, Stop};

use super::tuning::*;
use crate::search::{Job, Outcome, Search};
use crate::{SolveError, Stage};

/// `--engine envelope`.
pub(super) fn alone(instance: &Instance, search: &Search) -> Result<Outcome, SolveError> {
    match prepare(instance, search) {
        Err(error @ EnvelopeError::TooWide) => Err(SolveError::InvalidOptions(format!(
            "{error}, and this one is wider; the engine `auto` takes any network"
        ))),
        prepared => Ok(run(prepared, f64::INFINITY, search)),
    }
}

/// Runs the envelope DP unless branch and bound would be quicker, or it would be long in showing anything.
pub(super) fn if_quick(job: &Job, instance: &Instance, search: &Search) -> Outcome {
    let (prepared, sites) = (prepare(instance, search), instance.site_count());
    if !super::is_small(job.model, search) {
        return run(
            prepared,
            QUICK_WORK.max(QUICK_WORK_PER_SITE * sites as f64),
            search,
        );
    }
    let rival = branch_and_bound_work(sites)
        * if is_uniform(instance.graph()) {
            TIE_HANDICAP
        } else {
            1.0
        };
    run(
        prepared.map(|it| it.with_work_limit((2.0 * rival) as u64)),
        rival,
        search,
    )
}

pub(super) fn at_length(instance: &Instance, search: &Search) -> Outcome {
    run(prepare(instance, search), LONGEST_WORK, search)
}

fn prepare<'a>(instance: &'a Instance, search: &Search) -> Result<Envelope<'a>, EnvelopeError> {
    search
        .budget
        .check_memory(Envelope::bytes_to_plan(instance))?;
    search.budget.check()?;
    let envelope = Envelope::new(instance)?;
    search.report(Stage::DynamicProgram, None, 0)?;
    Ok(envelope)
}

/// Runs the DP if its predicted work is `affordable`.
fn run(prepared: Result<Envelope, EnvelopeError>, affordable: f64, search: &Search) -> Outcome {
    let stop = |error| match error {
        EnvelopeError::Stopped(stop) => stop,
        _ => Stop::HeuristicOnly,
    };
    let mut envelope = match prepared {
        Ok(it) if affordable.is_infinite() || it.predicted_work() as f64 <= affordable => it,
        declined => {
            return Outcome::stopped(None, 0, declined.err().map_or(Stop::HeuristicOnly, stop));
        }
    };
    let (_span, width) = (
        tracing::info_span!("envelope").entered(),
        Some(envelope.width()),
    );
    let outcome = envelope.solve(&search.budget).map_or_else(
        |error| {
            let (best, bound) = envelope.into_partial();
            Outcome::stopped(best, bound, stop(error))
        },
        Outcome::proven,
    );
    Outcome { width, ..outcome }
}

/// Whether most links have the same length.
fn is_uniform(graph: &Graph) -> bool {
    let mut lengths: Vec<_> = graph.links().map(|link| link.length).collect();
    lengths.sort_unstable();
    (lengths.chunk_by(|a, b| a == b)).any(|equal| 2 * equal.len() > lengths.len())
}

/// Runs the ring DP where replicas are far apart. The envelope DP's tables are then large, and the
/// bounds of branch and bound are weak.
pub(super) fn by_ring(job: &Job, instance: &Instance, search: &Search) -> Outcome {
    let affordable = match super::is_small(job.model, search) {
        true => CYCLE_HANDICAP * branch_and_bound_work(instance.site_count()),
        false => LONGEST_WORK,
    };
    let beats_envelope =
        |work: u64| prepare(instance, search).is_ok_and(|it| work < it.predicted_work());
    if !predicted_ring_work(instance)
        .is_some_and(|work| work as f64 <= affordable && beats_envelope(work))
    {
        return Outcome::nothing();
    }
    let (_span, mut best) = (tracing::info_span!("ring").entered(), None);
    let outcome = match solve_ring(instance, &mut best, &search.budget) {
        Ok(()) => Outcome::proven(best),
        Err(stop) => Outcome::stopped(best.and_then(|it| instance.evaluate(it.replicas)), 0, stop),
    };
    Outcome {
        width: Some(2),
        ..outcome
    }
}
