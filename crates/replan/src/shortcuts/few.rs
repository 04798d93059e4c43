//! Very few replicas: best-first branch and bound on clusters of candidates, with no distance matrix.
//!
//! A subproblem names a cluster for each replica; two of them are the same or disjoint. None of its
//! placements costs less than the sum of three terms.
//!
//! - Each site's demand times its distance to the nearest of the clusters. If that distance is beyond
//!   the site's reach, the subproblem is infeasible.
//! - The least price in each replica's cluster.
//! - The write rate times a minimum spanning tree of the clusters, which are as far apart as their
//!   nearest members: the placement's own tree joins the clusters, by links that are no shorter.
//!
//! Branching halves the largest cluster. Once each is a single site, the bound is the exact cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt, Instance, Meter, ReplicaSet, Role, Stop};

use super::clusters::Clusters;
use crate::attempt::tuning::{CLUSTER_WORK_PER_PAIR, CLUSTERS_FROM, FEW, MOST_CLUSTER_STEPS};
use crate::attempt::{Known, most_of};
use crate::search::{Outcome, Search, Task, cheaper};
use crate::{Stage, engine};

pub(super) fn by_clusters(task: &Task, search: &Search, known: &mut Known) -> Option<Outcome> {
    let (instance, sites) = (task.instance, task.instance.site_count());
    if instance.max > FEW
        || sites < CLUSTERS_FROM
        || (sites as f64).powf(1.0 + instance.max as f64 / 2.0) > MOST_CLUSTER_STEPS
    {
        return None;
    }
    let _span = tracing::info_span!("clusters").entered();
    let limit = match engine::fits_dense(instance, search) {
        // With no write tree, the bounds of the general search are tight for such counts.
        true if instance.tree_rate == 0 && instance.max > 1 => return None,
        true => CLUSTER_WORK_PER_PAIR * (sites * sites) as u64,
        false => u64::MAX,
    };
    let budget = most_of(search, instance);
    known.best = cheaper(known.best.take(), instance.evaluate(task.start.to_vec()));
    let mut meter = Meter::with_limit(&budget, limit);
    let result = explore(instance, search, known, &mut meter);
    tracing::debug!(work = meter.spent(), limit, "search on clusters");
    match result {
        Ok(()) => Some(Outcome::proven(known.best.take())),
        Err(Halt::Stopped(stop @ Stop::GapReached)) => {
            Some(Outcome::stopped(known.best.take(), known.bound, stop))
        }
        Err(halt) => {
            known.lacked_memory |= halt == Halt::Stopped(Stop::MemoryLimit);
            None
        }
    }
}

/// The least bound goes first, and of equal ones that with the fewest candidates.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subproblem {
    bound: Cost,
    candidates: usize,
    /// The cluster of each replica. Equal ones are next to each other.
    clusters: Vec<usize>,
}

/// About the memory of a [`Subproblem`] in a queue that may double.
const SUBPROBLEM_BYTES: usize = 128;

/// Leaves an optimal placement in `known`, if there is any; or what it has found when it must stop.
fn explore(
    instance: &Instance,
    search: &Search,
    known: &mut Known,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let (mut clusters, mut open) = (Clusters::new(instance), BinaryHeap::new());
    let mut bounder = Bounder::new(instance);
    let required = instance.sites_with(Role::Required).count();
    let root = |count| {
        std::iter::repeat_n(0, count - required)
            .chain(1..=required)
            .collect()
    };
    let mut children: Vec<Vec<usize>> = (instance.min.max(required)..=instance.max)
        .map(root)
        .collect();
    for solved in 1u64.. {
        let upper_bound = known.best.as_ref().map_or(Cost::MAX, |best| best.cost);
        for child in children.drain(..) {
            let bounded = bounder.bound(child, &mut clusters, meter)?;
            open.extend(bounded.filter(|it| it.bound < upper_bound).map(Reverse));
        }
        meter.spend(1, || clusters.bytes() + SUBPROBLEM_BYTES * open.len())?;
        let Some(Reverse(next)) = open.pop().filter(|it| it.0.bound < upper_bound) else {
            break;
        };
        known.bound = known.bound.max(next.bound);
        let size = |cluster: &usize| clusters.members(*cluster).len();
        let largest = next.clusters.iter().copied().max_by_key(size);
        let Some(largest) = largest.filter(|cluster| size(cluster) > 1) else {
            known.best = sample(instance, &clusters, &next.clusters);
            break;
        };
        // A sample takes a shortest-path search, so they are drawn ever more seldom.
        if solved.is_power_of_two() {
            known.best = cheaper(
                known.best.take(),
                sample(instance, &clusters, &next.clusters),
            );
            let cost = known.best.as_ref().map(|best| best.cost);
            search.report(Stage::Branching, cost, known.bound)?;
        }
        let [left, right] = clusters.halves(largest, meter)?;
        let (inside, others): (Vec<usize>, Vec<usize>) =
            next.clusters.iter().partition(|&&it| it == largest);
        children.extend((0..=inside.len()).map(|on_left| {
            let shared = (0..inside.len()).map(|at| if at < on_left { left } else { right });
            others.iter().copied().chain(shared).collect()
        }));
    }
    Ok(())
}

