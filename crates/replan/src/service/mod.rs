//! What each replica of a placement does, and what the placement would cost without it.

mod rejoin;
mod ways;

use replan_graph::{Graph, Length, SiteId};
use replan_model::{Cost, Decimal, Placement, Problem, WritePolicy};
use replan_paths::UNREACHABLE;

use self::rejoin::{Edge, tree_changes};
use self::ways::{Way, nearest_ways, second_ways};

/// How a placement serves its sites.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Service {
    /// One entry for each replica, in the placement's order.
    pub replicas: Vec<ReplicaService>,
    /// How far the average read travels; 0 if there are no reads.
    pub mean_read_distance: f64,
    /// How far the farthest site that reads is from its replica.
    pub worst_read_distance: Decimal,
}

/// What one replica does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReplicaService {
    /// Where it is.
    pub site: SiteId,
    /// The number of sites that it serves, its own included.
    pub sites: usize,
    /// The reads of those sites.
    pub reads: Decimal,
    /// The writes of those sites.
    pub writes: Decimal,
    /// The total cost of the other replicas alone, whatever the limits say; `None` if there are
    /// no others or some demand would reach none of them.
    pub cost_without: Option<Decimal>,
}

impl Service {
    /// The figures of `placement`, which must have been priced by `problem`. All replicas together
    /// take O(m log m) time.
    pub fn new(problem: &Problem, placement: &Placement) -> Self {
        let (instance, writes) = problem.raw_instance();
        let (graph, replicas) = (problem.graph(), &placement.replicas);
        let direct = problem.policy() == WritePolicy::Direct;
        let nearest = nearest_ways(problem, placement);
        let second = second_ways(graph, &nearest);

        // What changes when each replica goes: its price, its share of the updates, its sites' trips.
        let updates: Vec<Cost> = if direct {
            placement.direct_updates.iter().map(|sum| -sum).collect()
        } else if instance.tree_rate > 0 {
            let changes = write_tree_changes(graph, replicas.len(), &nearest, &second);
            (changes.iter().map(|change| change * instance.tree_rate)).collect()
        } else {
            vec![0; replicas.len()]
        };
        let mut tallies: Vec<Tally> = (replicas.iter().zip(updates))
            .map(|(site, update)| Tally {
                change: (replicas.len() > 1).then(|| update - instance.price[site.index()]),
                ..Tally::default()
            })
            .collect();
        let (mut travelled, mut worst) = (0, 0);
        for (site, way) in nearest.iter().enumerate() {
            let Some(tally) = tallies.get_mut(way.replica as usize) else {
                continue;
            };
            let reads = instance.demand[site] - writes[site];
            tally.sites += 1;
            tally.reads += reads;
            tally.writes += writes[site];
            if reads > 0 {
                travelled += reads * way.distance;
                worst = worst.max(way.distance);
            }
            if instance.demand[site] > 0 {
                let trips = if direct { reads } else { instance.demand[site] };
                let change = tally.change.filter(|_| second[site].distance < UNREACHABLE);
                tally.change =
                    change.map(|sum| sum + trips * (second[site].distance - way.distance));
            }
        }

        let cost_unit = problem.cost_value(1).exponent();
        let demand_unit = (cost_unit - problem.length_value(1).exponent()) as i16;
        let demand = |units: Cost| Decimal::new(units as u64, demand_unit);
        let total = unit_count(placement.cost.total, cost_unit);
        let reads = demand(tallies.iter().map(|tally| tally.reads).sum());
        Self {
            replicas: (replicas.iter().zip(tallies))
                .map(|(&site, tally)| ReplicaService {
                    site,
                    sites: tally.sites,
                    reads: demand(tally.reads),
                    writes: demand(tally.writes),
                    cost_without: (tally.change).map(|change| problem.cost_value(total + change)),
                })
                .collect(),
            mean_read_distance: match reads.is_zero() {
                true => 0.0,
                false => problem.cost_value(travelled).to_f64() / reads.to_f64(),
            },
            worst_read_distance: problem.length_value(worst),
        }
    }
}

