//! `replan solve`.

use anyhow::Result;
use replan::Options;
use replan_question::{Purpose, Question};
use replan_report::Report;

use crate::context::Context;
use crate::flags::spell;
use crate::question::QuestionArgs;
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
        let search = |question: &Question, options: &Options| match self.explain {
            true => (question.explain(options)).map(|(solution, costs)| (solution, Some(costs))),
            false => question.solve(options).map(|solution| (solution, None)),
        };
        let (question, (solution, rule_costs), watchdog) =
            args.answer(context, Purpose::Solve, search)?;
        let problem = &question.problem;
        let to_write = args
            .output
            .time_to_write(problem, solution.placement.replicas.len());
        let rest = watchdog.what_is_left(to_write);
        let figures = || Report::of_solution_within(problem, &solution, &rest);
        let mut report = watchdog.computing(to_write, figures);
        if context.json {
            context.note_all(report.left_out().as_slice());
        }
        if let Some(costs) = &rule_costs {
            report = report.with_rule_costs(costs, spell);
        }
        args.output
            .write(context, &args.input.network, &question, report)?;
        context.warn_all(&question.warnings(&solution.placement));
        // The system takes the memory back quicker than it could be freed.
        std::mem::forget((question, solution));
        Ok(Status::Success)
    }
}
