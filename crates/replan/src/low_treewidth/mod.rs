//! Networks that are thin, or mostly trees.
//!
//! The envelope DP takes a network of width 1 or 2 whenever it is predicted to be quicker than the
//! general search. Otherwise the hanging trees are folded, and the general search takes what remains.

mod envelope;
mod folding;

use replan_model::{Budget, Candidate, Cost, Instance, Stop};

use self::envelope::by_envelope;
pub(crate) use self::envelope::envelope_alone;
use self::folding::by_folding;
use crate::engine;
use crate::search::{Outcome, Search, Task, cheaper};

/// Solves the instance through its thinness if that is predicted to be quicker than the general search.
pub(crate) fn attempt(task: &Task, search: &Search) -> Option<Outcome> {
    let mut known = Known::default();
    if let Some(outcome) = by_envelope(task.instance, search, &mut known)
        .or_else(|| by_folding(task, search, &mut known))
    {
        return Some(outcome);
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

/// What an attempt that was given up had found.
#[derive(Default)]
struct Known {
    best: Option<Candidate>,
    bound: Cost,
    /// Whether an exact engine could have gone on with more memory.
    lacked_memory: bool,
}

impl Known {
    fn improve(self, outcome: Outcome) -> Outcome {
        match outcome.stopped {
            Some(stop) => Outcome::stopped(
                cheaper(outcome.best, self.best),
                outcome.bound.max(self.bound),
                if self.lacked_memory && stop == Stop::HeuristicOnly {
                    Stop::MemoryLimit
                } else {
                    stop
                },
            ),
            None => outcome,
        }
    }
}

/// Two thirds of the time that is left, so that a heuristic can have the rest.
fn most_of(search: &Search, instance: &Instance) -> Budget {
    search.before_fallback(instance).share_of_time(2.0 / 3.0)
}

#[cfg(test)]
mod tests {
    use replan_bounds::Rules;
    use replan_model::testing::random_instance;

    use super::*;

    #[test]
    fn folding_and_the_envelope_dp_agree_with_the_general_search() {
        let search = Search::new(Budget::default(), Rules::ALL, 0.0, None);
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
