use fastrand::Rng;
use replan_graph::{Graph, SiteId};
use replan_model::testing::{all_placements, random_instance};
use replan_model::{Budget, MAX_COST, ReplicaSet};

use super::prizes::PrizeTree;
use super::{Cells, Layout, Meter, Relaxation};

/// The least `Σ link costs - Σ prizes` of any subtree, by trying every set of sites.
fn best_subtree(graph: &Graph, link_costs: &[i64], prizes: &[i64]) -> i64 {
    let mut links: Vec<_> = link_costs.iter().zip(graph.links()).collect();
    links.sort_by_key(|&(cost, _)| cost);
    let value = |set: u32| {
        let holds = |site: SiteId| set >> site.index() & 1 == 1;
        let (mut reached, mut total) = (1u32 << set.trailing_zeros(), 0);
        while reached != set {
            let (cost, link) = links.iter().find(|(_, link)| {
                let inside = (reached >> link.a.index() & 1) + (reached >> link.b.index() & 1);
                holds(link.a) && holds(link.b) && inside == 1
            })?;
            reached |= 1 << link.a.index() | 1 << link.b.index();
            total += **cost;
        }
        let sites = graph.sites().filter(|&site| holds(site));
        Some(total - sites.map(|site| prizes[site.index()]).sum::<i64>())
    };
    (1..1 << prizes.len()).filter_map(value).min().unwrap()
}

#[test]
fn the_ascent_bounds_the_best_subtree_and_mostly_meets_it() {
    let (budget, mut met) = (Budget::default(), 0);
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links, most) = (rng.usize(1..=9), rng.usize(..10), rng.i64(1..30));
        let instance = random_instance(&mut rng, sites, extra_links);
        let layout = Layout::new(instance.graph());
        let mut tree = PrizeTree::new(&layout);
        tree.link_costs.fill_with(|| rng.i64(0..=most));
        (tree.prizes).fill_with(|| rng.i64(0..=most) * rng.i64(0..3));
        let best = best_subtree(instance.graph(), &tree.link_costs, &tree.prizes);
        let bound = tree.bound(&mut Meter::new(&budget)).unwrap();
        assert!(bound <= best, "seed {seed}");
        met += usize::from(bound == best);
    }
    assert!(met > 1900, "{met}");
}

#[test]
fn any_radii_and_any_groups_give_a_true_bound() {
    let (budget, mut close) = (Budget::default(), 0);
    for seed in 0..800 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(1..=9), rng.usize(..8));
        let mut instance = random_instance(&mut rng, sites, extra_links);
        if seed % 4 == 0 {
            // As large as an instance may be, so that costs are rounded.
            let span: i64 = instance.graph().links().map(|link| link.length).sum();
            let rate = instance.demand.iter().sum::<i64>() + 2 * instance.tree_rate;
            let factor = MAX_COST / (1 + rate * span.max(1) + instance.price.iter().sum::<i64>());
            let values = instance.demand.iter_mut().chain(&mut instance.price);
            (values.chain([&mut instance.tree_rate])).for_each(|value| *value *= factor);
        }
        let placements: Vec<ReplicaSet> = all_placements(&instance).collect();
        let Some(optimum) = placements.iter().map(|found| found.cost).min() else {
            continue;
        };
        let (layout, mut meter) = (Layout::new(instance.graph()), Meter::new(&budget));
        let cells = Cells::around(instance.graph(), &placements[0].replicas, &mut meter).unwrap();
        let mut relaxation = Relaxation::new(&instance, &layout, &placements[0], &cells);
        let mut highest = 0;
        for size in [4, 2, 1, 3, 1] {
            let guide = &placements[rng.usize(..placements.len())];
            assert_eq!(
                relaxation.regroup(guide, size, 1 << 20, &mut meter),
                Ok(true)
            );
            for _ in 0..20 {
                let bound = relaxation.step(rng.f64().powi(2), &mut meter).unwrap();
                assert!(bound <= optimum, "seed {seed}, groups of {size}");
                highest = highest.max(bound);
            }
        }
        close += usize::from(highest >= optimum - optimum / 20);
    }
    assert!(close > 500, "{close}");
}
