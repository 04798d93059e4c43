//! The paper's DP against exhaustive search, and as the oracle for the other DPs beyond its reach.

use std::time::Instant;

use fastrand::Rng;
use replan_model::testing::{exhaustive, random_instance};
use replan_treewidth::min_fill;

use super::*;
use crate::envelope::shapes::{seeds, thin_instance};
use crate::{Envelope, solve_labels};

/// The optimal cost, after checking that the traced set is allowed and has that cost.
fn optimum(instance: &Instance, decomposition: &TreeDecomposition) -> Option<Cost> {
    let best = solve_paper(instance, decomposition, &Budget::default()).unwrap()?;
    assert_eq!(instance.evaluate(best.replicas.clone()), Some(best.clone()));
    Some(best.cost)
}

#[test]
fn equals_exhaustive_search_on_any_decomposition() {
    let mut infeasible = 0;
    for seed in seeds(1000) {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(1..=8), rng.usize(..5));
        let instance = random_instance(&mut rng, sites, extra_links);
        let mut order = min_fill(instance.graph()).elimination_order();
        if rng.bool() {
            rng.shuffle(&mut order);
        }
        let decomposition = TreeDecomposition::from_elimination_order(instance.graph(), &order);
        let expected = exhaustive(&instance).map(|best| best.cost);
        infeasible += usize::from(expected.is_none());
        assert_eq!(optimum(&instance, &decomposition), expected, "seed {seed}");
    }
    assert!(infeasible > 20, "{infeasible}");
}

#[test]
fn the_other_dps_equal_it_on_networks_too_large_for_exhaustive_search() {
    let budget = Budget::default();
    for seed in seeds(16) {
        let instance = thin_instance(&mut Rng::with_seed(seed), 24);
        let decomposition = min_fill(instance.graph());
        let by_labels = solve_labels(&instance, &decomposition, &budget).unwrap();
        let by_envelope = Envelope::new(&instance).unwrap().solve(&budget).unwrap();
        assert_eq!(
            [by_labels, by_envelope].map(|best| best.map(|best| best.cost)),
            [optimum(&instance, &decomposition); 2],
            "seed {seed}"
        );
    }
}

#[test]
fn each_budget_ends_a_run() {
    let mut instance = random_instance(&mut Rng::with_seed(1), 40, 30);
    instance = Instance::new(instance.metric);
    let decomposition = min_fill(instance.graph());
    let (mut late, mut small) = (Budget::default(), Budget::default());
    (late.deadline, small.memory) = (Some(Instant::now()), Some(1 << 20));
    let run = |budget| solve_paper(&instance, &decomposition, budget);
    assert_eq!(run(&small), Err(Stop::MemoryLimit));
    assert_eq!(run(&late), Err(Stop::TimeLimit));
}
