//! One search among several that share their limits.

use std::time::Instant;

use replan::{Options, Placement, Problem, SiteId, Solution, SolveError};
use replan_model::Budget;

/// The limits of `options`, for searches that start now.
pub(crate) fn budget(options: &Options) -> Budget {
    let mut budget = Budget::default();
    budget.deadline = (options.time_limit).and_then(|limit| Instant::now().checked_add(limit));
    budget.memory = options.memory_limit;
    budget.interrupt.clone_from(&options.interrupt);
    budget
}

/// `options` for a search from `start` within `budget`.
pub(crate) fn within(options: &Options, budget: &Budget, start: &[SiteId]) -> Options {
    let mut options = options.clone();
    (options.time_limit, options.memory_limit) = (budget.time_left(), budget.memory);
    options.start = start.to_vec();
    options
}

/// The cheapest placement of a problem that the user did not ask, or `None` if there is none.
pub(crate) fn cheapest(
    problem: &Problem,
    mut options: Options,
) -> Result<Option<Solution>, SolveError> {
    // Its figures would pass for those of the user's question, and nobody reads its conflict.
    (options.progress, options.is_terse) = (None, true);
    match replan::solve(problem, &options) {
        Err(SolveError::Infeasible(_)) => Ok(None),
        solved => solved.map(Some),
    }
}

/// The placement of `replicas`, if they keep every rule.
pub(crate) fn allowed(problem: &Problem, replicas: &[SiteId]) -> Option<Placement> {
    (problem.price(replicas).ok()).filter(|placement| problem.check(placement).is_empty())
}
