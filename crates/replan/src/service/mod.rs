//! What each replica of a placement does, and what the placement would cost without it.

mod rejoin;
mod ways;

use replan_graph::{Graph, Length, SiteId};
use replan_model::{Decimal, Placement, Problem, WritePolicy};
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
        let mut replicas: Vec<ReplicaService> = (placement.replicas.iter())
            .zip(costs_without(problem, placement))
            .map(|(&site, cost_without)| ReplicaService {
                site,
                sites: 0,
                reads: Decimal::ZERO,
                writes: Decimal::ZERO,
                cost_without,
            })
            .collect();
        let (mut travelled, mut worst) = (Decimal::ZERO, Decimal::ZERO);
        for (site, at) in problem.network().sites().zip(positions(placement)) {
            let Some(replica) = replicas.get_mut(at as usize) else {
                continue;
            };
            let (reads, distance) = (problem.reads(site), placement.distances[site.index()]);
            replica.sites += 1;
            replica.reads = replica.reads + reads;
            replica.writes = replica.writes + problem.writes(site);
            if !reads.is_zero() {
                travelled = travelled + reads * distance;
                worst = worst.max(distance);
            }
        }
        let reads: Decimal = replicas.iter().map(|replica| replica.reads).sum();
        Self {
            replicas,
            mean_read_distance: match reads.is_zero() {
                true => 0.0,
                false => travelled.to_f64() / reads.to_f64(),
            },
            worst_read_distance: worst,
        }
    }
}

/// By site: the position of its replica in the placement, or `u32::MAX`.
fn positions(placement: &Placement) -> Vec<u32> {
    let mut position = vec![0; placement.assignment.len()];
    for (at, replica) in placement.replicas.iter().enumerate() {
        position[replica.index()] = at as u32;
    }
    let of = |replica: &Option<SiteId>| replica.map_or(u32::MAX, |it| position[it.index()]);
    placement.assignment.iter().map(of).collect()
}

/// For each replica, the total cost of the others alone.
fn costs_without(problem: &Problem, placement: &Placement) -> Vec<Option<Decimal>> {
    let (network, replicas) = (problem.network(), &placement.replicas);
    let is_plain = network.is_routed()
        && network.latencies().is_none()
        && problem.constraints().capacity().is_none()
        && placement.primary.is_none();
    if !is_plain || replicas.len() == 1 {
        let without = |at: usize| {
            let others = [&replicas[..at], &replicas[at + 1..]].concat();
            Some(problem.price(&others).ok()?.cost.total)
        };
        return (0..replicas.len()).map(without).collect();
    }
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
            trips = trips + problem.writes(site);
            writes = writes + problem.writes(site);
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
