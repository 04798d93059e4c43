//! `replan inspect`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::Result;
use replan::{CoordinateSystem, Decimal, Graph, Link, Network, PointDistance};
use replan_formats::{Attribute, Loaded, Origin};
use replan_report::json::Number;
use replan_report::printable;
use serde::Serialize;

use crate::context::Context;
use crate::flags::{TimeLimit, spell};
use crate::input::InputArgs;
use crate::status::Status;
use crate::watchdog::Watchdog;

const EXAMPLES: &str = "\
Examples:
  replan inspect Geant2012.gml
  replan inspect links.csv --sites sites.csv --length latency --json";

/// How many components' sizes, and how many attributes, the text lists.
const LISTED: usize = 20;
/// The bytes that the search for the width may hold.
const WIDTH_MEMORY: usize = 512 << 20;

/// Show what was read, and what was assumed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Inspect {
    #[command(flatten)]
    input: InputArgs,
    /// How long to search for the width; "none" for no limit
    #[arg(long, value_name = "SECONDS", default_value = "1", allow_negative_numbers = true, help_heading = None)]
    time_limit: TimeLimit,
}

#[derive(Serialize)]
struct Inspection<'a> {
    format: &'static str,
    routing: &'static str,
    sites: usize,
    /// The sites that can hold a replica.
    candidates: usize,
    links: usize,
    sites_in_file: usize,
    links_in_file: usize,
    components: usize,
    /// Largest first.
    component_sizes: Vec<usize>,
    /// Only a network that is routed has a width.
    width: Option<usize>,
    width_lower_bound: Option<usize>,
    coordinates: Option<Placed>,
    lengths: Quantity<'a>,
    /// How the distances between points become lengths.
    rounding: Option<&'static str>,
    latencies: Option<Quantity<'a>>,
    reads: Quantity<'a>,
    writes: Quantity<'a>,
    storage: Quantity<'a>,
    write_policy: &'static str,
    replica_count: Option<usize>,
    site_attributes: Vec<Column<'a>>,
    link_attributes: Vec<Column<'a>>,
    /// Every named part of the files.
    parts: Vec<Part<'a>>,
    assumptions: Vec<Assumed<'a>>,
}

#[derive(Serialize)]
struct Placed {
    system: &'static str,
    sites: usize,
}

/// Where one kind of number came from, and its range.
#[derive(Serialize)]
struct Quantity<'a> {
    #[serde(skip)]
    origin: &'a Origin,
    source: &'static str,
    attribute: Option<&'a str>,
    file: Option<&'a str>,
    min: Option<Number>,
    max: Option<Number>,
    total: Number,
}

#[derive(Serialize)]
struct Column<'a> {
    name: &'a str,
    count: usize,
}

#[derive(Serialize)]
struct Part<'a> {
    file: &'a str,
    kind: &'static str,
    name: &'a str,
    used_as: Option<&'static str>,
}

#[derive(Serialize)]
struct Assumed<'a> {
    kind: &'static str,
    message: String,
    warning: bool,
    /// The keys of a plan that make the same choice.
    decided_by: BTreeMap<String, &'a str>,
}

impl Inspect {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let loaded = Watchdog::of_system(context)
            .reading(&self.input.paths(), || self.input.load(Vec::new()))?;
        let mut options = replan_treewidth::Options::default().memory_limit(WIDTH_MEMORY);
        if let Some(limit) = self.time_limit.0 {
            options = options.time_limit(limit);
        }
        let network = &loaded.network;
        let found =
            (network.is_routed()).then(|| replan_treewidth::exact(network.graph(), &options));
        let inspection = Inspection::new(&loaded, found.map(|x| (x.width(), x.lower_bound)));
        match context.json {
            true => context.print_json(&inspection)?,
            false => context.print(|out| inspection.write(out))?,
        }
        Ok(Status::Success)
    }
}

