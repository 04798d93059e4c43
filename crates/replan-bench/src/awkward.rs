//! Mid-sized problems full of ties and extremes, drawn from a seed, to find those on which the search stalls.

use std::io::stdout;

use anyhow::Result;
use clap::Args;
use fastrand::Rng;
use replan_graph::generate;
use serde_json::{Value, json};

use crate::cases::Case;

#[derive(Args)]
pub struct Draw {
    seed: u64,
}

impl Draw {
    pub fn print(&self) -> Result<()> {
        Ok(serde_json::to_writer(
            stdout().lock(),
            &Problem::of(self.seed).network,
        )?)
    }
}

struct Problem {
    description: String,
    network: Value,
    flags: String,
}

impl Problem {
    fn of(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let about = (50.0 * 10f64.powf(rng.f64())) as usize;
        let (shape, pairs) = shape(&mut rng, about);
        let sites = pairs.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap_or(0);
        let longest = [1, 3, 100][rng.usize(..3)];
        let link = |&(a, b)| json!({"source": a, "target": b, "length": rng.u64(1..=longest)});
        let edges: Vec<Value> = pairs.iter().map(link).collect();
        // Rates are equal, or spread over so many powers of ten.
        let spread = [0.0, 0.0, 2.0, 7.0][rng.usize(..4)];
        let write_share = [0.0, 0.0, 0.01, 0.1][rng.usize(..4)];
        let price = [0.0, 5.0, 50.0][rng.usize(..3)] * longest as f64 * 10f64.powf(0.8 * spread);
        let node = |id| {
            let mut size = |spread: f64| 10f64.powf(spread * rng.f64());
            let (reads, writes) = (100.0 * size(spread), 100.0 * write_share * size(spread));
            let storage = 100.0 * price * size(spread.min(0.5));
            json!({"id": id, "reads": reads.round(), "writes": writes.round(), "storage": storage.round()})
        };
        let nodes: Vec<Value> = (0..sites).map(node).collect();
        Self {
            description: format!(
                "seed {seed}: {shape} {sites}, lengths to {longest}, rates over {spread} decades, \
                 {write_share} writes a read"
            ),
            network: json!({"directed": false, "nodes": nodes, "edges": edges}),
            flags: constraints(&mut rng, sites, longest),
        }
    }
}

/// A connected network of about so many `sites`, as the name of its shape and its links.
fn shape(rng: &mut Rng, sites: usize) -> (&'static str, Vec<(usize, usize)>) {
    let (seed, ring) = (rng.u64(..), (0..sites).map(|at| (at, (at + 1) % sites)));
    let (name, graph) = match rng.u8(..7) {
        0 => return ("ring", ring.collect()),
        1 => {
            let chord = |at| (at, (at + rng.usize(2..sites / 2)) % sites);
            let chords = (0..sites).step_by(8).map(chord);
            return ("ring with chords", ring.chain(chords).collect());
        }
        2 => ("tree", generate::tree(sites, seed)),
        3 => ("series-parallel", generate::series_parallel(sites, seed)),
        4 => ("halin", generate::halin(sites, seed)),
        5 => (
            "partial 4-tree",
            generate::partial_k_tree(sites, 4, 0.3, seed),
        ),
        _ => (
            "grid",
            generate::grid(sites.isqrt(), sites / sites.isqrt(), seed),
        ),
    };
    let pairs = graph.links().map(|link| (link.a.index(), link.b.index()));
    (name, pairs.collect())
}

fn constraints(rng: &mut Rng, sites: usize, longest: u64) -> String {
    let count = 2f64.powf(4.5 * rng.f64()) as usize;
    let mut flags = match rng.u8(..4) {
        0 => format!("--min {count}"),
        1 => format!("--max {count}"),
        2 => format!("--exactly {count}"),
        _ => String::new(),
    };
    let (site, reach) = (rng.usize(1..sites), rng.u64(1..=8) * longest);
    for flag in [
        format!(" --max-distance {reach}"),
        format!(" --require {site}"),
        format!(" --forbid {}", site - 1),
        " --write-policy direct".into(),
    ] {
        flags += if rng.u8(..5) == 0 { &flag } else { "" };
    }
    flags
}

pub fn case(seed: u64) -> Case {
    let Problem {
        description, flags, ..
    } = Problem::of(seed);
    Case::drawn(&format!("draw {seed}"), &description, &flags)
}

#[cfg(test)]
mod tests {
    use replan_formats::Source;

    use super::*;

    #[test]
    fn every_draw_is_a_connected_network_of_middling_size() {
        for seed in 0..40 {
            let text = Problem::of(seed).network.to_string();
            let source = Source::from_bytes("drawn.json", text.into_bytes());
            let loaded = replan_formats::read(source, None, &Default::default()).unwrap();
            assert!((45..=500).contains(&loaded.network.site_count()), "{seed}");
            assert_eq!(loaded.network.graph().components().count(), 1, "{seed}");
        }
    }
}
