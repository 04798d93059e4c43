use fastrand::Rng;
use replan_model::{
    Constraints, CoordinateSystem, Coordinates, Network, PointDistance, PriceError, Workload,
    WritePolicy,
};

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
    Problem::new(&network, &workload, &Constraints::default()).unwrap()
}

fn without(replicas: &[SiteId], lost: SiteId) -> Vec<SiteId> {
    replicas
        .iter()
        .copied()
        .filter(|&site| site != lost)
        .collect()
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
            let others = without(&replicas, replica.site);
            let rest = problem.price(&others).ok().map(|rest| rest.cost.total);
            assert_eq!(replica.cost_without, rest, "{problem:?} {replicas:?}");
            priced += usize::from(rest.is_some());
            stranding += usize::from(rest.is_none() && !others.is_empty());
            let own = || sites().filter(|v| placement.assignment[v.index()] == Some(replica.site));
            assert_eq!(
                replica.sites,
                own().filter(|&v| problem.has_demand(v)).count()
            );
            assert_eq!(replica.reads, own().map(|v| problem.reads(v)).sum());
            assert_eq!(replica.writes, own().map(|v| problem.writes(v)).sum());
        }
        let readers = || sites().filter(|&site| !problem.reads(site).is_zero());
        let distance = |site: SiteId| placement.distances[site.index()];
        let worst = readers().map(distance).max().unwrap_or_default();
        assert_eq!(service.worst_read_distance, worst);
        let farthest = readers().find(|&site| !worst.is_zero() && distance(site) == worst);
        let served = |site: SiteId| Some([site, placement.assignment[site.index()]?]);
        assert_eq!(service.worst_read, farthest.and_then(served));
        let reads: Decimal = readers().map(|v| problem.reads(v)).sum();
        let travelled: Decimal = readers().map(|v| problem.reads(v) * distance(v)).sum();
        assert!((service.mean_read_distance * reads.to_f64() - travelled.to_f64()).abs() < 1e-9);
    }
    assert!(priced > 10_000 && stranding > 50, "{priced} {stranding}");
}

/// Any kind of costs and any policy, with some of the rules that change a price.
fn general_problem(rng: &mut Rng) -> Problem {
    let n = rng.usize(2..14);
    let names = replan_graph::Names::numbered(n);
    let numbers = |rng: &mut Rng, count, most| -> Vec<Decimal> {
        (0..count).map(|_| rng.u64(0..=most).into()).collect()
    };
    let (kind, density) = (rng.u8(..3), 0.2 + rng.f64());
    let pairs = (0..n * n).map(|at| (SiteId::new(at / n), SiteId::new(at % n)));
    let link = |(a, b)| (rng.f64() < density).then(|| (a, b, rng.u64(..9).into()));
    let links = pairs.filter_map(link).collect();
    let places = (0..n).map(|_| Some([(); 2].map(|()| rng.u8(..9).into())));
    let places = Coordinates::new(CoordinateSystem::Plane, places.collect());
    let mut network = match kind {
        0 => Network::new(names, links),
        1 => Network::unrouted(names, links),
        _ => Network::from_points(names, places, PointDistance::Nearest),
    }
    .unwrap();
    if kind < 2 && rng.bool() {
        let latencies = numbers(rng, network.links().len(), 9);
        network = network.with_latencies(latencies).unwrap();
    }
    let writing = rng.u64(..3);
    let mut workload = Workload::new(
        numbers(rng, n, 5),
        numbers(rng, n, writing),
        numbers(rng, n, 30),
    );
    let policies = [
        WritePolicy::Tree,
        WritePolicy::Direct,
        WritePolicy::Primary,
        WritePolicy::Quorum,
    ];
    let policy = rng.usize(..4);
    workload.policy = policies[policy];
    workload = workload.with_add_cost(numbers(rng, n, 3), &[]);
    let leaders: Vec<_> = network.sites().filter(|_| rng.u8(..3) == 0).collect();
    let rules = [
        Some(Rule::Max(n)),
        rng.bool().then(|| Rule::MaxDistance(rng.u64(..9).into())),
        rng.bool().then(|| Rule::Capacity(numbers(rng, n, 20))),
        (policy >= 2 && rng.bool()).then(|| Rule::Primary(leaders.into())),
    ];
    Problem::new(&network, &workload, &rules.into_iter().flatten().collect()).unwrap()
}

#[test]
fn losses_equal_pricing_from_scratch_under_every_policy_and_capacity() {
    let rng = &mut Rng::with_seed(11);
    let is_close = |a: Decimal, b: Decimal| (a.to_f64() - b.to_f64()).abs() < 1e-9;
    let (mut priced, mut short, mut cut_off, mut split) = (0, 0, 0, 0);
    for _ in 0..6000 {
        let problem = general_problem(rng);
        let share = rng.f64();
        let replicas: Vec<_> = (problem.network().sites().filter(|_| rng.f64() < share)).collect();
        let Ok(placement) = problem.price(&replicas) else {
            continue;
        };
        let service = Service::new(&problem, &placement);
        for replica in &service.replicas {
            let others = without(&replicas, replica.site);
            let found = (replica.cost_without, replica.shortfall_without);
            let expected = problem.price(&others).map(|rest| rest.cost);
            let agrees = match &expected {
                Ok(rest) => {
                    priced += 1;
                    found.0.is_some_and(|cost| is_close(cost, rest.total))
                }
                Err(PriceError::OverCapacity(shortfall)) => {
                    short += 1;
                    found == (None, Some(shortfall.amount))
                }
                Err(_) => {
                    cut_off += usize::from(!others.is_empty());
                    found == (None, None)
                }
            };
            let rules = (problem.policy(), problem.constraints());
            assert!(
                agrees,
                "{replica:?} of {replicas:?}: {expected:?} under {rules:?}"
            );
            if problem.policy() == WritePolicy::Tree {
                assert!(is_close(replica.reads + replica.writes, replica.load));
            }
        }
        let served = service.replicas.iter().map(|replica| replica.reads).sum();
        assert!(is_close(
            served,
            problem.clients().map(|it| problem.reads(it)).sum()
        ));
        split += usize::from(!placement.shares.is_empty());
    }
    let counts = [priced / 100, short, cut_off, split];
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
