//! Development tasks, run as `cargo xtask TASK`.

use clap::Parser;

/// Development tasks for the replan workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {}

fn main() -> anyhow::Result<()> {
    Task::try_parse()
        .map(|task| match task {})
        .map_err(Into::into)
}
