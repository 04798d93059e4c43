//! `replan batch`.

mod args;
mod catalogue;
mod fingerprint;
mod lock;
mod results;
mod watch;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use replan::SolveError;
use replan_question::batch::{self, Style, Totals};
use replan_report::json::write_line;

pub use self::args::CatalogueArgs;
use self::fingerprint::Fingerprint;
use self::results::ResultsFile;
use self::watch::Watch;
use crate::context::Context;
use crate::files::write_whole;
use crate::flags::TimeLimit;
use crate::flags::keys::flags_of;
use crate::progress::ProgressLine;
use crate::status::Status;
use crate::stderr::write_above;

const EXAMPLES: &str = "\
Examples:
  replan batch links.csv objects.jsonl --sites sites.csv --min 2
  replan batch links.csv objects.csv --sites sites.csv --json --summary totals.json
  replan batch links.csv objects.jsonl --sites sites.csv --output placed.jsonl --resume

Objects:
  {\"object\": \"logo.png\", \"size\": 2.5, \"reads\": {\"Paris\": 90}, \"writes\": {\"Milan\": 1}, \"min\": 2}
  The size multiplies the storage prices, and an object's own rules replace the flags'.
  The time limit, the gap and any capacity apply to each object alone; `replan pack` shares space among them.";

/// Find the cheapest placement for each of many objects
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    #[command(flatten)]
    args: CatalogueArgs,
    #[command(flatten)]
    _objective: ObjectiveArgs,
    /// Charge the prices of space and of moving in this summary of `replan pack`
    #[arg(
        long,
        value_name = "FILE.json",
        conflicts_with = "resume",
        help_heading = "Input"
    )]
    prices: Option<PathBuf>,
    /// Write the results to this file, as JSON Lines
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Go on from where an earlier run on the same inputs stopped
    #[arg(long, requires = "output", help_heading = "Output")]
    resume: bool,
    /// Write the totals to this file
    #[arg(long, value_name = "FILE.json", help_heading = "Output")]
    summary: Option<PathBuf>,
}

/// The request has its value.
struct ObjectiveArgs;

flags_of!(
    ObjectiveArgs,
    "Goal",
    [replan_question::Group::Objective],
    |_| ObjectiveArgs
);

impl Batch {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let (args, state) = (
            &self.args,
            self.output.as_deref().and_then(results::state_path),
        );
        args.check_paths(
            [&self.output, &self.summary, &state].into_iter().flatten(),
            self.prices.as_deref(),
        )?;
        let progress = ProgressLine::start(context);
        // The time limit is for each object.
        let mut watchdog = args.search.watchdog(context);
        watchdog.time_limit = TimeLimit(None);
        let load = || args.load(context, Vec::new(), self.output.as_deref());
        let (loaded, _, sheets) = watchdog.reading(&args.input.paths(), load)?;
        let given = args.search.read_decomposition(&loaded.network)?;
        let (network, reading) = (&loaded.network, args.input.options()?);
        let (mut catalogue, request) = (
            args.open(context, &loaded, sheets)?,
            args.constraints.request(),
        );
        let mut options = args.search.options(context, given);
        options.time_limit = args.search.time_limit.0;
        let mut placer = batch::Batch::new(&loaded, &request, catalogue.name(), &options)?;
        if let Some(path) = &self.prices {
            let summary = std::fs::read_to_string(path);
            placer = placer.with_prices(
                &summary.with_context(|| format!("{}: cannot be read", path.display()))?,
            )?;
        }
        context.note_all(&placer.notes());
        let style = match context.json || self.output.is_some() {
            true => Style::Json,
            false => Style::Text,
        };

        let mut totals = Totals::new(network.clone());
        let mut file = None;
        if let Some(path) = &self.output {
            let objects = catalogue.checksum()?;
            let inputs =
                Fingerprint::new(&placer, &options, &reading, &loaded.description, objects);
            file = Some(match self.resume {
                true => ResultsFile::resume(context, path, &inputs, &mut catalogue, &mut totals)?,
                false => ResultsFile::create(path, &inputs)?,
            });
        } else {
            context.print(|out| out.write_all(style.heading().as_bytes()))?;
        }
        let mut watch = Watch::new(context, progress, &catalogue, &totals);
        let ran = placer.place_all(catalogue, style, &options, |record| {
            match &mut file {
                Some(file) => file.append(&record)?,
                None => watch.print(&record.line)?,
            }
            totals.add(&record.tally);
            watch.update(&record.tally, &totals);
            Ok(())
        });
        let speed = watch.finish(&totals);
        file.map(ResultsFile::close).transpose()?;
        context.warn_all(&placer.warnings(&totals));
        self.conclude(context, ran, &totals, &speed)
    }

    fn conclude(
        &self,
        context: &Context,
        ran: Result<()>,
        totals: &Totals,
        speed: &str,
    ) -> Result<Status> {
        let done = totals.objects();
        if let Err(error) = ran {
            if !error.is::<SolveError>() {
                return Err(error);
            }
            let advice = self
                .output
                .as_ref()
                .map_or("", |_| "; --resume goes on from there");
            context.error(format_args!("interrupted after {done} objects{advice}"));
            return Ok(Status::LimitHit);
        }
        if let Some(path) = &self.summary {
            write_whole(path, |out| write_line(out, totals))?;
        }
        if done == 0 {
            context.warn(format_args!(
                "{} holds no objects",
                self.args.objects.display()
            ));
        } else if !context.quiet {
            write_above(&totals.describe(speed, "--summary"));
        }
        let Some((verdict, reason)) = totals.failure() else {
            return Ok(Status::Success);
        };
        context.error(reason);
        Ok(verdict.into())
    }
}
