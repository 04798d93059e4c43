//! `replan cost`.

use anyhow::Result;
use replan::SolveError;

use replan_question::Purpose;
use replan_report::Report;

use crate::context::Context;
use crate::flags::{ConstraintArgs, OutputArgs};
use crate::input::InputArgs;
use crate::status::Status;
use crate::watchdog::Watchdog;

const EXAMPLES: &str = "\
Examples:
  replan cost links.csv --sites sites.csv --replicas London,Madrid
  replan cost links.csv --sites sites.csv --replicas Paris,Vienna --current London
  replan cost links.csv --sites sites.csv --replicas Paris,Vienna --failover-distance 1500";

/// Price a given placement, and list the rules that it breaks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Cost {
    /// The sites that hold a replica, separated by commas
    #[arg(long, value_name = "SITES", required = true)]
    replicas: Vec<String>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    constraints: ConstraintArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Cost {
    pub fn run(&self, context: &Context) -> Result<Status> {
        self.output.check(&self.input.paths())?;
        let ask = || {
            self.input
                .ask(context, &self.constraints.request(), Purpose::Price)
        };
        let mut question = Watchdog::of_system(context).reading(&self.input.paths(), ask)?;
        let network = question.problem.network();
        self.output.check_network(network)?;
        let noted = question.assumptions.len();
        let replicas = question.replicas(&self.replicas)?;
        let priced = question.price(&replicas);
        context.note_all(&question.assumptions[noted..]);
        let placement = priced.map_err(|error| {
            let error = SolveError::Infeasible(error.to_string());
            context.print_failure(&error);
            error
        })?;
        let report = Report::of_placement(&question.problem, &placement);
        (self.output).write(context, &self.input.network, &question, report)?;
        Ok(Status::Success)
    }
}
