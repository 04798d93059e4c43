//! Seeded networks of the paper's graph classes, with synthetic workloads.

use std::io::{BufWriter, Write, stdout};

use anyhow::Result;
use clap::{Args, ValueEnum};
use fastrand::Rng;
use replan_graph::{Graph, generate};

#[derive(Clone, Copy, ValueEnum)]
enum Class {
    Tree,
    SeriesParallel,
    Outerplanar,
    Halin,
    PartialKTree,
    Bandwidth,
    Interval,
    /// As nearly square as the number of sites allows
    Grid,
}

#[derive(Args)]
pub struct Recipe {
    class: Class,
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    sites: u32,
    /// The treewidth of a partial k-tree, a bandwidth graph or an interval graph
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..))]
    width: u8,
    /// Writes for each read
    #[arg(long, default_value_t = 0.01)]
    writes: f64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Recipe {
    fn graph(&self) -> Graph {
        let (sites, width, seed) = (self.sites as usize, self.width.into(), self.seed);
        match self.class {
            Class::Tree => generate::tree(sites, seed),
            Class::SeriesParallel => generate::series_parallel(sites, seed),
            Class::Outerplanar => generate::outerplanar(sites, seed),
            Class::Halin => generate::halin(sites, seed),
            Class::PartialKTree => generate::partial_k_tree(sites, width, 0.3, seed),
            Class::Bandwidth => generate::bandwidth(sites, width, 0.3, seed),
            Class::Interval => generate::interval(sites, width, seed),
            Class::Grid => generate::grid(sites.isqrt(), sites / sites.isqrt(), seed),
        }
    }

    pub fn print(&self) -> Result<()> {
        self.write(&mut BufWriter::new(stdout().lock()))
    }

    /// Lengths are uniform in 1 to 100, prices in 8,000 to 25,000, and reads log-normal around 100.
    fn write(&self, out: &mut impl Write) -> Result<()> {
        let (graph, mut rng) = (self.graph(), Rng::with_seed(!self.seed));
        let comma = |at: usize| if at == 0 { "" } else { "," };
        write!(out, r#"{{"directed":false,"nodes":["#)?;
        for id in 0..graph.site_count() {
            let reads = (100.0 * log_normal(&mut rng)).round();
            let writes = (100.0 * self.writes * log_normal(&mut rng) + rng.f64()) as u64;
            let (comma, storage) = (comma(id), rng.u32(8000..=25_000));
            write!(
                out,
                r#"{comma}{{"id":{id},"reads":{reads},"writes":{writes},"storage":{storage}}}"#
            )?;
        }
        write!(out, r#"],"edges":["#)?;
        for (at, link) in graph.links().enumerate() {
            let (comma, a, b, length) =
                (comma(at), link.a.index(), link.b.index(), rng.u8(1..=100));
            write!(
                out,
                r#"{comma}{{"source":{a},"target":{b},"length":{length}}}"#
            )?;
        }
        writeln!(out, "]}}")?;
        Ok(out.flush()?)
    }
}

fn log_normal(rng: &mut Rng) -> f64 {
    normal(rng).exp()
}

/// By Box and Muller's method.
pub fn normal(rng: &mut Rng) -> f64 {
    let radius = (-2.0 * (1.0 - rng.f64()).ln()).sqrt();
    radius * (std::f64::consts::TAU * rng.f64()).cos()
}

#[derive(Args)]
pub struct Catalogue {
    /// How many objects; each has 15 readers of 1 to 900 reads and 3 writers of 1 to 9 writes
    count: usize,
    /// The sites are called 0 to this number less one
    #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u32).range(15..))]
    sites: u32,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Catalogue {
    pub fn print(&self) -> Result<()> {
        let (mut out, mut rng) = (BufWriter::new(stdout().lock()), Rng::with_seed(self.seed));
        let mut demand = |count, most| {
            let sites = rng.choose_multiple(0..self.sites, count).into_iter();
            let pairs = sites.map(|site| format!(r#""{site}":{}"#, rng.u32(1..=most)));
            pairs.collect::<Vec<_>>().join(",")
        };
        for id in 0..self.count {
            let (reads, writes) = (demand(15, 900), demand(3, 9));
            writeln!(
                out,
                r#"{{"object":"o{id}","reads":{{{reads}}},"writes":{{{writes}}}}}"#
            )?;
        }
        Ok(out.flush()?)
    }
}

#[cfg(test)]
mod tests {
    use replan_formats::{ReadOptions, Source};

    use super::*;

    #[test]
    fn every_class_is_a_connected_network_that_its_seed_decides() {
        for &class in Class::value_variants() {
            let text = |seed| {
                let (mut text, sites, width, writes) = (Vec::new(), 36, 4, 0.1);
                let recipe = Recipe {
                    class,
                    sites,
                    width,
                    writes,
                    seed,
                };
                recipe.write(&mut text).unwrap();
                text
            };
            assert_eq!(text(1), text(1));
            assert_ne!(text(1), text(2));
            let source = Source::from_bytes("generated.json", text(1));
            let loaded = replan_formats::read(source, None, &ReadOptions::default()).unwrap();
            assert_eq!(loaded.network.site_count(), 36);
            assert_eq!(loaded.network.graph().components().count(), 1);
        }
    }
}
