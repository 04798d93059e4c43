//! Lagrangian branch and bound: local search, bounds that remove choices, the label DP, and branching.

mod counts;
mod explore;
mod node;
mod pace;
mod tuning;

use replan_bounds::{Dense, Facility, Model, Relaxation, Setup, TreeNode, Warm};
use replan_model::{Cost, Instance, ReplicaSet, Stop};
use replan_paths::DistanceMatrix;

use self::node::{End, Node};
pub(crate) use self::tuning::MATRIX_UP_TO;
use self::tuning::{GLANCE_ROUNDS, WARM_UP_ROUNDS};
use crate::Stage;
use crate::search::{Effort, Job, Outcome, Search, cheaper};

/// What all subproblems of one job share.
struct Context<'a> {
    search: &'a Search<'a>,
    model: &'a Model,

    /// The table as the label DP takes it, if it can.
    instance: Option<&'a Instance>,
    /// The upper bound before any placement is known.
    ceiling: Cost,
}

impl Context<'_> {
    /// Only placements that cost less than this are of interest.
    fn upper_bound(&self, best: Option<&ReplicaSet>) -> Cost {
        match (&self.search.witness, best) {
            // Even an optimal incumbent must not excuse a step that loses the witness.
            (Some(witness), _) => witness.cost + 1,
            (None, Some(best)) => self.search.to_beat(best.cost).min(self.ceiling),
            (None, None) => self.ceiling,
        }
    }
}

/// Searches until it has a proof, has made its effort, or must stop.
pub(crate) fn solve(job: &Job, search: &Search) -> Outcome {
    let model = job.model;
    if model.rows.is_contradictory || model.candidates().next().is_none() {
        return Outcome::proven(None);
    }
    let instance = (model.tree_rate > 0 && model.is_instance())
        .then(|| model.relaxed_instance())
        .flatten();
    let context = Context {
        search,
        model,
        instance: instance.as_ref(),
        ceiling: job.ceiling(),
    };
    let mut best = job
        .incumbent
        .cloned()
        .or_else(|| model.evaluate(job.start.to_vec()));
    let result = match model.tree_rate {
        0 => without_tree(job, &context, &mut best),
        _ => with_tree(job, &context, &mut best),
    };
    let mut outcome = result.unwrap_or_else(|stop| Outcome::stopped(best, 0, stop));
    outcome.best.take_if(|best| best.cost >= context.ceiling);
    outcome.bound = outcome.bound.min(context.ceiling);
    outcome
}

/// Computes a graph's distances if they are worth their memory, and returns what they leave of `search`.
pub(crate) fn with_distances<'a>(model: &Model, search: &Search<'a>) -> Result<Search<'a>, Stop> {
    let bytes = DistanceMatrix::bytes_for(model.site_count());
    let fits = model.site_count() <= MATRIX_UP_TO && search.budget.check_memory(2 * bytes).is_ok();
    match fits {
        true => hold_distances(model, search),
        false => Ok(search.clone()),
    }
}

fn hold_distances<'a>(model: &Model, search: &Search<'a>) -> Result<Search<'a>, Stop> {
    let Some(metric) = model.lengths.metric() else {
        return Ok(search.clone());
    };
    let bytes = DistanceMatrix::bytes_for(model.site_count());
    search.report(Stage::Distances, None, 0)?;
    tracing::info_span!("distances").in_scope(|| metric.distances(&search.budget))?;
    Ok(search.within(search.budget.less_memory(bytes)))
}

fn setup<'a>(model: &'a Model, search: &'a Search) -> Setup<'a> {
    Setup {
        model,
        techniques: search.techniques,
        witness: search.witness.as_deref(),
    }
}

fn with_tree(job: &Job, context: &Context, best: &mut Option<ReplicaSet>) -> Result<Outcome, Stop> {
    let (model, search) = (job.model, &hold_distances(job.model, context.search)?);
    let (dense, candidates) = (
        Dense::new(model, &search.budget)?,
        Vec::from_iter(model.candidates()),
    );
    let improve = |start: &[_]| {
        let _span = tracing::info_span!("local search").entered();
        let is_on = search.techniques.local_search;
        is_on.then(|| dense.local_search(start, &candidates, &search.budget, &mut 0))?
    };
    let found = improve(job.start).or_else(|| improve(&best.as_ref()?.replicas));
    *best = cheaper(best.take(), found);
    if let Some(outcome) = counts::solve(job, best.as_ref(), context.search) {
        return Ok(outcome);
    }
    let guide = best
        .as_ref()
        .map_or(&candidates[..1], |best| &best.replicas);
    search.report(Stage::Bounds, best.as_ref().map(|best| best.cost), 0)?;
    let upper_bound = context.upper_bound(best.as_ref());
    let root = tracing::info_span!("relax").in_scope(|| {
        TreeNode::new(
            &dense,
            setup(model, search),
            guide,
            upper_bound,
            &search.budget,
        )
    })?;
    Ok(finish(
        job,
        &Context { search, ..*context },
        root,
        best.take(),
    ))
}

fn without_tree(
    job: &Job,
    context: &Context,
    best: &mut Option<ReplicaSet>,
) -> Result<Outcome, Stop> {
    let is_few = 4 * job.model.candidates().count() <= job.model.site_count();
    let search = &if is_few {
        context.search.clone()
    } else {
        with_distances(job.model, context.search)?
    };
    let lambdas = search.memory.recall(job.model);
    let warm = job
        .warm
        .map(Warm::Dual)
        .or(lambdas.as_deref().map(Warm::Multipliers));
    let mut root = Facility::new(
        setup(job.model, search),
        warm.unwrap_or_default(),
        &search.budget,
    )?;
    // The relaxation guides local search, so a good placement takes a few rounds.
    let mut is_guided = best.as_ref().is_some_and(|best| best.replicas == job.start);
    for _ in 0..WARM_UP_ROUNDS {
        if is_guided || job.upper_bound.is_some() || !search.techniques.local_search {
            break;
        }
        let advanced = root.advance(context.ceiling, &search.budget);
        let found = root.suggest(context.ceiling, &search.budget);
        (is_guided, *best) = (found.is_some(), cheaper(best.take(), found));
        advanced?;
    }
    Ok(match counts::solve(job, best.as_ref(), context.search) {
        Some(outcome) => outcome,
        None => finish(job, &Context { search, ..*context }, root, best.take()),
    })
}

fn finish<R: Relaxation>(
    job: &Job,
    context: &Context,
    mut root: R,
    best: Option<ReplicaSet>,
) -> Outcome {
    let rounds = match job.effort {
        Effort::Glance => GLANCE_ROUNDS,
        Effort::Root => usize::MAX,
        Effort::Proof => return explore::explore(context, root, best),
    };
    let mut node = Node::new(context, best, None);
    match node.bound(&mut root, rounds) {
        End::Closed => Outcome::proven(node.best),
        End::Open => Outcome::stopped(node.best, root.bound(), Stop::HeuristicOnly),
        End::Stopped(stop) => Outcome::stopped(node.best, root.bound(), stop),
    }
}
