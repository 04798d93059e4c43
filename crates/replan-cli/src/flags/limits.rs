//! Which placements are allowed.

use anyhow::{Result, bail};
use replan::{Decimal, Limits, Names};

use super::{find_sites, values};

/// The flags that limit a placement.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Keep at least K replicas
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    min: Option<usize>,
    /// Keep at most K replicas
    #[arg(long, value_name = "K", value_parser = values::count, allow_negative_numbers = true)]
    max: Option<usize>,
    /// Keep exactly K replicas
    #[arg(long, value_name = "K", value_parser = values::count, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["min", "max"])]
    exactly: Option<usize>,
    /// Sites that must hold a replica, separated by commas
    #[arg(long, value_name = "SITES")]
    require: Vec<String>,
    /// Sites that must not hold one
    #[arg(long, value_name = "SITES")]
    forbid: Vec<String>,
    /// How far a site that reads or writes may be from its replica
    #[arg(long, value_name = "D", value_parser = values::decimal, allow_negative_numbers = true)]
    max_distance: Option<Decimal>,
}

impl LimitArgs {
    /// Whether any flag limits the number of replicas.
    pub fn limits_count(&self) -> bool {
        self.min.or(self.max).or(self.exactly).is_some()
    }

    /// The limits on a network with these names. Flags that contradict each other are an error.
    pub fn limits(&self, names: &Names) -> Result<Limits> {
        let mut limits = Limits::default();
        limits.min = self.exactly.or(self.min).unwrap_or(1);
        limits.max = self.exactly.or(self.max);
        limits.required = find_sites("--require", &self.require, names)?;
        limits.forbidden = find_sites("--forbid", &self.forbid, names)?;
        limits.max_distance = self.max_distance;
        if let Some(max) = limits.max.filter(|&max| max < limits.min) {
            bail!("--min {} is above --max {max}", limits.min);
        }
        let forbidden = |site: &&_| limits.forbidden.binary_search(site).is_ok();
        if let Some(&site) = limits.required.iter().find(forbidden) {
            bail!(
                "site {:?} is both required and forbidden: see --require and --forbid",
                names.id(site)
            );
        }
        let required = limits.required.len();
        if let Some(max) = limits.max.filter(|&max| max < required) {
            let flag = self.exactly.map_or("--max", |_| "--exactly");
            bail!("--require names {required} sites, but {flag} is {max}");
        }
        Ok(limits)
    }
}
