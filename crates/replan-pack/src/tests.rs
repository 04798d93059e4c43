//! Seeded tests against exhaustive search, with ties and zeros.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use replan::{
    Attribute, Constraints, Decimal, Failure, Graph, Network, Options, Prepared, Problem, Rule,
    SiteId, Stop, Workload, WritePolicy,
};
use replan_model::Budget;

use crate::alone::{Effort, Placer};
use crate::prices::Prices;
use crate::space::Bars;
use crate::{Catalogue, PackError, Packing, Space, pack};

fn number(rng: &mut Rng, most: u64) -> Decimal {
    match rng.u8(..12) {
        0..4 => Decimal::ZERO,
        4 => Decimal::new(rng.u64(..10 * most), -1),
        _ => rng.u64(1..=most).into(),
    }
}

fn some_sites(rng: &mut Rng, sites: usize, one_in: u8) -> Vec<SiteId> {
    (0..sites)
        .filter(|_| rng.u8(..one_in) == 0)
        .map(SiteId::new)
        .collect()
}

/// Routed or a table, perhaps in pieces, with lengths that may have too many digits for a table of integers.
fn network(rng: &mut Rng, sites: usize) -> Network {
    let (is_routed, is_long, sparseness) = (rng.u8(..3) > 0, rng.u8(..6) == 0, rng.u8(1..4));
    let mut links = Vec::new();
    for (a, b) in (0..sites * sites).map(|at| (at / sites, at % sites)) {
        let is_linked = rng.u8(..sparseness) == 0 || (b == a + 1 && rng.u8(..20) > 0);
        if is_linked && (a < b || !is_routed) {
            let tail = Decimal::new(if is_long { rng.u64(..1000) } else { 0 }, -11);
            links.push((SiteId::new(a), SiteId::new(b), number(rng, 9) + tail));
        }
    }
    let names = (0..sites).map(|site| site.to_string()).collect();
    let network = if is_routed {
        Network::new(names, links)
    } else {
        Network::unrouted(names, links)
    };
    let regions = (0..sites).map(|_| rng.choice(["east", "west", "north"]));
    network
        .unwrap()
        .with_attribute(Attribute::new("region", regions))
}

fn rule(rng: &mut Rng, sites: usize) -> Rule {
    let region = || "region".to_owned();
    match rng.u8(..13) {
        0 | 1 => Rule::Min(rng.usize(2..4)),
        2 => Rule::Max(rng.usize(1..4)),
        3 => Rule::Require(some_sites(rng, sites, 5).into()),
        4 => Rule::Forbid(some_sites(rng, sites, 3).into()),
        5 => Rule::MaxDistance(number(rng, 12)),
        6 => Rule::MaxPer(region(), 1),
        7 => Rule::MinPer(region(), 1),
        8 => Rule::MinIn(some_sites(rng, sites, 2).into(), 1),
        9 => Rule::MaxAdded(some_sites(rng, sites, 2).into(), 1),
        10 => Rule::Survive(Failure::Domain(region()), rng.bool().then(|| 12.into())),
        11 => Rule::Survive(Failure::Site, None),
        _ => Rule::Capacity((0..sites).map(|_| rng.u64(5..40).into()).collect()),
    }
}

fn catalogue(rng: &mut Rng, sites: usize, objects: usize) -> Catalogue {
    use WritePolicy::*;
    let network = network(rng, sites);
    let mut catalogue = Catalogue::new(Prepared::new(&network, &Options::default()));
    while catalogue.len() < objects {
        let mut list = |most| Vec::from_iter((0..sites).map(|_| number(rng, most)));
        let mut workload = Workload::new(list(9), list(2), list(12));
        workload.migration = list(3);
        if rng.bool() {
            workload.writes.fill(Decimal::ZERO);
            workload.migration.clear();
        }
        workload.policy = rng.choice([Tree, Tree, Direct, Primary, Quorum]).unwrap();
        let mut constraints: Constraints = (0..rng.u8(..3)).map(|_| rule(rng, sites)).collect();
        if workload.policy == Quorum {
            constraints.max = Some(3);
        }
        let current = rng.bool().then(|| some_sites(rng, sites, 3));
        if let Ok(problem) = Problem::new(&network, &workload, &constraints) {
            let size = number(rng, 3).max(Decimal::from(u64::from(rng.u8(..8) > 0)));
            catalogue.push(&problem, size, current.as_deref()).unwrap();
        }
    }
    catalogue
}

/// Each set that keeps the rules of `object`, with its cost and what it uses of each resource.
fn sets(catalogue: &Catalogue, object: usize) -> Vec<(Vec<SiteId>, Decimal, Vec<Decimal>)> {
    let (problem, network) = (catalogue.problem(object).unwrap(), catalogue.network());
    let priced = |mask: usize| {
        let set: Vec<_> = network
            .sites()
            .filter(|it| mask >> it.index() & 1 == 1)
            .collect();
        let placement = problem
            .price(&set)
            .ok()
            .filter(|it| problem.check(it).is_empty())?;
        let counts = network.sites().map(|site| usize::from(set.contains(&site)));
        let counts = counts.chain([catalogue.items[object].added(&set)]);
        let used = counts
            .map(|it| catalogue.size(object) * (it as u64).into())
            .collect();
        Some((set, placement.cost.total, used))
    };
    (1..1 << network.site_count()).filter_map(priced).collect()
}

