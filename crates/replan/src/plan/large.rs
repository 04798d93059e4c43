//! The steps for models on which branch and bound is slow to start, or cannot.

use replan_bounds::{Model, Sifter, sparse};
use replan_model::{ReplicaSet, Stop};

use super::tuning::{LARGE_FROM, SIFTING_FROM_GAP, SIFTING_GAIN, SIFTING_ROUNDS, SPARSE_TURNS};
use crate::Stage;
use crate::search::{Effort, Job, Outcome, Search};

/// Whether a last step goes on when it gains nothing. Without a limit on the time it would never end,
/// and on a small model it has nothing new to try.
fn persists(job: &Job, search: &Search) -> bool {
    job.effort == Effort::Proof
        && search.budget.deadline.is_some()
        && job.model.site_count() >= LARGE_FROM
}

/// The search and the bound along the links, on as much of the model as they know.
pub(super) fn along_links(job: &Job, is_last: bool, search: &Search) -> Outcome {
    let Some(instance) = job.model.relaxed_instance() else {
        return Outcome::nothing();
    };
    let (_span, is_whole) = (
        tracing::info_span!("sparse").entered(),
        job.model.is_instance(),
    );
    let start = instance.evaluate(job.incumbent.map_or(Vec::new(), |it| it.replicas.clone()));
    let (mut turns, mut last_bound) = (0..SPARSE_TURNS, 0);
    let watch = |cost: Option<_>, bound| {
        let has_risen = std::mem::replace(&mut last_bound, bound) < bound;
        let stage = if has_risen {
            Stage::Bounds
        } else {
            Stage::LocalSearch
        };
        search.report(stage, cost.filter(|_| is_whole), bound)?;
        (is_last || turns.next().is_some())
            .then_some(())
            .ok_or(Stop::HeuristicOnly)
    };
    let found = sparse::bracket_with(
        &instance,
        start,
        &search.budget,
        is_last && persists(job, search),
        watch,
    );
    let outcome = match found.stopped {
        None => Outcome::proven(found.best),
        Some(stop) => Outcome::stopped(found.best, found.lower_bound, stop),
    };
    if is_whole {
        outcome
    } else {
        outcome.relaxing(|replicas| job.model.evaluate(replicas))
    }
}

/// Sifts for as long as that pays. Returns the model without the candidates that it has closed.
pub(super) fn sift(job: &Job, is_last: bool, search: &Search) -> (Outcome, Model) {
    // Where replicas are many, the search along the links has already come closer than sifting would.
    let is_close =
        |best: &ReplicaSet| job.bound as f64 >= (1.0 - SIFTING_FROM_GAP) * best.cost as f64;
    if !is_last
        && job.model.is_instance()
        && job.model.tree_rate > 0
        && job.incumbent.is_some_and(is_close)
        && search.techniques.full_lists
    {
        return (Outcome::nothing(), job.model.clone());
    }
    let (_span, budget) = (tracing::info_span!("sift").entered(), &search.budget);
    let lambdas = search.memory.recall(job.model);
    let mut sifter = Sifter::new(job.model, lambdas.as_deref(), search.techniques, budget);
    let (mut best, ceiling) = (job.incumbent.cloned(), job.ceiling());
    // With a tree or capacities, branch and bound gains more from a good placement than from fewer candidates.
    let is_plain = job.model.tree_rate == 0 && job.model.capacities.is_none();
    let is_needed =
        |sifter: &Sifter| is_last || !is_plain || job.effort == Effort::Glance || !sifter.fits(1);
    let (mut gap, mut idle, mut stop) = (f64::INFINITY, 0, Stop::HeuristicOnly);
    for round in 1.. {
        if !is_needed(&sifter)
            || sifter.bound >= best.as_ref().map_or(ceiling, |it| it.cost.min(ceiling))
        {
            break;
        }
        let end = sifter.round(&mut best, ceiling, search.gap / 2.0, budget);
        let cost = best.as_ref().map(|best| best.cost);
        if let Err(early) = end.and(search.report(Stage::Bounds, cost, sifter.bound)) {
            stop = early;
            break;
        }
        let before = std::mem::replace(
            &mut gap,
            (cost.unwrap_or(ceiling).min(ceiling) - sifter.bound) as f64,
        );
        idle = if gap > (1.0 - SIFTING_GAIN) * before {
            idle + 1
        } else {
            0
        };
        let patience = if is_last || (is_plain && job.effort > Effort::Glance && !sifter.fits(4)) {
            2
        } else {
            1
        };
        if (idle >= patience || round >= SIFTING_ROUNDS) && !(is_last && persists(job, search)) {
            break;
        }
    }
    if gap.is_finite()
        || sifter.model.lengths.is_local()
            && job.model.site_count() > 2 * sifter.model.candidates().count()
    {
        search.memory.keep(job.model, sifter.lambdas);
    }
    (Outcome::stopped(best, sifter.bound, stop), sifter.model)
}
