use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use replan_graph::{Graph, Link, SiteId};
use replan_model::testing::{add_random_limits, all_placements, exhaustive};
use replan_model::{MAX_COST, Metric, Role};

use super::shapes::{instance_on, seeds, thin_instance, thin_pairs};
use super::*;

const NO_RULES: Rules = Rules {
    worth_a_replica: false,
    outside_load: false,
    triangle: false,
    backlog: false,
};

/// The optimal cost, after checking that the placement keeps the limits and has that cost.
fn optimum_with(instance: &Instance, rules: Rules) -> Option<Cost> {
    let mut envelope = Envelope::new(instance).unwrap();
    envelope.rules = rules;
    let best = envelope.solve(&Budget::default()).unwrap()?;
    assert_eq!(
        instance.evaluate(best.replicas.clone()).as_ref(),
        Some(&best)
    );
    Some(best.cost)
}

fn optimum(instance: &Instance) -> Option<Cost> {
    optimum_with(instance, Rules::default())
}

fn instance_of(sites: usize, links: impl IntoIterator<Item = (usize, usize, i64)>) -> Instance {
    let link = |(a, b, length)| Link::new(SiteId::new(a), SiteId::new(b), length);
    let graph = Graph::new(sites, links.into_iter().map(link)).unwrap();
    Instance::new(Arc::new(Metric::new(graph)))
}

#[test]
fn equals_exhaustive_search_with_each_rule_alone_and_with_all() {
    let variants = [
        Rules::default(),
        NO_RULES,
        Rules {
            backlog: true,
            ..NO_RULES
        },
        Rules {
            worth_a_replica: true,
            ..NO_RULES
        },
        Rules {
            outside_load: true,
            ..NO_RULES
        },
        Rules {
            triangle: true,
            ..NO_RULES
        },
    ];
    let mut infeasible = 0;
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let sites = rng.usize(1..=9);
        let instance = thin_instance(&mut rng, sites);
        let expected = exhaustive(&instance).map(|best| best.cost);
        infeasible += usize::from(expected.is_none());
        for rules in variants {
            assert_eq!(
                optimum_with(&instance, rules),
                expected,
                "seed {seed}, {rules:?}"
            );
        }
    }
    assert!(infeasible > 50);
}

#[test]
fn equals_exhaustive_search_at_every_count() {
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let mut instance = count::uncounted(&thin_instance(&mut rng, 11));
        let all: Vec<ReplicaSet> = all_placements(&instance).collect();
        for limits in (1..=11).flat_map(|count| [(count, count), (1, count), (count, 11)]) {
            (instance.min, instance.max) = limits;
            let allowed = all
                .iter()
                .filter(|set| (limits.0..=limits.1).contains(&set.replicas.len()));
            assert_eq!(
                optimum(&instance),
                allowed.map(|set| set.cost).min(),
                "seed {seed}, {limits:?}"
            );
        }
    }
}

#[test]
fn the_rules_keep_the_optimum_of_larger_networks() {
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let mut instance = thin_instance(&mut rng, 40);
        instance.tree_rate *= rng.i64(1..4);
        assert_eq!(
            optimum(&instance),
            optimum_with(&instance, NO_RULES),
            "seed {seed}"
        );
    }
}

#[test]
fn lazy_updates_keep_the_optimum_of_long_chains() {
    let eager = Rules {
        backlog: false,
        ..Rules::default()
    };
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let (sites, back) = (rng.usize(20..200), rng.usize(1..5));
        let pairs = (1..sites).map(|site| (rng.usize(site.saturating_sub(back)..site), site));
        let pairs: Vec<_> = pairs.collect();
        let mut instance = instance_on(&mut rng, sites, &pairs);
        let (dearness, floor) = (rng.i64(1..100), instance.price[0] * rng.i64(0..2));
        instance
            .price
            .iter_mut()
            .for_each(|price| *price = dearness * (*price + floor));
        add_random_limits(&mut rng, &mut instance);
        if rng.bool() {
            instance.max = rng.usize(1..8);
            instance.min = rng.usize(1..=instance.max);
        }
        assert_eq!(
            optimum(&instance),
            optimum_with(&instance, eager),
            "seed {seed}"
        );
    }
}

#[test]
fn agrees_with_the_label_dp_on_hundreds_of_sites() {
    for seed in seeds(8) {
        let mut rng = Rng::with_seed(seed);
        let (core, sites) = (rng.usize(1..60), rng.usize(200..300));
        let mut pairs = thin_pairs(&mut rng, core);
        pairs.extend((core..sites).map(|site| (rng.usize(..site), site)));
        let mut instance = instance_on(&mut rng, sites, &pairs);
        if seed % 4 == 0 {
            instance.max = 3;
        }
        let decomposition = replan_treewidth::min_fill(instance.graph());
        let by_labels = crate::solve_labels(&instance, &decomposition, &Budget::default()).unwrap();
        assert_eq!(
            optimum(&instance),
            by_labels.map(|best| best.cost),
            "seed {seed}"
        );
    }
}

#[test]
fn costs_near_the_limit_do_not_overflow() {
    for seed in seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let small = thin_instance(&mut rng, 8);
        let span: Cost = small.graph().links().map(|link| link.length).sum();
        let rate = small.demand.iter().sum::<Cost>() + 2 * small.tree_rate;
        let room = MAX_COST / (rate.max(1) * span.max(1) + small.price.iter().sum::<Cost>());
        let stretch = 1 << rng.u32(..=room.ilog2());
        let links = small.graph().links().map(|link| Link {
            length: link.length * stretch,
            ..link
        });
        let mut large = small.clone();
        large.metric = Arc::new(Metric::new(Graph::new(8, links).unwrap()));
        let weight = room / stretch;
        large.tree_rate *= weight;
        for site in 0..8 {
            large.demand[site] *= weight;
            large.price[site] *= weight * stretch;
            large.reach[site] = small.reach[site]
                .checked_mul(stretch)
                .unwrap_or(i64::MAX)
                .min(i64::MAX / 2);
        }
        let expected = exhaustive(&small).map(|best| best.cost * weight * stretch);
        assert_eq!(optimum(&large), expected, "seed {seed}");
    }
}

