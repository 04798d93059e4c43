//! `replan batch`.

mod catalogue;
mod fingerprint;
mod lock;
mod results;
mod watch;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use replan::SolveError;
use replan_formats::{Loaded, ObjectsFormat};
use replan_question::batch::{self, Style, Totals};
use replan_question::{Purpose, Request, Sheets};
use replan_report::json::write_line;

use self::catalogue::Catalogue;
use self::fingerprint::Fingerprint;
use self::results::ResultsFile;
use self::watch::Watch;
use crate::context::Context;
use crate::files::{check_outputs, write_whole};
use crate::flags::{ConstraintArgs, SearchArgs, TimeLimit};
use crate::input::InputArgs;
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
  The time limit, the gap and any capacity apply to each object alone.";

/// Find the cheapest placement for each of many objects
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    #[command(flatten)]
    input: InputArgs,
    /// JSON Lines, or a table of object,site,reads,writes,size; "-" reads standard input
    #[arg(help_heading = None)]
    objects: PathBuf,
    /// The format of OBJECTS, if their content should not decide
    #[arg(
        long,
        value_name = "NAME",
        hide_short_help = true,
        help_heading = "Input"
    )]
    objects_format: Option<FormatName>,
    #[command(flatten)]
    constraints: ConstraintArgs,
    #[command(flatten)]
    search: SearchArgs,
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

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// One JSON object on each line
    Jsonl,
    /// One row for each site of each object
    #[value(alias = "csv")]
    Table,
}

impl Batch {
    pub fn run(&self, context: &Context) -> Result<Status> {
        self.check_paths()?;
        let progress = ProgressLine::start(context);
        // The time limit is for each object.
        let mut watchdog = self.search.watchdog(context);
        watchdog.time_limit = TimeLimit(None);
        let (mut sheets, request) = (self.input.sheets(), self.constraints.request());
        let loaded = watchdog.reading(&self.input.paths(), || {
            self.load(context, &request, &mut sheets)
        })?;
        let given = self.search.read_decomposition(&loaded.network)?;
        let format = self.objects_format.map(|name| match name {
            FormatName::Jsonl => ObjectsFormat::JsonLines,
            FormatName::Table => ObjectsFormat::Table,
        });
        let (network, reading) = (&loaded.network, self.input.options()?);
        let mut catalogue =
            Catalogue::open(context, &self.objects, format, network, &reading, sheets)?;
        let mut options = self.search.options(context, given);
        options.time_limit = self.search.time_limit.0;
        let placer = batch::Batch::new(&loaded, &request, catalogue.name(), &options)?;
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

    fn check_paths(&self) -> Result<()> {
        let mut inputs = self.input.paths();
        inputs.push(&self.objects);
        inputs.extend(self.search.decomposition.as_deref());
        let from_stdin = inputs.iter().filter(|&&path| path == "-").count();
        ensure!(from_stdin <= 1, "only one input can be standard input");
        let state = self.output.as_deref().and_then(results::state_path);
        let outputs = [&self.output, &self.summary, &state].into_iter().flatten();
        check_outputs(&outputs.map(PathBuf::as_path).collect::<Vec<_>>(), &inputs)
    }

    /// Reads the network, whose own reads and writes play no part.
    fn load(&self, context: &Context, request: &Request, sheets: &mut Sheets) -> Result<Loaded> {
        let loaded = self
            .input
            .load_with(request.attributes(), sheets, |_| Ok(()))?;
        context.note_all(&request.assumptions(&loaded, Purpose::Batch));
        let given = self.input.options()?;
        if (given.reads, given.writes) != Default::default() {
            context.warn("--reads and --writes are not used: each object has its own");
        }
        let extension = self.output.as_deref().and_then(Path::extension);
        if extension.is_some_and(|x| x == "csv" || x == "tsv" || x == "txt") {
            context.note("--output writes JSON Lines, whatever the file is called");
        }
        Ok(loaded)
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
            context.warn(format_args!("{} holds no objects", self.objects.display()));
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
