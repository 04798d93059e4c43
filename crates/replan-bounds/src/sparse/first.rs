//! A first placement, in the time of a few shortest-path searches.

use replan_graph::SiteId;
use replan_model::{Budget, Instance, Role};
use replan_paths::{Flood, UNREACHABLE, nearest_sources, single_source};

use super::renumber::breadth_first;
use super::tuning::{COVER_SCANS, FREE_STEPS};

/// A set that keeps every limit except perhaps `max`, in O(m log n) time; `None` proves that no
/// placement exists. A `budget` that ends makes the set dearer.
pub(crate) fn first_replicas(instance: &Instance, budget: &Budget) -> Option<Vec<SiteId>> {
    let graph = instance.graph();
    let is_allowed = |site: &SiteId| instance.role[site.index()] != Role::Forbidden;
    let allowed: Vec<SiteId> = graph.sites().filter(is_allowed).collect();
    let mut replicas: Vec<SiteId> = instance.sites_with(Role::Required).collect();
    if instance.min > allowed.len().min(instance.max) || replicas.len() > instance.max {
        return None;
    }
    if instance.limits_reach() {
        cover(
            instance,
            &allowed,
            &mut replicas,
            &budget.share_of_time(0.5),
        )?;
    }
    if replicas.is_empty() {
        replicas.extend(single_replica(instance));
    }
    if replicas.len() < instance.min {
        fill(instance, allowed, &mut replicas);
    }
    Some(replicas)
}

/// The allowed site with the least price, counting the way there from the centre for half the demand.
fn single_replica(instance: &Instance) -> Option<SiteId> {
    let (centre, rate) = (centre(instance), instance.demand.iter().sum::<i64>() / 2);
    let is_allowed = |site: &SiteId| instance.role[site.index()] != Role::Forbidden;
    let radius = match is_allowed(&centre) && rate > 0 {
        true => instance.price[centre.index()] / rate,
        false => UNREACHABLE,
    };
    let mut ball = Flood::default();
    ball.spread(instance.graph(), [(centre, 0)], |_| radius);
    let allowed = ball.reached().filter(|it| is_allowed(&it.0));
    Some(
        allowed
            .min_by_key(|(site, length)| instance.price[site.index()] + rate * length)?
            .0,
    )
}

/// The site that splits the demand evenly in a breadth-first tree.
fn centre(instance: &Instance) -> SiteId {
    let graph = instance.graph();
    let busiest = graph.sites().max_by_key(|v| instance.demand[v.index()]);
    let order = breadth_first(graph, busiest.unwrap_or_default());
    let mut load: Vec<i64> = (order.iter().map(|(v, _)| instance.demand[v.index()])).collect();
    let half = load.iter().sum::<i64>() / 2;
    for (at, &(site, parent)) in order.iter().enumerate().skip(1).rev() {
        if load[at] > half {
            return site;
        }
        load[parent] += load[at];
    }
    order[0].0
}

/// Adds the cheapest-looking sites until there are `min`.
fn fill(instance: &Instance, mut allowed: Vec<SiteId>, replicas: &mut Vec<SiteId>) {
    let cells = nearest_sources(instance.graph(), replicas);
    allowed.retain(|&site| cells.hops(site) > 0);
    allowed.sort_by_cached_key(|&site| {
        let rate = instance.tree_rate - instance.demand[site.index()];
        instance.price[site.index()] + rate * cells.distance(site)
    });
    replicas.extend(&allowed[..instance.min - replicas.len()]);
}

/// Adds replicas until every site has one in reach. The uncovered site whose reach ends farthest
/// from the centre takes the most central site that it can, which on a tree needs the fewest.
fn cover(
    instance: &Instance,
    allowed: &[SiteId],
    replicas: &mut Vec<SiteId>,
    budget: &Budget,
) -> Option<()> {
    let graph = instance.graph();
    let reach = |site: SiteId| instance.reach[site.index()];
    let nearest = nearest_sources(graph, allowed);
    let mut limited: Vec<SiteId> = graph.sites().filter(|&v| reach(v) < UNREACHABLE).collect();
    if limited.iter().any(|&v| nearest.distance(v) > reach(v)) {
        return None;
    }
    let longest = limited.iter().map(|&site| reach(site)).max()?;
    let from_centre = single_source(graph, centre(instance));
    limited.sort_by_cached_key(|&site| reach(site) - from_centre.distance(site));

    let (mut served, mut ball, mut work) = (Flood::default(), Flood::default(), 0);
    served.spread(graph, replicas.iter().map(|&site| (site, 0)), |_| longest);
    for site in limited {
        if served.distance(site) <= reach(site) {
            continue;
        }
        if work > COVER_SCANS * graph.site_count() + FREE_STEPS
            || (work > FREE_STEPS && budget.check().is_err())
        {
            replicas.extend(nearest.source(site));
            continue;
        }
        ball.spread(graph, [(site, 0)], |_| reach(site));
        let choice = (ball.reached().map(|it| it.0))
            .filter(|v| instance.role[v.index()] != Role::Forbidden)
            .min_by_key(|&v| (from_centre.distance(v), from_centre.hops(v)))?;
        served.spread(graph, [(choice, 0)], |_| longest);
        work += ball.reached().len() + served.reached().len();
        ball.recede();
        replicas.push(choice);
    }
    replicas.sort_unstable();
    replicas.dedup();
    Some(())
}
