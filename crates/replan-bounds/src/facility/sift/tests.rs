use fastrand::Rng;
use replan_model::Budget;

use super::{Sifter, relax};
use crate::Techniques;
use crate::testing::{every_placement, random_model};

#[test]
fn the_bound_is_true_and_only_dear_candidates_close() {
    let (budget, mut met, mut closed) = (Budget::default(), 0, 0);
    for seed in 0..400 {
        let model = random_model(&mut Rng::with_seed(seed), 1 + seed as usize % 10);
        let all: Vec<_> = every_placement(&model).collect();
        let (mut sifter, mut best) = (Sifter::new(&model, None, Techniques::NONE, &budget), None);
        for _ in 0..3 {
            sifter
                .round(&mut best, model.dearest() + 1, 0.0, &budget)
                .unwrap();
        }
        assert!(best.iter().all(|best| all.contains(best)), "seed {seed}");
        for found in all
            .iter()
            .filter(|it| best.as_ref().is_none_or(|best| it.cost <= best.cost))
        {
            assert!(sifter.bound <= found.cost, "seed {seed}");
            let is_tie = best.as_ref().is_some_and(|best| best.cost == found.cost);
            assert!(
                is_tie || sifter.model.rows.allow(&found.replicas),
                "seed {seed}"
            );
        }
        met += usize::from(best.is_some_and(|best| best.cost == sifter.bound));
        closed += model.candidates().count() - sifter.model.candidates().count();
    }
    assert!(met > 60 && closed > 200, "{met} {closed}");
}

#[test]
fn no_placement_costs_more_without_its_tree() {
    let mut charged = 0;
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let mut model = random_model(&mut rng, 2 + seed as usize % 7);
        (model.capacities, model.tree_rate) = (None, rng.i64(1..20));
        let terminals: Vec<_> = model.sites().filter(|_| rng.bool()).collect();
        let (relaxed, constant) = relax::without_tree(&model, &terminals);
        charged += usize::from(constant > 0);
        for found in every_placement(&model) {
            assert!(
                relaxed.evaluate(found.replicas).unwrap().cost + constant <= found.cost,
                "seed {seed}"
            );
        }
    }
    assert!(charged > 60, "{charged}");
}
