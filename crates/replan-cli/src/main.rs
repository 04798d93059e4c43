//! The `replan` command.

mod commands;
mod context;
mod files;
mod flags;
mod input;
mod interrupt;
mod memory;
mod status;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use crate::commands::Command;
use crate::context::{Context, GlobalArgs};
use crate::status::Status;

/// Finds where to keep copies of data in a network, and proves that no placement is cheaper.
#[derive(Parser)]
#[command(name = "replan", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

fn main() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse();
    let context = Context::new(started, &cli.global);
    let status = cli.command.run(&context);
    status
        .unwrap_or_else(|error| Status::report(&error, &context))
        .into()
}
