//! What a run of a suite measured, as it is saved.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::cases::{Case, NO_PLACEMENT};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Proven,
    /// Stopped without a proof.
    Open,
    Failed(String),
}

/// One solver on one case.
#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub case: String,
    pub solver: String,
    /// The curve of a growth plot that the case lies on, and where.
    pub point: Option<(String, usize)>,
    pub status: Status,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    pub cost: Option<f64>,
    pub lower_bound: f64,
}

impl Row {
    /// With nothing measured, found or proven yet.
    pub fn new(case: &Case, solver: &str) -> Self {
        Self {
            case: case.name.clone(),
            solver: solver.into(),
            point: case.point.clone(),
            status: Status::Open,
            seconds: 0.0,
            cpu_seconds: 0.0,
            peak_mib: 0.0,
            cost: None,
            lower_bound: 0.0,
        }
    }

    /// `(cost - bound) / cost`; 1 without a placement, unless none exists.
    pub fn gap(&self) -> f64 {
        match self.cost {
            Some(cost) if cost > 0.0 => (1.0 - self.lower_bound / cost).max(0.0),
            Some(_) => 0.0,
            None => f64::from(self.lower_bound < NO_PLACEMENT),
        }
    }

    #[cfg(test)]
    pub fn sample(case: &str, solver: &str, seconds: f64, [lower_bound, cost]: [f64; 2]) -> Self {
        Self {
            case: case.into(),
            solver: solver.into(),
            point: None,
            status: if cost == lower_bound {
                Status::Proven
            } else {
                Status::Open
            },
            seconds,
            cpu_seconds: seconds,
            peak_mib: 8.0,
            cost: Some(cost),
            lower_bound,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub suite: String,
    pub machine: String,
    pub time_limit: f64,
    pub rows: Vec<Row>,
}

impl Record {
    pub fn new(suite: &str, time_limit: f64, rows: Vec<Row>) -> Self {
        Self {
            suite: suite.into(),
            machine: machine(),
            time_limit,
            rows,
        }
    }

    pub fn find(&self, case: &str, solver: &str) -> Option<&Row> {
        (self.rows.iter()).find(|row| row.case == case && row.solver == solver)
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        let path = folder.join(format!("{}.json", self.suite));
        let written = fs::write(&path, serde_json::to_string_pretty(self)?);
        written.with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn load(folder: &Path, suite: &str) -> Result<Self> {
        let path = folder.join(format!("{suite}.json"));
        let read = || -> Result<Self> { Ok(serde_json::from_slice(&fs::read(&path)?)?) };
        read().with_context(|| format!("cannot read the saved run {}", path.display()))
    }
}

pub fn machine() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = (processors.lines()).find(|line| line.starts_with("model name"));
    let model = line.and_then(|line| line.split_once(':'));
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model.trim());
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{model}, {threads} threads, {}", std::env::consts::OS)
}
