//! A first placement, in the time of a few shortest-path searches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Graph, Length, SiteId};
use replan_model::{Budget, Instance, ReplicaSet, Role};
use replan_paths::{UNREACHABLE, nearest_sources, single_source};

use super::renumber::breadth_first;
use super::tuning::{COVER_SCANS, FREE_STEPS};

/// An allowed placement, in O(m log n) time and O(n) space.
///
/// It finds one whenever one exists, unless both the reach and the replica count are limited: that
/// is set cover, and `None` then proves nothing. A `budget` that ends makes the placement dearer.
pub fn first_placement(instance: &Instance, budget: &Budget) -> Option<ReplicaSet> {
    instance.evaluate(first_replicas(instance, budget)?)
}

/// A set that keeps every limit except perhaps `max`; `None` proves that no placement exists.
pub(super) fn first_replicas(instance: &Instance, budget: &Budget) -> Option<Vec<SiteId>> {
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
    let mut ball = Flood::new(instance.graph());
    ball.spread(&[centre], radius);
    let estimate = |v: &SiteId| instance.price[v.index()] + rate * ball.distance[v.index()];
    ball.reached
        .iter()
        .copied()
        .filter(is_allowed)
        .min_by_key(estimate)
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

    let (mut served, mut ball) = (Flood::new(graph), Flood::new(graph));
    served.spread(replicas, longest);
    let allowance = COVER_SCANS * (graph.site_count() + 2 * graph.link_count()) + FREE_STEPS;
    for site in limited {
        if served.distance[site.index()] <= reach(site) {
            continue;
        }
        let work = served.work + ball.work;
        if work > allowance || (work > FREE_STEPS && budget.check().is_err()) {
            replicas.extend(nearest.source(site));
            continue;
        }
        ball.spread(&[site], reach(site));
        let choice = (ball.reached.iter().copied())
            .filter(|v| instance.role[v.index()] != Role::Forbidden)
            .min_by_key(|&v| (from_centre.distance(v), from_centre.hops(v)))?;
        for v in &ball.reached {
            ball.distance[v.index()] = UNREACHABLE;
        }
        replicas.push(choice);
        served.spread(&[choice], longest);
    }
    replicas.sort_unstable();
    replicas.dedup();
    Some(())
}

/// Distances to a growing set of sources.
struct Flood<'a> {
    graph: &'a Graph,
    distance: Vec<Length>,
    /// The sites that the last spread brought nearer.
    reached: Vec<SiteId>,
    work: usize,
}

impl<'a> Flood<'a> {
    fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            distance: vec![UNREACHABLE; graph.site_count()],
            reached: Vec::new(),
            work: 0,
        }
    }

    fn spread(&mut self, sources: &[SiteId], radius: Length) {
        self.reached.clear();
        let mut heap: BinaryHeap<_> = sources.iter().map(|&site| Reverse((0, site))).collect();
        for site in sources {
            self.distance[site.index()] = 0;
        }
        while let Some(Reverse((distance, site))) = heap.pop() {
            if distance > self.distance[site.index()] {
                continue;
            }
            self.reached.push(site);
            self.work += 1 + self.graph.neighbours(site).len();
            for (head, length) in self.graph.arcs(site) {
                let offer = distance + length;
                if offer <= radius && offer < self.distance[head.index()] {
                    self.distance[head.index()] = offer;
                    heap.push(Reverse((offer, head)));
                }
            }
        }
    }
}
