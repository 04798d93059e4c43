//! The quick ways to price, against trying every replica on every site.

use fastrand::Rng;
use replan_graph::{Names, SiteId};

use crate::{
    Attribute, Budget, Constraints, CoordinateSystem, Coordinates, Decimal, Failure, Network,
    Outage, PointDistance, PriceError, Problem, Rule, Workload, WritePolicy,
};

/// Any kind of costs and any policy, full of ties and zeros, with the rules that change a price.
fn problem(rng: &mut Rng, most_sites: usize) -> Problem {
    let n = rng.usize(2..most_sites);
    let numbers = |rng: &mut Rng, count, most| -> Vec<Decimal> {
        (0..count).map(|_| rng.u64(0..=most).into()).collect()
    };
    let (kind, spread) = (rng.u8(..4), [2, 9, 60][rng.usize(..3)]);
    let mut pairs: Vec<_> = (1..n).map(|b| (b - rng.usize(1..=b.min(4)), b)).collect();
    pairs.extend(
        (0..if kind == 1 { 2 * n * n } else { n / 2 }).map(|_| (rng.usize(..n), rng.usize(..n))),
    );
    let link = |(a, b)| (SiteId::new(a), SiteId::new(b), rng.u64(..spread).into());
    let links = pairs.into_iter().map(link).collect();
    let places = Vec::from_iter((0..n).map(|_| Some([(); 2].map(|()| rng.u64(..spread) as f64))));
    let (system, distance) = [
        (CoordinateSystem::Plane, PointDistance::Down),
        (CoordinateSystem::Plane, PointDistance::TsplibAtt),
        (CoordinateSystem::Degrees, PointDistance::Nearest),
        (CoordinateSystem::Degrees, PointDistance::TsplibGeo),
    ][rng.usize(..4)];
    let names = Names::numbered(n);
    let mut network = match kind {
        0 | 3 => Network::new(names, links),
        1 => Network::unrouted(names, links),
        _ => Network::from_points(names, Coordinates::new(system, places), distance),
    }
    .unwrap()
    .with_attribute(Attribute::new(
        "zone",
        (0..n).map(|_| Some(rng.u8(..3).to_string())),
    ));
    if kind < 2 && rng.bool() {
        let latencies = numbers(rng, network.links().len(), 9);
        network = network.with_latencies(latencies).unwrap();
    }
    let (writing, dearest) = (rng.u64(..3), [0, 2, 30][rng.usize(..3)]);
    let mut workload = Workload::new(
        numbers(rng, n, 5),
        numbers(rng, n, writing),
        numbers(rng, n, dearest),
    );
    use WritePolicy::*;
    workload.policy = [Tree, Direct, Primary, Quorum][rng.usize(..4)];
    let rules = [
        Some(Rule::Max(n)),
        rng.bool()
            .then(|| Rule::MaxDistance(rng.u64(..3 * spread).into())),
        rng.bool().then(|| Rule::Capacity(numbers(rng, n, 20))),
        (rng.u8(..4) == 0).then(|| Rule::Survive(Failure::Domain("zone".into()), None)),
        (rng.u8(..4) == 0).then(|| Rule::MinPer("zone".into(), 1)),
    ];
    let constraints: Constraints = rules.into_iter().flatten().collect();
    Problem::new(&network, &workload, &constraints).unwrap()
}

fn cases(count: u64, most_sites: usize) -> impl Iterator<Item = (u64, Problem, Vec<SiteId>)> {
    (0..count).map(move |seed| {
        let rng = &mut Rng::with_seed(seed);
        let (problem, share) = (problem(rng, most_sites), 0.2 + rng.f64());
        let sites = problem.network().sites();
        let replicas = sites
            .filter(|site| site.index() == 0 || rng.f64() < share)
            .collect();
        (seed, problem, replicas)
    })
}

/// The total, or the load without room, to nine decimals.
fn outcome(price: Result<Decimal, PriceError>) -> Result<i64, Outage> {
    match price {
        Ok(total) => Ok((total.to_f64() * 1e9).round() as i64 / 10),
        Err(PriceError::OverCapacity(shortfall)) => Err(Outage::Overload(shortfall.amount)),
        Err(_) => Err(Outage::Unreachable),
    }
}

fn total(problem: &Problem, replicas: &[SiteId]) -> Result<Decimal, PriceError> {
    problem
        .price(replicas)
        .map(|placement| placement.cost.total)
}

