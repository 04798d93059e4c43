//! `replan solve`.

use std::time::Instant;

use anyhow::Result;
use replan::{Options, Problem, RuleCost, Solution, SolveError};
use replan_report::{Current, Report};

use crate::context::Context;
use crate::flags::spell;
use crate::question::{Question, QuestionArgs, Search};
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan solve links.csv --sites sites.csv
  replan solve links.csv --reads 100 --writes 2 --storage 20000 --max 3
  replan solve links.csv --sites sites.csv --require London --max-distance 1200
  replan solve links.csv --sites sites.csv --current London,Madrid --report plan.html
  replan solve links.csv --sites sites.csv --min 3 --failover-distance 1500 --explain";

/// Find the cheapest placement, and prove it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    args: QuestionArgs,
    /// Solve again without each rule, in the time that is left, and list the saving
    #[arg(long, help_heading = "Output")]
    explain: bool,
}

impl Solve {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let args = &self.args;
        let search = |problem: &Problem, options: &Options| self.search(problem, options);
        let (question, (mut solution, rule_costs), watchdog) =
            args.answer(context, Search::Solve, search)?;
        keep_current_on_a_tie(&question, &mut solution);
        let problem = &question.problem;
        let to_write = args
            .output
            .time_to_write(problem, solution.placement.replicas.len());
        let mut report = watchdog.computing(to_write, || Report::of_solution(problem, &solution));
        if let Some(costs) = &rule_costs {
            report = report.with_rule_costs(costs, spell);
        }
        args.output
            .write(context, &args.input.network, &question, report)?;
        question.warn_if_replicas_are_free(context, &solution);
        Ok(Status::Success)
    }

    fn search(
        &self,
        problem: &Problem,
        options: &Options,
    ) -> Result<(Solution, Option<Vec<RuleCost>>), SolveError> {
        let started = Instant::now();
        let solution = replan::solve(problem, options)?;
        let mut rest = options.clone();
        rest.time_limit = (options.time_limit).map(|limit| limit.saturating_sub(started.elapsed()));
        // The figures of other questions would pass for this one's.
        rest.progress = None;
        let costs = self
            .explain
            .then(|| replan::explain(problem, &solution, &rest));
        let costs = costs.transpose()?;
        Ok((solution, costs))
    }
}

/// Moving data for no gain is bad advice.
fn keep_current_on_a_tie(question: &Question, solution: &mut Solution) {
    if let Some(today) = question.current.as_ref().and_then(Current::allowed)
        && today.cost.total <= solution.placement.cost.total
    {
        solution.placement.clone_from(today);
    }
}
