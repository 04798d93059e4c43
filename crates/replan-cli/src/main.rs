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

use clap::Parser;

use crate::commands::{Command, Solve};
use crate::context::{Context, GlobalArgs};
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

/// The arguments after `solve`.
#[derive(Parser)]
struct SolveAlone {
    #[command(flatten)]
    solve: Solve,
    #[command(flatten)]
    global: GlobalArgs,
}

/// Defining every command's flags takes longer than solving a small network, so a good `solve`
/// skips the others. Help and every error come from the full definition.
fn parse() -> Cli {
    let mut arguments = std::env::args_os().skip(1).peekable();
    if arguments.peek().is_some_and(|first| first == "solve")
        && let Ok(SolveAlone { solve, global }) = SolveAlone::try_parse_from(arguments)
    {
        let command = Command::Solve(solve);
        return Cli { command, global };
    }
    Cli::parse()
}

fn main() -> ExitCode {
    let started = Instant::now();
    let cli = parse();
    trace::show(cli.global.verbose, started);
    let context = Context::new(started, &cli.global);
    let status = cli.command.run(&context);
    status
        .unwrap_or_else(|error| Status::report(&error, &context))
        .into()
}
