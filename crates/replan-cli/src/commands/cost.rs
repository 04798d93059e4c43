//! `replan cost`.

use anyhow::Result;
use replan::{SolveError, WritePolicy};
use replan_report::Report;

use crate::context::Context;
use crate::flags::{LimitArgs, OutputArgs, find_sites};
use crate::input::InputArgs;
use crate::question::Question;
use crate::status::Status;
use crate::watchdog::Watchdog;

const EXAMPLES: &str = "\
Examples:
  replan cost links.csv --sites sites.csv --replicas London,Madrid
  replan cost links.csv --sites sites.csv --replicas Paris,Vienna --current London";

/// Price a given placement
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Cost {
    /// The sites that hold a replica, separated by commas
    #[arg(long, value_name = "SITES", required = true)]
    replicas: Vec<String>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Cost {
    pub fn run(&self, context: &Context) -> Result<Status> {
        self.output.check(&self.input.paths())?;
        let input = Watchdog::of_system(context).reading(&self.input.paths(), || {
            self.input.read(context, self.limits.attributes())
        })?;
        self.output.check_network(&input.network)?;
        let replicas = find_sites("--replicas", &self.replicas, &input.network)?;
        let mut asked = self.limits.asked(&input.network)?;
        if input.workload.policy == WritePolicy::Quorum {
            // Only a search needs a largest size.
            asked.limits.max.get_or_insert(usize::MAX);
        }
        let (problem, current) = asked.problem(&input.network, input.workload)?;
        let question = Question {
            current,
            problem,
            assumptions: input.assumptions,
            decomposition: input.decomposition,
        };
        let placement = question.problem.price(&replicas).map_err(|error| {
            let error = SolveError::Infeasible(error.to_string());
            context.print_failure(&error);
            error
        })?;
        let report = Report::of_placement(&question.problem, &placement);
        (self.output).write(context, &self.input.network, &question, report)?;
        Ok(Status::Success)
    }
}