#[test]
fn a_link_that_no_route_uses_may_be_huge() {
    let mut instance = instance_of(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1 << 60)]);
    instance.demand.fill(1 << 40);
    instance.price.fill(1 << 41);
    instance.tree_rate = 1 << 39;
    assert_eq!(
        optimum(&instance),
        exhaustive(&instance).map(|best| best.cost)
    );
}

/// The middle of three replicas is above the chord of the other two, and is still the best.
#[test]
fn a_load_and_an_offset_that_rise_together() {
    let spokes = [(2, 5, 2), (3, 6, 12), (4, 7, 22)];
    let spokes = spokes
        .into_iter()
        .flat_map(|(a, b, last)| [(0, a, 30), (a, b, 30), (b, 1, last)]);
    let mut instance = instance_of(8, spokes.chain([(0, 1, 1)]));
    instance.demand = vec![0, 0, 21, 11, 1, 0, 0, 0];
    instance.price = vec![9000, 9000, 9000, 9000, 9000, 3024, 2724, 2324];
    assert_eq!(optimum(&instance), Some(4000));
}

/// Site 2 is above the chord of sites 1 and 3, but 3 is out of reach.
#[test]
fn a_distance_limit_is_not_concave() {
    let mut instance = instance_of(5, [(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 4, 1)]);
    instance.price = vec![0, 100, 90, 0, 0];
    (instance.role[0], instance.role[4]) = (Role::Forbidden, Role::Forbidden);
    instance.reach[4] = 3;
    assert_eq!(optimum(&instance), Some(90));
}

#[test]
fn a_very_deep_path_needs_no_stack() {
    let sites = 300_000;
    let mut instance = instance_of(sites, (1..sites).map(|site| (site - 1, site, 1)));
    instance.demand.fill(2);
    instance.price.fill(5);
    assert_eq!(optimum(&instance), Some(3 * sites as Cost));
}

#[test]
fn work_grows_linearly_on_trees_stars_and_rings() {
    type Links = fn(usize, &mut Rng) -> Vec<(usize, usize)>;
    let shapes: [Links; 3] = [
        |sites, rng| {
            (1..sites)
                .map(|site| (rng.usize(site / 2..site), site))
                .collect()
        },
        |sites, _| (1..sites).map(|site| (0, site)).collect(),
        |sites, _| (0..sites).map(|site| (site, (site + 1) % sites)).collect(),
    ];
    for shape in shapes {
        let [small, large] = [1000, 10_000].map(|sites| {
            let mut rng = Rng::with_seed(1);
            let pairs = shape(sites, &mut rng);
            let mut instance = instance_of(
                sites,
                pairs.into_iter().map(|(a, b)| (a, b, rng.i64(1..=100))),
            );
            instance.demand.fill_with(|| rng.i64(10..300));
            instance.price.fill_with(|| rng.i64(8000..25_000));
            instance.tree_rate = 100;
            let mut envelope = Envelope::new(&instance).unwrap();
            envelope.solve(&Budget::default()).unwrap();
            envelope.work()
        });
        assert!(large < 13 * small, "{small} then {large}");
    }
}

#[test]
fn a_stopped_search_keeps_its_placement_and_a_true_bound() {
    let mut rng = Rng::with_seed(1);
    let mut instance = instance_of(300, (1..300).map(|site| (site / 3, site, rng.i64(1..100))));
    instance.demand.fill(5);
    instance.max = 7;
    let mut whole = Envelope::new(&instance).unwrap();
    let best = whole.solve(&Budget::default()).unwrap().unwrap();
    let mut stopped = Envelope::new(&instance)
        .unwrap()
        .with_work_limit(whole.work() - 1);
    assert_eq!(
        stopped.solve(&Budget::default()),
        Err(EnvelopeError::WorkLimit)
    );
    let (placement, bound) = stopped.into_partial();
    assert!(0 < bound && bound <= best.cost);
    assert_eq!(
        instance.evaluate(placement.clone().unwrap().replicas),
        placement
    );
}

#[test]
fn wider_networks_are_refused() {
    let links = [
        (0, 1),
        (0, 2),
        (0, 3),
        (1, 2),
        (1, 3),
        (2, 4),
        (4, 3),
        (4, 5),
    ];
    let instance = instance_of(6, links.map(|(a, b)| (a, b, 1)));
    assert_eq!(Envelope::new(&instance).err(), Some(EnvelopeError::TooWide));
}

#[test]
fn each_budget_stops_the_search() {
    let mut rng = Rng::with_seed(3);
    let pairs = thin_pairs(&mut rng, 500);
    let instance = instance_on(&mut rng, 500, &pairs);
    let envelope = || Envelope::new(&instance).unwrap();
    let (mut late, mut small) = (Budget::default(), Budget::default());
    (late.deadline, small.memory) = (Some(Instant::now()), Some(1000));
    assert_eq!(envelope().solve(&late), Err(Stop::TimeLimit.into()));
    assert_eq!(envelope().solve(&small), Err(Stop::MemoryLimit.into()));

    let mut free = envelope();
    let best = free.solve(&Budget::default());
    let capped = |work| envelope().with_work_limit(work).solve(&Budget::default());
    assert_eq!(capped(free.work()), best);
    assert_eq!(capped(free.work() - 1), Err(EnvelopeError::WorkLimit));
}
