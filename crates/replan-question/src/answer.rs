//! The best placement for a question's objective, with what else is wanted beside it.

use std::time::Instant;

use replan::{Options, Problem, RuleCost, Solution, SolveError};
use replan_goals::{Alternatives, Frontier, Optimum, Reached};
use replan_report::Report;

use crate::Question;

/// What is wanted beside the best placement.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Extras {
    /// How many of the cheapest placements to list.
    pub top: Option<usize>,
    /// Whether to find what each rule costs.
    pub explain: bool,
}

/// What [`Question::answer`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The question's problem, with the value of its objective as a constraint.
    pub problem: Problem,
    /// The cheapest placement of that.
    pub solution: Solution,
    /// How far the objective was taken, if it is not the cost.
    pub reached: Option<Reached>,
    /// The cheapest placements, if they were wanted.
    pub alternatives: Option<Alternatives>,
    /// What each rule costs, if that was wanted.
    pub rule_costs: Option<Vec<RuleCost>>,
}

impl Answer {
    /// The report on it, without the figures for which the limits in `options` leave no time. `spell`
    /// turns an option's name into the one that the reader knows.
    pub fn report(&self, options: &Options, spell: fn(&str) -> String) -> Report<'_> {
        let report = Report::of_solution_within(&self.problem, &self.solution, options);
        let report = self
            .reached
            .into_iter()
            .fold(report, Report::with_objective);
        let report = self
            .alternatives
            .iter()
            .fold(report, Report::with_alternatives);
        (self.rule_costs.iter()).fold(report, |report, costs| report.with_rule_costs(costs, spell))
    }
}

impl Question {
    /// As [`replan_goals::optimise`] for the request's objective, and then the `extras` in the time
    /// that is left. Today's placement stays unless another is better: moving data for no gain is bad advice.
    pub fn answer(&self, extras: Extras, options: &Options) -> Result<Answer, SolveError> {
        let (started, options) = (Instant::now(), self.completed(options));
        let Optimum {
            problem,
            mut solution,
            reached,
            ..
        } = replan_goals::optimise(&self.problem, self.objective, &options)?;
        let today = match (self.today(), reached) {
            (Some(today), Some(_)) => problem
                .price(&today.replicas)
                .ok()
                .filter(|it| problem.check(it).is_empty()),
            (today, _) => today.cloned(),
        };
        if let Some(today) = today.filter(|it| it.cost.total <= solution.placement.cost.total) {
            solution.placement = today;
        }
        let rest = |share: f64| {
            let mut rest = options.clone();
            rest.time_limit = (options.time_limit)
                .map(|limit| limit.saturating_sub(started.elapsed()).mul_f64(share));
            // The figures of other questions would pass for this one's.
            rest.progress = None;
            rest
        };
        let share = if extras.explain { 0.5 } else { 1.0 };
        let list = |count| replan_goals::alternatives(&problem, &solution, count, &rest(share));
        let alternatives = extras.top.map(list).transpose()?;
        if let Some(all) = &alternatives {
            solution.clone_from(&all.solutions[0]);
        }
        let rule_costs = extras
            .explain
            .then(|| replan::explain(&problem, &solution, &rest(1.0)))
            .transpose()?;
        Ok(Answer {
            problem,
            solution,
            reached,
            alternatives,
            rule_costs,
        })
    }

    /// As [`replan_goals::frontier`].
    pub fn frontier(&self, options: &Options) -> Result<Frontier, SolveError> {
        replan_goals::frontier(&self.problem, &self.completed(options))
    }
}
