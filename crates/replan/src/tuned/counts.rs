//! Settling the number of replicas first, where it decides everything else.
//!
//! The relaxation may buy a fraction of a replica, so its bound is weak when a replica costs more than
//! all traffic, and it is slow to show that a distance limit cannot be kept. Both are questions about
//! whole numbers: the fewest replicas that reach every site, and the most that the best cost can buy.

use replan_model::{Candidate, Cost, Instance, Role};

use crate::search::{Outcome, Search, Task, cheaper};

/// Solves the instance through its count, if that is where its difficulty lies.
pub(super) fn solve(
    instance: &Instance,
    best: Option<&Candidate>,
    search: &Search,
) -> Option<Outcome> {
    let hosts = (0..instance.site_count()).filter(|&at| instance.role[at] != Role::Forbidden);
    let floor = hosts.map(|at| instance.price[at]).min()?;
    // Every replica costs at least `floor`, so one more than `best` has would be dearer than all of it.
    let dear =
        best.filter(|best| best.cost < floor.saturating_mul(best.replicas.len() as Cost + 1));
    let mut narrowed = instance.clone();
    let mut start = best.map(|best| best.replicas.clone()).unwrap_or_default();
    narrowed.max = dear.map_or(instance.max, |best| best.replicas.len());

    let mut search = search.clone();
    search.rules.counts = false;
    if instance.limits_reach()
        && (best.is_none() || (dear.is_some() && narrowed.min < narrowed.max))
    {
        let mut cover = narrowed.clone();
        cover.demand.fill(0);
        cover.price.fill(1);
        cover.tree_rate = 0;
        let fewest = super::solve(
            &Task {
                instance: &cover,
                start: &start,
                decomposition: None,
            },
            &search.apart().without_gap(),
        );
        let Some(found) = fewest.best else {
            return Some(fewest.stopped.map_or(Outcome::proven(None), |stop| {
                Outcome::stopped(best.cloned(), 0, stop)
            }));
        };
        if let Some(stop) = fewest.stopped {
            return Some(Outcome::stopped(
                cheaper(best.cloned(), instance.evaluate(found.replicas)),
                fewest.bound * floor,
                stop,
            ));
        }
        narrowed.min = found.replicas.len();
        let found = cheaper(best.cloned(), instance.evaluate(found.replicas))?;
        narrowed.max = narrowed.max.min(
            found
                .cost
                .checked_div(floor)
                .map_or(usize::MAX, |most| most as usize),
        );
        start = found.replicas;
    } else if dear.is_none() || narrowed.min < narrowed.max {
        return None;
    }

    // With the count fixed, what every replica costs alike would only drown the differences.
    let shared = if narrowed.min == narrowed.max {
        floor
    } else {
        0
    };
    narrowed
        .price
        .iter_mut()
        .for_each(|price| *price = (*price - shared).max(0));
    let offset = shared * narrowed.min as Cost;
    let mut outcome = super::solve(
        &Task {
            instance: &narrowed,
            start: &start,
            decomposition: None,
        },
        &search.shifted(offset),
    );
    outcome.bound += offset;
    outcome.best.iter_mut().for_each(|best| best.cost += offset);
    Some(outcome)
}
