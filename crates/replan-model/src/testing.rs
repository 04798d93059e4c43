//! Seeded instances full of ties and zeros, and the exhaustive search that engines are held to.

use std::sync::Arc;

use fastrand::Rng;
use replan_graph::{Graph, Link, SiteId};

use crate::{Instance, Metric, ReplicaSet, Role};

/// A connected instance of `sites` sites and up to `extra_links` links beyond a tree, with every kind
/// of limit some of the time. It may be infeasible.
pub fn random_instance(rng: &mut Rng, sites: usize, extra_links: usize) -> Instance {
    let mut pairs: Vec<_> = (1..sites).map(|v| (rng.usize(..v), v)).collect();
    pairs.extend((0..extra_links).map(|_| (rng.usize(..sites), rng.usize(..sites))));
    let mut instance = instance_on(rng, sites, &pairs);
    add_random_limits(rng, &mut instance);
    instance
}

/// `pairs` with shuffled ids, random lengths that often tie, and a random workload.
pub fn instance_on(rng: &mut Rng, sites: usize, pairs: &[(usize, usize)]) -> Instance {
    let mut ids: Vec<SiteId> = (0..sites).map(SiteId::new).collect();
    rng.shuffle(&mut ids);
    let lengths = [0..=1, 1..=1, 0..=3, 0..=20, 1..=1000][rng.usize(..5)].clone();
    let links = pairs
        .iter()
        .map(|&(a, b)| Link::new(ids[a], ids[b], rng.i64(lengths.clone())));
    let graph = Graph::new(sites, links).expect("the links are in range");
    random_workload(rng, graph)
}

/// Demand, prices and a tree rate on `graph`, with no limits.
pub fn random_workload(rng: &mut Rng, graph: Graph) -> Instance {
    let typical = typical_length(&graph);
    let mut instance = Instance::new(Arc::new(Metric::new(graph)));
    let (demand, dearness) = (
        [1, 2, 9, 100][rng.usize(..4)],
        [0, 1, 1, 4, 20][rng.usize(..5)],
    );
    for site in 0..instance.site_count() {
        instance.demand[site] = rng.i64(0..=demand) * i64::from(rng.u8(..5) > 0);
        instance.price[site] = rng.i64(0..=demand * dearness * typical);
    }
    instance.tree_rate = [0, 1, rng.i64(0..=demand), rng.i64(0..=4 * demand)][rng.usize(..4)];
    instance
}

/// Sets each kind of limit on some instances.
pub fn add_random_limits(rng: &mut Rng, instance: &mut Instance) {
    let sites = instance.site_count();
    if rng.u8(..3) == 0 {
        for role in &mut instance.role {
            *role = match rng.u8(..10) {
                0 => Role::Required,
                1 | 2 => Role::Forbidden,
                _ => Role::Free,
            };
        }
    }
    if rng.u8(..4) == 0 {
        let reach = rng.i64(0..=4 * typical_length(instance.graph()));
        for site in (0..sites).filter(|&site| instance.demand[site] > 0 || rng.u8(..8) == 0) {
            instance.reach[site] = reach;
        }
    }
    let (a, b) = (rng.usize(1..=sites), rng.usize(1..=sites));
    let (low, high) = (a.min(b), a.max(b));
    let counts = [
        (1, sites),
        (1, sites),
        (1, low),
        (low, low),
        (low, sites),
        (low, high),
    ];
    (instance.min, instance.max) = counts[rng.usize(..counts.len())];
}

fn typical_length(graph: &Graph) -> i64 {
    1 + graph.links().map(|link| link.length).sum::<i64>() / graph.link_count().max(1) as i64
}

/// Every allowed replica set with its cost. It takes 2^n steps.
pub fn all_placements(instance: &Instance) -> impl Iterator<Item = ReplicaSet> + '_ {
    (1u64..1 << instance.site_count()).filter_map(|set| {
        let members = instance
            .graph()
            .sites()
            .filter(|site| set >> site.index() & 1 == 1);
        instance.evaluate(members.collect())
    })
}

/// A cheapest allowed replica set, if there is any.
pub fn exhaustive(instance: &Instance) -> Option<ReplicaSet> {
    all_placements(instance).min_by_key(|candidate| candidate.cost)
}

/// The lengths of `count` points on a plane or the globe, some of which coincide, in any rounding.
pub fn random_points(rng: &mut fastrand::Rng, count: usize) -> crate::Lengths {
    use crate::{CoordinateSystem, Coordinates, Network, PointDistance};
    let system = [CoordinateSystem::Plane, CoordinateSystem::Degrees][rng.usize(..2)];
    let roundings = [
        PointDistance::Unrounded,
        PointDistance::Down,
        PointDistance::Up,
    ];
    let mut coordinate = || f64::from(rng.u8(..24)) * 1.7;
    let points = (0..count)
        .map(|_| Some([coordinate(), coordinate()]))
        .collect();
    let (names, coordinates) = (
        replan_graph::Names::numbered(count),
        Coordinates::new(system, points),
    );
    let network = Network::from_points(names, coordinates, roundings[rng.usize(..3)]);
    let network = network.expect("the points are in range");
    let exponent = (network.extent().finest + 9 * rng.i32(0..2)).min(0);
    network
        .scaled(exponent)
        .expect("the lengths are in range")
        .lengths
}
