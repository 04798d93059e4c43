//! `replan pack`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use replan::{Decimal, SolveError};
use replan_question::batch::{Batch, Style};
use replan_question::pack::{self, Gathered, Packed, Space};
use replan_report::json::write_line;

use super::batch::CatalogueArgs;
use crate::context::Context;
use crate::files::write_whole;
use crate::flags::plan::stated;
use crate::progress::ProgressLine;
use crate::status::Status;
use crate::stderr::write_above;

const EXAMPLES: &str = "\
Examples:
  replan pack links.csv objects.jsonl --sites sites.csv --space disk --output placed.jsonl
  replan pack links.csv objects.jsonl --space 4000 --min 2 --summary totals.json --report disks.html
  replan pack links.csv objects.csv --sites sites.csv --space disk --max-moved 500

The objects are those of `replan batch`. The time limit and the gap are for the whole catalogue,
and the gap is 0.1 unless it is given. No line is written unless every object fits.";

/// Place many objects on sites whose space they share
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Pack {
    #[command(flatten)]
    args: CatalogueArgs,
    /// The most that the sizes at a site add up to: an attribute, or a number for sites with none
    #[arg(
        long,
        value_name = "X",
        allow_negative_numbers = true,
        help_heading = "Shared limits"
    )]
    space: Vec<String>,
    /// The most that the sizes of all replicas that are not among their object's `current` add up to
    #[arg(
        long,
        value_name = "SIZE",
        allow_negative_numbers = true,
        help_heading = "Shared limits"
    )]
    max_moved: Option<Decimal>,
    /// Write the results to this file, as JSON Lines
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Write the totals, the bound and each site's price to this file
    #[arg(long, value_name = "FILE.json", help_heading = "Output")]
    summary: Option<PathBuf>,
    /// Write a page with each site's fill and price on a map
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,
    /// Write who reads each object from where, as a table
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    assignment: Option<PathBuf>,
}

impl Pack {
    pub fn run(&self, context: &Context) -> Result<Status> {
        ensure!(
            !self.space.is_empty() || self.max_moved.is_some(),
            "give --space, as an attribute of the sites or a number; without a shared limit, `replan batch` places each object alone"
        );
        let outputs = [&self.output, &self.summary, &self.report, &self.assignment];
        self.args.check_paths(outputs.into_iter().flatten(), None)?;
        // Where standard output takes the objects' lines, a failure must not pass for one.
        let failing = Context {
            json: context.json && self.output.is_some(),
            ..*context
        };
        let progress = ProgressLine::start(context);
        let watchdog = self.args.search.watchdog(&failing);
        let (gathered, space, notes) =
            watchdog.reading(&self.args.paths(), || self.read(context))?;

        let mut options = self.args.search.options(context, None);
        if stated().spec.uses("gap").is_empty() {
            options.gap = pack::GAP;
        }
        if self.assignment.is_some() {
            let kept = gathered.time_for_assignment();
            options.time_limit = options.time_limit.map(|left| left.saturating_sub(kept));
        }
        options.progress = progress.as_ref().map(ProgressLine::callback);
        let packed = gathered.pack(&space, &options);
        let packed = packed.inspect_err(|error: &SolveError| failing.print_failure(error))?;
        // A line that is drawn would get among the results.
        let progress = progress.filter(|_| self.output.is_some());
        progress.iter().for_each(|line| line.show("writing".into()));
        let written = self.write(context, &packed, &notes);
        drop(progress);
        written?;
        context.warn_all(&packed.warnings());
        if packed.packing().is_empty() {
            context.warn(format_args!(
                "{} holds no objects",
                self.args.objects.display()
            ));
        } else if !context.quiet {
            let mut text = Vec::new();
            packed.report().write_text(&mut text)?;
            write_above(&String::from_utf8_lossy(&text));
        }
        // The system takes the memory back quicker than it could be freed.
        std::mem::forget(packed);
        Ok(Status::Success)
    }

    /// The objects, their limits, and what was assumed about the network.
    fn read(&self, context: &Context) -> Result<(Gathered, Space, Vec<String>)> {
        let (loaded, notes, sheets) =
            self.args
                .load(context, self.space.clone(), self.output.as_deref())?;
        let catalogue = self.args.open(context, &loaded, sheets)?;
        // These do not take over Ctrl-C: until the search begins there is nothing to save.
        let mut options = stated().settings.search.clone();
        options.decomposition = self.args.search.read_decomposition(&loaded.network)?;
        let batch = Batch::new(
            &loaded,
            &self.args.constraints.request(),
            catalogue.name(),
            &options,
        )?;
        let mut space = batch.space(&self.space)?;
        space.max_moved = self.max_moved;
        let _span = tracing::info_span!("objects").entered();
        Ok((batch.gather(catalogue, &options)?, space, notes))
    }

    /// Writes every output, even if one fails: the search that led here may have been long.
    fn write(&self, context: &Context, packed: &Packed, notes: &[String]) -> Result<()> {
        let _span = tracing::info_span!("output").entered();
        let report = packed.report().with_assumptions(notes);
        let name = self.args.objects.file_name().filter(|&name| name != "-");
        let title = name.map_or("standard input".into(), |name| name.to_string_lossy());
        let lines = match &self.output {
            Some(path) => write_whole(path, |out| packed.write_lines(out, Style::Json)),
            None => {
                let style = if context.json {
                    Style::Json
                } else {
                    Style::Text
                };
                let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
                let written = packed
                    .write_lines(&mut out, style)
                    .and_then(|()| out.flush());
                written.context("cannot write to standard output")
            }
        };
        let others = [
            (self.summary.as_ref()).map(|path| write_whole(path, |out| write_line(out, &report))),
            (self.report.as_ref())
                .map(|path| write_whole(path, |out| report.write_html(out, &title))),
            (self.assignment.as_ref())
                .map(|path| write_whole(path, |out| packed.write_assignment(out))),
        ];
        others.into_iter().flatten().chain([lines]).collect()
    }
}
