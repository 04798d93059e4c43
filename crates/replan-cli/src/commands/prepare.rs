//! `replan prepare`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use replan::{Options, Prepared};
use replan_question::{Purpose, Request};
use replan_report::printable;

use crate::context::Context;
use crate::files::{check_outputs, write_whole};
use crate::flags::spell;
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
        let loaded = Watchdog::of_system(context)
            .reading(&self.input.paths(), || self.input.load(Vec::new()))?;
        let mut request = Request::default();
        request.spell = Some(spell);
        context.tell_assumptions(&request, &loaded, Purpose::Solve);
        progress
            .iter()
            .for_each(|line| line.show("preparing".into()));
        // Where nothing is relayed, there are no routes and no decomposition to keep.
        let network = &loaded.network;
        let prepared = (network.is_routed()).then(|| Prepared::new(network, &Options::default()));
        let decomposition = prepared.as_ref().and_then(Prepared::decomposition);
        let bytes = replan_formats::to_prepared(&loaded, decomposition);
        write_whole(&self.output, |out| out.write_all(&bytes))?;
        drop(progress);

        let file = self.output.to_string_lossy();
        let (sites, links, size) = (network.site_count(), network.links().len(), bytes.len());
        let width = decomposition.map(|found| found.width());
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
