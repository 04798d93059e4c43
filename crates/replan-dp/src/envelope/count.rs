//! Limits on the number of replicas.
//!
//! Counting multiplies every table, so the search first tries to do without. A surcharge `μ` on each
//! replica gives a placement that is the cheapest of its count, and a lower bound: the surcharged
//! optimum less `μ` times the limit that binds. Secant steps find the best `μ`, which often hits the
//! limit exactly. Otherwise a placement within `slack` of that bound is, surcharged, within `slack`
//! of the surcharged optimum, and so is each of its parts. A pass that counts keeps only such entries.
//! The slack grows until the placement that it finds lies within it.

use replan_model::{Candidate, Cost, Instance, Role};

use super::context::{DEAREST, MAX_SURCHARGES, Pricing};

/// An engine that can add a surcharge to each replica.
pub(crate) trait Priced {
    type Error;

    /// The best placement under `pricing`, at its cost without the surcharge.
    fn solve(&mut self, pricing: Pricing) -> Result<Option<Candidate>, Self::Error>;

    /// The best placement of `counting`, which has the same network and only other costs.
    fn solve_counting(&mut self, counting: &Instance) -> Result<Option<Candidate>, Self::Error>;

    /// The lowest surcharge that it can take.
    fn least_surcharge(&self) -> Cost {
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
) -> Result<Option<Candidate>, P::Error> {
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

/// The cheapest placement within the count limits of `instance`.
pub(crate) fn solve_within_limits<P: Priced>(
    instance: &Instance,
    engine: &mut P,
) -> Result<Option<Candidate>, P::Error> {
    let count = |placement: &Candidate| placement.replicas.len() as i64;
    let (min, max) = (
        instance.min as i64,
        instance.max.min(instance.site_count()) as i64,
    );
    let fits = |placement: &Candidate| (min..=max).contains(&count(placement));
    if !has_room(instance) {
        return Ok(None);
    }
    // `beyond` breaks the limit that binds, and `within` keeps it.
    let mut beyond = match engine.solve(Pricing::default())? {
        Some(free) if !fits(&free) => free,
        settled => return Ok(settled),
    };
    let (limit, sign) = if count(&beyond) > max {
        (max, 1)
    } else {
        (min, -1)
    };
    let keeps_limit = |placement: &Candidate| sign * count(placement) <= sign * limit;
    let Some(mut within) = extreme(instance, sign > 0, engine)?.filter(keeps_limit) else {
        return Ok(None);
    };

    let largest = MAX_SURCHARGES / instance.site_count() as Cost;
    let (mut surcharge, mut bound) = (0, beyond.cost);
    let mut best = Some(within.clone()).filter(fits);
    let is_proven =
        |best: &Option<Candidate>, bound| best.as_ref().is_some_and(|best| best.cost <= bound);
    let mut tried = vec![0];
    while !is_proven(&best, bound) {
        let secant = (within.cost - beyond.cost) / (count(&beyond) - count(&within));
        let secant = secant.clamp(engine.least_surcharge().max(-largest), largest);
        // The best whole surcharge is on one side of the true slope or the other.
        let untried = |next: &Cost| next * sign > 0 && !tried.contains(next);
        let next = [
            secant,
            (secant + sign).clamp(engine.least_surcharge().max(-largest), largest),
        ];
        let Some(next) = next.into_iter().find(untried) else {
            break;
        };
        tried.push(next);
        let Some(found) = engine.solve(Pricing {
            surcharge: next,
            slack: None,
        })?
        else {
            break;
        };
        let line = |placement: &Candidate| placement.cost + next * (count(placement) - limit);
        if line(&found) > bound {
            (surcharge, bound) = (next, line(&found));
        }
        if fits(&found) && !is_proven(&best, found.cost) {
            best = Some(found.clone());
        }
        if line(&found) >= line(&within).min(line(&beyond)) {
            break;
        }
        match keeps_limit(&found) {
            true => within = found,
            false => beyond = found,
        }
    }

    // The gap is usually a small part of the step between neighbouring marginal gains.
    let mut slack = surcharge.abs() / (8 * limit);
    while !is_proven(&best, bound) {
        let enough = best.as_ref().map_or(DEAREST, |best| best.cost - bound - 1);
        slack = slack.min(enough);
        let found = engine.solve(Pricing {
            surcharge,
            slack: Some(slack),
        })?;
        best = best
            .into_iter()
            .chain(found)
            .min_by_key(|placement| placement.cost);
        if slack == enough || is_proven(&best, bound + slack + 1) {
            break;
        }
        slack = 4 * slack + 1;
    }
    Ok(best)
}
