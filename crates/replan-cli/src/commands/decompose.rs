//! `replan decompose`: a tree decomposition of a network, with a lower bound on its width.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use replan_formats::{Topology, pace};
use replan_report::json::List;
use replan_treewidth::{NiceDecomposition, NiceNode, Options, TreeDecomposition, Treewidth};
use serde::Serialize;

use crate::context::Context;
use crate::flags::{TimeLimit, values};
use crate::input::FileArgs;
use crate::status::Status;
use crate::watchdog::Watchdog;
use crate::{files, interrupt, memory};

const EXAMPLES: &str = "Examples:
  replan decompose fixtures/examples/links.csv > links.td
  replan decompose fixtures/backbone/germany50-reads.json --heuristic --json
  replan decompose fixtures/examples/links.csv --nice --write-graph links.gr";

/// Roughly what each site and link costs once the search is over: to check it and to print it.
const OUTPUT_TIME_PER_ITEM: Duration = Duration::from_nanos(500);
/// Roughly the copies of each site and link that the search does not count against its limit.
const BYTES_PER_ITEM: usize = 160;

/// Find a tree decomposition of a network, and print it in the PACE format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Decompose {
    /// Search until the width is proven or a limit is met [default]
    #[arg(long)]
    exact: bool,
    /// Find a good decomposition and a lower bound quickly
    #[arg(long, conflicts_with = "exact")]
    heuristic: bool,
    /// Print the nice form, whose last bag is the root
    #[arg(long)]
    nice: bool,
    /// Also write the network as a PACE graph, numbered like the decomposition
    #[arg(long, value_name = "FILE.gr")]
    write_graph: Option<PathBuf>,
    /// Stop after this long with the best decomposition so far; "none" for no limit
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "60",
        allow_negative_numbers = true
    )]
    time_limit: TimeLimit,
    /// The most memory for the whole process, such as 512M [default: under 2G]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory_limit: Option<usize>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    file: FileArgs,
}

impl Decompose {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let inputs = self.file.0.paths();
        files::check_outputs(self.write_graph.as_deref().as_slice(), &inputs)?;
        let network = self
            .watchdog(context)
            .reading(&inputs, || self.file.load())?;
        network
            .assumptions
            .iter()
            .for_each(|assumption| context.tell(assumption));

        let found = self.search(context, &network)?;
        if self.nice && found.decomposition.nice_bytes() > self.memory_left() {
            context.error(format_args!(
                "the nice form at width {} would pass the memory limit; raise --memory-limit or drop --nice",
                found.width()
            ));
            return Ok(Status::LimitHit);
        }
        let _span = tracing::info_span!("output").entered();
        let nice = self.nice.then(|| found.decomposition.nice());
        let shown = nice
            .as_ref()
            .map_or(&found.decomposition, NiceDecomposition::decomposition);
        if let Err(fault) = shown.validate(&network.graph) {
            context.error(format_args!(
                "the decomposition failed its check, which is a bug: {fault}"
            ));
            return Ok(Status::Internal);
        }
        if let Some(path) = &self.write_graph {
            files::write_whole(path, |out| {
                pace::write_graph(out, &network.graph, &network.names)
            })?;
        }
        let summary = summary(&found);
        if context.json {
            print_json(context, &network, &found, shown, nice.as_ref())?;
        } else {
            context.print(|out| {
                writeln!(out, "c {summary}")?;
                pace::write_decomposition(out, shown, &network.names)
            })?;
        }
        context.note(summary);
        Ok(Status::Success)
    }

    fn watchdog<'a>(&self, context: &'a Context) -> Watchdog<'a> {
        Watchdog::new(context, self.time_limit, self.memory_limit)
    }

    fn memory_left(&self) -> usize {
        memory::left_for_search(self.memory_limit, self.threads.map(usize::from))
    }

    fn search(&self, context: &Context, network: &Topology) -> Result<Treewidth> {
        let _span = tracing::info_span!("decomposition").entered();
        let graph = &network.graph;
        let items = graph.item_count();
        let for_output = OUTPUT_TIME_PER_ITEM.mul_f64(items as f64);
        // Giving back a large search's memory takes time too.
        let usable = |left: Duration| left - (for_output + left / 50).min(left / 2);
        let mut options = Options::default();
        let left = self.time_limit.left_since(context.started);
        options.deadline = left.and_then(|left| Instant::now().checked_add(usable(left)));
        let memory = self.memory_left();
        options.memory = Some(memory - (items * BYTES_PER_ITEM).min(memory / 2));
        options.interrupt = Some(interrupt::flag());
        options.seed = self.seed;
        let search = || match self.heuristic {
            true => replan_treewidth::heuristic(graph, &options),
            false => replan_treewidth::exact(graph, &options),
        };
        let pool = self
            .threads
            .map(|threads| {
                rayon::ThreadPoolBuilder::new()
                    .num_threads(threads.into())
                    .build()
            })
            .transpose()?;
        let watchdog = self.watchdog(context).if_tight(graph.item_count());
        Ok(watchdog.computing(for_output, || match pool {
            Some(pool) => pool.install(search),
            None => search(),
        }))
    }
}

fn summary(found: &Treewidth) -> String {
    let (width, lower) = (found.width(), found.lower_bound);
    match found.stopped {
        None => format!("width {width}, proven optimal"),
        Some(stop) => format!("width {width}; the treewidth is at least {lower} ({stop})"),
    }
}

#[derive(Serialize)]
struct Answer<'a, Bags, Nodes> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped: Option<String>,
    width: usize,
    lower_bound: usize,
    bags: Bags,
    edges: &'a [(usize, usize)],
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<Nodes>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Node<'a> {
    Leaf { children: [usize; 0] },
    Introduce { site: &'a str, children: [usize; 1] },
    Forget { site: &'a str, children: [usize; 1] },
    Join { children: [usize; 2] },
}

fn print_json(
    context: &Context,
    network: &Topology,
    found: &Treewidth,
    shown: &TreeDecomposition,
    nice: Option<&NiceDecomposition>,
) -> Result<()> {
    let id = |&site: &_| network.names.id(site);
    let node = |node: &NiceNode| match *node {
        NiceNode::Leaf => Node::Leaf { children: [] },
        NiceNode::Introduce { site, child } => Node::Introduce {
            site: id(&site),
            children: [child],
        },
        NiceNode::Forget { site, child } => Node::Forget {
            site: id(&site),
            children: [child],
        },
        NiceNode::Join { left, right } => Node::Join {
            children: [left, right],
        },
    };
    context.print_json(&Answer {
        status: if found.is_optimal() {
            "optimal"
        } else {
            "feasible"
        },
        stopped: found.stopped.map(|stop| stop.to_string()),
        width: found.width(),
        lower_bound: found.lower_bound,
        bags: List(shown.bags().map(|bag| List(bag.iter().map(id)))),
        edges: shown.edges(),
        nodes: nice.map(|nice| List(nice.nodes().iter().map(node))),
    })
}
