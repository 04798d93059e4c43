//! Which placements are allowed.

use anyhow::{Error, Result, anyhow, bail};
use replan::{Constraints, Decimal, Network, Problem, ProblemError, Workload};
use replan_formats::RuleOptions;
use replan_report::Current;

use super::rules::RuleArgs;
use super::{find_sites, spell, values};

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
    #[arg(visible_alias = "max-latency")]
    max_distance: Option<Decimal>,
    #[command(flatten)]
    rules: RuleArgs,
}

/// What the flags ask of a placement on one network.
pub struct Asked {
    /// The count, the required and forbidden sites, and the distance limit.
    pub limits: Constraints,
    pub rules: RuleOptions,
}

impl Asked {
    /// The problem, and today's placement if that was given.
    pub fn problem(
        mut self,
        network: &Network,
        mut workload: Workload,
    ) -> Result<(Problem, Option<Current>)> {
        (self
            .rules
            .apply(network, &mut workload, &mut self.limits, spell))
        .map_err(Error::msg)?;
        let problem = new_problem(network, &workload, &self.limits)?;
        let today = self.rules.current();
        let current = (!today.is_empty()).then(|| Current::new(&problem, &today));
        Ok((problem, current))
    }
}

/// As [`Problem::new`], with the flags that would mend an error.
pub fn new_problem(
    network: &Network,
    workload: &Workload,
    limits: &Constraints,
) -> Result<Problem> {
    Problem::new(network, workload, limits).map_err(|error| {
        let advice = match error {
            ProblemError::QuorumWithoutMax => "give --exactly or --max",
            ProblemError::NeedsDirectWrites => "give --write-policy direct",
            ProblemError::MissingValue(..) => "give it one, or see --candidates and --forbid",
            _ => return error.into(),
        };
        anyhow!("{error}; {advice}")
    })
}

impl LimitArgs {
    /// Whether any flag limits the number of replicas.
    pub fn limits_count(&self) -> bool {
        self.min.or(self.max).or(self.exactly).is_some()
    }

    /// The attributes of sites that the flags refer to.
    pub fn attributes(&self) -> Vec<String> {
        let (lists, attributes) = self.rules.references();
        let items =
            (lists.chain(&self.require).chain(&self.forbid)).flat_map(|list| list.split(','));
        let in_lists = items.filter_map(|item| Some(item.split_once('=')?.0.trim().to_owned()));
        attributes.cloned().chain(in_lists).collect()
    }

    /// What is asked on `network`. Counts and lists that contradict each other are an error.
    pub fn asked(&self, network: &Network) -> Result<Asked> {
        Ok(Asked {
            limits: self.limits(network)?,
            rules: self.rules.options(network)?,
        })
    }

    fn limits(&self, network: &Network) -> Result<Constraints> {
        let mut limits = Constraints::default();
        limits.min = self.exactly.or(self.min).unwrap_or(1);
        limits.max = self.exactly.or(self.max);
        limits.required = find_sites("--require", &self.require, network)?;
        limits.forbidden = find_sites("--forbid", &self.forbid, network)?;
        limits.max_distance = self.max_distance;
        if let Some(max) = limits.max.filter(|&max| max < limits.min) {
            bail!("--min {} is above --max {max}", limits.min);
        }
        let forbidden = |site: &&_| limits.forbidden.binary_search(site).is_ok();
        if let Some(&site) = limits.required.iter().find(forbidden) {
            bail!(
                "site {:?} is both required and forbidden: see --require and --forbid",
                network.names().id(site)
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
