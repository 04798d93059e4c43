//! Limits on the number of replicas, by Lagrangian relaxation.
//!
//! Indexing by the count multiplies every table, so the search first tries to do without. Adding a
//! multiplier `μ` to each replica's price gives a placement that is the cheapest of its count, and a
//! lower bound: the relaxed optimum less `μ` times the limit that binds. Secant steps find the best
//! `μ`, which often hits the limit exactly. Otherwise a placement within `slack` of that bound is,
//! at the relaxed prices, within `slack` of the relaxed optimum, and so is each of its parts. A pass
//! that counts keeps only such entries. The slack grows until the placement found lies within it.

use replan_model::{Cost, Instance, ReplicaSet, Role};

use super::context::{DEAREST, MAX_MULTIPLIER_TERM, Pricing};
use super::tuning::{FIRST_SLACK_DIVISOR, SLACK_GROWTH};

/// An engine that can add a multiplier to each replica's price.
pub(crate) trait Priced {
    type Error;

    /// The best placement under `pricing`, at its cost without the multiplier.
    fn solve(&mut self, pricing: Pricing) -> Result<Option<ReplicaSet>, Self::Error>;

    /// The best placement of `counting`, which has the same network and only other costs.
    fn solve_counting(&mut self, counting: &Instance) -> Result<Option<ReplicaSet>, Self::Error>;

    /// The lowest multiplier that it can take.
    fn least_multiplier(&self) -> Cost {
        Cost::MIN
    }
}

/// Whether the roles leave room for a count within the limits.
pub(crate) fn has_room(instance: &Instance) -> bool {
    let least = instance
        .min
        .max(instance.sites_with(Role::Required).count());
    let allowed = instance.site_count() - instance.sites_with(Role::Forbidden).count();
    least <= instance.max.min(allowed)
}

pub(crate) fn uncounted(instance: &Instance) -> Instance {
    let mut instance = instance.clone();
    (instance.min, instance.max) = (1, instance.site_count());
    instance
}

/// A placement that keeps all limits but those on the count, with the fewest replicas or the most.
fn extreme<P: Priced>(
    instance: &Instance,
    fewest: bool,
    engine: &mut P,
) -> Result<Option<ReplicaSet>, P::Error> {
    let instance = uncounted(instance);
    let sites = instance.graph().sites();
    let allowed = sites.filter(|site| instance.role[site.index()] != Role::Forbidden);
    let replicas = if !fewest {
        allowed.collect()
    } else if instance.limits_reach() {
        let mut counting = instance.clone();
        counting.demand.fill(0);
        counting.price.fill(1);
        counting.tree_rate = 0;
        engine
            .solve_counting(&counting)?
            .map_or(Vec::new(), |found| found.replicas)
    } else if instance.role.contains(&Role::Required) {
        instance.sites_with(Role::Required).collect()
    } else {
        allowed.take(1).collect()
    };
    Ok(instance.evaluate(replicas))
}

/// What a search has established so far.
#[derive(Debug, Default)]
pub(crate) struct Bounds {
    /// The cheapest placement seen that keeps the limits.
    pub best: Option<ReplicaSet>,
    /// No such placement costs less.
    pub bound: Cost,
    /// The multiplier that gave the best Lagrangian bound.
    pub multiplier: Cost,
}

impl Bounds {
    fn costs_at_most(&self, cost: Cost) -> bool {
        self.best.as_ref().is_some_and(|best| best.cost <= cost)
    }

    fn consider(&mut self, instance: &Instance, placement: &ReplicaSet) {
        let fits = (instance.min..=instance.max).contains(&placement.replicas.len());
        if fits && !self.costs_at_most(placement.cost) {
            self.best = Some(placement.clone());
        }
    }
}

/// The cheapest placement within the count limits of `instance`. If the engine fails, `known` keeps
/// what was found.
pub(crate) fn solve_within_limits<P: Priced>(
    instance: &Instance,
    engine: &mut P,
    known: &mut Bounds,
) -> Result<Option<ReplicaSet>, P::Error> {
    if !has_room(instance) {
        return Ok(None);
    }
    let free = match engine.solve(Pricing::default())? {
        Some(free) if !(instance.min..=instance.max).contains(&free.replicas.len()) => free,
        settled => return Ok(settled),
    };
    known.bound = free.cost;
    let limit = free.replicas.len().clamp(instance.min, instance.max) as i64;
    let Some(multiplier) = best_multiplier(instance, free, limit, engine, known)? else {
        return Ok(None);
    };
    known.multiplier = multiplier;

    let (mut slack, relaxed) = (
        multiplier.abs() / (FIRST_SLACK_DIVISOR * limit),
        known.bound,
    );
    while !known.costs_at_most(known.bound) {
        let enough = known
            .best
            .as_ref()
            .map_or(DEAREST, |best| best.cost - relaxed - 1);
        slack = slack.min(enough);
        if let Some(found) = engine.solve(Pricing {
            multiplier,
            slack: Some(slack),
        })? {
            known.consider(instance, &found);
        }
        if slack == enough {
            break;
        }
        let cheapest = known.best.as_ref().map_or(Cost::MAX, |best| best.cost);
        known.bound = cheapest.min(relaxed + slack + 1);
        slack = SLACK_GROWTH * slack + 1;
    }
    Ok(known.best.take())
}

/// The multiplier that gives the highest bound, which it leaves in `known`; `None` if no placement
/// keeps `limit`. `beyond` is the best placement of any count, and breaks that limit.
fn best_multiplier<P: Priced>(
    instance: &Instance,
    mut beyond: ReplicaSet,
    limit: i64,
    engine: &mut P,
    known: &mut Bounds,
) -> Result<Option<Cost>, P::Error> {
    let count = |placement: &ReplicaSet| placement.replicas.len() as i64;
    let sign = (count(&beyond) - limit).signum();
    let keeps_limit = |placement: &ReplicaSet| sign * count(placement) <= sign * limit;
    let Some(mut within) = extreme(instance, sign > 0, engine)?.filter(keeps_limit) else {
        return Ok(None);
    };
    known.consider(instance, &within);

    let highest = MAX_MULTIPLIER_TERM / instance.site_count() as Cost;
    let lowest = engine.least_multiplier().max(-highest);
    let (mut best, mut tried) = (0, vec![0]);
    while !known.costs_at_most(known.bound) {
        // The slope is rounded toward zero; a multiplier that was tried gives way to the next whole one.
        let secant = (within.cost - beyond.cost) / (count(&beyond) - count(&within));
        let choices = [secant, secant + sign].map(|multiplier| multiplier.clamp(lowest, highest));
        let is_new = |multiplier: &Cost| multiplier * sign > 0 && !tried.contains(multiplier);
        let Some(multiplier) = choices.into_iter().find(is_new) else {
            break;
        };
        tried.push(multiplier);
        let Some(found) = engine.solve(Pricing {
            multiplier,
            slack: None,
        })?
        else {
            break;
        };
        known.consider(instance, &found);
        let line =
            |placement: &ReplicaSet| placement.cost + multiplier * (count(placement) - limit);
        if line(&found) > known.bound {
            (best, known.bound) = (multiplier, line(&found));
        }
        if line(&found) >= line(&within).min(line(&beyond)) {
            break;
        }
        match keeps_limit(&found) {
            true => within = found,
            false => beyond = found,
        }
    }
    Ok(Some(best))
}