fn at_prices(cost: Decimal, used: &[Decimal], price: impl Fn(usize) -> Decimal) -> Decimal {
    cost + (used.iter().enumerate().map(|(at, &size)| size * price(at))).sum()
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-5 * a.max(b) + 1e-9
}

#[test]
fn an_object_alone_gets_a_true_bound_and_its_cheapest_set() {
    let (mut by_table, mut without_set) = (0, 0);
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let sites = rng.usize(2..8);
        let catalogue = catalogue(&mut rng, sites, 1);
        let counts = (0..=sites)
            .map(|_| rng.i64(..).rem_euclid(3) * rng.i64(0..90))
            .collect();
        let prices = Prices {
            counts,
            exponent: rng.i32(-2..1),
        };
        let bars = Bars {
            sites: some_sites(&mut rng, sites, 8),
            most_added: (rng.u8(..5) == 0).then(|| rng.usize(..3)),
        };
        let mut sets = sets(&catalogue, 0);
        sets.retain(|it| bars.allow(&it.0, catalogue.items[0].added(&it.0)));
        let value = |it: &(_, Decimal, Vec<Decimal>)| at_prices(it.1, &it.2, |at| prices.of(at));
        let least = sets.iter().map(value).min();
        let placer = Placer::new(&catalogue, &Options::default(), None);
        let (alone, start) = (
            placer.alone(0, &prices, bars),
            some_sites(&mut rng, sites, 3),
        );
        for effort in [Effort::Quick, Effort::Careful, Effort::Exact] {
            let found = alone.best(&start, effort, &Budget::default()).unwrap();
            assert_eq!(found.is_some(), least.is_some(), "seed {seed}");
            let Some(((choice, floor), least)) = found.zip(least) else {
                without_set += 1;
                continue;
            };
            let bound = floor
                .bound
                .saturating_sub(Decimal::from_f64(floor.error).unwrap());
            assert!(bound <= least, "seed {seed}");
            assert!(floor.is_met || effort != Effort::Exact, "seed {seed}");
            by_table += usize::from(effort == Effort::Careful && floor.is_met);
            let near = alone.near(&choice.replicas, &choice.replicas, 50.0, 5);
            for (at, choice) in [choice].iter().chain(&near).enumerate() {
                let set = sets
                    .iter()
                    .find(|it| it.0 == *choice.replicas)
                    .expect("it is allowed");
                assert!(
                    is_near(
                        choice.cost + value(set).to_f64(),
                        (set.1 + value(set)).to_f64()
                    ),
                    "seed {seed}"
                );
                let is_least = value(set).saturating_sub(least).to_f64() <= floor.error;
                assert!(at > 0 || !floor.is_met || is_least, "seed {seed}");
            }
        }
    }
    assert!(
        by_table > 700 && without_set > 300,
        "{by_table} {without_set}"
    );
}

/// The bound that the prices of `packing` prove, by exhaustive search.
fn proven(catalogue: &Catalogue, packing: &Packing) -> f64 {
    let limits: Vec<_> = packing.sites.iter().chain([&packing.moved]).collect();
    let least = |object| {
        let sets = sets(catalogue, object).into_iter();
        sets.map(|it| at_prices(it.1, &it.2, |at| limits[at].price))
            .min()
            .unwrap()
    };
    let refunds = limits
        .iter()
        .map(|it| it.price * it.limit.unwrap_or_default());
    ((0..catalogue.len()).map(least).sum::<Decimal>())
        .saturating_sub(refunds.sum())
        .to_f64()
}

fn cheapest(catalogue: &Catalogue, space: &Space) -> Option<Decimal> {
    let limits: Vec<_> = space
        .sites
        .iter()
        .copied()
        .chain([space.max_moved])
        .collect();
    let mut partial = vec![(Decimal::ZERO, vec![Decimal::ZERO; limits.len()])];
    for object in 0..catalogue.len() {
        let (sets, before) = (sets(catalogue, object), std::mem::take(&mut partial));
        for ((cost, used), (_, more, uses)) in before
            .iter()
            .flat_map(|it| sets.iter().map(move |set| (it, set)))
        {
            let used: Vec<_> = used.iter().zip(uses).map(|(&a, &b)| a + b).collect();
            if (used.iter().zip(&limits)).all(|(&used, limit)| limit.is_none_or(|it| used <= it)) {
                partial.push((*cost + *more, used));
            }
        }
    }
    partial.into_iter().map(|it| it.0).min()
}

