//! Settling the number of replicas first, where it decides everything else.
//!
//! The relaxation may buy a fraction of a replica, so its bound is weak when a replica costs more than
//! all traffic, and it is slow to show that no placement exists. Both are questions about whole
//! numbers: the fewest replicas that keep the constraints, and the most that the incumbent's cost buys.

use replan_bounds::{Model, NEVER};
use replan_model::{Cost, ReplicaSet, Role, Stop};

use crate::search::{Effort, Job, Outcome, Search, cheaper};

/// Solves the model through its count, if that is where its difficulty lies.
pub(super) fn solve(job: &Job, best: Option<&ReplicaSet>, search: &Search) -> Option<Outcome> {
    let (model, rows) = (job.model, &job.model.rows);
    let is_lost = best.is_none() && job.upper_bound.is_none();
    if !search.techniques.counts
        || search.witness.is_some()
        || (job.effort != Effort::Proof && !is_lost)
    {
        return None;
    }
    let price = |site: replan_graph::SiteId| model.price[site.index()];
    let floor = rows.sites_with(Role::Free).map(price).min()?;
    let (held, paid) =
        (rows.sites_with(Role::Required)).fold((0, 0), |sum, it| (sum.0 + 1, sum.1 + price(it)));
    // Every further replica costs at least `floor`.
    let affordable = |best: &ReplicaSet| {
        let more = (best.cost - paid).checked_div(floor);
        more.map_or(usize::MAX, |more| held + more as usize)
    };
    let is_dear = best.is_some_and(|best| affordable(best) <= best.replicas.len());
    if !is_lost && !is_dear {
        return None;
    }
    let (mut best, mut narrowed, mut search) = (best.cloned(), model.clone(), search.clone());
    search.techniques.counts = false;
    narrowed
        .rows
        .count(0, best.as_ref().map_or(usize::MAX, affordable));
    let mut start = best
        .as_ref()
        .map(|best| best.replicas.clone())
        .unwrap_or_default();
    let is_restricted = !rows.others.is_empty()
        || model.capacities.is_some()
        || model.sites().any(|site| model.restricts(site));
    if is_restricted && (is_lost || narrowed.rows.min < narrowed.rows.max) {
        let fewest = fewest_replicas(&narrowed, &start, is_lost, &search);
        let Some(found) = fewest.best else {
            return Some(fewest.stopped.map_or(Outcome::proven(None), |stop| {
                Outcome::stopped(best, 0, stop)
            }));
        };
        best = cheaper(best, model.evaluate(found.replicas.clone()));
        if let Some(stop) = fewest.stopped.filter(|&stop| stop != Stop::GapReached) {
            let bound = paid + (fewest.bound - held as Cost).max(0) * floor;
            return Some(Outcome::stopped(best, bound, stop));
        }
        narrowed.rows.count(
            fewest.bound as usize,
            best.as_ref().map_or(usize::MAX, affordable),
        );
        start = best.map_or(found.replicas, |best| best.replicas);
    } else if is_lost || narrowed.rows.min < narrowed.rows.max {
        return None;
    }

    // With the count fixed, what every replica costs alike would only drown the differences.
    let shared = if narrowed.rows.min == narrowed.rows.max {
        floor
    } else {
        0
    };
    (rows.sites_with(Role::Free)).for_each(|site| narrowed.price[site.index()] -= shared);
    let offset = shared * narrowed.rows.min.saturating_sub(held) as Cost;
    let job = Job {
        model: &narrowed,
        start: &start,
        incumbent: None,
        upper_bound: job.upper_bound.map(|upper_bound| upper_bound - offset),
        ..*job
    };
    Some(super::solve(&job, &search.shifted(offset)).plus(offset))
}

/// Solves the covering problem in which every replica costs 1 and nothing else costs anything. If
/// `any_will_do`, it ends at the first placement.
fn fewest_replicas(
    model: &Model,
    start: &[replan_graph::SiteId],
    any_will_do: bool,
    search: &Search,
) -> Outcome {
    let mut cover = model.clone();
    cover.reads.fill(0);
    cover.writes.fill(0);
    cover.price.fill(1);
    (cover.tree_rate, cover.surcharge) = (0, None);
    let free = |&cost: &Cost| if cost < NEVER { 0 } else { NEVER };
    cover.unserved = (model.unserved.as_ref()).map(|costs| costs.iter().map(free).collect());
    // As an upper bound the most replicas prune and fix, which they would not do as a row.
    let most = std::mem::replace(&mut cover.rows.max, model.site_count());
    let job = Job {
        start,
        upper_bound: Some(most as Cost + 1),
        ..Job::new(&cover, Effort::Proof)
    };
    super::solve(
        &job,
        &search.apart().with_gap(if any_will_do { 1.0 } else { 0.0 }),
    )
}
