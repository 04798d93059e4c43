//! What each rule costs.

use std::time::Instant;

use replan_graph::SiteId;
use replan_model::{Decimal, Problem, Rule};

use crate::{Options, Solution, SolveError, Solver};

/// What a placement would save without one rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleCost {
    /// The rule.
    pub rule: Rule,
    /// The best replicas found under the other rules.
    pub replicas: Vec<SiteId>,
    /// How much cheaper they are.
    pub saving: Decimal,
    /// No placement that keeps the other rules saves more.
    pub most: Decimal,
    /// Whether both searches ended with a proof, so that `saving` is just what the rule costs.
    pub is_proven: bool,
}

/// Solves `problem` again without each of its rules, and compares with its `solution`.
///
/// The time limit is for all rules together. A search that it cuts short gives a saving that is not
/// proven.
///
/// ```
/// use replan::{Constraints, Graph, Network, Options, Problem, Rule, Workload};
///
/// let path = Network::from_graph(&Graph::unweighted(3, [(0, 1), (1, 2)])?)?;
/// let workload = Workload::uniform(3, 1.into(), 0.into(), 5.into());
/// let problem = Problem::new(&path, &workload, &Constraints::default().with(Rule::Min(2)))?;
/// let solution = replan::solve(&problem, &Options::default())?;
/// let costs = replan::explain(&problem, &solution, &Options::default())?;
/// assert_eq!((&costs[0].rule, costs[0].saving), (&Rule::Min(2), 4.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `options` do not suit the problem.
pub fn explain(
    problem: &Problem,
    solution: &Solution,
    options: &Options,
) -> Result<Vec<RuleCost>, SolveError> {
    let (rules, budget) = (problem.constraints().all(), options.budget());
    let total = solution.placement.cost.total;
    let mut solver = Solver::new(options.clone());
    solver.options.known_width = solution.width;
    let mut costs = Vec::with_capacity(rules.len());
    for (at, rule) in rules.iter().enumerate().filter(|it| it.1.binds()) {
        // What one search leaves of its time goes to the rest.
        let left = budget
            .deadline
            .map(|end| end.saturating_duration_since(Instant::now()));
        solver
            .options
            .start
            .clone_from(&solution.placement.replicas);
        solver.options.time_limit = left.map(|left| left.div_f64((rules.len() - at) as f64));
        let others = rules[..at].iter().chain(&rules[at + 1..]);
        let relaxed = problem.relaxed_to(others.cloned().collect());
        let started = budget.check().map_err(SolveError::Stopped);
        let found = match started.and_then(|()| solver.solve(&relaxed)) {
            Err(SolveError::Stopped(_)) => None,
            result => Some(result?),
        };
        let cheaper = found.iter().find(|it| it.placement.cost.total < total);
        let best = &cheaper.unwrap_or(solution).placement;
        costs.push(RuleCost {
            rule: rule.clone(),
            replicas: best.replicas.clone(),
            saving: total.saturating_sub(best.cost.total),
            most: found
                .as_ref()
                .map_or(total, |it| total.saturating_sub(it.lower_bound)),
            is_proven: solution.is_optimal() && found.as_ref().is_some_and(Solution::is_optimal),
        });
    }
    Ok(costs)
}
