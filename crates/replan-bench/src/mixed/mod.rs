//! Ordinary questions, drawn from a seed. Everything in them is synthetic.
//!
//! A placement is planted first, and the rules are drawn a little looser than it needs, so its cost
//! is an upper bound on the optimum. One question in twelve has rules that conflict instead.

mod network;
mod rules;

use std::io::{BufWriter, Write, stdout};

use anyhow::{Result, ensure};
use clap::Args;
use fastrand::Rng;
use replan::{Decimal, Problem, Workload, WritePolicy};

pub use self::network::Shape;
use self::network::{Drawn, fixed};
use crate::cases::{Case, NO_PLACEMENT};
use crate::generate::normal;

/// A table of prices has a line for each pair, so it has no more sites.
const PRICES_UP_TO: usize = 150;

#[derive(Args, Clone, Copy)]
pub struct Recipe {
    seed: u64,
    /// The fewest sites
    #[arg(value_parser = clap::value_parser!(u32).range(12..=100_000_000))]
    fewest: u32,
    /// The most sites; the count is drawn evenly on a logarithmic scale
    #[arg(value_parser = clap::value_parser!(u32).range(12..=100_000_000))]
    most: u32,
    /// In place of the one that is drawn; the workload then always has writes and prices, for ten replicas
    #[arg(long)]
    shape: Option<Shape>,
}

/// A network with its workload, before any rule.
struct Setting {
    drawn: Drawn,
    workload: Workload,
    /// By site, a capacity under which the planted replicas can serve their nearest sites.
    room: Vec<Decimal>,
    /// By planted replica and by site.
    distances: Vec<Vec<f64>>,
    /// About what a replica is worth.
    worth: f64,
}

impl Recipe {
    pub fn new(seed: u64, [fewest, most]: [u32; 2]) -> Self {
        Self {
            seed,
            fewest,
            most,
            shape: None,
        }
    }

    fn setting(&self, rng: &mut Rng) -> Result<Setting> {
        use {Shape::*, WritePolicy::*};
        let [fewest, most] = [self.fewest, self.most].map(f64::from);
        let sites = (fewest * (most / fewest).powf(rng.f64())).round() as usize;
        let last = if sites <= PRICES_UP_TO {
            Prices
        } else {
            Points
        };
        let shape = [Backbone, Backbone, Backbone, Mesh, Hubs, Grid, Points, last][rng.usize(..8)];
        let (is_free, replicas) = (self.shape.is_none(), rng.usize(3..=(sites / 4).min(15)));
        let drawn = Drawn::new(
            rng,
            self.shape.unwrap_or(shape),
            sites,
            if is_free { replicas } else { 10.min(sites) },
        )?;

        let spread = [0.0, 1.0, 1.0, 2.5][rng.usize(..4)];
        let active = [1.0, 1.0, 0.4][rng.usize(..3)];
        let policy = [
            None,
            None,
            Some(Tree),
            Some(Tree),
            Some(Tree),
            Some(Direct),
            Some(Primary),
            Some(Quorum),
        ][rng.usize(..8)];
        let policy = if is_free { policy } else { Some(Tree) };
        let write_share = policy.map_or(0.0, |_| [0.002, 0.01, 0.05][rng.usize(..3)]);
        let read = |site| {
            (100.0 * (spread * normal(rng)).exp()).ceil()
                * f64::from(site == 0 || rng.f64() < active)
        };
        let reads: Vec<f64> = (0..sites).map(read).collect();
        let write = |reads: &f64| {
            fixed(
                reads * write_share * (spread.min(1.0) * normal(rng)).exp(),
                2,
            )
        };
        let writes: Vec<Decimal> = reads.iter().map(write).collect();

        let (mut distances, mut lengths) = (Vec::new(), 0.0);
        for &replica in &drawn.planted {
            let ways = drawn.network.ways_to(replica);
            lengths += ways
                .iter()
                .flatten()
                .map(|way| way.read.to_f64())
                .sum::<f64>();
            distances.push(Vec::from_iter(
                ways.iter().flatten().map(|way| way.distance.to_f64()),
            ));
        }
        let count = drawn.planted.len() as f64;
        let worth =
            reads.iter().sum::<f64>() * lengths / (count * sites as f64) / count.powf(1.5) / 4.0;
        let is_priced = !is_free || rng.u8(..4) > 0;
        let price = |_| {
            fixed(
                (worth * (0.7 + 0.6 * rng.f64())).ceil() * f64::from(is_priced),
                0,
            )
        };
        let storage = (0..sites).map(price).collect();

        let load =
            |site: usize| reads[site] + writes[site].to_f64() * f64::from(policy == Some(Tree));
        let usual = (0..sites).map(load).sum::<f64>() / count * (1.1 + 0.9 * rng.f64());
        let mut room: Vec<f64> = (0..sites)
            .map(|_| usual * (0.7 + 0.6 * rng.f64()))
            .collect();
        let mut served = vec![1.0; distances.len()];
        let nearest = |site: usize| {
            (0..distances.len()).min_by(|&a, &b| distances[a][site].total_cmp(&distances[b][site]))
        };
        (0..sites).for_each(|site| served[nearest(site).unwrap_or(0)] += load(site));
        for (replica, served) in drawn.planted.iter().zip(served) {
            room[replica.index()] = room[replica.index()].max(served);
        }
        let whole = |values: &[f64]| values.iter().map(|value| fixed(value.ceil(), 0)).collect();
        let workload =
            Workload::new(whole(&reads), writes, storage).with_policy(policy.unwrap_or(Tree));
        Ok(Setting {
            drawn,
            workload,
            room: whole(&room),
            distances,
            worth,
        })
    }

