//! `replan solve`.

use anyhow::Result;
use replan::Problem;
use replan_report::json::Outcome;

use crate::context::Context;
use crate::flags::{LimitArgs, SearchArgs};
use crate::input::InputArgs;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan solve network.json
  replan solve links.csv --sites sites.csv --max 3";

/// Find the cheapest placement, and prove it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    search: SearchArgs,
}

impl Solve {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let input = self.input.read(context)?;
        let mut limits = self.limits.limits(input.network.names())?;
        if let Some(count) = input.replica_count.filter(|_| !self.limits.limits_count()) {
            (limits.min, limits.max) = (count, Some(count));
        }
        let problem = Problem::new(&input.network, &input.workload, &limits)?;
        let result = replan::solve(&problem, &self.search.options(context, &input.network)?);
        context.print_json(&Outcome::new(&problem, result.as_ref()))?;
        result?;
        Ok(Status::Success)
    }
}
