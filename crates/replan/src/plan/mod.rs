//! The plan: which steps a model gets, and in what order.
//!
//! Each step starts from what the earlier ones have found, and may give up. It ends after an amount of
//! work and not of time, so a search that ends by proof does not depend on the clock.

mod components;
mod dp_alone;
mod envelope;
mod folding;
mod large;
mod pruned_dp;
#[cfg(test)]
mod tests;
mod tuning;

use std::borrow::Cow;

use replan_bounds::{Dense, Model, first_bound, first_placement, needs_sifting};
use replan_model::{Instance, ReplicaSet, Stop};

use self::tuning::*;
use crate::search::{Effort, Job, Outcome, Search, cheaper};
use crate::{Engine, SolveError, Stage, branch_and_bound};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    First,
    Components,
    Ring,
    /// The envelope DP, if it is predicted to be quick.
    Envelope,
    PrunedDp,
    Folding,
    /// Some turns of the search and the bound along the links.
    Sparse,
    /// The envelope DP, if it is predicted to end at all.
    LongEnvelope,
    Sifting,
    Uncapacitated,
    BranchAndBound,
    /// These two go on for as long as there is time.
    SparseToTheEnd,
    SiftingToTheEnd,
    /// The dynamic program that the caller has asked for.
    Requested,
}

impl Step {
    fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Components => "components",
            Self::Ring => "ring",
            Self::Envelope => "envelope",
            Self::PrunedDp => "pruned-dp",
            Self::Folding => "folding",
            Self::Sparse => "sparse",
            Self::LongEnvelope => "envelope at length",
            Self::Sifting => "sifting",
            Self::Uncapacitated => "uncapacitated",
            Self::BranchAndBound => "branch and bound",
            Self::SparseToTheEnd => "sparse to the end",
            Self::SiftingToTheEnd => "sifting to the end",
            Self::Requested => "the requested engine",
        }
    }
}

/// The steps for `job`, from its model and the limit on memory.
fn plan(job: &Job, search: &Search) -> Vec<Step> {
    let (model, on, sites) = (job.model, search.techniques, job.model.site_count());
    let (has_tree, has_capacities) = (model.tree_rate > 0, model.capacities.is_some());
    // Rows that the judge has added are beyond a dynamic program, even one that was asked for.
    let is_requested =
        !matches!(job.engine, Engine::Auto | Engine::Heuristic) && model.is_instance();
    let is_instance = model.is_instance() && job.upper_bound.is_none();
    if is_instance && !model.is_complete() && (on.components || is_requested) {
        return vec![Step::Components];
    }
    if is_requested {
        return vec![Step::First, Step::Requested];
    }
    let graph = model
        .lengths
        .metric()
        .map(|it| it.graph())
        .filter(|_| model.is_complete());
    let is_instance = is_instance && graph.is_some();
    let is_exact = is_instance && job.effort > Effort::Glance;
    let links = graph.map_or(0, |graph| graph.link_count());
    let (is_thin, is_small) = (is_exact && links < 2 * sites, is_small(model, search));
    let is_counted = model.rows.min > 1 || model.rows.max < model.candidates().count();

    let is_metric = model.lengths.triangle_slack().is_some();
    let is_vast = sites > VAST_FROM;
    let sparse = on.sparse && graph.is_some() && (is_vast || (has_tree && sites >= LARGE_FROM));
    let is_wide = needs_sifting(model)
        || (has_tree && sites >= LARGE_FROM)
        || (has_capacities && sites >= LARGE_FROM / 2);
    let sifting = on.sifting
        && is_metric
        && (!on.full_lists || (is_wide && !(is_instance && has_tree && is_small)));
    let branching = (!has_tree || fits_tree(model, search))
        && (job.effort > Effort::Glance || !(sifting || (sparse && !is_small)));

    let ends_sparse = on.sparse && is_instance && (has_tree || is_vast);
    let persists = job.effort == Effort::Proof || (!branching && (ends_sparse || !sifting));

    [
        (
            Step::First,
            on.first && (job.upper_bound.is_none() || sifting),
        ),
        (
            Step::Ring,
            on.ring && is_exact && links == sites && sites >= LONG_CYCLE,
        ),
        (Step::Envelope, on.envelope && is_thin),
        (
            Step::PrunedDp,
            on.pruned_dp
                && is_exact
                && sites <= PRUNED_DP_UP_TO
                && pruned_dp::has_wide_spread(model),
        ),
        // Under a count the kernels may give no placement before the last.
        (Step::Sparse, sparse && is_counted && is_instance),
        (Step::Folding, on.folding && is_exact && sites >= FOLD_FROM),
        (Step::Sifting, sifting && !ends_sparse),
        (Step::Sparse, sparse && !(is_counted && is_instance)),
        (Step::LongEnvelope, on.envelope && is_thin && !is_small),
        (Step::Sifting, sifting && ends_sparse),
        (
            Step::Uncapacitated,
            on.uncapacitated && has_capacities && job.effort > Effort::Glance,
        ),
        (Step::BranchAndBound, branching),
        (Step::SparseToTheEnd, persists && ends_sparse),
        (
            Step::SiftingToTheEnd,
            persists && on.sifting && is_metric && !ends_sparse,
        ),
    ]
    .into_iter()
    .filter_map(|(step, applies)| applies.then_some(step))
    .collect()
}

/// Whether the relaxation with a write tree can take `model`.
fn fits_tree(model: &Model, search: &Search) -> bool {
    let memory = search.budget.memory.unwrap_or(DEFAULT_MEMORY);
    Dense::bytes_for(model) <= memory
}

