//! The `replan` command.

mod allocator;
mod commands;
mod context;
mod destination;
mod files;
mod flags;
mod input;
mod interrupt;
mod memory;
mod progress;
mod question;
mod status;
mod stderr;
mod trace;
mod watchdog;

use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::context::{Context, GlobalArgs};
use crate::flags::plan;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan solve links.csv --sites sites.csv
  replan sweep links.csv --sites sites.csv --report sweep.html
  replan solve --help

Exit status:
  0  a placement was found, proven or not
  1  no placement exists
  2  bad input or usage
  3  a limit was hit before any placement was found";

/// Finds where to keep copies of data in a network, and proves that no placement is cheaper.
#[derive(Parser)]
#[command(name = "replan", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

fn main() -> ExitCode {
    let mut context = Context::new(Instant::now(), &GlobalArgs::default());
    let status = run(&mut context);
    status
        .unwrap_or_else(|error| Status::report(&error, &context))
        .into()
}

fn run(context: &mut Context) -> anyhow::Result<Status> {
    let cli = Cli::from_arg_matches(&plan::parse(Cli::command())?)?;
    trace::show(cli.global.verbose, context.started);
    *context = Context::new(context.started, &cli.global);
    let stated = plan::stated();
    stated.check()?;
    if !stated.unused.is_empty() {
        let keys = Vec::from_iter(stated.unused.iter().map(|key| key.in_plan())).join(", ");
        context.note(format_args!(
            "this command has no use for the plan's {keys}"
        ));
    }
    cli.command.run(context)
}
