//! The entry point: reduce the problem, run an engine, and check its answer.

use std::time::Instant;

use replan_model::{Budget, Candidate, Placement, Problem};

use crate::reduce::Reduced;
use crate::search::{Outcome, Search};
use crate::{Options, Progress, Solution, SolveError, infeasible, width};

/// Finds the cheapest placement that keeps the problem's limits, and proves it.
///
/// A search that a limit in `options` ends early returns the best placement so far with a true lower
/// bound. One that ends by proof returns the same placement whatever the number of threads.
///
/// # Errors
///
/// If no placement exists, if the search ends before it has found one, or if `options` do not suit
/// the problem.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    let mut budget = Budget::default();
    budget.deadline = options
        .time_limit
        .and_then(|limit| Instant::now().checked_add(limit));
    budget.memory = options.memory_limit;
    budget.interrupt.clone_from(&options.interrupt);
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(SolveError::InvalidOptions(format!(
            "the gap {} is not between 0 and 1",
            options.gap
        )));
    }
    let Some(threads) = options.threads else {
        return solve_within(problem, options, budget);
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| {
        SolveError::InvalidOptions(format!("cannot start {threads} threads: {error}"))
    })?;
    let span = tracing::Span::current();
    pool.install(|| span.in_scope(|| solve_within(problem, options, budget)))
}

fn solve_within(
    problem: &Problem,
    options: &Options,
    budget: Budget,
) -> Result<Solution, SolveError> {
    let _span = tracing::info_span!("solve").entered();
    if let Some(decomposition) = &options.decomposition {
        let unfit = |error| {
            SolveError::InvalidOptions(format!(
                "the decomposition does not fit the network: {error}"
            ))
        };
        decomposition.validate(problem.graph()).map_err(unfit)?;
    }
    let observer = |stage, cost: Option<_>, bound| {
        if let Some(callback) = &options.progress {
            let best_cost = cost.map(|cost| problem.cost_value(cost));
            callback(&Progress {
                stage,
                best_cost,
                lower_bound: problem.cost_value(bound),
                count: None,
            });
        }
    };
    let search = Search::new(budget, options.rules, options.gap, Some(&observer));
    let reduced = Reduced::new(problem, options)?;
    let Outcome {
        best,
        bound,
        stopped,
        width,
    } = reduced.solve(options.engine, &search)?;
    let Some(best) = best else {
        return Err(stopped.map_or_else(|| infeasible::out_of_reach(problem), SolveError::Stopped));
    };
    let placement = checked_placement(problem, &best)?;
    if bound > best.cost {
        return Err(SolveError::Internal(
            "the lower bound exceeds the cost of a placement".into(),
        ));
    }
    let given = options
        .decomposition
        .as_ref()
        .map(|decomposition| decomposition.width());
    Ok(Solution {
        lower_bound: problem.cost_value(bound),
        stopped,
        width: width
            .or(given)
            .or(options.known_width)
            .or_else(|| width::quick_width(problem.graph(), &search.budget)),
        rounding_error: problem.rounding_error(placement.cost.total),
        placement,
    })
}

/// Prices an engine's answer again, on the problem as it was asked, and checks every limit.
fn checked_placement(problem: &Problem, claimed: &Candidate) -> Result<Placement, SolveError> {
    let _span = tracing::info_span!("price").entered();
    let placement = problem
        .price(&claimed.replicas)
        .map_err(|error| SolveError::Internal(error.to_string()))?;
    let (limits, replicas) = (problem.limits(), &placement.replicas);
    let holds = |site| replicas.binary_search(site).is_ok();
    let too_far = |limit| {
        problem
            .graph()
            .sites()
            .any(|site| problem.has_demand(site) && placement.distances[site.index()] > limit)
    };
    let fault = if placement.cost.total != problem.cost_value(claimed.cost) {
        format!(
            "costs {}, not {}",
            placement.cost.total,
            problem.cost_value(claimed.cost)
        )
    } else if replicas.len() < limits.min || limits.max.is_some_and(|max| replicas.len() > max) {
        format!("has {} replicas", replicas.len())
    } else if !limits.required.iter().all(holds) || limits.forbidden.iter().any(holds) {
        "lacks a required site or holds a forbidden one".to_owned()
    } else if limits.max_distance.is_some_and(too_far) {
        "breaks the distance limit".to_owned()
    } else {
        return Ok(placement);
    };
    Err(SolveError::Internal(format!(
        "the engine's placement {fault}"
    )))
}
