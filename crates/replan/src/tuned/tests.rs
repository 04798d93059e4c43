//! The tuned search against exhaustive search, with each rule alone and in company.

use fastrand::Rng;
use replan_bounds::Rules;
use replan_model::testing::{exhaustive, random_instance};
use replan_model::{Budget, Cost, Instance};

use crate::search::{Search, Task};

fn optimum(instance: &Instance, rules: Rules) -> Option<Cost> {
    let task = Task {
        instance,
        start: &[],
        decomposition: None,
    };
    let outcome = super::solve(&task, &Search::new(Budget::default(), rules, 0.0, None));
    assert_eq!(outcome.stopped, None);
    let best = outcome.best?;
    assert_eq!(
        instance.evaluate(best.replicas.clone()).as_ref(),
        Some(&best)
    );
    Some(best.cost)
}

/// `base` with each switch flipped in turn, and `base` itself.
fn around(base: Rules) -> impl Iterator<Item = Rules> {
    let count = Rules::default().switches().len();
    (0..=count).map(move |at| {
        let mut rules = base;
        if let Some((_, switch)) = rules.switches().into_iter().nth(at) {
            *switch = !*switch;
        }
        rules
    })
}

#[test]
fn each_rule_alone_and_with_the_others_gives_the_optimum() {
    let mut infeasible = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(1..=10), rng.usize(..10));
        let instance = random_instance(&mut rng, sites, extra_links);
        let expected = exhaustive(&instance).map(|best| best.cost);
        infeasible += usize::from(expected.is_none());
        for rules in around(Rules::NONE).chain(around(Rules::ALL)) {
            assert_eq!(
                optimum(&instance, rules),
                expected,
                "seed {seed}, {rules:?}"
            );
        }
    }
    assert!(
        (50..500).contains(&infeasible),
        "{infeasible} instances are infeasible"
    );
}

/// Local search finds most small optima at once, which would hide a rule that cuts them off.
#[test]
fn larger_instances_agree_whichever_rules_must_find_the_optimum() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (sites, extra_links) = (rng.usize(17..=40), rng.usize(..20));
        let instance = random_instance(&mut rng, sites, extra_links);
        let expected = optimum(&instance, Rules::ALL);
        let mut rules = Rules::ALL;
        (rules.local_search, rules.dp) = (false, rng.bool());
        assert_eq!(optimum(&instance, rules), expected, "seed {seed}");
    }
}
