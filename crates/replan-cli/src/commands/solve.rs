//! `replan solve`.

use anyhow::Result;
use replan::{Options, Techniques};
use replan_question::{Group, Purpose, Question};

use crate::context::Context;
use crate::flags::keys::flags_of;
use crate::flags::plan::Stated;
use crate::flags::spell;
use crate::question::QuestionArgs;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan solve links.csv --sites sites.csv
  replan solve links.csv --reads 100 --writes 2 --storage 20000 --max 3
  replan solve links.csv --sites sites.csv --require London --max-distance 1200
  replan solve links.csv --sites sites.csv --current London,Madrid --report plan.html
  replan solve links.csv --sites sites.csv --min 3 --failover-distance 1500 --explain
  replan solve links.csv --sites sites.csv --max 3 --objective worst --top 3";

/// Find the cheapest placement, and prove it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    args: QuestionArgs,
    #[command(flatten)]
    goal: GoalArgs,
    /// Switch these steps or techniques off, to measure what they buy. Their names may change.
    #[arg(long, hide = true, value_name = "STEP", value_delimiter = ',', value_parser = Techniques::default().switches().map(|it| it.0))]
    without: Vec<String>,
}

struct GoalArgs(&'static Stated);

flags_of!(GoalArgs, "Goal", [Group::Objective, Group::Solve], GoalArgs);

impl Solve {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let (args, extras) = (&self.args, self.goal.0.settings.extras);
        let search = |question: &Question, options: &Options| {
            let mut options = options.clone();
            for (name, is_on) in options.techniques.switches() {
                *is_on = !self.without.iter().any(|it| it == name);
            }
            question.answer(extras, &options)
        };
        let (question, answer, watchdog) = args.answer(context, Purpose::Solve, search)?;
        let (problem, solution) = (&answer.problem, &answer.solution);
        let to_write = args
            .output
            .time_to_write(problem, solution.placement.replicas.len());
        let rest = watchdog.what_is_left(to_write);
        let report = watchdog.computing(to_write, || answer.report(&rest, spell));
        if context.json {
            context.note_all(report.left_out().as_slice());
        }
        args.output
            .write(context, &args.input.network, &question, report)?;
        context.warn_all(&question.warnings(&solution.placement));
        // The system takes the memory back quicker than it could be freed.
        std::mem::forget((question, answer));
        Ok(Status::Success)
    }
}
