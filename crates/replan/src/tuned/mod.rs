//! The tuned search: local search, bounds that shrink the tables, the label DP, and branching.

mod counts;
mod node;
mod pace;
#[cfg(test)]
mod tests;
mod tree;

use replan_bounds::{Dense, Relaxation, sparse};
use replan_model::{Candidate, Cost, Instance, MAX_COST, Stop};
use replan_paths::DistanceMatrix;

use crate::Stage;
use crate::search::{Outcome, Search, Task, cheaper};

/// Searches until it has a proof or must stop.
pub(crate) fn solve(task: &Task, search: &Search) -> Outcome {
    from_root(task, search, search.rules.counts, |root, best, search| {
        tree::explore(task.instance, root, best, search)
    })
}

/// Local search and the first bounds, with no attempt at a proof.
pub(crate) fn estimate(task: &Task, search: &Search) -> Outcome {
    /// Enough for the multipliers to show where the good placements are.
    const ROUNDS: usize = 6;
    from_root(task, search, false, |mut root, mut best, search| {
        let mut stop = Stop::HeuristicOnly;
        for _ in 0..ROUNDS {
            let cutoff = cutoff(task.instance, best.as_ref());
            if !root.tighten(cutoff) {
                return Outcome::proven(best);
            }
            let reported = search.report(
                Stage::LocalSearch,
                best.as_ref().map(|best| best.cost),
                root.bound(),
            );
            if let Err(early) = reported.and_then(|()| root.advance(cutoff, &search.budget)) {
                stop = early;
                break;
            }
            best = cheaper(best, root.suggest(&search.budget));
        }
        Outcome::stopped(best, root.bound(), stop)
    })
}

/// Only placements that cost less than this are of interest.
fn cutoff(instance: &Instance, best: Option<&Candidate>) -> Cost {
    best.map_or_else(|| dearest(instance) + 1, |best| best.cost)
}

/// No allowed placement costs more.
fn dearest(instance: &Instance) -> Cost {
    let graph = instance.graph();
    let total_length: i128 = graph.links().map(|link| i128::from(link.length)).sum();
    let trip =
        |at: usize| i128::from(instance.demand[at]) * total_length.min(instance.reach[at].into());
    let sites = (0..instance.site_count()).map(|at| trip(at) + i128::from(instance.price[at]));
    let update = i128::from(instance.tree_rate).saturating_mul(2 * total_length);
    sites
        .fold(update, i128::saturating_add)
        .min(MAX_COST.into()) as Cost
}

/// Finds a first placement and relaxes the instance, then hands both to `finish`.
fn from_root(
    task: &Task,
    search: &Search,
    settle_count: bool,
    finish: impl FnOnce(Relaxation, Option<Candidate>, &Search) -> Outcome,
) -> Outcome {
    let instance = task.instance;
    let measure = || {
        search.report(Stage::Distances, None, 0)?;
        tracing::info_span!("distances").in_scope(|| Dense::new(instance, &search.budget))
    };
    let dense = match measure() {
        Ok(dense) => dense,
        Err(stop) => return Outcome::fallback(task, search, stop),
    };
    let hosts = dense.hosts();
    if hosts.is_empty() {
        return Outcome::proven(None);
    }
    let best = tracing::info_span!("local search").in_scope(|| {
        let improve = |start: &[_]| {
            dense
                .local_search(start, &hosts, &search.budget)
                .filter(|_| search.rules.local_search)
        };
        improve(task.start).or_else(|| {
            let first = sparse::first_placement(instance, &search.budget)?;
            cheaper(improve(&first.replicas), Some(first))
        })
    });
    if let Some(outcome) = settle_count
        .then(|| counts::solve(instance, best.as_ref(), search))
        .flatten()
    {
        return outcome;
    }
    let matrix = DistanceMatrix::bytes_for(instance.site_count());
    let search = search.within(search.budget.less_memory(matrix));
    let guide = best.as_ref().map_or(&hosts[..1], |best| &best.replicas);
    let root = search
        .report(Stage::Bounds, best.as_ref().map(|best| best.cost), 0)
        .and_then(|()| {
            let _span = tracing::info_span!("relax").entered();
            Relaxation::new(
                dense,
                guide,
                cutoff(instance, best.as_ref()),
                search.rules,
                &search.budget,
            )
        });
    match root {
        Ok(root) => finish(root, best, &search),
        Err(stop) => Outcome::stopped(best, sparse::quick_bound(instance), stop),
    }
}
