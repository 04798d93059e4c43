//! `replan prepare`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use replan::{Options, Prepared};
use replan_report::printable;

use crate::context::Context;
use crate::files::{check_outputs, write_whole};
use crate::input::InputArgs;
use crate::progress::ProgressLine;
use crate::status::Status;
use crate::watchdog::Watchdog;

const EXAMPLES: &str = "\
Examples:
  replan prepare links.csv --sites sites.csv --output europe.replan
  replan solve europe.replan --max 3";

/// Store a network in a binary form that loads at once
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Prepare {
    /// The file to write; every command takes it as its NETWORK
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    input: InputArgs,
}

impl Prepare {
    pub fn run(&self, context: &Context) -> Result<Status> {
        check_outputs(&[&self.output], &self.input.paths())?;
        let progress = ProgressLine::start(context);
        let loaded =
            Watchdog::of_system(context).reading(&self.input.paths(), || self.input.load())?;
        loaded.assumptions.iter().for_each(|x| context.note(x));
        progress
            .iter()
            .for_each(|line| line.show("preparing".into()));
        let prepared = Prepared::new(&loaded.network, &Options::default());
        let bytes = replan_formats::to_prepared(&loaded, prepared.decomposition());
        write_whole(&self.output, |out| out.write_all(&bytes))?;
        drop(progress);

        let (file, graph) = (self.output.to_string_lossy(), loaded.network.graph());
        let (sites, links, size) = (graph.site_count(), graph.link_count(), bytes.len());
        let width = prepared.decomposition().map(|found| found.width());
        if context.json {
            context.print_json(&serde_json::json!({
                "output": file, "bytes": size, "sites": sites, "links": links, "width": width,
            }))?;
        } else {
            let width = width.map(|x| format!(", width {x}")).unwrap_or_default();
            let file = printable(&file);
            context.print(|out| {
                writeln!(
                    out,
                    "{file}: {sites} sites, {links} links{width}, {size} bytes"
                )
            })?;
        }
        Ok(Status::Success)
    }
}