/// One placement of a subproblem, from the middle of its clusters, if that is allowed.
fn sample(instance: &Instance, clusters: &Clusters, chosen: &[usize]) -> Option<ReplicaSet> {
    let picks = chosen.chunk_by(|a, b| a == b).flat_map(|same| {
        let members = clusters.members(same[0]);
        &members[(members.len() - same.len()) / 2..][..same.len()]
    });
    instance.evaluate(picks.copied().collect())
}

struct Bounder<'a> {
    instance: &'a Instance,
    limits_reach: bool,
    /// Each site's distance to the nearest of a subproblem's clusters.
    nearest: Vec<Length>,
}

impl<'a> Bounder<'a> {
    fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            limits_reach: instance.limits_reach(),
            nearest: Vec::new(),
        }
    }

    /// `None` if no placement has its replicas in the `chosen` clusters.
    fn bound(
        &mut self,
        chosen: Vec<usize>,
        clusters: &mut Clusters,
        meter: &mut Meter,
    ) -> Result<Option<Subproblem>, Halt> {
        let instance = self.instance;
        let is_overfull = |same: &[usize]| same.len() > clusters.members(same[0]).len();
        if chosen.chunk_by(|a, b| a == b).any(is_overfull) {
            return Ok(None);
        }
        clusters.load(&chosen, meter)?;
        meter.spend_steps(chosen.len() * instance.site_count())?;
        self.nearest.clear();
        self.nearest.extend_from_slice(clusters.row(chosen[0]));
        for &cluster in &chosen[1..] {
            let pairs = self.nearest.iter_mut().zip(clusters.row(cluster));
            pairs.for_each(|(nearest, &distance)| *nearest = distance.min(*nearest));
        }
        let is_too_far = |(distance, reach): (&Length, &Length)| distance > reach;
        if self.limits_reach && self.nearest.iter().zip(&instance.reach).any(is_too_far) {
            return Ok(None);
        }
        let access = self.nearest.iter().zip(&instance.demand);
        let access: Cost = access.map(|(distance, demand)| distance * demand).sum();
        let storage: Cost = chosen.iter().map(|&it| clusters.least_price(it)).sum();
        Ok(Some(Subproblem {
            bound: access + storage + instance.tree_rate * spanning_length(clusters, &chosen),
            candidates: chosen.iter().map(|&it| clusters.members(it).len()).sum(),
            clusters: chosen,
        }))
    }
}

/// Prim's algorithm on the `chosen` clusters.
fn spanning_length(clusters: &Clusters, chosen: &[usize]) -> Length {
    let mut outside: Vec<(Length, usize)> = chosen.iter().map(|&it| (Length::MAX, it)).collect();
    let (mut newest, mut total) = (outside.swap_remove(0).1, 0);
    while !outside.is_empty() {
        let to_newest = |site: &SiteId| clusters.row(newest)[site.index()];
        for (link, cluster) in &mut outside {
            *link = (clusters.members(*cluster).iter().map(to_newest)).fold(*link, Length::min);
        }
        outside.sort_unstable();
        let (link, cluster) = outside.remove(0);
        (newest, total) = (cluster, total + link);
    }
    total
}

#[cfg(test)]
mod tests {
    use replan_bounds::Techniques;
    use replan_model::Budget;
    use replan_model::testing::{exhaustive, random_instance};

    use super::*;

    #[test]
    fn it_equals_exhaustive_search_and_its_bound_is_true_whenever_it_stops() {
        let search = Search::new(Budget::default(), Techniques::ALL, 0.0, None);
        let mut stopped = 0;
        for seed in 0..1500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (sites, extra_links) = (rng.usize(1..=10), rng.usize(..10));
            let mut instance = random_instance(&mut rng, sites, extra_links);
            instance.max = rng.usize(1..=4);
            instance.min = rng.usize(1..=instance.max);
            let optimum = exhaustive(&instance).map(|best| best.cost);
            for limit in [u64::MAX, rng.u64(..400)] {
                let (mut known, mut meter) =
                    (Known::default(), Meter::with_limit(&search.budget, limit));
                if explore(&instance, &search, &mut known, &mut meter).is_ok() {
                    assert_eq!(known.best.map(|best| best.cost), optimum, "seed {seed}");
                } else {
                    assert!(optimum.is_none_or(|it| known.bound <= it), "seed {seed}");
                    stopped += 1;
                }
            }
        }
        assert!(stopped > 200, "{stopped}");
    }
}
