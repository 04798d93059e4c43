//! Exhaustive search in a process of its own, so that it is timed like the replan command.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use replan::{Constraints, Problem};
use replan_formats::{ReadOptions, Source};
use serde_json::json;

#[derive(Args)]
pub struct Job {
    network: PathBuf,
    #[arg(long, default_value_t = 1)]
    min: usize,
    #[arg(long)]
    max: Option<usize>,
    /// Every solver is given one. This one is stopped from outside.
    #[arg(long)]
    time_limit: Option<f64>,
}

impl Job {
    pub fn run(&self) -> Result<()> {
        let source = Source::open(&self.network)?;
        let loaded = replan_formats::read(source, None, &ReadOptions::default())?;
        let mut limits = Constraints::default();
        (limits.min, limits.max) = (self.min, self.max);
        let problem = Problem::new(&loaded.network, &loaded.workload, &limits)?;
        let instance = problem.instance(problem.scaled(), &problem.rows(&Default::default()));
        let best = replan_model::testing::exhaustive(&instance).context("no placement exists")?;
        let cost = problem.cost_value(best.cost).to_f64();
        println!(
            "{}",
            json!({"status": "optimal", "cost": {"total": cost}, "lower_bound": cost})
        );
        Ok(())
    }
}
