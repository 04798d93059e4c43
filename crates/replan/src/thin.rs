//! Networks that are thin, or mostly trees.
//!
//! The envelope DP takes a network of width 1 or 2 whenever it is predicted to be quicker than the
//! general search. Otherwise the hanging trees are folded, and the general search takes what remains.

use std::time::Instant;

use replan_dp::{Envelope, EnvelopeError, Kernel, solve_folded};
use replan_model::{Budget, Candidate, Cost, Instance, Stop};

use crate::search::{Outcome, Search, Task, cheaper};
use crate::{SolveError, Stage, engine};

/// Roughly the envelope DP's speed, in its units of work.
const WORK_PER_SECOND: f64 = 40e6;

/// How far the prediction of its work is often too high.
const DOUBT: f64 = 4.0;

/// On fewer sites the general search is as quick as folding.
const FOLD_FROM: usize = 64;

/// `--engine envelope`.
pub(crate) fn envelope(task: &Task, search: &Search) -> Result<Outcome, SolveError> {
    let (result, known, width) = match plan(task.instance, search) {
        Ok(mut envelope) => {
            let (result, width) = (envelope.solve(&search.budget), envelope.width());
            (result, Known::from(envelope), Some(width))
        }
        Err(error) => (Err(error), Known::default(), None),
    };
    let outcome = match result {
        Ok(best) => Outcome::proven(best),
        Err(EnvelopeError::Stopped(stop)) => known.improve(Outcome::fallback(task, stop)),
        Err(error) => {
            return Err(SolveError::InvalidOptions(format!(
                "{error}, and this one is wider; the engine `auto` takes any network"
            )));
        }
    };
    Ok(Outcome { width, ..outcome })
}

/// Solves the instance through its thinness if that is predicted to be quicker than the general search.
pub(crate) fn attempt(task: &Task, search: &Search) -> Option<Outcome> {
    let mut known = Known::default();
    if let Some(outcome) = by_envelope(task.instance, search, &mut known)
        .or_else(|| by_folding(task, search, &mut known))
    {
        return Some(outcome);
    }
    if known.best.is_none() && known.bound == 0 && !known.lacked_memory {
        return None;
    }
    let start = cheaper(
        known.best.clone(),
        task.instance.evaluate(task.start.to_vec()),
    );
    let start = start.as_ref().map_or(task.start, |start| &start.replicas);
    Some(known.improve(engine::general(&Task { start, ..*task }, search)))
}

/// What an attempt that was given up had found.
#[derive(Default)]
struct Known {
    best: Option<Candidate>,
    bound: Cost,
    /// Whether an exact engine could have gone on with more memory.
    lacked_memory: bool,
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

impl Known {
    fn improve(self, outcome: Outcome) -> Outcome {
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

fn plan<'a>(instance: &'a Instance, search: &Search) -> Result<Envelope<'a>, EnvelopeError> {
    let _span = tracing::info_span!("plan").entered();
    search
        .budget
        .check_memory(Envelope::bytes_to_plan(instance))?;
    let envelope = Envelope::new(instance)?;
    search.report(Stage::DynamicProgram, None, 0)?;
    Ok(envelope)
}

/// Two thirds of the time that is left, so that a heuristic can have the rest.
fn most_of(budget: &Budget) -> Budget {
    let (mut budget, now) = (budget.clone(), Instant::now());
    budget.deadline = budget
        .deadline
        .map(|deadline| now + deadline.saturating_duration_since(now) / 3 * 2);
    budget
}

fn by_envelope(instance: &Instance, search: &Search, known: &mut Known) -> Option<Outcome> {
    let for_memory =
        |error: &EnvelopeError| matches!(error, EnvelopeError::Stopped(Stop::MemoryLimit));
    let planned =
        plan(instance, search).inspect_err(|error| known.lacked_memory = for_memory(error));
    let mut envelope = planned.ok()?;
    let _span = tracing::info_span!("envelope").entered();
    let budget = most_of(&search.budget);
    let seconds = |deadline: Instant| {
        deadline
            .saturating_duration_since(Instant::now())
            .as_secs_f64()
    };
    let mut affordable = budget.deadline.map_or(f64::INFINITY, |deadline| {
        DOUBT * WORK_PER_SECOND * seconds(deadline)
    });
    if engine::fits_dense(instance, search) {
        // The general search grows about as the cube of the sites.
        let sites = instance.site_count() as f64;
        let rival = sites * (500.0 + sites * sites / 20.0);
        affordable = affordable.min(rival);
        envelope = envelope.with_work_limit((2.0 * rival) as u64);
    }
    let predicted = envelope.predicted_work();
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
            *known = envelope.into();
            known.lacked_memory = for_memory(&error);
            None
        }
    }
}

