//! What to write beside the result, and writing it all.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use replan::{CoordinateSystem, Network, Problem};
use replan_formats::{write_assignment, write_geojson, write_graphml};
use replan_question::Question;
use replan_report::Report;
use same_file::Handle;

use crate::context::Context;
use crate::files::{check_outputs, write_whole};
use crate::question::item_count;

/// Rough costs of the output, measured on networks of a million sites.
const TIME_PER_SITE: Duration = Duration::from_nanos(200);
const TIME_PER_EXPORTED_ITEM: Duration = Duration::from_nanos(1600);
const TIME_PER_REPLICA: Duration = Duration::from_micros(2);
const BYTES_PER_SITE: usize = 64;
const BYTES_OF_A_MAP: usize = 5 << 20;

/// The flags that add to the output.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write a page with a map, which opens without a network
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write each site's replica as a table
    #[arg(long, value_name = "FILE.csv")]
    assignment: Option<PathBuf>,
    /// Write the network with the placement, as .graphml or .geojson; may be repeated
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    /// The unit to show after distances, such as km or ms; it converts nothing
    #[arg(long, value_name = "NAME")]
    unit: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Export {
    GraphMl,
    GeoJson,
}

impl Export {
    fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("graphml") => Ok(Self::GraphMl),
            Some("geojson") => Ok(Self::GeoJson),
            _ => bail!(
                "--export {}: the name must end in .graphml or .geojson",
                path.display()
            ),
        }
    }
}

impl OutputArgs {
    fn paths(&self) -> Vec<&Path> {
        let paths = self
            .report
            .iter()
            .chain(&self.assignment)
            .chain(&self.export);
        paths.map(PathBuf::as_path).collect()
    }

    /// About how long it takes to write a placement of this many `replicas`.
    pub fn time_to_write(&self, problem: &Problem, replicas: usize) -> Duration {
        let (sites, items) = (
            problem.network().site_count(),
            item_count(problem.network()),
        );
        let files = usize::from(self.assignment.is_some()) + usize::from(self.report.is_some());
        TIME_PER_SITE.mul_f64(((1 + 3 * files) * sites) as f64)
            + TIME_PER_EXPORTED_ITEM.mul_f64((self.export.len() * items) as f64)
            + TIME_PER_REPLICA.mul_f64(replicas as f64)
    }

    /// About the memory that writing takes.
    pub fn bytes_to_write(&self, problem: &Problem) -> usize {
        BYTES_PER_SITE * problem.graph().site_count()
            + self.report.as_ref().map_or(0, |_| BYTES_OF_A_MAP)
    }

    /// Refuses outputs that cannot be written, before anything is read.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        for path in &self.export {
            Export::of(path)?;
        }
        check_outputs(&self.paths(), inputs)
    }

    /// Refuses outputs that this network cannot give, before any search.
    pub fn check_network(&self, network: &Network) -> Result<()> {
        let on_earth =
            (network.coordinates()).is_some_and(|at| at.system == CoordinateSystem::Degrees);
        for path in &self.export {
            ensure!(
                on_earth || Export::of(path)? != Export::GeoJson,
                "--export {}: GeoJSON needs longitudes and latitudes, and the network has none; use .graphml",
                path.display()
            );
        }
        Ok(())
    }

    /// Writes every output, even if one fails: the search that led here may have been long.
    pub fn write(
        &self,
        context: &Context,
        source: &Path,
        question: &Question,
        report: Report,
    ) -> Result<()> {
        let _span = tracing::info_span!("output").entered();
        let report =
            (self.unit.as_deref().into_iter()).fold(question.annotate(report), Report::with_unit);
        let (problem, placement) = (report.problem(), report.placement());
        let mut written = Vec::new();
        if let Some(path) = &self.report {
            let name = source.file_name().filter(|&name| name != "-");
            let title = name.map_or("standard input".into(), |name| name.to_string_lossy());
            written.push(write_whole(path, |out| report.write_html(out, &title)));
        }
        if let Some(path) = &self.assignment {
            written.push(write_whole(path, |out| {
                write_assignment(out, problem, placement)
            }));
        }
        for path in &self.export {
            written.push(match Export::of(path)? {
                Export::GraphMl => write_whole(path, |out| write_graphml(out, problem, placement)),
                Export::GeoJson => write_whole(path, |out| write_geojson(out, problem, placement)),
            });
        }
        written.push(print(context, report));
        written.into_iter().collect()
    }
}

fn print(context: &Context, mut report: Report) -> Result<()> {
    if context.json {
        return context.print(|out| report.write_json(out));
    }
    // The assumptions have been printed as notes, and need not follow themselves.
    let streams = Handle::stdout().ok().zip(Handle::stderr().ok());
    if !context.quiet && streams.is_some_and(|(out, error)| out == error) {
        report = report.with_assumptions(&[]);
    }
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    let colour =
        io::stdout().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
    context.print(|out| report.write_text(out, colour))
}
