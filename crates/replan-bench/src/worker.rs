//! Solvers that run in a process of their own, so that they are timed like the replan command.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use replan::{Constraints, Options, Problem, SolveError};
use replan_formats::{ReadOptions, Source};
use serde_json::json;

#[derive(Args)]
pub struct Job {
    network: PathBuf,
    #[arg(long, default_value_t = 1)]
    min: usize,
    #[arg(long)]
    max: Option<usize>,
    #[arg(long, value_parser = crate::settings::positive)]
    time_limit: f64,
    /// Switch this pruning stage off
    #[arg(long, value_name = "STAGE")]
    without: Option<String>,
    /// Price every set of sites
    #[arg(long)]
    exhaustive: bool,
}

impl Job {
    pub fn run(&self) -> Result<()> {
        let source = Source::open(&self.network)?;
        let loaded = replan_formats::read(source, None, &ReadOptions::default())?;
        let mut limits = Constraints::default();
        (limits.min, limits.max) = (self.min, self.max);
        let problem = Problem::new(&loaded.network, &loaded.workload, &limits)?;
        let (is_optimal, cost, bound) = if self.exhaustive {
            let best = replan_model::testing::exhaustive(
                &problem.instance(problem.scaled(), &problem.rows(&Default::default())),
            );
            let cost = problem.cost_value(best.context("no placement exists")?.cost);
            (true, cost, cost)
        } else {
            match replan::solve(&problem, &self.options()?) {
                Ok(found) => (
                    found.is_optimal(),
                    found.placement.cost.total,
                    found.lower_bound,
                ),
                Err(SolveError::Stopped(_)) => std::process::exit(3),
                Err(error) => return Err(error.into()),
            }
        };
        let answer = json!({
            "status": if is_optimal { "optimal" } else { "feasible" },
            "cost": {"total": cost.to_f64()},
            "lower_bound": bound.to_f64(),
        });
        println!("{answer}");
        Ok(())
    }

    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.time_limit = Some(Duration::from_secs_f64(self.time_limit));
        if let Some(stage) = &self.without {
            let switch =
                (options.techniques.switches().into_iter()).find(|(name, _)| name == stage);
            *switch
                .with_context(|| format!("no stage is called {stage}"))?
                .1 = false;
        }
        Ok(options)
    }
}
