use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use replan_graph::Graph;
use replan_model::testing::{exhaustive, random_instance};
use replan_model::{Budget, Instance, Metric, ReplicaSet, Stop};

use super::*;

fn first_placement(instance: &Instance, budget: &Budget) -> Option<ReplicaSet> {
    instance.evaluate(first_replicas(instance, budget)?)
}

/// Small seeded instances, each with its optimum if it has one.
fn solved(count: u64) -> impl Iterator<Item = (u64, Instance, Option<ReplicaSet>)> {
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
        let first = first_placement(&instance, &Budget::default());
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

fn bracketed(instance: &Instance, budget: &Budget) -> Bracket {
    bracket(instance, None, budget, |_, _| Ok(()))
}

#[test]
fn bracket_holds_the_optimum_and_mostly_closes() {
    let (mut feasible, mut closed) = (0, 0);
    for (seed, instance, best) in solved(600) {
        let found = bracketed(&instance, &Budget::default());
        let cost = |best: &Option<ReplicaSet>| best.as_ref().map(|best| best.cost);
        assert_eq!(cost(&found.best), cost(&best), "seed {seed}");
        if let Some(best) = found.best {
            assert!(found.lower_bound <= best.cost, "seed {seed}");
            assert_eq!(instance.evaluate(best.replicas.clone()), Some(best));
            feasible += 1;
            closed += usize::from(found.stopped.is_none());
        }
    }
    assert!(closed * 10 > feasible * 8, "{closed} of {feasible}");
}

fn grid() -> Instance {
    let across = (0..400).filter(|v| v % 20 > 0).map(|v| (v - 1, v));
    let graph = Graph::unweighted(400, across.chain((20..400).map(|v| (v - 20, v))));
    let mut instance = Instance::new(Arc::new(Metric::new(graph.unwrap())));
    instance.demand.fill(10);
    instance.price.fill(70);
    instance.tree_rate = 90;
    instance
}

#[test]
fn a_spent_budget_still_gives_a_placement_and_its_reason() {
    let instance = grid();
    let (mut late, mut small) = (Budget::default(), Budget::default());
    late.deadline = Some(Instant::now());
    small.memory = Some(1000);
    for (budget, stop) in [(late, Stop::TimeLimit), (small, Stop::MemoryLimit)] {
        let found = bracketed(&instance, &budget);
        assert_eq!(found.stopped, Some(stop));
        assert_eq!(found.best, first_placement(&instance, &Budget::default()));
    }
}

#[test]
fn the_thread_count_changes_nothing() {
    let instance = grid();
    let [one, three] = [1, 3].map(|threads| {
        let mut seen = Vec::new();
        let watch = |cost, bound| {
            seen.push((cost, bound));
            (seen.len() < 40).then_some(()).ok_or(Stop::GapReached)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let found = (pool.unwrap()).install(|| bracket(&instance, None, &Budget::default(), watch));
        assert_eq!(found.stopped, Some(Stop::GapReached));
        assert!(found.lower_bound > 2 * quick_bound(&instance));
        (found.best, seen)
    });
    assert_eq!(one, three);
}

#[test]
fn a_run_that_persists_ends_only_by_proof_or_by_request() {
    let (budget, mut resumed) = (Budget::default(), 0);
    for (seed, instance, best) in solved(200) {
        let plain = bracketed(&instance, &budget);
        let Some(best) = best.filter(|_| plain.stopped == Some(Stop::HeuristicOnly)) else {
            continue;
        };
        let mut turns = 0..20;
        let watch = |_, _| turns.next().map(drop).ok_or(Stop::Interrupted);
        let found = bracket_with(&instance, None, &budget, true, watch);
        assert!(matches!(found.stopped, None | Some(Stop::Interrupted)));
        assert!(found.lower_bound <= best.cost, "seed {seed}");
        resumed += 1;
    }
    assert!(resumed > 3, "{resumed}");
}