#[derive(Default)]
struct Tally {
    sites: usize,
    reads: Cost,
    writes: Cost,
    change: Option<Cost>,
}

/// A value that came from a whole number of units of `10^unit`, as that number.
fn unit_count(value: Decimal, unit: i32) -> i64 {
    match value.is_zero() {
        true => 0,
        false => value.mantissa() as i64 * 10i64.pow(value.exponent().abs_diff(unit)),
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
    tree_changes(count, bridges, &detours)
}

#[cfg(test)]
mod tests {
    use replan_model::{Limits, Network, Workload};

    use super::*;

    /// Ties, zeros, fractions, idle sites and sometimes several components.
    fn random_problem(rng: &mut fastrand::Rng) -> Problem {
        let n = rng.usize(1..40);
        let mut pairs: Vec<_> = (1..n).map(|b| (b - rng.usize(1..=b.min(4)), b)).collect();
        pairs.extend((0..rng.usize(0..n)).map(|_| (rng.usize(0..n), rng.usize(0..n))));
        if rng.u8(0..4) == 0 {
            pairs.retain(|_| rng.u8(0..4) > 0);
        }
        let write = rng.u8(0..3).min(1).into();
        let mut value = |most| Decimal::new(rng.u64(0..=most), rng.i16(-1..=0));
        let link = |(a, b)| (SiteId::new(a), SiteId::new(b), value(5));
        let links = pairs.into_iter().map(link).collect();
        let network = Network::new(replan_graph::Names::numbered(n), links).unwrap();
        let mut list = |most| (0..n).map(|_| value(most)).collect();
        let mut workload = Workload::new(list(2), list(write), list(20));
        if rng.u8(0..4) == 0 {
            workload.policy = WritePolicy::Direct;
        }
        Problem::new(&network, &workload, &Limits::default()).unwrap()
    }

    #[test]
    fn every_figure_equals_pricing_from_scratch() {
        let rng = &mut fastrand::Rng::with_seed(7);
        let (mut priced, mut stranding) = (0, 0);
        for _ in 0..3000 {
            let problem = random_problem(rng);
            let (sites, share) = (|| problem.graph().sites(), rng.f64());
            let replicas: Vec<_> = sites().filter(|_| rng.f64() < share).collect();
            let Ok(placement) = problem.price(&replicas) else {
                continue;
            };
            let service = Service::new(&problem, &placement);
            for replica in &service.replicas {
                let mut others = replicas.clone();
                others.retain(|&site| site != replica.site);
                let without = problem.price(&others).ok().map(|rest| rest.cost.total);
                assert_eq!(replica.cost_without, without, "{problem:?} {replicas:?}");
                priced += usize::from(without.is_some());
                stranding += usize::from(without.is_none() && !others.is_empty());
                let own =
                    || sites().filter(|v| placement.assignment[v.index()] == Some(replica.site));
                assert_eq!(replica.sites, own().count());
                assert_eq!(replica.reads, own().map(|v| problem.reads(v)).sum());
                assert_eq!(replica.writes, own().map(|v| problem.writes(v)).sum());
            }
            let readers = || sites().filter(|&site| !problem.reads(site).is_zero());
            let distance = |site: SiteId| placement.distances[site.index()];
            let worst = readers().map(distance).max().unwrap_or_default();
            assert_eq!(service.worst_read_distance, worst);
            let reads: Decimal = readers().map(|v| problem.reads(v)).sum();
            let travelled: Decimal = readers().map(|v| problem.reads(v) * distance(v)).sum();
            assert!(
                (service.mean_read_distance * reads.to_f64() - travelled.to_f64()).abs() < 1e-9
            );
        }
        assert!(priced > 10_000 && stranding > 50, "{priced} {stranding}");
    }
}
