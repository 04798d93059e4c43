//! Solves seeded cases in every way, and shrinks any disagreement. Run it as `cargo xtask stress`.

mod case;
mod catalogue;
mod check;
mod draw;
mod goals;
#[cfg(test)]
mod laws;
mod oracle;
mod pricing;
mod runs;
mod shrink;
mod text;
mod units;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Parser;

use crate::case::Case;
use crate::check::{Tally, check};
use crate::draw::draw;
use crate::shrink::shrink;

/// Compare every engine with exhaustive search, or on larger cases with the other engines
#[derive(Parser)]
#[command(bin_name = "cargo xtask stress")]
struct Stress {
    /// How many cases to draw
    #[arg(long, default_value_t = 20_000)]
    count: u64,
    /// The seed of the first case; each further case takes the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Stop after this many disagreements
    #[arg(long, value_name = "COUNT", default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    give_up: u64,
    /// Where shrunk disagreements are saved
    #[arg(long, value_name = "FOLDER", default_value = "target/stress")]
    output: PathBuf,
    /// Check this saved case instead of drawing any
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "seed"])]
    replay: Option<PathBuf>,
}

fn main() -> Result<()> {
    let (stress, mut tally) = (Stress::parse(), Tally::default());
    let mut disagreements = 0;
    if let Some(file) = &stress.replay {
        let case = fs::read_to_string(file).map_err(|error| error.to_string());
        let checked = case.and_then(|text| check(&text.parse()?, &mut tally));
        checked.map_err(|fault| anyhow!("{}: {fault}", file.display()))?;
    }
    for index in (0..stress.count).take_while(|_| stress.replay.is_none()) {
        let case = draw(stress.seed.wrapping_add(index));
        if let Err(fault) = check(&case, &mut tally) {
            stress.save(case, fault)?;
            disagreements += 1;
        }
        if disagreements == stress.give_up {
            break;
        }
        if (index + 1).is_multiple_of(100_000) {
            eprintln!("{} of {} cases", index + 1, stress.count);
        }
    }
    println!(
        "{} cases: {} against exhaustive search, {} infeasible, {} disconnected, {} rounded, {} left in doubt by that",
        tally.cases,
        tally.exhaustive,
        tally.infeasible,
        tally.disconnected,
        tally.rounded,
        tally.blurred
    );
    println!(
        "{} tables, {} of points, {} with further rules, {} with a primary, {} with capacities",
        tally.tables, tally.points, tally.with_rules, tally.with_primary, tally.with_capacities
    );
    println!(
        "{} sets priced, {} of them allowed and {} with split demand",
        tally.sets, tally.allowed, tally.split
    );
    let [optimal, with_gap, infeasible] = tally.catalogues;
    println!(
        "catalogues packed: {optimal} optimal, {with_gap} with a gap and {infeasible} infeasible"
    );
    println!(
        "{} runs, {} of them stopped before a proof; {disagreements} disagreements",
        tally.runs, tally.stopped
    );
    ensure!(
        disagreements == 0,
        "once mended, copy the saved cases to crates/replan-bench/disagreements"
    );
    Ok(())
}

impl Stress {
    fn save(&self, case: Case, mut fault: String) -> Result<()> {
        let file = self.output.join(format!("{}.case", case.seed));
        eprintln!("seed {}: {fault}", case.seed);
        // The first panic has been shown; the shrinking would repeat it many times.
        let hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(|_| {}));
        let small = shrink(case, |smaller| {
            let checked = check(smaller, &mut Tally::default());
            checked.map_err(|latest| fault = latest).is_err()
        });
        std::panic::set_hook(hook);
        let text = format!("# {}\n{small}", fault.replace('\n', " "));
        (fs::create_dir_all(&self.output).and_then(|()| fs::write(&file, text)))
            .with_context(|| format!("cannot write {}", file.display()))?;
        eprintln!(
            "  shrunk to {} sites in {}",
            small.sites.len(),
            file.display()
        );
        Ok(())
    }
}
