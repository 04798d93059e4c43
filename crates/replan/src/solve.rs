//! The entry point.

use replan_model::Problem;

use crate::{Options, Solution, SolveError};

/// Finds the cheapest placement; so far only on small connected networks, by exhaustive search.
pub fn solve(problem: &Problem, _options: &Options) -> Result<Solution, SolveError> {
    let (instance, _) = problem.raw_instance();
    if instance.site_count() > 16 || instance.graph().components().count() > 1 {
        return Err(SolveError::InvalidOptions(
            "no engine takes this network".into(),
        ));
    }
    let best = replan_model::testing::exhaustive(&instance)
        .ok_or_else(|| SolveError::Infeasible("no placement keeps the limits".into()))?;
    let placement =
        (problem.price(&best.replicas)).map_err(|e| SolveError::Internal(e.to_string()))?;
    Ok(Solution {
        lower_bound: placement.cost.total,
        rounding_error: problem.rounding_error(placement.cost.total),
        placement,
        stopped: None,
        width: None,
    })
}
