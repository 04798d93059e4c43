//! Branch and bound against exhaustive search, with each technique alone and in company.

use std::sync::Arc;

use fastrand::Rng;
use replan_bounds::{Capacities, Model, Techniques};
use replan_graph::SiteId;
use replan_model::testing::{instance_on, random_instance};
use replan_model::{Budget, Cost, ReplicaSet};

use super::{Effort, Job};
use crate::search::{Search, Task};

fn search(techniques: Techniques) -> Search<'static> {
    Search::new(Budget::default(), techniques, 0.0, None)
}

fn optimum(model: &Model, search: &Search) -> Option<ReplicaSet> {
    let outcome = super::solve(&Job::new(model, Effort::Proof), search);
    assert_eq!(outcome.stopped, None);
    let best = outcome.best?;
    assert_eq!(model.evaluate(best.replicas.clone()).as_ref(), Some(&best));
    Some(best)
}

fn cost(model: &Model, techniques: Techniques) -> Option<Cost> {
    optimum(model, &search(techniques)).map(|best| best.cost)
}

/// `base` with each switch flipped in turn, and `base` itself.
fn around(base: Techniques) -> impl Iterator<Item = Techniques> {
    let count = Techniques::default().switches().len();
    (0..=count).map(move |at| {
        let mut techniques = base;
        if let Some((_, switch)) = techniques.switches().into_iter().nth(at) {
            *switch = !*switch;
        }
        techniques
    })
}

/// A graph with ties and zeros, and some of the time rows, barred assignments or capacities.
fn random_model(rng: &mut Rng, sites: usize, extra_links: usize) -> Model {
    let mut model = Model::from(&random_instance(rng, sites, extra_links));
    let subset = |rng: &mut Rng, share: u8| {
        (0..sites)
            .map(SiteId::new)
            .filter(|_| rng.u8(..4) < share)
            .collect()
    };
    for _ in 0..[0, 0, 1, 3][rng.usize(..4)] {
        let (members, low) = (subset(rng, 2), rng.usize(..3));
        model
            .rows
            .add(members, low, low + [0, 1, sites][rng.usize(..3)]);
    }
    if rng.u8(..4) == 0 {
        let (near, far) = model.sites().partition(|_| rng.bool());
        let low = rng.i64(-2..3);
        model
            .rows
            .add_signed(near, far, low, low + [0, 1, 99][rng.usize(..3)]);
    }
    if rng.u8(..5) == 0 {
        model.allowed = Some((0..sites).map(|_| subset(rng, 3)).collect());
    }
    if rng.u8(..5) == 0 {
        let total: i64 = model.reads.iter().sum();
        let room = (0..sites)
            .map(|_| rng.i64(0..=total.min(5 * total / sites as i64 + 1)))
            .collect();
        let load = model.reads.clone();
        model.capacities = Some(Arc::new(Capacities { load, room }));
    }
    model
}

#[test]
fn each_technique_alone_and_with_the_others_gives_the_optimum() {
    let mut infeasible = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(1..=9), rng.usize(..10));
        let model = random_model(&mut rng, sites, extra_links);
        let members = |set: u32| {
            model
                .sites()
                .filter(|it| set >> it.index() & 1 == 1)
                .collect()
        };
        let all = (1..1 << sites).filter_map(|set| model.evaluate(members(set)));
        let expected = all.map(|found| found.cost).min();
        infeasible += usize::from(expected.is_none());
        for techniques in around(Techniques::NONE).chain(around(Techniques::ALL)) {
            assert_eq!(
                cost(&model, techniques),
                expected,
                "seed {seed}, {techniques:?}"
            );
        }
    }
    assert!(
        (100..800).contains(&infeasible),
        "{infeasible} tables are infeasible"
    );
}

/// Local search finds most small optima at once, which would hide a step that cuts them off.
#[test]
fn no_step_loses_the_optimum_of_a_larger_table() {
    let mut watched = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(12..=24), rng.usize(..20));
        let model = random_model(&mut rng, sites, extra_links);
        let best = optimum(&model, &search(Techniques::ALL));
        let mut techniques = Techniques::ALL;
        (techniques.local_search, techniques.dp) = (false, rng.bool());
        techniques.full_rows = seed % 2 == 0;
        let expected = best.as_ref().map(|best| best.cost);
        watched += usize::from(best.is_some());
        let found = optimum(&model, &search(techniques).watching(best));
        assert_eq!(found.map(|found| found.cost), expected, "seed {seed}");
    }
    assert!(watched > 60, "only {watched} were feasible");
}

#[test]
fn the_sparse_search_hands_over_without_losing_the_optimum() {
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let sites = 50 * (1 + seed as usize);
        let mut pairs: Vec<_> = (1..sites)
            .map(|v| (v - rng.usize(1..=v.min(6)), v))
            .collect();
        pairs.extend((7..sites).step_by(4).map(|v| (v - 7, v)));
        let instance = &instance_on(&mut rng, sites, &pairs);
        let best = optimum(&Model::from(instance), &search(Techniques::ALL));
        let task = Task {
            instance,
            start: &[],
            decomposition: None,
        };
        let watching = search(Techniques::ALL).watching(best.clone());
        let outcome = crate::sparse::then(&task, Effort::Proof, &watching);
        let found = (outcome.stopped, outcome.best.map(|best| best.cost));
        assert_eq!(found, (None, best.map(|best| best.cost)), "seed {seed}");
    }
}

#[test]
#[should_panic = "lost the known optimum"]
fn a_placement_that_is_not_optimal_is_reported_as_lost() {
    let pairs: Vec<_> = (1..30).map(|v| (v - 1, v)).collect();
    let mut model = Model::from(&instance_on(&mut Rng::with_seed(1), 30, &pairs));
    (model.price, model.tree_rate) = (vec![1000; 30], 1);
    let mut claimed = model.evaluate(model.sites().collect()).unwrap();
    claimed.cost = cost(&model, Techniques::ALL).unwrap();
    optimum(&model, &search(Techniques::ALL).watching(Some(claimed)));
}
