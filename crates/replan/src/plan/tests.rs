//! Every step and technique against exhaustive search, alone and in company.

use fastrand::Rng;
use replan_bounds::testing::{every_placement, random_model};
use replan_bounds::{Model, Techniques};
use replan_model::testing::{instance_on, random_instance};
use replan_model::{Budget, Cost, ReplicaSet};

use crate::search::{Effort, Job, Search};

fn search(techniques: Techniques) -> Search<'static> {
    Search::new(Budget::default(), techniques, 0.0, None)
}

fn optimum(model: &Model, search: &Search) -> Option<ReplicaSet> {
    let outcome = super::solve(&Job::new(model, Effort::Proof), search).unwrap();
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

#[test]
fn each_technique_alone_and_with_the_others_gives_the_optimum() {
    let mut infeasible = 0;
    for seed in 0..800 {
        let model = random_model(&mut Rng::with_seed(seed), 1 + seed as usize % 9);
        let expected = every_placement(&model).map(|found| found.cost).min();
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
        (50..500).contains(&infeasible),
        "{infeasible} are infeasible"
    );
}

/// Local search finds most small optima at once, which would hide a step that cuts them off.
#[test]
fn no_step_loses_the_optimum_of_a_larger_model() {
    let mut watched = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let model = random_model(&mut rng, 12 + seed as usize % 13);
        let best = optimum(&model, &search(Techniques::ALL));
        let mut techniques = Techniques::ALL;
        (techniques.local_search, techniques.envelope, techniques.dp) = (false, false, rng.bool());
        (techniques.full_rows, techniques.uncapacitated) = (seed % 2 == 0, false);
        let expected = best.as_ref().map(|best| best.cost);
        watched += usize::from(best.is_some());
        let found = optimum(&model, &search(techniques).watching(best));
        assert_eq!(found.map(|found| found.cost), expected, "seed {seed}");
    }
    assert!(watched > 60, "only {watched} were feasible");
}

#[test]
fn the_steps_for_large_and_thin_networks_agree_with_branch_and_bound() {
    let (mut plain, mut reached) = (Techniques::ALL, 0);
    (plain.envelope, plain.folding) = (false, false);
    for seed in 0..45 {
        let model = Model::from(&random_instance(
            &mut Rng::with_seed(seed),
            80,
            [0, 2, 7][seed as usize % 3],
        ));
        let expected = cost(&model, plain);
        for techniques in around(Techniques::ALL)
            .filter(|it| !it.envelope || !it.full_lists || *it == Techniques::ALL)
        {
            assert_eq!(
                cost(&model, techniques),
                expected,
                "seed {seed}, {techniques:?}"
            );
        }
        let sparse =
            super::large::along_links(&Job::new(&model, Effort::Glance), true, &search(plain));
        assert!(expected.is_none_or(|it| sparse.bound <= it), "seed {seed}");
        reached += usize::from(sparse.best.map(|it| it.cost) == expected);
    }
    assert!(reached > 38, "{reached}");
}

#[test]
#[should_panic = "lost the known optimum"]
fn a_placement_that_is_not_optimal_is_reported_as_lost() {
    let pairs: Vec<_> = (1..30).map(|v| (v - 1, v)).collect();
    let mut model = Model::from(&instance_on(&mut Rng::with_seed(1), 30, &pairs));
    (model.price, model.tree_rate) = (vec![1000; 30], 1);
    let mut claimed = model.evaluate(model.sites().collect()).unwrap();
    claimed.cost = cost(&model, Techniques::ALL).unwrap();
    let search = search(Techniques::ALL).watching(Some(claimed));
    crate::branch_and_bound::solve(&Job::new(&model, Effort::Proof), &search);
}