#[test]
fn a_tiny_catalogue_gets_its_optimum_or_a_reason() {
    // Optimal, with a gap, an object that fits nowhere, and a shortage.
    let mut seen = [0; 4];
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (sites, objects) = (rng.usize(2..5), rng.usize(1..5));
        let catalogue = catalogue(&mut rng, sites, objects);
        let room = |_| (rng.u8(..8) > 0).then(|| Decimal::new(rng.u64(..12) * 5, -1));
        let mut space = Space::new((0..sites).map(room));
        space.max_moved = (rng.u8(..3) == 0).then(|| rng.u64(..9).into());
        match (
            pack(&catalogue, &space, &Options::default()),
            cheapest(&catalogue, &space),
        ) {
            (Ok(packing), Some(least)) => {
                let bound = packing.lower_bound.to_f64();
                assert!(
                    is_near(packing.cost.total.to_f64(), least.to_f64()),
                    "seed {seed}"
                );
                assert!(
                    bound <= least.to_f64() + packing.rounding_error.unwrap_or(0.0),
                    "seed {seed}"
                );
                assert!(is_near(bound, proven(&catalogue, &packing)), "seed {seed}");
                seen[usize::from(!packing.is_optimal())] += 1;
            }
            (Err(PackError::InfeasibleObject(..)), None) => seen[2] += 1,
            (Err(PackError::Infeasible(_)), None) => seen[3] += 1,
            (found, least) => panic!("seed {seed}: {found:?}, not {least:?}"),
        }
    }
    assert!(seen.iter().all(|&count| count >= 15), "{seen:?}");
}

/// Objects of many sizes on a ring, each read at a few sites and under `rules`, with their total size.
fn videos(sites: usize, objects: usize, rules: impl Fn(usize) -> Constraints) -> (Catalogue, u64) {
    let ring = Graph::unweighted(sites, (0..sites).map(|site| (site, (site + 1) % sites)));
    let network = Network::from_graph(&ring.unwrap()).unwrap();
    let mut catalogue = Catalogue::new(Prepared::new(&network, &Options::default()));
    let (mut rng, mut total) = (Rng::with_seed(1), 0);
    for object in 0..objects {
        let (mut workload, size) = (
            Workload::uniform(sites, 0.into(), 0.into(), 0.into()),
            rng.u64(1..20),
        );
        (0..6).for_each(|_| workload.reads[rng.usize(..sites)] = (size * rng.u64(1..30)).into());
        let problem = Problem::new(&network, &workload, &rules(object)).unwrap();
        catalogue.push(&problem, size.into(), None).unwrap();
        total += size;
    }
    (catalogue, total)
}

#[test]
fn the_gap_is_reached_alike_on_any_number_of_threads() {
    let (catalogue, total) = videos(8, 700, |_| Constraints::default());
    let space = Space::uniform(8, (total / 5).into());
    let options = |threads| Options::default().with_gap(0.0005).with_threads(threads);
    let [one, three] = [1, 3].map(|threads| pack(&catalogue, &space, &options(threads)).unwrap());
    assert_eq!(one, three);
    assert!(one.gap() <= 0.0005 && one.sites.iter().all(|it| !it.price.is_zero()));
}

#[test]
fn an_interrupt_or_a_lack_of_memory_leaves_a_placement_that_fits() {
    let (catalogue, total) = videos(8, 300, |_| Constraints::default());
    let (space, flag) = (
        Space::uniform(8, (total / 5).into()),
        Arc::<AtomicBool>::default(),
    );
    let options = Options::default().with_interrupt(Arc::clone(&flag));
    let options =
        options.with_progress(move |it| flag.store(it.best_cost.is_some(), Ordering::Relaxed));
    let cramped = Options::default().with_memory_limit(100_000);
    let stops = [options, cramped].map(|it| pack(&catalogue, &space, &it).unwrap().stopped);
    assert_eq!(stops, [Some(Stop::Interrupted), Some(Stop::MemoryLimit)]);
}

#[test]
fn a_network_without_a_table_of_distances_is_packed_by_the_solver_alone() {
    let (catalogue, total) = videos(6, 150, |_| Constraints::default());
    let (space, options) = (
        Space::uniform(6, (total / 4).into()),
        Options::default().with_gap(0.005),
    );
    let placer = Placer::new(&catalogue, &options, Some(0));
    let packing = crate::search::pack_with(&placer, &space, &options, &Budget::default()).unwrap();
    assert!(
        packing.gap() <= 0.005
            && is_near(packing.lower_bound.to_f64(), proven(&catalogue, &packing))
    );
}

#[test]
fn a_shortage_names_its_sites_and_its_size() {
    let few = || vec![SiteId::new(2), SiteId::new(5)];
    let rules = |object: usize| {
        Constraints::from_iter(
            object
                .is_multiple_of(2)
                .then(|| Rule::MinIn(few().into(), 1)),
        )
    };
    let (catalogue, total) = videos(8, 200, rules);
    let bound: Decimal = (0..200)
        .step_by(2)
        .map(|object| catalogue.size(object))
        .sum();
    let shortage = |each: u64| match pack(
        &catalogue,
        &Space::uniform(8, each.into()),
        &Options::default(),
    ) {
        Err(PackError::Infeasible(it)) => (it.sites, it.needed, it.available),
        other => panic!("{other:?}"),
    };
    assert_eq!(shortage(400), (few(), bound, 800.into()));
    assert_eq!(
        shortage(100),
        (
            catalogue.network().sites().collect(),
            total.into(),
            800.into()
        )
    );
}
