//! `replan man`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::{Command, CommandFactory};

use crate::Cli;
use crate::context::Context;
use crate::files::write_whole;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  replan man > replan.1
  replan man --output man1";

/// Print the manual page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Man {
    /// Write replan.1, replan-solve.1 and the others into this directory
    #[arg(long, value_name = "DIRECTORY")]
    output: Option<PathBuf>,
}

impl Man {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let mut root = Cli::command().disable_help_subcommand(true);
        root.build();
        let Some(folder) = &self.output else {
            context.print_document("page", &page(&root)?)?;
            return Ok(Status::Success);
        };
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
        for command in root.get_subcommands().chain([&root]) {
            let name = command.get_display_name().unwrap_or(command.get_name());
            let text = page(command)?;
            write_whole(&folder.join(format!("{name}.1")), |out| {
                out.write_all(text.as_bytes())
            })?;
        }
        Ok(Status::Success)
    }
}

/// The generated page, with the text that follows `--help` as sections of its own.
fn page(command: &Command) -> Result<String> {
    let mut generated = Vec::new();
    let bare = command.clone().after_help(None).after_long_help(None);
    let source = concat!("replan ", env!("CARGO_PKG_VERSION"));
    clap_mangen::Man::new(bare)
        .source(source)
        .render(&mut generated)?;
    let mut page = String::from_utf8(generated)?;
    let after_help = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    for paragraph in after_help.split_terminator("\n\n") {
        let (title, body) = paragraph.split_once(":\n").unwrap_or(("Notes", paragraph));
        page += &format!(".SH \"{}\"\n.nf\n", title.to_uppercase());
        for line in body.lines() {
            page += &format!(
                "\\&{}\n",
                line.trim().replace('\\', "\\e").replace('-', "\\-")
            );
        }
        page += ".fi\n";
    }
    Ok(page)
}
