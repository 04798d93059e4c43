use fastrand::Rng;
use replan_model::{Budget, Constraints, Decimal, MAX_COST, Placement, Problem, WritePolicy};

use crate::naive::Case;

/// The problem and the placement of `case`, which must have a price just if the naive model has.
fn price(case: &Case, seed: u64) -> Option<(Problem, Placement, [Decimal; 3])> {
    if seed.is_multiple_of(2) {
        // Direct writes are summed in another way when the matrix is at hand.
        case.network.metric().distances(&Budget::default()).unwrap();
    }
    let problem = Problem::new(&case.network, &case.workload, &Constraints::default()).unwrap();
    let (placement, expected) = (problem.price(&case.replicas), case.costs());
    assert_eq!(placement.is_ok(), expected.is_some(), "seed {seed}");
    Some((problem, placement.ok()?, expected?))
}

#[test]
fn prices_are_exact_under_both_policies() {
    let mut unpriced = 0;
    for seed in 0..6000 {
        let draw = |rng: &mut Rng, _| Decimal::new(rng.u64(..5), rng.i16(-2..2));
        let case = Case::new(&mut Rng::with_seed(seed), draw);
        let Some((problem, placement, expected)) = price(&case, seed) else {
            unpriced += 1;
            continue;
        };
        let cost = placement.cost;
        assert_eq!(
            [cost.access, cost.update, cost.storage],
            expected,
            "seed {seed}"
        );
        assert_eq!(cost.total, expected.into_iter().sum());
        assert_eq!(problem.rounding_error(cost.total), None);
        for site in case.network.graph().sites() {
            let nearest = case.nearest(site, &case.replicas);
            let replica = placement.assignment[site.index()];
            assert_eq!(replica.and_then(|x| case.distance(site, x)), nearest);
            assert_eq!(
                placement.distances[site.index()],
                nearest.unwrap_or_default()
            );
        }
        for link in &placement.write_tree {
            assert_eq!(case.workload.policy, WritePolicy::Tree);
            assert_eq!(
                [link.route[0], link.route[link.route.len() - 1]],
                link.replicas
            );
            let step = |x: &[_]| problem.length_value(problem.graph().length(x[0], x[1]).unwrap());
            assert_eq!(
                link.route.windows(2).map(step).sum::<Decimal>(),
                link.length
            );
            assert_eq!(
                case.distance(link.replicas[0], link.replicas[1]),
                Some(link.length)
            );
        }
    }
    assert!((100..3000).contains(&unpriced), "{unpriced} had no price");
}

#[test]
fn at_extreme_magnitudes_nothing_overflows_and_the_stated_error_holds() {
    let mut rounded = 0;
    for seed in 0..30_000 {
        let mut rng = Rng::with_seed(seed);
        let mut style = || {
            let spread = [1, 4, 12, 40][rng.usize(..4)];
            (rng.i16(-60..40), spread, [3, 10, 30, 60][rng.usize(..4)])
        };
        let styles = [style(), style(), style()];
        let case = Case::new(&mut rng, |rng, kind| {
            let (least, spread, bits) = styles[kind];
            Decimal::new(rng.u64(..1 << bits), least + rng.i16(0..spread))
        });
        let Some((problem, placement, expected)) = price(&case, seed) else {
            continue;
        };
        let (total, truth) = (placement.cost.total, expected.into_iter().sum::<Decimal>());
        assert!(total <= problem.cost_value(MAX_COST), "seed {seed}");
        let Some(bound) = problem.rounding_error(total) else {
            assert_eq!(total, truth, "seed {seed}");
            continue;
        };
        rounded += 1;
        let error = total.max(truth).saturating_sub(total.min(truth)).to_f64();
        // The naive model keeps 19 digits at each step, and the bound is a float.
        let slack = truth.to_f64() * 1e-16 + bound * 1e-9;
        assert!(error <= bound + slack, "seed {seed}: {error:e} > {bound:e}");
    }
    assert!(rounded > 10_000, "only {rounded} were rounded");
}
