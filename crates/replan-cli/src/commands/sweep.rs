//! `replan sweep`.

use anyhow::Result;
use replan_question::{Group, Over, Purpose, Question};
use replan_report::Report;

use crate::context::Context;
use crate::flags::keys::flags_of;
use crate::flags::plan::Stated;
use crate::question::QuestionArgs;
use crate::status::Status;

const EXAMPLES: &str = "\
The counts run from --min to --max, by default to a little past the cheapest. Without storage
prices they end where a further replica saves little. The time limit is for all of them together.
--assignment and --export write the cheapest.

Examples:
  replan sweep links.csv --sites sites.csv
  replan sweep links.csv --sites sites.csv --min 2 --max 8 --report sweep.html
  replan sweep links.csv --sites sites.csv --over distance";

/// Find the cheapest placement for each number of replicas, or each worst distance
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Sweep {
    #[command(flatten)]
    args: QuestionArgs,
    #[command(flatten)]
    over: OverArgs,
}

struct OverArgs(&'static Stated);

flags_of!(OverArgs, "Goal", [Group::Sweep], OverArgs);

impl Sweep {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let args = &self.args;
        if self.over.0.settings.over == Over::Distance {
            let (question, frontier, _) =
                args.answer(context, Purpose::Solve, Question::frontier)?;
            let report = Report::of_frontier(&question.problem, &frontier);
            let warnings = question.warnings(report.placement());
            (args.output).write(context, &args.input.network, &question, report)?;
            context.warn_all(&warnings);
            return Ok(Status::Success);
        }
        let (question, sweep, _) = args.answer(context, Purpose::Sweep, Question::sweep)?;
        let report = Report::of_sweep(&question.problem, &sweep);
        args.output
            .write(context, &args.input.network, &question, report)?;
        context.warn_all(&question.sweep_warnings(&sweep));
        Ok(Status::Success)
    }
}
