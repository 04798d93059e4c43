//! Lagrangian branch and bound: local search, bounds that remove choices, the label DP, and branching.

mod counts;
mod explore;
mod node;
mod pace;
#[cfg(test)]
mod tests;
mod treeless;
mod tuning;

use replan_bounds::{Dense, Dual, Facility, Model, Relaxation, Setup, TreeNode, sparse};
use replan_graph::SiteId;
use replan_model::{Cost, Instance, ReplicaSet, Stop};
use replan_paths::DistanceMatrix;

use self::node::{End, Node};
pub(crate) use self::tuning::MATRIX_UP_TO;
use self::tuning::{GLANCE_ROUNDS, TREE_UP_TO, WARM_UP_ROUNDS};
use crate::Stage;
use crate::search::{Outcome, Search, Task, cheaper};

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Local search and the first bounds.
    Glance,
    /// All that needs no branching.
    Root,
    Proof,
}

/// A model, with what is known about it beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub model: &'a Model,
    pub effort: Effort,
    /// A placement to start from; it may be empty, or break a row.
    pub start: &'a [SiteId],
    /// Only placements that cost less are of interest. If there is none, the model counts as infeasible.
    pub upper_bound: Option<Cost>,
    /// Multipliers from a model with the same clients.
    pub warm: Option<&'a Dual>,
}

impl<'a> Job<'a> {
    pub fn new(model: &'a Model, effort: Effort) -> Self {
        Self {
            model,
            effort,
            start: &[],
            upper_bound: None,
            warm: None,
        }
    }
}

/// What all subproblems of one job share.
struct Context<'a> {
    search: &'a Search<'a>,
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

/// Searches a connected instance.
pub(crate) fn solve_instance(task: &Task, effort: Effort, search: &Search) -> Outcome {
    let model = Model::from(task.instance);
    let start = task.start;
    let outcome = solve(
        &Job {
            start,
            ..Job::new(&model, effort)
        },
        search,
    );
    match outcome.stopped {
        Some(stop) if outcome.best.is_none() || outcome.bound == 0 => {
            outcome.or(Outcome::fallback(task, search, stop))
        }
        _ => outcome,
    }
}

/// Whether the relaxation with a write tree is worth starting on so many `sites`, if it fits.
pub(crate) fn is_worth_a_tree(sites: usize, search: &Search) -> bool {
    sites <= TREE_UP_TO || search.budget.memory.is_some()
}

/// Whether the relaxation with a write tree can take `model`.
pub(crate) fn fits_dense(model: &Model, search: &Search) -> bool {
    is_worth_a_tree(model.site_count(), search)
        && search.budget.check_memory(Dense::bytes_for(model)).is_ok()
}

/// Searches until it has a proof, has made its effort, or must stop.
pub(crate) fn solve(job: &Job, search: &Search) -> Outcome {
    if job.model.rows.is_contradictory || job.model.candidates().next().is_none() {
        return Outcome::proven(None);
    }
    let instance = job.model.as_instance();
    let context = Context {
        search,
        instance: instance.as_ref(),
        ceiling: job.upper_bound.unwrap_or_else(|| job.model.dearest() + 1),
    };
    let mut best = job.model.evaluate(job.start.to_vec());
    let result = match job.model.tree_rate {
        0 => without_tree(job, &context, &mut best),
        _ if fits_dense(job.model, search) => with_tree(job, &context, &mut best),
        _ => return treeless::solve(job, search),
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
        is_on.then(|| dense.local_search(start, &candidates, &search.budget))?
    };
    *best = cheaper(improve(job.start), best.take()).or_else(|| {
        let first = sparse::first_placement(context.instance?, &search.budget)?;
        cheaper(improve(&first.replicas), Some(first))
    });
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
    let search = &with_distances(job.model, context.search)?;
    let mut root = Facility::new(setup(job.model, search), job.warm, &search.budget)?;
    // The relaxation guides local search, so a first placement takes a few rounds.
    for _ in 0..WARM_UP_ROUNDS {
        if best.is_some() || job.upper_bound.is_some() || !search.techniques.local_search {
            break;
        }
        let advanced = root.advance(context.ceiling, &search.budget);
        *best = root.suggest(context.ceiling, &search.budget);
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
