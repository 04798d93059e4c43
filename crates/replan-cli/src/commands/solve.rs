//! `replan solve`.

use anyhow::Result;
use replan::Solution;
use replan_report::{Current, Report};

use crate::context::Context;
use crate::question::{Question, QuestionArgs, Search};
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan solve links.csv --sites sites.csv
  replan solve links.csv --reads 100 --writes 2 --storage 20000 --max 3
  replan solve links.csv --sites sites.csv --require London --max-distance 1200
  replan solve links.csv --sites sites.csv --current London,Madrid --report plan.html";

/// Find the cheapest placement, and prove it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    args: QuestionArgs,
}

impl Solve {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let args = &self.args;
        let (question, mut solution, watchdog) =
            args.answer(context, Search::Solve, replan::solve)?;
        keep_current_on_a_tie(&question, &mut solution);
        let problem = &question.problem;
        let to_write = args
            .output
            .time_to_write(problem, solution.placement.replicas.len());
        let report = watchdog.computing(to_write, || Report::of_solution(problem, &solution));
        args.output
            .write(context, &args.input.network, &question, report)?;
        question.warn_if_replicas_are_free(context, &solution);
        Ok(Status::Success)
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