    fn rng(&self) -> Rng {
        Rng::with_seed(
            self.seed
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                .rotate_left(29)
                ^ u64::from(self.fewest),
        )
    }

    pub fn print(&self) -> Result<()> {
        self.write(&mut BufWriter::new(stdout().lock()))
    }

    fn write(&self, out: &mut impl Write) -> Result<()> {
        let Setting {
            drawn,
            workload,
            room,
            ..
        } = self.setting(&mut self.rng())?;
        let Workload {
            reads,
            writes,
            storage,
            ..
        } = &workload;
        drawn.write(
            out,
            &[
                ("reads", reads),
                ("writes", writes),
                ("storage", storage),
                ("room", &room),
            ],
        )
    }

    /// The question, with the cost of its planted placement.
    pub fn case(&self) -> Result<Case> {
        let (
            rng,
            Self {
                seed, fewest, most, ..
            },
        ) = (&mut self.rng(), self);
        let setting = self.setting(rng)?;
        let (asked, drawn) = (rules::draw(rng, &setting), &setting.drawn);
        let mut cost = NO_PLACEMENT;
        if let Some((workload, rules)) = &asked.kept {
            let problem = Problem::new(&drawn.network, workload, &rules.iter().cloned().collect())?;
            let planted = problem.price(&drawn.planted)?;
            ensure!(
                problem.check(&planted).is_empty(),
                "the placement of seed {seed} breaks a rule"
            );
            cost = planted.cost.total.to_f64();
        }
        let name = format!(
            "seed {seed}: {:?} {}",
            drawn.shape,
            drawn.network.site_count()
        )
        .to_lowercase();
        let flags = format!("{} {}", drawn.shape.reading_flags(), asked.flags.join(" "));
        let mut case = Case::drawn(&format!("question {seed} {fewest} {most}"), &name, &flags);
        case.known = Some((cost, asked.kept.is_none()));
        // A proof on rounded numbers holds to a billionth.
        case.margin = if asked.kept.is_some() {
            1e-9 * cost
        } else {
            0.0
        };
        Ok(case)
    }
}

#[cfg(test)]
mod tests {
    use replan_formats::{ReadOptions, Source};

    use super::*;

    #[test]
    fn every_planted_placement_keeps_its_rules_and_some_questions_have_none() {
        let cases = (0..150).map(|seed| Recipe::new(seed, [12, 80]).case().unwrap());
        let conflicts = cases
            .filter(|case| case.known == Some((NO_PLACEMENT, true)))
            .count();
        assert!((4..30).contains(&conflicts), "{conflicts}");
    }

    #[test]
    fn a_graph_is_read_back_connected_with_its_workload() {
        for shape in [Shape::Backbone, Shape::Mesh, Shape::Hubs, Shape::Grid] {
            let recipe = Recipe {
                shape: Some(shape),
                ..Recipe::new(1, [90, 90])
            };
            let mut text = Vec::new();
            recipe.write(&mut text).unwrap();
            let loaded = replan_formats::read(
                Source::from_bytes("drawn", text),
                None,
                &ReadOptions::default(),
            )
            .unwrap();
            assert_eq!(loaded.network.graph().components().count(), 1, "{shape:?}");
            assert_eq!(
                loaded.workload.writes,
                recipe.setting(&mut recipe.rng()).unwrap().workload.writes
            );
        }
    }
}
