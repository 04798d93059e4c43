//! `replan cost`.

use anyhow::Result;
use replan::{Placement, PriceError, Rule, SiteId, SolveError, WritePolicy};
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
            let any = input.network.site_count().max(asked.limits.min);
            asked.limits.max.get_or_insert(any);
        }
        let (problem, current) = asked.problem(&input.network, input.workload)?;
        let mut question = Question {
            current,
            problem,
            assumptions: input.assumptions,
            decomposition: input.decomposition,
        };
        let placement = price(context, &mut question, &replicas).map_err(|error| {
            let error = SolveError::Infeasible(error.to_string());
            context.print_failure(&error);
            error
        })?;
        let report = Report::of_placement(&question.problem, &placement);
        (self.output).write(context, &self.input.network, &question, report)?;
        Ok(Status::Success)
    }
}

/// Replicas that cannot take the load are priced as if they could, so that the report can say which
/// of them are overloaded.
fn price(
    context: &Context,
    question: &mut Question,
    replicas: &[SiteId],
) -> Result<Placement, PriceError> {
    let problem = &question.problem;
    let shortfall = match problem.price(replicas) {
        Err(PriceError::OverCapacity(shortfall)) => shortfall,
        priced => return priced,
    };
    let assumption = format!("{shortfall}, so the price ignores the capacities");
    context.note(&assumption);
    question.assumptions.push(assumption);
    let mut others = problem.constraints().clone();
    (others.rules).retain(|rule| !matches!(rule, Rule::Capacity(_)));
    problem.relaxed_to(others).price(replicas)
}
