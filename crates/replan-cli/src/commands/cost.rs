//! `replan cost`.

use anyhow::Result;
use replan::{Limits, Problem};
use replan_report::json::Number;

use crate::context::Context;
use crate::flags::find_sites;
use crate::input::InputArgs;
use crate::status::Status;

/// Price a given placement
#[derive(clap::Args)]
pub struct Cost {
    #[command(flatten)]
    input: InputArgs,
    /// The sites that hold a replica, separated by commas
    #[arg(long, value_name = "SITES", required = true, help_heading = None)]
    replicas: Vec<String>,
}

impl Cost {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let input = self.input.read(context)?;
        let replicas = find_sites("--replicas", &self.replicas, input.network.names())?;
        let problem = Problem::new(&input.network, &input.workload, &Limits::default())?;
        context.print_json(&Number(problem.price(&replicas)?.cost.total))?;
        Ok(Status::Success)
    }
}
