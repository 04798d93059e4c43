//! Builds the stress run for release, and runs it.

use anyhow::Result;

use crate::shell::{cargo, run};

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Stress {
    /// Flags such as `--count` and `--seed`; `--help` lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Stress {
    pub fn run(&self) -> Result<()> {
        let mut stress = cargo("run --release --locked --package replan-bench --bin stress --");
        run(stress.args(&self.arguments))
    }
}
