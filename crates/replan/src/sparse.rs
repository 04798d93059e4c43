//! Networks too large for a distance matrix and too wide for the envelope DP.

use replan_bounds::sparse;
use replan_model::Stop;

use crate::Stage;
use crate::branch_and_bound::{Effort, solve_instance};
use crate::search::{Outcome, Search, Task, cheaper};

/// If it `persists`, only a proof or a limit ends it.
pub(crate) fn solve(task: &Task, persists: bool, search: &Search) -> Outcome {
    let instance = task.instance;
    let start = instance.evaluate(task.start.to_vec());
    let mut last_bound = 0;
    let found = sparse::bracket_with(instance, start, &search.budget, persists, |cost, bound| {
        let has_risen = std::mem::replace(&mut last_bound, bound) < bound;
        let stage = if has_risen {
            Stage::Bounds
        } else {
            Stage::LocalSearch
        };
        search.report(stage, cost, bound)
    });
    match found.stopped {
        None => Outcome::proven(found.best),
        Some(stop) => Outcome::stopped(found.best, found.lower_bound, stop),
    }
}

/// Takes some turns at the sparse search and bound, then lets branch and bound go on from their placement.
pub(crate) fn then(task: &Task, effort: Effort, search: &Search) -> Outcome {
    const TURNS: usize = 20;
    let (start, mut turns) = (task.instance.evaluate(task.start.to_vec()), 0..TURNS);
    let found = sparse::bracket(task.instance, start, &search.budget, |cost, bound| {
        search.report(Stage::LocalSearch, cost, bound)?;
        turns.next().map(drop).ok_or(Stop::HeuristicOnly)
    });
    let outcome = match found.stopped {
        None => return Outcome::proven(found.best),
        Some(Stop::HeuristicOnly | Stop::MemoryLimit) => {
            let start = found
                .best
                .as_ref()
                .map_or(task.start, |best| &best.replicas);
            solve_instance(&Task { start, ..*task }, effort, search)
        }
        Some(stop) => Outcome::stopped(None, 0, stop),
    };
    match outcome.stopped {
        Some(stop) => Outcome::stopped(
            cheaper(outcome.best, found.best),
            outcome.bound.max(found.lower_bound),
            stop,
        ),
        None => outcome,
    }
}

#[cfg(test)]
mod tests {
    use replan_bounds::Techniques;
    use replan_model::Budget;
    use replan_model::testing::random_instance;

    use super::*;

    #[test]
    fn the_proven_optimum_lies_close_between_bound_and_cost() {
        let (mut solved, mut reached, mut gaps) = (0, 0, 0.0);
        for seed in 0..30 {
            let instance = random_instance(&mut fastrand::Rng::with_seed(seed), 40, 20);
            let task = Task {
                instance: &instance,
                start: &[],
                decomposition: None,
            };
            let search = Search::new(Budget::default(), Techniques::ALL, 0.0, None);
            let (exact, found) = (
                solve_instance(&task, Effort::Proof, &search),
                solve(&task, false, &search),
            );
            assert_eq!(found.best.is_some(), exact.best.is_some(), "seed {seed}");
            let Some((optimum, best)) = exact.best.zip(found.best) else {
                continue;
            };
            assert!(
                (found.bound..=best.cost).contains(&optimum.cost),
                "seed {seed}"
            );
            solved += 1;
            reached += usize::from(best.cost == optimum.cost);
            gaps += (best.cost - found.bound) as f64 / best.cost.max(1) as f64;
        }
        assert!(
            reached + 2 >= solved && solved >= 20,
            "{reached} of {solved}"
        );
        assert!(gaps < 0.03 * solved as f64, "{gaps}");
    }
}
