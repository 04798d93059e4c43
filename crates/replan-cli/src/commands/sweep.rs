//! `replan sweep`.

use anyhow::Result;
use replan_question::{Purpose, Question};
use replan_report::Report;

use crate::context::Context;
use crate::question::QuestionArgs;
use crate::status::Status;

const EXAMPLES: &str = "\
The counts run from --min to --max, by default to a little past the cheapest. Without storage
prices they end where a further replica saves little. The time limit is for all of them together.
--assignment and --export write the cheapest.

Examples:
  replan sweep links.csv --sites sites.csv
  replan sweep links.csv --sites sites.csv --min 2 --max 8 --report sweep.html";

/// Find the cheapest placement for each number of replicas
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Sweep {
    #[command(flatten)]
    args: QuestionArgs,
}

impl Sweep {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let args = &self.args;
        let (question, sweep, _) = args.answer(context, Purpose::Sweep, Question::sweep)?;
        let report = Report::of_sweep(&question.problem, &sweep);
        args.output
            .write(context, &args.input.network, &question, report)?;
        context.warn_all(&question.sweep_warnings(&sweep));
        Ok(Status::Success)
    }
}
