use fastrand::Rng;
use replan_model::testing::{exhaustive, random_instance};
use replan_model::{Candidate, Instance};

use super::*;

/// Small seeded instances, each with its optimum if it has one.
fn solved(count: u64) -> impl Iterator<Item = (u64, Instance, Option<Candidate>)> {
    (0..count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(1..=9), rng.usize(..8));
        let instance = random_instance(&mut rng, sites, extra_links);
        let best = exhaustive(&instance);
        (seed, instance, best)
    })
}

#[test]
fn first_placement_is_found_unless_it_takes_a_set_cover() {
    for (seed, instance, best) in solved(1500) {
        let first = first_placement(&instance);
        let is_tree = instance.graph().link_count() < instance.site_count();
        if is_tree || !(instance.limits_reach() && instance.limits_max()) {
            assert_eq!(first.is_some(), best.is_some(), "seed {seed}");
        }
    }
}

#[test]
fn quick_bound_is_true_and_often_positive() {
    let mut positive = 0;
    for (seed, instance, best) in solved(1500) {
        let bound = quick_bound(&instance);
        assert!(best.is_none_or(|best| bound <= best.cost), "seed {seed}");
        positive += usize::from(bound > 0);
    }
    assert!(positive > 750, "{positive}");
}