/// Why folding ended without a proof.
enum Unproven {
    /// The kernel stood for the whole instance, so there is nothing else to try.
    Final(Stop),
    Abandoned,
}

impl From<Stop> for Unproven {
    fn from(_: Stop) -> Self {
        Self::Abandoned
    }
}

/// Whether solving `kernel` beats solving `instance`. A limit on the count can take ten kernels, each
/// of which must be solved to the end.
fn pays(kernel: &Kernel, instance: &Instance, search: &Search) -> bool {
    let (small, large) = (kernel.instance().site_count(), instance.site_count());
    match (kernel.offset(), engine::fits_dense(instance, search)) {
        (Some(_), true) => 10 * small <= 9 * large,
        (Some(_), false) => true,
        (None, true) => 3 * small <= large,
        (None, false) => engine::fits_dense(kernel.instance(), search),
    }
}

fn by_folding(task: &Task, search: &Search, known: &mut Known) -> Option<Outcome> {
    let (instance, graph) = (task.instance, task.instance.graph());
    if instance.site_count() < FOLD_FROM
        || graph.sites().all(|site| graph.neighbours(site).len() > 1)
    {
        return None;
    }
    let _span = tracing::info_span!("fold").entered();
    let budget = most_of(&search.budget);
    let result = solve_folded(instance, &budget, |kernel| {
        tracing::debug!(
            sites = kernel.instance().site_count(),
            "folded the hanging trees"
        );
        if !pays(kernel, instance, search) {
            return Err(Unproven::Abandoned);
        }
        let inner = match kernel.offset() {
            Some(offset) => search.shifted(offset),
            None => Search::new(budget.clone(), search.rules, 0.0, None),
        };
        let start = kernel.project(task.start);
        let outcome = engine::general(
            &Task {
                instance: kernel.instance(),
                start: &start,
                decomposition: None,
            },
            &inner,
        );
        let expanded = outcome.best.as_ref().and_then(|best| kernel.expand(best));
        known.best = cheaper(known.best.take(), expanded);
        known.bound = known.bound.max(kernel.lower_bound(outcome.bound));
        match (outcome.stopped, kernel.offset()) {
            (Some(stop), Some(_)) => Err(Unproven::Final(stop)),
            (Some(_), None) => Err(Unproven::Abandoned),
            (None, Some(_)) => Ok(outcome.best),
            (None, None) => {
                let cost = known.best.as_ref().map(|best| best.cost);
                let reported = search.report(Stage::Bounds, cost, known.bound);
                reported.map(|()| outcome.best).map_err(Unproven::Final)
            }
        }
    });
    match result {
        Ok(best) => Some(Outcome::proven(best)),
        Err(Unproven::Abandoned) => None,
        Err(Unproven::Final(stop)) => {
            let known = std::mem::take(known);
            // The fold may have forbidden a site of the starting placement.
            let best = cheaper(known.best, instance.evaluate(task.start.to_vec()));
            Some(match best {
                Some(_) => Outcome::stopped(best, known.bound, stop),
                None => Known { best, ..known }.improve(Outcome::fallback(task, stop)),
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use replan_bounds::Rules;
    use replan_model::testing::random_instance;

    use super::*;

    #[test]
    fn folding_and_the_envelope_dp_agree_with_the_general_search() {
        let search = Search::new(Budget::default(), Rules::ALL, 0.0, None);
        let (mut thin, mut folded) = (0, 0);
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let extra_links = [0, 2, 7][rng.usize(..3)];
            let instance = &random_instance(&mut rng, 80, extra_links);
            let task = Task {
                instance,
                start: &[],
                decomposition: None,
            };
            let Some(outcome) = attempt(&task, &search) else {
                continue;
            };
            *if outcome.width.is_some() {
                &mut thin
            } else {
                &mut folded
            } += 1;
            let cost =
                |outcome: &Outcome| (outcome.stopped, outcome.best.as_ref().map(|best| best.cost));
            assert_eq!(
                cost(&outcome),
                cost(&engine::general(&task, &search)),
                "seed {seed}"
            );
            let priced = outcome
                .best
                .clone()
                .and_then(|best| instance.evaluate(best.replicas));
            assert_eq!(priced, outcome.best, "seed {seed}");
        }
        assert!(thin > 15 && folded > 5, "{thin} {folded}");
    }
}
