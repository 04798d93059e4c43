//! `replan validate`: the strict check of a PACE graph and decomposition.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use replan_formats::{Error, Source, pace};
use serde::Serialize;

use crate::context::Context;
use crate::status::Status;
use crate::watchdog::Watchdog;

const EXAMPLES: &str = "Examples:
  replan decompose fixtures/examples/links.csv --write-graph links.gr > links.td
  replan validate links.gr links.td";

/// Check a PACE graph, and a tree decomposition of it; exit 0 only if they are valid
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Validate {
    /// A PACE .gr file, perhaps gzipped; "-" reads standard input
    graph: PathBuf,
    /// A PACE .td file, perhaps gzipped; "-" reads standard input
    decomposition: Option<PathBuf>,
}

#[derive(Serialize)]
struct Valid {
    valid: bool,
    vertices: usize,
    edges: usize,
    #[serde(flatten)]
    decomposition: Option<Shape>,
}

#[derive(Serialize)]
struct Shape {
    width: usize,
    bags: usize,
}

impl Validate {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let piped = Some(Path::new("-"));
        ensure!(
            [Some(self.graph.as_path()), self.decomposition.as_deref()] != [piped; 2],
            "only one of GRAPH and DECOMPOSITION can be standard input"
        );
        let paths = [&self.graph].into_iter().chain(&self.decomposition);
        let paths: Vec<_> = paths.map(PathBuf::as_path).collect();
        let checked = Watchdog::of_system(context).reading(&paths, || -> Result<_> {
            // The decomposition first: the program that pipes it in may still be writing the graph.
            let decomposition = self.decomposition.as_ref().map(Source::open).transpose()?;
            Ok(check(Source::open(&self.graph)?, decomposition))
        })?;
        let valid = checked.inspect_err(|error| {
            if context.json {
                // The fault matters more than a failure to print it.
                let _ = context
                    .print_json(&serde_json::json!({"valid": false, "reason": error.to_string()}));
            }
        })?;
        if context.json {
            context.print_json(&valid)?;
        } else {
            context.print(|out| {
                write!(
                    out,
                    "valid: vertices {}, edges {}",
                    valid.vertices, valid.edges
                )?;
                match valid.decomposition {
                    Some(Shape { width, bags }) => writeln!(out, ", bags {bags}, width {width}"),
                    None => writeln!(out),
                }
            })?;
        }
        Ok(Status::Success)
    }
}

fn check(graph: Source, decomposition: Option<Source>) -> Result<Valid, Error> {
    let graph = pace::read_graph(graph)?;
    let found = decomposition.map(|source| pace::read_decomposition(source, &graph));
    Ok(Valid {
        valid: true,
        vertices: graph.site_count(),
        edges: graph.link_count(),
        decomposition: found.transpose()?.map(|found| Shape {
            width: found.width(),
            bags: found.bag_count(),
        }),
    })
}
