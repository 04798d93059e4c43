//! The programs that are measured, and reading their answers.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::cases::{Case, NO_PLACEMENT, root};
use crate::measure;
use crate::record::{Row, Status};
use crate::settings::Settings;

/// A run is repeated only while all runs so far took less than this many seconds.
const REPEAT_WITHIN: f64 = 0.5;

#[derive(Clone, Copy)]
pub enum Program {
    /// The replan command, with this subcommand and these flags.
    Replan(&'static str),
    /// `replan solve` with this step or technique off.
    Without(&'static str),
    Exhaustive,
    /// This script under peers/, with these flags.
    Peer(&'static str, &'static [&'static str]),
    /// No program: the time that the literature gives.
    Published,
}

#[derive(Clone)]
pub struct Solver {
    pub name: String,
    program: Program,
}

/// What every program prints: once, or for a batch once an object.
#[derive(Deserialize)]
struct Answer {
    status: String,
    cost: Option<Total>,
    lower_bound: Option<f64>,
    /// From HiGHS alone: the time inside it, without building the model.
    solver_seconds: Option<f64>,
    objective: Option<Reached>,
}

#[derive(Clone, Copy, Deserialize)]
struct Reached {
    value: f64,
    bound: f64,
}

#[derive(Deserialize)]
struct Total {
    total: f64,
}

impl Solver {
    pub fn new(name: impl Into<String>, program: Program) -> Self {
        let name = name.into();
        Self { name, program }
    }

    /// The run of median time.
    pub fn measure(
        &self,
        case: &Case,
        files: &[PathBuf],
        seconds: f64,
        settings: &Settings,
        scratch: &Path,
    ) -> Result<Row> {
        if let Program::Published = self.program {
            return self
                .published(case)
                .context("the case has no published result");
        }
        let (mut rows, mut spent) = (Vec::new(), 0.0);
        while rows.len() < settings.repeats as usize && spent < REPEAT_WITHIN {
            let mut command = self.command(settings)?;
            command.args(files).args(case.arguments());
            command.args(["--time-limit", &seconds.to_string()]);
            let (row, took) = self.run_once(case, &mut command, seconds, scratch)?;
            if let Status::Failed(_) = row.status {
                return Ok(row);
            }
            rows.push(row);
            spent += took;
        }
        rows.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(rows.swap_remove(rows.len() / 2))
    }

    fn published(&self, case: &Case) -> Option<Row> {
        let (seconds, (cost, _)) = case.published_seconds.zip(case.known)?;
        Some(Row {
            status: Status::Proven,
            seconds,
            cost: Some(cost),
            lower_bound: cost,
            ..Row::new(case, &self.name)
        })
    }

    fn command(&self, settings: &Settings) -> Result<Command> {
        let this = std::env::current_exe()?;
        let beside = this.with_file_name(format!("replan{}", std::env::consts::EXE_SUFFIX));
        let mut command = Command::new(match self.program {
            Program::Replan(_) | Program::Without(_) => settings.binary.as_ref().unwrap_or(&beside),
            Program::Peer(..) => &settings.python,
            _ => &this,
        });
        match self.program {
            Program::Replan(flags) => command.args(flags.split(' ')).arg("--json"),
            Program::Without(step) => command.args(["solve", "--json", "--without", step]),
            Program::Exhaustive => command.args(["solve"]),
            Program::Peer(script, flags) => {
                let script = root().join("crates/replan-bench/peers").join(script);
                command.arg("-B").arg(script).args(flags)
            }
            Program::Published => anyhow::bail!("a published time has no command"),
        };
        Ok(command)
    }

    /// Returns the row and the time of the whole process.
    fn run_once(
        &self,
        case: &Case,
        command: &mut Command,
        seconds: f64,
        scratch: &Path,
    ) -> Result<(Row, f64)> {
        let patience = match self.program {
            // The limit counts only the time inside HiGHS, and in a batch only that of one object.
            Program::Peer(..) => 10.0 * seconds + 600.0,
            Program::Replan(flags) if flags.starts_with("batch") => 3600.0,
            _ => 1.1 * seconds + 5.0,
        };
        let (out, errors) = (scratch.join("answer"), scratch.join("errors"));
        let usage = measure::run(command, Duration::from_secs_f64(patience), [&out, &errors])?;
        let mut row = Row {
            seconds: usage.seconds,
            cpu_seconds: usage.cpu_seconds,
            peak_mib: usage.peak_mib,
            ..Row::new(case, &self.name)
        };
        let outcome = match usage.exit_code {
            _ if usage.overran => Err(anyhow::anyhow!("it overran its time limit")),
            Some(0) => read_answers(&out, case, &mut row),
            // No placement exists, unless a peer's script has failed.
            Some(1) if matches!(self.program, Program::Replan(_)) => {
                read_answers(&out, case, &mut row)
            }
            // A limit was hit before any placement was found.
            Some(3) => Ok(()),
            _ => Err(anyhow::anyhow!(fs::read_to_string(&errors)?)),
        };
        if let Err(error) = outcome {
            row.status = Status::Failed(format!("{error:#}").trim().into());
        }
        Ok((row, usage.seconds))
    }
}

fn read_answers(path: &Path, case: &Case, row: &mut Row) -> Result<()> {
    let reader = serde_json::Deserializer::from_reader(BufReader::new(File::open(path)?));
    let (mut count, mut proven, mut cost) = (0, 0, Some(0.0));
    for answer in reader.into_iter::<Answer>() {
        let mut answer = answer.context("cannot read its answer")?;
        if let Some(Reached { value, bound }) = answer.objective.filter(|_| case.measures_value) {
            answer.status = if value == bound {
                "optimal"
            } else {
                "feasible"
            }
            .into();
            (answer.cost, answer.lower_bound) = (Some(Total { total: value }), Some(bound));
        }
        count += 1;
        let is_infeasible = answer.status == "infeasible";
        proven += usize::from(answer.status == "optimal" || is_infeasible);
        cost = cost.zip(answer.cost).map(|(sum, cost)| sum + cost.total);
        row.lower_bound = match is_infeasible {
            true => NO_PLACEMENT,
            false => row.lower_bound + answer.lower_bound.unwrap_or(0.0),
        };
        row.seconds = answer.solver_seconds.unwrap_or(row.seconds);
    }
    anyhow::ensure!(count > 0, "it printed no answer");
    row.cost = cost;
    if proven == count {
        row.status = Status::Proven;
    }
    Ok(())
}
