//! Running the envelope DP on request, and when it is predicted to be the quickest engine.

use replan_dp::{Envelope, EnvelopeError};
use replan_graph::Graph;
use replan_model::{Instance, Stop};

use super::cycle::by_cycle;
use crate::attempt::tuning::{
    CYCLE_HANDICAP, DOUBT, TIE_HANDICAP, WORK_PER_SECOND, branch_and_bound_work,
};
use crate::attempt::{Known, most_of};
use crate::search::{Outcome, Search, Task, cheaper};
use crate::{SolveError, Stage, engine};

/// `--engine envelope`.
pub(crate) fn envelope_alone(task: &Task, search: &Search) -> Result<Outcome, SolveError> {
    let (result, known, width) = match plan(task.instance, search) {
        Ok(mut envelope) => {
            let result = envelope.solve(&search.before_fallback(task.instance));
            let width = envelope.width();
            (result, Known::from(envelope), Some(width))
        }
        Err(error) => (Err(error), Known::default(), None),
    };
    let outcome = match result {
        Ok(best) => Outcome::proven(best),
        Err(EnvelopeError::Stopped(stop)) => known.improve(Outcome::fallback(task, search, stop)),
        Err(error) => {
            return Err(SolveError::InvalidOptions(format!(
                "{error}, and this one is wider; the engine `auto` takes any network"
            )));
        }
    };
    Ok(Outcome { width, ..outcome })
}

impl From<Envelope<'_>> for Known {
    fn from(envelope: Envelope) -> Self {
        let (best, bound) = envelope.into_partial();
        Self {
            best,
            bound,
            lacked_memory: false,
        }
    }
}

fn plan<'a>(instance: &'a Instance, search: &Search) -> Result<Envelope<'a>, EnvelopeError> {
    let _span = tracing::info_span!("plan").entered();
    search
        .budget
        .check_memory(Envelope::bytes_to_plan(instance))?;
    search.before_fallback(instance).check()?;
    let envelope = Envelope::new(instance)?;
    search.report(Stage::DynamicProgram, None, 0)?;
    Ok(envelope)
}

/// Whether most links have the same length.
fn is_uniform(graph: &Graph) -> bool {
    let mut lengths: Vec<_> = graph.links().map(|link| link.length).collect();
    lengths.sort_unstable();
    (lengths.chunk_by(|a, b| a == b)).any(|equal| 2 * equal.len() > lengths.len())
}

/// Takes a network of width 1 or 2, if one of the DPs for those is predicted to be quick on it.
pub(crate) fn by_envelope(task: &Task, search: &Search, known: &mut Known) -> Option<Outcome> {
    let instance = task.instance;
    let for_memory =
        |error: &EnvelopeError| matches!(error, EnvelopeError::Stopped(Stop::MemoryLimit));
    let planned =
        plan(instance, search).inspect_err(|error| known.lacked_memory = for_memory(error));
    let mut envelope = planned.ok()?;
    let _span = tracing::info_span!("envelope").entered();
    let budget = most_of(search, instance);
    let seconds = budget
        .time_left()
        .map_or(f64::INFINITY, |left| left.as_secs_f64());
    let mut affordable = DOUBT * WORK_PER_SECOND * seconds;
    let rival =
        engine::fits_dense(instance, search).then(|| branch_and_bound_work(instance.site_count()));
    let predicted = envelope.predicted_work();
    let for_cycle = rival.map_or(affordable, |rival| affordable.min(CYCLE_HANDICAP * rival));
    if let Some(outcome) = by_cycle(instance, predicted.min(for_cycle as u64), &budget, known) {
        return Some(outcome);
    }
    if let Some(mut rival) = rival {
        if is_uniform(instance.graph()) {
            rival *= TIE_HANDICAP;
        }
        affordable = affordable.min(rival);
        envelope = envelope.with_work_limit((2.0 * rival) as u64);
    }
    tracing::debug!(predicted, affordable, "work of the envelope DP");
    if predicted as f64 > affordable {
        return None;
    }
    match envelope.solve(&budget) {
        Ok(best) => Some(Outcome {
            width: Some(envelope.width()),
            ..Outcome::proven(best)
        }),
        Err(error) => {
            let (best, bound) = envelope.into_partial();
            known.best = cheaper(known.best.take(), best);
            (known.bound, known.lacked_memory) = (bound, for_memory(&error));
            None
        }
    }
}
