//! Exact methods that are quicker than branch and bound on instances of a special kind.
//!
//! Each says from the instance alone whether it applies, and may give up. What it has found by then
//! goes to the next, and in the end to the general search.

mod clusters;
mod few;
mod pruned_dp;

use self::few::by_clusters;
use self::pruned_dp::by_pruned_dp;
use crate::attempt::Known;
use crate::attempt::tuning::FOLD_FIRST_FROM;
use crate::engine;
use crate::low_treewidth::{by_envelope, by_folding};
use crate::search::{Outcome, Search, Task, cheaper};

type Shortcut = fn(&Task, &Search, &mut Known) -> Option<Outcome>;

/// Solves the instance if any shortcut applies and gets somewhere.
pub(crate) fn attempt(task: &Task, search: &Search) -> Option<Outcome> {
    let shortcuts: [Shortcut; 4] = match task.instance.site_count() >= FOLD_FIRST_FROM {
        true => [by_envelope, by_folding, by_clusters, by_pruned_dp],
        false => [by_envelope, by_clusters, by_pruned_dp, by_folding],
    };
    let mut known = Known::default();
    if let Some(outcome) = shortcuts.iter().find_map(|it| it(task, search, &mut known)) {
        return Some(known.improve(outcome));
    }
    if known.best.is_none() && known.bound == 0 && !known.lacked_memory {
        return None;
    }
    let start = cheaper(
        known.best.clone(),
        task.instance.evaluate(task.start.to_vec()),
    );
    let start = start.as_ref().map_or(task.start, |start| &start.replicas);
    Some(known.improve(engine::general(&Task { start, ..*task }, search)))
}

#[cfg(test)]
mod tests {
    use replan_bounds::Techniques;
    use replan_model::Budget;
    use replan_model::testing::random_instance;

    use super::*;

    #[test]
    fn folding_and_the_envelope_dp_agree_with_the_general_search() {
        let search = Search::new(Budget::default(), Techniques::ALL, 0.0, None);
        let (mut thin, mut folded) = (0, 0);
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let extra_links = [0, 2, 7][rng.usize(..3)];
            let instance = &random_instance(&mut rng, 80, extra_links);
            let task = Task {
                instance,
                start: &[],
                decomposition: None,
            };
            let Some(outcome) = attempt(&task, &search) else {
                continue;
            };
            *if outcome.width.is_some() {
                &mut thin
            } else {
                &mut folded
            } += 1;
            let cost =
                |outcome: &Outcome| (outcome.stopped, outcome.best.as_ref().map(|best| best.cost));
            assert_eq!(
                cost(&outcome),
                cost(&engine::general(&task, &search)),
                "seed {seed}"
            );
            let priced = outcome
                .best
                .clone()
                .and_then(|best| instance.evaluate(best.replicas));
            assert_eq!(priced, outcome.best, "seed {seed}");
        }
        assert!(thin > 15 && folded > 5, "{thin} {folded}");
    }
}
