//! Losses on a graph, where one search finds each site's second nearest replica.

use replan_graph::{Graph, Length};
use replan_paths::UNREACHABLE;

use super::rejoin::{Edge, repairs};
use super::ways::{Way, nearest_ways, second_ways};
use super::{Loss, Outage};
use crate::{Decimal, Placement, Problem};

/// By site, its ways by length to the nearest replica and to the next.
pub(super) struct Cells {
    nearest: Vec<Way>,
    second: Vec<Way>,
    /// The exponent of the unit of length.
    unit: i32,
}

impl Cells {
    pub fn new(problem: &Problem, placement: &Placement) -> Self {
        let (network, replicas) = (problem.network(), &placement.replicas);
        let unit = network.finest_exponent();
        // A latency or a capacity may have sent a site to another replica than its nearest.
        let is_diverted =
            network.latencies().is_some() || problem.constraints().capacity().is_some();
        let nearest = match is_diverted
            .then(|| network.nearest(replicas, false))
            .flatten()
        {
            Some(cells) => nearest_ways(replicas, &cells.replica, &cells.length, unit),
            None => nearest_ways(replicas, &placement.assignment, &placement.distances, unit),
        };
        let second = second_ways(network.graph(), &nearest);
        Self {
            nearest,
            second,
            unit,
        }
    }

    fn length(&self, units: Length) -> Decimal {
        Decimal::from_units(units.max(0) as u128, self.unit)
    }

    /// For each replica the access cost of the others, where every site uses the nearest.
    pub fn access_without_each(&self, problem: &Problem, placement: &Placement) -> Vec<Loss> {
        let mut added = vec![Ok(Decimal::ZERO); placement.replicas.len()];
        for site in problem.clients() {
            let (way, next) = (
                self.nearest[site.index()],
                self.second[site.index()].distance,
            );
            let trips = problem.reads(site) + problem.writes_to_own_replica(site);
            let sum = &mut added[way.replica as usize];
            *sum = match next < UNREACHABLE {
                true => sum.map(|sum| sum + trips * self.length(next - way.distance)),
                false => Err(Outage::Unreachable),
            };
        }
        (added
            .into_iter()
            .map(|added| Ok(placement.cost.access + added?)))
        .collect()
    }

    /// For each replica, the length of the write tree of the others.
    pub fn trees_without_each(&self, graph: &Graph, placement: &Placement) -> Vec<Option<Decimal>> {
        let whole: Decimal = placement.write_tree.iter().map(|link| link.length).sum();
        let changes =
            write_tree_changes(graph, placement.replicas.len(), &self.nearest, &self.second);
        let changed = |change: Length| {
            Some((whole + self.length(change)).saturating_sub(self.length(-change)))
        };
        changes.into_iter().map(changed).collect()
    }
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
