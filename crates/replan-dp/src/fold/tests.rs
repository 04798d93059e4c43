use std::sync::Arc;

use fastrand::Rng;
use replan_graph::{Graph, Link};
use replan_model::Metric;
use replan_model::testing::{add_random_limits, all_placements, exhaustive, random_instance};

use super::*;
use crate::Envelope;
use crate::envelope::shapes::{instance_on, seeds, thin_pairs};

fn by_envelope(instance: &Instance) -> Option<ReplicaSet> {
    Envelope::new(instance)
        .unwrap()
        .solve(&Budget::default())
        .unwrap()
}

/// Folds with `engine` on the kernels, and checks all that is claimed on the way against `optimum`.
/// Returns the size of the largest kernel.
fn check(
    instance: &Instance,
    optimum: Option<Cost>,
    engine: fn(&Instance) -> Option<ReplicaSet>,
) -> usize {
    let is_priced_right = |placement: &ReplicaSet| {
        assert_eq!(
            instance.evaluate(placement.replicas.clone()).as_ref(),
            Some(placement)
        );
    };
    let mut largest = 0;
    let best = solve_folded(instance, &Budget::default(), |kernel| {
        let small = kernel.instance();
        largest = largest.max(small.site_count());
        assert!(
            small
                .reach
                .iter()
                .chain(&small.price)
                .all(|&number| number >= 0)
        );
        if small.site_count() <= 6 {
            all_placements(small)
                .filter_map(|any| kernel.expand(&any))
                .for_each(|any| is_priced_right(&any));
        }
        let best = engine(small);
        if let (Some(best), Some(optimum)) = (&best, optimum) {
            assert!(kernel.lower_bound(best.cost) <= optimum);
            assert!(
                kernel
                    .offset()
                    .is_none_or(|offset| best.cost + offset == optimum)
            );
        }
        Ok::<_, Stop>(best)
    });
    let best = best.unwrap().inspect(is_priced_right);
    assert_eq!(best.map(|best| best.cost), optimum);
    largest
}

#[test]
fn equals_exhaustive_search() {
    let mut shrunk = 0;
    for seed in seeds(2500) {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra) = (rng.usize(1..=10), rng.usize(..6));
        let instance = random_instance(&mut rng, sites, extra);
        println!("seed {seed}");
        shrunk += usize::from(
            check(
                &instance,
                exhaustive(&instance).map(|best| best.cost),
                exhaustive,
            ) < sites,
        );
    }
    assert!(shrunk > 1000);
}

#[test]
fn keeps_the_optimum_of_a_thin_core_with_deep_trees() {
    for seed in seeds(500) {
        let mut rng = Rng::with_seed(seed);
        let (core, sites) = (rng.usize(3..10), rng.usize(20..120));
        let mut pairs = thin_pairs(&mut rng, core);
        let depth = rng.usize(1..sites);
        pairs.extend(
            (core..sites).map(|site| (rng.usize(site.saturating_sub(depth + core)..site), site)),
        );
        let mut instance = instance_on(&mut rng, sites, &pairs);
        add_random_limits(&mut rng, &mut instance);
        println!("seed {seed}");
        check(
            &instance,
            by_envelope(&instance).map(|best| best.cost),
            by_envelope,
        );
    }
}

#[test]
fn large_trees_leave_few_sites() {
    let (core, sites) = (20, 20_000);
    for (tree_rate, dearness, max) in [
        (0, 1, sites),
        (30_000, 1, sites),
        (0, 1000, sites),
        (30_000, 1, 10),
    ] {
        let mut rng = Rng::with_seed(1);
        let links = (0..sites).map(|site| {
            let other = if site < core {
                (site + 1) % core
            } else {
                site % core + core * rng.usize(site / core / 2..site / core)
            };
            Link::new(SiteId::new(site), SiteId::new(other), rng.i64(1..=100))
        });
        let mut instance = Instance::new(Arc::new(Metric::new(Graph::new(sites, links).unwrap())));
        instance.demand.fill_with(|| rng.i64(10..300));
        instance
            .price
            .fill_with(|| dearness * rng.i64(8000..25_000));
        (instance.tree_rate, instance.max) = (tree_rate, max);
        let largest = check(
            &instance,
            by_envelope(&instance).map(|best| best.cost),
            by_envelope,
        );
        assert!(largest <= sites / 40, "{largest} sites");
    }
}

#[test]
fn pendants_that_would_overflow_a_demand_stay_as_they_are() {
    let core = [(0, 1), (1, 2), (2, 0)].into_iter();
    let links = core.chain((3..100).map(|leaf| (0, leaf)));
    let links = links.map(|(a, b)| Link::new(SiteId::new(a), SiteId::new(b), i64::from(b == 1)));
    let mut instance = Instance::new(Arc::new(Metric::new(Graph::new(100, links).unwrap())));
    instance.role[3..].fill(Role::Required);
    instance.price.fill(1);
    instance.tree_rate = 1 << 57;
    assert_eq!(check(&instance, Some(97), by_envelope), 100);
}
