//! Catalogues that share space, beside HiGHS. `peers/catalogue.py` makes each, and prices replan's answer again.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::Value;

use crate::{measure, table};

const CASES: &str = include_str!("../../../fixtures/catalogues.tsv");
const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

#[derive(Args)]
pub struct Pack {
    /// Leave out the catalogues with more objects than this
    #[arg(long, value_name = "OBJECTS", default_value_t = 1_000_000)]
    up_to: usize,
    /// Give HiGHS those with at most so many objects; it has no write tree
    #[arg(long, value_name = "OBJECTS", default_value_t = 2000)]
    highs_up_to: usize,
    /// The seconds that HiGHS gets for each
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    time_limit: u32,
    /// Where the Markdown goes
    #[arg(long, value_name = "FOLDER", default_value = "target/bench")]
    output: PathBuf,
    /// The replan command to measure [default: the one beside this program]
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// A Python with peers/requirements.txt installed
    #[arg(long, value_name = "FILE", default_value = "python3")]
    python: PathBuf,
}

impl Pack {
    pub fn run(&self) -> Result<()> {
        let scratch = self.output.join(format!("scratch-{}", std::process::id()));
        let mut rows = Vec::new();
        for line in CASES.lines().skip(1) {
            let cells: [&str; 7] = Vec::from_iter(line.split('\t'))
                .try_into()
                .ok()
                .context(line)?;
            if cells[2].parse::<usize>()? <= self.up_to {
                fs::create_dir_all(&scratch)?;
                rows.push(
                    self.measure(cells, &scratch.canonicalize()?)
                        .context(line)?,
                );
                fs::remove_dir_all(&scratch)?;
                eprintln!("pack: {}", rows[rows.len() - 1].join(", "));
            }
        }
        let header = [
            "Network",
            "Kind",
            "Objects",
            "Gap asked",
            "Gap",
            "Time",
            "Peak memory",
            "HiGHS's cost",
        ];
        let text = table::markdown(&header, &rows);
        println!("{text}");
        Ok(fs::write(self.output.join("pack.md"), text)?)
    }

    fn script(&self, verb: &str, folder: &Path, network: &Path, more: &[&str]) -> Result<String> {
        let mut command = Command::new(&self.python);
        command.arg(Path::new(ROOT).join("crates/replan-bench/peers/catalogue.py"));
        let ran = command
            .arg(verb)
            .args([folder, network])
            .args(more)
            .current_dir(folder)
            .output()?;
        ensure!(
            ran.status.success(),
            "{}",
            String::from_utf8_lossy(&ran.stderr)
        );
        Ok(String::from_utf8(ran.stdout)?)
    }

    fn measure(
        &self,
        [file, kind, objects, fill, seed, seconds, gap]: [&str; 7],
        folder: &Path,
    ) -> Result<Vec<String>> {
        let network = Path::new(ROOT).join("fixtures").join(file);
        let flags = self.script("make", folder, &network, &[kind, objects, fill, seed])?;
        let flags: Vec<_> = flags.split_whitespace().collect();
        let binary = match &self.binary {
            Some(given) => given.canonicalize()?,
            None => std::env::current_exe()?.with_file_name("replan"),
        };
        let mut command = Command::new(binary);
        command
            .current_dir(folder)
            .arg("pack")
            .arg(&network)
            .args(&flags);
        command.args(
            "objects.jsonl --sites sites.csv --space disk --output placed.jsonl --summary all.json"
                .split(' '),
        );
        command.args(["--gap", gap, "--time-limit", seconds]);
        let (patience, log) = (
            Duration::from_secs(2 * seconds.parse::<u64>()?),
            folder.join("log"),
        );
        let usage = measure::run(&mut command, patience, [&folder.join("out"), &log])?;
        ensure!(usage.exit_code == Some(0), "{}", fs::read_to_string(log)?);
        let summary: Value = serde_json::from_slice(&fs::read(folder.join("all.json"))?)?;
        let number = |value: &Value| {
            value
                .as_f64()
                .with_context(|| format!("{value} is no number"))
        };
        let (cost, bound) = (
            number(&summary["cost"]["total"])?,
            number(&summary["lower_bound"])?,
        );
        let judged = |verb, first| -> Result<Value> {
            let more = [&[first], &flags[..]].concat();
            Ok(serde_json::from_str(
                &self.script(verb, folder, &network, &more)?,
            )?)
        };
        let priced = number(&judged("price", "placed.jsonl")?)?;
        ensure!(
            (priced - cost).abs() <= 1e-9 * cost,
            "the placement costs {priced}, not {cost}"
        );

        let (mut peer, time_limit) = (String::new(), self.time_limit.to_string());
        if kind != "tree" && objects.parse::<usize>()? <= self.highs_up_to {
            let found = judged("peer", &time_limit)?;
            let (theirs, time) = (
                found["cost"].as_f64(),
                table::time(number(&found["seconds"])?),
            );
            ensure!(
                theirs.is_none_or(|it| it >= bound * (1.0 - 1e-9)),
                "HiGHS is below the bound: {found}"
            );
            peer = theirs.map_or(format!("none in {time}"), |it| {
                format!("{:+.2}% in {time}", 100.0 * (it / cost - 1.0))
            });
        }
        let name = file.trim_start_matches("rules/").trim_end_matches(".json");
        let reached = format!("{:.3}%", 100.0 * (1.0 - bound / cost));
        let (time, memory) = (
            table::time(usage.seconds),
            format!("{:.0} MiB", usage.peak_mib),
        );
        Ok(vec![
            name.into(),
            kind.into(),
            objects.into(),
            format!("{gap}%"),
            reached,
            time,
            memory,
            peer,
        ])
    }
}