#[track_caller]
fn assert_same(found: Result<i64, Outage>, expected: Result<i64, Outage>, seed: u64) {
    let is_close = matches!((found, expected), (Ok(a), Ok(b)) if a.abs_diff(b) <= 2);
    assert!(
        is_close || found == expected,
        "seed {seed}: {found:?}, not {expected:?}"
    );
}

/// A table takes none of the short cuts of a graph or of points.
#[test]
fn the_itemised_problem_has_the_same_prices_and_faults() {
    let (mut priced, mut split) = (0, 0);
    for (seed, problem, replicas) in cases(500, 50) {
        let itemised = problem
            .itemised(Decimal::new(1, 9), &Budget::default())
            .unwrap();
        let [own, other] = [&problem, &itemised].map(|it| it.price(&replicas));
        if let (Ok(own), Ok(other)) = (&own, &other) {
            (priced, split) = (priced + 1, split + usize::from(!own.shares.is_empty()));
            assert_eq!(
                problem.check(own).len(),
                itemised.check(other).len(),
                "seed {seed}"
            );
        }
        let [own, other] = [own, other].map(|it| outcome(it.map(|it| it.cost.total)));
        // A replica that writes cannot reach is only very dear there.
        if own != Err(Outage::Unreachable) {
            assert_same(other, own, seed);
        }
    }
    assert!(priced > 250 && split > 50, "{priced} {split}");
}

#[test]
fn two_nearest_are_those_of_all_ways() {
    for (seed, problem, replicas) in cases(200, 60) {
        let network = problem.network();
        let domains: Vec<usize> = (0..network.site_count())
            .map(|site| site * 7 % 5 % 3)
            .collect();
        let ways: Vec<_> = replicas
            .iter()
            .map(|&replica| network.ways_to(replica))
            .collect();
        for (site, found) in network
            .two_nearest(&replicas, &domains)
            .into_iter()
            .enumerate()
        {
            let least = |barred: Option<usize>| {
                let open =
                    (replicas.iter().zip(&ways)).filter(|it| Some(domains[it.0.index()]) != barred);
                open.filter_map(|(_, ways)| Some(ways[site]?.distance))
                    .min()
            };
            let expected = [None, found[0].map(|first| domains[first.0.index()])].map(least);
            assert_eq!(found.map(|it| Some(it?.1)), expected, "seed {seed}");
        }
    }
}

#[test]
fn losses_are_the_prices_of_the_other_replicas() {
    for (seed, problem, replicas) in cases(300, 36) {
        let Ok(placement) = problem.price(&replicas) else {
            continue;
        };
        for (at, loss) in problem
            .costs_without_each(&placement, &Budget::default())
            .iter()
            .enumerate()
        {
            let others = [&replicas[..at], &replicas[at + 1..]].concat();
            let found = loss.and_then(|cost| outcome(Ok(cost)));
            assert_same(found, outcome(total(&problem, &others)), seed);
        }
    }
}

#[test]
fn no_replica_that_is_left_is_needless() {
    let (budget, mut dropped) = (Budget::default(), 0);
    for (seed, problem, replicas) in cases(600, 20) {
        let allowed = |sites: &[SiteId]| {
            problem
                .price(sites)
                .ok()
                .filter(|it| problem.check(it).is_empty())
        };
        let Some(before) = allowed(&replicas) else {
            continue;
        };
        let after = problem.without_needless(before.clone(), &mut problem.rows(&budget), &budget);
        assert_eq!(
            allowed(&after.replicas).as_ref(),
            Some(&after),
            "seed {seed}"
        );
        assert!(after.cost.total <= before.cost.total, "seed {seed}");
        for at in 0..after.replicas.len() {
            let fewer = allowed(&[&after.replicas[..at], &after.replicas[at + 1..]].concat());
            assert!(
                fewer.is_none_or(|it| it.cost.total > after.cost.total),
                "seed {seed}"
            );
        }
        dropped += before.replicas.len() - after.replicas.len();
    }
    assert!(dropped > 500, "{dropped}");
}

#[test]
fn a_spent_budget_leaves_losses_unknown_and_does_not_keep_that() {
    let (_, problem, replicas) = (cases(50, 30))
        .find(|(_, problem, replicas)| replicas.len() > 1 && problem.price(replicas).is_ok())
        .unwrap();
    let (placement, mut spent) = (problem.price(&replicas).unwrap(), Budget::default());
    spent.deadline = Some(std::time::Instant::now());
    let unknown = |budget| {
        problem
            .costs_without_each(&placement, budget)
            .contains(&Err(Outage::Unknown))
    };
    assert_eq!(
        [&spent, &Budget::default(), &spent].map(unknown),
        [true, false, false]
    );
}
