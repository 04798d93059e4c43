//! The cost without each replica on a graph, where every site uses the nearest: one search finds all.

use replan_graph::{Graph, Length, SiteId};
use replan_model::{Decimal, Placement, Problem, WritePolicy};
use replan_paths::UNREACHABLE;

use super::rejoin::{Edge, repairs};
use super::ways::{Way, nearest_ways, second_ways};

/// Whether [`costs_without`] takes this.
pub(super) fn suits(problem: &Problem, placement: &Placement) -> bool {
    problem.network().is_routed()
        && problem.network().latencies().is_none()
        && problem.constraints().capacity().is_none()
        && placement.primary.is_none()
}

/// For each of two or more replicas, the total cost of the others alone.
pub(super) fn costs_without(problem: &Problem, placement: &Placement) -> Vec<Option<Decimal>> {
    let (network, replicas) = (problem.network(), &placement.replicas);
    let (graph, unit) = (network.graph(), network.finest_exponent());
    let length = |units: Length| Decimal::from_units(units.max(0) as u128, unit);
    let nearest = nearest_ways(placement, unit);
    let second = second_ways(graph, &nearest);

    // Without a replica its price and its share of the updates are saved, and its sites go farther.
    let price = |&site: &SiteId| problem.storage(site) + problem.migration(site);
    let mut saved: Vec<Decimal> = replicas.iter().map(price).collect();
    let mut added = vec![Some(Decimal::ZERO); replicas.len()];
    let mut writes = Decimal::ZERO;
    for site in problem.clients() {
        let (way, next) = (nearest[site.index()], second[site.index()].distance);
        let mut trips = problem.reads(site);
        if problem.policy() == WritePolicy::Tree {
            let own = problem.writes(site);
            (trips, writes) = (trips + own, writes + own);
        }
        let sum = &mut added[way.replica as usize];
        *sum =
            (sum.filter(|_| next < UNREACHABLE)).map(|it| it + trips * length(next - way.distance));
    }
    for (saved, &update) in saved.iter_mut().zip(&placement.direct_updates) {
        *saved = *saved + update;
    }
    if !writes.is_zero() {
        let changes = write_tree_changes(graph, replicas.len(), &nearest, &second);
        for (at, change) in changes.into_iter().enumerate() {
            saved[at] = saved[at] + writes * length(-change);
            added[at] = added[at].map(|sum| sum + writes * length(change));
        }
    }
    let total = |(added, saved): (Option<Decimal>, Decimal)| {
        Some((placement.cost.total + added?).saturating_sub(saved))
    };
    added.into_iter().zip(saved).map(total).collect()
}

/// How much longer the write tree is without each replica. Links between adjacent cells are enough
/// to find a tree (Mehlhorn), and losing a replica redraws only its own cell.
fn write_tree_changes(graph: &Graph, count: usize, nearest: &[Way], second: &[Way]) -> Vec<Length> {
    let (mut bridges, mut detours) = (Vec::new(), Vec::new());
    for link in graph.links() {
        let [a, b] = [link.a.index(), link.b.index()];
        let across = |x: Way, y: Way| {
            let apart = x.replica != y.replica && x.distance.max(y.distance) < UNREACHABLE;
            apart.then(|| Edge {
                length: x.distance + link.length + y.distance,
                ends: [x.replica, y.replica],
            })
        };
        let mut detour = |lost: Way, x, y| detours.extend(across(x, y).map(|e| (lost.replica, e)));
        if nearest[a].replica == nearest[b].replica {
            detour(nearest[a], second[a], second[b]);
        } else {
            bridges.extend(across(nearest[a], nearest[b]));
            detour(nearest[a], second[a], nearest[b]);
            detour(nearest[b], nearest[a], second[b]);
        }
    }
    let (tree, repairs) = repairs(count, bridges, &detours);
    let mut changes = vec![0; count];
    for edge in tree {
        (edge.ends.iter()).for_each(|&end| changes[end as usize] -= edge.length);
    }
    (repairs.iter()).for_each(|(lost, edge)| changes[*lost as usize] += edge.length);
    changes
}