impl<'a> Inspection<'a> {
    fn new(loaded: &'a Loaded, widths: Option<(usize, usize)>) -> Self {
        let (width, width_lower_bound) = widths.unzip();
        let Loaded {
            network,
            workload,
            description,
            ..
        } = loaded;
        let component_sizes = component_sizes(network);
        let columns = |attributes: &'a [Attribute]| {
            let column = |Attribute { name, count, .. }: &'a _| Column {
                name,
                count: *count,
            };
            attributes.iter().map(column).collect()
        };
        let assumptions = loaded.assumptions.iter().map(|assumption| Assumed {
            kind: assumption.kind.name(),
            message: assumption.describe(spell),
            warning: assumption.is_warning,
            decided_by: (assumption.guesses.iter())
                .map(|it| (it.option.replace('_', "-"), &*it.value))
                .collect(),
        });
        let parts = description.parts.iter().map(|part| Part {
            file: &part.file,
            kind: part.kind,
            name: &part.name,
            used_as: part.used_as,
        });
        Self {
            format: description.format.name(),
            sites: network.site_count(),
            routing: if network.is_routed() {
                "shortest"
            } else {
                "none"
            },
            candidates: network
                .candidates()
                .map_or(network.site_count(), <[_]>::len),
            links: network.links().len(),
            sites_in_file: description.sites_in_file,
            links_in_file: description.links_in_file,
            components: component_sizes.len(),
            component_sizes,
            width,
            width_lower_bound,
            coordinates: network.coordinates().map(|coordinates| Placed {
                system: match coordinates.system {
                    CoordinateSystem::Degrees => "degrees",
                    _ => "plane",
                },
                sites: coordinates.points.iter().flatten().count(),
            }),
            lengths: Quantity::new(
                &description.lengths,
                network.links().iter().map(|link| link.2),
            ),
            rounding: network.point_distance().map(|distance| match distance {
                PointDistance::Down => "down",
                PointDistance::Nearest => "nearest",
                PointDistance::Up => "up",
                PointDistance::TsplibAtt => "att",
                PointDistance::TsplibGeo => "geo",
                _ => "none",
            }),
            latencies: (description.latencies.as_ref().zip(network.latencies()))
                .map(|(origin, values)| Quantity::new(origin, values.iter().copied())),
            reads: Quantity::new(&description.reads, workload.reads.iter().copied()),
            writes: Quantity::new(&description.writes, workload.writes.iter().copied()),
            storage: Quantity::new(&description.storage, workload.storage.iter().copied()),
            write_policy: workload.policy.name(),
            replica_count: loaded.replica_count,
            site_attributes: columns(&description.site_attributes),
            link_attributes: columns(&description.link_attributes),
            parts: parts.collect(),
            assumptions: assumptions.collect(),
        }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut row = |name: &str, value: &str| writeln!(out, "{name:17}{}", printable(value));
        let out_of = |kept: usize, in_file: usize| match kept == in_file {
            true => kept.to_string(),
            false => format!("{kept}, from {in_file} in the file"),
        };
        row("Format", self.format)?;
        row("Sites", &out_of(self.sites, self.sites_in_file))?;
        if self.candidates < self.sites {
            let others = self.sites - self.candidates;
            row(
                "Candidates",
                &format!("{}, beside {others} mere clients", self.candidates),
            )?;
        }
        row("Links", &out_of(self.links, self.links_in_file))?;
        row("Routing", self.routing)?;
        let sizes = list(self.component_sizes.iter().map(usize::to_string));
        match self.components {
            1 => row("Components", "1")?,
            count => row("Components", &format!("{count}, with sites: {sizes}"))?,
        }
        match self.width_lower_bound.zip(self.width) {
            Some((bound, width)) if bound == width => row("Width", &format!("{width}, proven"))?,
            Some((bound, width)) => row("Width", &format!("{width} found, at least {bound}"))?,
            None => {}
        }
        let placed = (self.coordinates.as_ref()).map(|placed| {
            format!(
                "{}, at {} of {} sites",
                placed.system, placed.sites, self.sites
            )
        });
        row("Coordinates", placed.as_deref().unwrap_or("none"))?;
        match self.rounding {
            Some(rounding) => row(
                "Lengths",
                &format!("{}, rounding: {rounding}", self.lengths.origin),
            )?,
            None => row("Lengths", &self.lengths.text())?,
        }
        if let Some(latencies) = &self.latencies {
            row("Latencies", &latencies.text())?;
        }
        row("Reads", &self.reads.text())?;
        row("Writes", &self.writes.text())?;
        row("Storage", &self.storage.text())?;
        row("Write policy", self.write_policy)?;
        let column = |Column { name, count }: &Column<'_>| format!("{name} ({count})");
        row(
            "Site attributes",
            &list(self.site_attributes.iter().map(column)),
        )?;
        row(
            "Link attributes",
            &list(self.link_attributes.iter().map(column)),
        )?;
        for parts in self.parts.chunk_by(|a, b| a.file == b.file) {
            let used = parts
                .iter()
                .filter_map(|it| Some(format!("{} ({})", it.name, it.used_as?)));
            let unused = parts.iter().filter(|it| it.used_as.is_none());
            let unused = unused.map(|it| format!("{} ({})", it.name, it.kind));
            for (title, all) in [
                ("Used", Vec::from_iter(used)),
                ("Not used", Vec::from_iter(unused)),
            ] {
                if !all.is_empty() {
                    row(title, &format!("in {}: {}", parts[0].file, all.join(", ")))?;
                }
            }
        }
        if self.assumptions.is_empty() {
            row("Assumed", "nothing")?;
        }
        (self.assumptions.iter())
            .try_for_each(|it| row(if it.warning { "Warning" } else { "Assumed" }, &it.message))
    }
}

