//! Measures how closely the command keeps `--time-limit` and `--memory-limit`.
//!
//! Each task runs under a ladder of limits, so that one or another falls in each of its stages.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use crate::cases::Case;
use crate::mixed::Shape;
use crate::{measure, record, table};

/// A generated network, what is asked of it, and the limits to ask it under.
struct Ladder {
    /// A class of `generate` or a shape of `question`, and the number of sites.
    network: &'static str,
    tasks: &'static [&'static str],
    seconds: &'static [f64],
    /// These runs have the longest of `seconds` too.
    mebibytes: &'static [u32],
}

const LADDERS: [Ladder; 12] = [
    Ladder {
        network: "grid 100",
        tasks: &["solve --engine dp", "decompose"],
        seconds: &[0.0, 1.0],
        mebibytes: &[12, 50],
    },
    Ladder {
        network: "grid 1100",
        tasks: &[
            "solve",
            "solve --exactly 20",
            "sweep --max 1000 --report out.html",
        ],
        seconds: &[0.05, 0.3, 2.0],
        mebibytes: &[20, 200],
    },
    Ladder {
        network: "grid 10000",
        tasks: &[
            "solve --max-distance 300",
            "sweep --max 10000 --report out.html",
            "sweep --max 8 --report out.html",
        ],
        seconds: &[0.1, 2.0],
        mebibytes: &[20, 40],
    },
    Ladder {
        network: "halin 100000",
        tasks: &["solve --max 5", "solve --write-policy direct --min 500"],
        seconds: &[0.3, 3.0],
        mebibytes: &[45, 110],
    },
    Ladder {
        network: "series-parallel 300000",
        tasks: &["solve", "solve --engine envelope --max 5"],
        seconds: &[0.8, 3.0],
        mebibytes: &[120, 250],
    },
    Ladder {
        network: "tree 1000000",
        tasks: &["solve", "solve --exactly 3000 --assignment out.csv"],
        seconds: &[0.5, 1.5, 3.0, 6.0],
        mebibytes: &[150, 300],
    },
    Ladder {
        network: "halin 1000000",
        tasks: &[
            "solve --max-distance 300",
            "solve --min 400000",
            "solve --write-policy direct",
            "solve --engine dp --export out.graphml",
            "sweep",
            "decompose",
        ],
        seconds: &[2.5, 7.0, 15.0],
        mebibytes: &[380],
    },
    Ladder {
        network: "prices 150",
        tasks: &[
            "solve --capacity room --max 10",
            "solve --write-policy quorum --exactly 7 --survive provider",
        ],
        seconds: &[0.05, 1.0],
        mebibytes: &[20],
    },
    Ladder {
        network: "points 10000",
        tasks: &[
            "solve --exactly 10 --capacity room",
            "solve --exactly 300 --capacity room --report out.html",
            "solve --write-policy quorum --exactly 5 --survive provider",
            "solve --max-per zone 2 --failover-distance 2500",
        ],
        seconds: &[0.5, 3.0],
        mebibytes: &[60],
    },
    Ladder {
        network: "mesh 100000",
        tasks: &[
            "solve --exactly 10 --capacity room",
            "solve --write-policy quorum --exactly 5 --survive provider",
            "solve --write-policy primary --min-per zone 3",
            "solve --survive provider --failover-distance 1500",
        ],
        seconds: &[1.5, 6.0],
        mebibytes: &[200],
    },
    Ladder {
        network: "points 1000000",
        tasks: &[
            "solve",
            "solve --min 100000",
            "solve --exactly 10 --capacity room",
            "solve --write-policy quorum --exactly 5 --survive provider",
            "solve --write-policy direct --max-per zone 2",
            "solve --min 7 --max-per zone 1",
        ],
        seconds: &[5.0, 20.0],
        mebibytes: &[700],
    },
    Ladder {
        network: "backbone 1000000",
        tasks: &[
            "solve --exactly 10 --capacity room",
            "solve --write-policy quorum --exactly 5 --survive provider",
            "solve --write-policy primary --min-per zone 1",
            "solve --survive zone --failover-distance 6000",
        ],
        seconds: &[8.0, 30.0],
        mebibytes: &[900],
    },
];

impl Ladder {
    fn case(&self) -> Case {
        let (shape, sites) = self.network.split_once(' ').unwrap_or_default();
        match Shape::from_str(shape, false) {
            Ok(Shape::Grid) | Err(_) => Case::generated(self.network),
            Ok(known) => Case::drawn(
                &format!("question 1 {sites} {sites} --shape {shape}"),
                self.network,
                known.reading_flags(),
            ),
        }
    }
}

#[derive(Args)]
pub struct Limits {
    /// Run only the networks whose name holds this text; may repeat
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Where the networks and the outputs are written meanwhile
    #[arg(long, value_name = "FOLDER", default_value = "target/limits")]
    scratch: PathBuf,
    /// The replan command to measure
    #[arg(long, value_name = "FILE")]
    binary: PathBuf,
}

/// How one run kept its limits.
struct Kept {
    /// Negative if it ended early.
    seconds_over: f64,
    /// Its peak over its limit on memory, if it had one.
    memory_share: Option<f64>,
    has_result: bool,
    fault: Option<&'static str>,
}