/// Whether branch and bound can take `model`, and is likely to be quick.
fn is_small(model: &Model, search: &Search) -> bool {
    model.site_count() <= branch_and_bound::MATRIX_UP_TO && fits_tree(model, search)
}

/// Searches until it has a proof, has made its effort, or must stop.
pub(crate) fn solve(job: &Job, search: &Search) -> Result<Outcome, SolveError> {
    if job.model.rows.is_contradictory || job.model.candidates().next().is_none() {
        return Ok(Outcome::proven(None));
    }
    let steps = plan(job, search);
    let names = || Vec::from_iter(steps.iter().map(|step| step.name())).join(", ");
    match search.is_watched() {
        true => tracing::info!("plan: {}", names()),
        false => tracing::debug!("plan: {}", names()),
    }
    let (mut model, mut start) = (Cow::Borrowed(job.model), job.start.to_vec());
    let best = job
        .incumbent
        .cloned()
        .or_else(|| model.evaluate(start.clone()));
    // A model that is too large to prove lacks only memory, unless the caller set no limit on it.
    let lacks_memory = job.effort == Effort::Proof
        && !steps.contains(&Step::BranchAndBound)
        && model.site_count() <= branch_and_bound::MATRIX_UP_TO;
    let mut known = Outcome {
        best,
        stopped: lacks_memory.then_some(Stop::MemoryLimit),
        ..Outcome::default()
    };
    for &step in &steps {
        let current = Job {
            model: &model,
            start: &start,
            incumbent: known.best.as_ref(),
            bound: known.bound,
            ..*job
        };
        let (outcome, narrowed) = run(step, &current, search)?;
        // Local search does better from nothing than from a first placement.
        let is_better = |it: &&ReplicaSet| {
            known
                .best
                .as_ref()
                .is_none_or(|known| it.cost <= known.cost)
        };
        if let Some(found) = outcome
            .best
            .as_ref()
            .filter(is_better)
            .filter(|_| step != Step::First)
        {
            start.clone_from(&found.replicas);
        }
        (known, model) = (outcome.or(known), narrowed.map_or(model, Cow::Owned));
        if step == Step::First && steps.ends_with(&[Step::Requested]) {
            continue;
        }
        let (Some(stop), true) = (
            known.stopped,
            job.upper_bound.is_none_or(|it| known.bound < it),
        ) else {
            known.stopped = None;
            break;
        };
        let reported = search.report(
            Stage::Bounds,
            known.best.as_ref().map(|it| it.cost),
            known.bound,
        );
        if let Some(stop) = reported
            .err()
            .or((stop == Stop::GapReached).then_some(stop))
        {
            known.stopped = Some(stop);
            break;
        }
    }
    known
        .best
        .take_if(|best| job.upper_bound.is_some_and(|it| best.cost >= it));
    Ok(known)
}

/// Takes one step. It may also narrow the model to what could still beat the incumbent.
fn run(step: Step, job: &Job, search: &Search) -> Result<(Outcome, Option<Model>), SolveError> {
    let instance = || -> Instance { job.model.relaxed_instance().expect("the plan has checked") };
    let outcome = match step {
        Step::First => {
            let _span = tracing::info_span!("first").entered();
            let best = job
                .incumbent
                .cloned()
                .or_else(|| first_placement(job.model, &search.budget));
            Outcome::stopped(best, first_bound(job.model), Stop::HeuristicOnly)
        }
        Step::Components => components::solve(job, instance(), search)?,
        Step::Ring => envelope::by_ring(job, &instance(), search),
        Step::Envelope => envelope::if_quick(job, &instance(), search),
        Step::LongEnvelope => envelope::at_length(&instance(), search),
        Step::PrunedDp => pruned_dp::solve(job, &instance(), search),
        Step::Folding => folding::solve(job, &instance(), search),
        Step::Sparse | Step::SparseToTheEnd => {
            large::along_links(job, step != Step::Sparse, search)
        }
        Step::Sifting | Step::SiftingToTheEnd => {
            let (outcome, narrowed) = large::sift(job, step != Step::Sifting, search);
            return Ok((outcome, Some(narrowed)));
        }
        Step::Uncapacitated => without_capacities(job, search)?,
        Step::BranchAndBound => branch_and_bound::solve(job, search),
        Step::Requested if job.engine == Engine::Envelope => envelope::alone(&instance(), search)?,
        Step::Requested => dp_alone::solve(job, &instance(), search),
    };
    Ok((outcome, None))
}

/// Solves the model without its capacities. That bounds it, and if the optimum fits it is the answer.
fn without_capacities(job: &Job, search: &Search) -> Result<Outcome, SolveError> {
    let _span = tracing::info_span!("uncapacitated").entered();
    let mut free = job.model.clone();
    free.capacities = None;
    let relaxed = Job {
        model: &free,
        effort: Effort::Root,
        incumbent: None,
        warm: None,
        ..*job
    };
    let mut apart = search.apart().remembering(&search.memory);
    // Those steps have had their turn on the same bound.
    (apart.techniques.sparse, apart.techniques.sifting) = (false, false);
    let outcome = solve(&relaxed, &apart)?.relaxing(|replicas| job.model.evaluate(replicas));
    // Under capacities costs are rounded down, so the incumbent may cost a hair less than this bound.
    Ok(match outcome.stopped {
        None => Outcome::proven(cheaper(job.incumbent.cloned(), outcome.best)),
        Some(_) => outcome,
    })
}