impl<'a> Quantity<'a> {
    fn new(origin: &'a Origin, values: impl Iterator<Item = Decimal> + Clone) -> Self {
        let (attribute, file) = match origin {
            Origin::Attribute { name, file, .. } => (Some(name.as_str()), Some(file.as_str())),
            _ => (None, None),
        };
        Self {
            origin,
            source: origin.name(),
            attribute,
            file,
            min: values.clone().min().map(Number),
            max: values.clone().max().map(Number),
            total: Number(values.sum()),
        }
    }

    fn text(&self) -> String {
        match (self.origin, &self.min, &self.max) {
            // A rectangle's rows and columns differ.
            (Origin::Given(_) | Origin::Default(_), Some(min), Some(max)) if min.0 != max.0 => {
                format!("{} where it applies, {} in all", max.0, self.total.0)
            }
            (Origin::Hops | Origin::Given(_) | Origin::Default(_), ..) => self.origin.to_string(),
            (origin, Some(min), Some(max)) => {
                format!("{origin}: {} to {}, {} in all", min.0, max.0, self.total.0)
            }
            _ => "none".to_owned(),
        }
    }
}

fn component_sizes(network: &Network) -> Vec<usize> {
    if network.point_distance().is_some() {
        return vec![network.site_count()];
    }
    let links = network.links().iter().map(|&(a, b, _)| Link::new(a, b, 1));
    let pairs = (!network.is_routed()).then(|| Graph::new(network.site_count(), links).ok());
    let components = pairs
        .flatten()
        .as_ref()
        .unwrap_or(network.graph())
        .components();
    let mut sizes = vec![0; components.count()];
    for site in network.sites() {
        sizes[components.of(site)] += 1;
    }
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    sizes
}

fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let count = items.len();
    let shown = items.take(LISTED).collect::<Vec<_>>().join(", ");
    match count {
        0 => "none".to_owned(),
        1..=LISTED => shown,
        _ => format!("{shown} and {} more", count - LISTED),
    }
}
