//! `replan completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::context::Context;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan completions bash > replan.bash
  replan completions zsh > _replan";

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(&self, context: &Context) -> Result<Status> {
        // The generator panics if a write fails, so it gets memory to write to.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "replan", &mut script);
        context.print_document("script", &String::from_utf8(script)?)?;
        Ok(Status::Success)
    }
}