impl Kept {
    fn of(usage: &measure::Usage, seconds: f64, mebibytes: Option<u32>) -> Self {
        let seconds_over = usage.seconds - seconds;
        let memory_share = mebibytes.map(|limit| usage.peak_mib / f64::from(limit));
        let faults = [
            (
                seconds_over > (seconds / 10.0).max(1.0),
                "it passed its time limit",
            ),
            (memory_share > Some(1.2), "it passed its memory limit"),
            (!matches!(usage.exit_code, Some(0 | 3)), "it failed"),
        ];
        Self {
            seconds_over,
            memory_share,
            has_result: usage.exit_code == Some(0),
            fault: faults.iter().find(|fault| fault.0).map(|fault| fault.1),
        }
    }
}

impl Limits {
    pub fn run(&self) -> Result<()> {
        let scratch = self.scratch.join(format!("scratch-{}", std::process::id()));
        fs::create_dir_all(&scratch)?;
        let is_wanted = |ladder: &&Ladder| {
            self.only.is_empty() || self.only.iter().any(|text| ladder.network.contains(text))
        };
        let (mut lines, mut faults) = (Vec::new(), Vec::new());
        for ladder in LADDERS.iter().filter(is_wanted) {
            let runs = self.climb(ladder, &scratch, &mut faults)?;
            let most = |part: fn(&Kept) -> f64| runs.iter().map(part).fold(f64::MIN, f64::max);
            lines.push(vec![
                ladder.network.to_owned(),
                runs.len().to_string(),
                runs.iter().filter(|run| run.has_result).count().to_string(),
                format!("{:.2} s", most(|run| run.seconds_over)),
                format!(
                    "{:.0}%",
                    100.0 * most(|run| run.memory_share.unwrap_or(0.0))
                ),
            ]);
        }
        fs::remove_dir_all(&scratch)?;
        ensure!(!lines.is_empty(), "--only leaves nothing to run");
        let header = [
            "Network",
            "Runs",
            "With a result",
            "Most past the time limit",
            "Most of the memory limit",
        ];
        println!(
            "On {}:\n\n{}",
            record::machine(),
            table::markdown(&header, &lines)
        );
        ensure!(
            faults.is_empty(),
            "limits were not kept:\n{}",
            faults.join("\n")
        );
        println!("Every run kept within a second or 10% of its time, and 20% of its memory.");
        Ok(())
    }

    fn climb(
        &self,
        ladder: &Ladder,
        scratch: &Path,
        faults: &mut Vec<String>,
    ) -> Result<Vec<Kept>> {
        let case = ladder.case();
        let network = case.files(scratch)?[0].canonicalize()?;
        let binary = (self.binary.canonicalize()).context("cannot find --binary")?;
        let longest = ladder.seconds.iter().copied().fold(0.0, f64::max);
        let timed = ladder.seconds.iter().map(|&seconds| (seconds, None));
        let limits = timed.chain(ladder.mebibytes.iter().map(|&limit| (longest, Some(limit))));
        let mut runs = Vec::new();
        for task in ladder.tasks {
            for (seconds, mebibytes) in limits.clone() {
                let mut flags = format!("{task} --time-limit {seconds}");
                flags.extend(mebibytes.map(|limit| format!(" --memory-limit {limit}M")));
                let mut command = Command::new(&binary);
                command
                    .current_dir(scratch)
                    .args(flags.split(' '))
                    .arg(&network)
                    .args(case.arguments())
                    .arg("--json");
                let patience = Duration::from_secs_f64(2.0 * seconds + 10.0);
                let outputs = [&*scratch.join("answer"), &scratch.join("errors")];
                let usage = measure::run(&mut command, patience, outputs)?;
                let (time, status) = (table::time(usage.seconds), usage.exit_code.unwrap_or(-1));
                let line = format!(
                    "{}, {flags}: {time}, {:.0} MiB, status {status}",
                    ladder.network, usage.peak_mib
                );
                eprintln!("{line}");
                let kept = Kept::of(&usage, seconds, mebibytes);
                faults.extend(kept.fault.map(|fault| format!("{line}: {fault}")));
                runs.push(kept);
            }
        }
        Ok(runs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_may_pass_its_limits_by_a_second_or_a_tenth_and_by_a_fifth() {
        let fault = |took, limit, peak_mib, status| {
            let usage = measure::Usage {
                seconds: took,
                cpu_seconds: took,
                peak_mib,
                exit_code: Some(status),
                overran: false,
            };
            Kept::of(&usage, limit, Some(100)).fault
        };
        assert_eq!(
            [fault(2.9, 2.0, 119.0, 3), fault(65.0, 60.0, 9.0, 0)],
            [None; 2]
        );
        assert_eq!(fault(3.1, 2.0, 9.0, 0), Some("it passed its time limit"));
        assert_eq!(
            fault(1.0, 2.0, 121.0, 0),
            Some("it passed its memory limit")
        );
        assert_eq!(fault(1.0, 2.0, 9.0, 70), Some("it failed"));
    }
}
