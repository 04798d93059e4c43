//! A network, a workload and limits, checked and scaled to integers.

use std::sync::Arc;

use replan_graph::{Graph, GraphError, Length, SiteId};
use replan_paths::UNREACHABLE;

use crate::scale::{Rounding, Units, power_of_ten};
use crate::{Cost, Decimal, Instance, Limits, Metric, Network, Role, Workload, WritePolicy};

/// Why inputs do not make a [`Problem`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// The links do not make a graph.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// The network is empty.
    #[error("the network has no sites")]
    NoSites,
    /// A list of the workload, given first, has the second number of values for the third of sites.
    #[error("the workload has {1} values of {0} for {2} sites")]
    WrongLength(&'static str, usize, usize),
    /// A number of this kind is absurdly large or small.
    #[error("a {0} is outside the range from 1e-100 to 1e100")]
    OutOfRange(&'static str),
    /// A limit names a site that does not exist.
    #[error("the limits name site number {}, which is not in the network", .0.index())]
    UnknownSite(SiteId),
    /// The fewest replicas allowed are more than the most.
    #[error("at least {0} replicas are asked for, but at most {1}")]
    MinAboveMax(usize, usize),
    /// The site with this id is both required and forbidden.
    #[error("site {0:?} is both required and forbidden")]
    RequiredAndForbidden(String),
}

/// One placement question, in exact integers.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Network,
    limits: Limits,
    pub(crate) scaled: Arc<ScaledWorkload>,
}

#[derive(Debug)]
pub(crate) struct ScaledWorkload {
    pub metric: Arc<Metric>,
    pub reads: Vec<Cost>,
    pub writes: Vec<Cost>,
    pub storage: Vec<Cost>,
    policy: WritePolicy,
    units: Units,
    /// How far rounding can move the cost of any placement, in all and as a share of that cost.
    rounding: Rounding,
}

impl Problem {
    /// Checks the inputs and scales them. Whether any placement is allowed is left to the solver.
    pub fn new(
        network: &Network,
        workload: &Workload,
        limits: &Limits,
    ) -> Result<Self, ProblemError> {
        let n = network.site_count();
        if n == 0 {
            return Err(ProblemError::NoSites);
        }
        let lists = [
            ("reads", &workload.reads),
            ("writes", &workload.writes),
            ("storage", &workload.storage),
        ];
        for (name, list) in lists {
            if list.len() != n {
                return Err(ProblemError::WrongLength(name, list.len(), n));
            }
            if !list.iter().all(|value| value.is_in_range()) {
                return Err(ProblemError::OutOfRange("workload value"));
            }
        }
        Ok(Self {
            network: network.clone(),
            limits: checked(network, limits)?,
            scaled: Arc::new(ScaledWorkload::new(network, workload)?),
        })
    }

    /// The same network and workload under other limits, sharing their data.
    pub fn with_limits(&self, limits: &Limits) -> Result<Self, ProblemError> {
        Ok(Self {
            network: self.network.clone(),
            limits: checked(&self.network, limits)?,
            scaled: Arc::clone(&self.scaled),
        })
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The limits, with `min` at least 1 and the lists sorted.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// How writes travel.
    pub fn policy(&self) -> WritePolicy {
        self.scaled.policy
    }

    /// The reads of `site`.
    pub fn reads(&self, site: SiteId) -> Decimal {
        in_units(self.scaled.reads[site.index()], self.scaled.units.demand)
    }

    /// The writes of `site`.
    pub fn writes(&self, site: SiteId) -> Decimal {
        in_units(self.scaled.writes[site.index()], self.scaled.units.demand)
    }

    /// The storage price of `site`.
    pub fn storage(&self, site: SiteId) -> Decimal {
        self.cost_value(self.scaled.storage[site.index()])
    }

    /// Whether `site` reads or writes.
    pub fn has_demand(&self, site: SiteId) -> bool {
        self.scaled.reads[site.index()] + self.scaled.writes[site.index()] > 0
    }

    /// If inputs had to be rounded: how far a placement priced at `total` can be from its true cost.
    pub fn rounding_error(&self, total: Decimal) -> Option<f64> {
        let Rounding { absolute, relative } = self.scaled.rounding;
        (relative > 0.0).then(|| absolute.min(relative * total.to_f64()))
    }

    /// The network in this problem's integer unit of length.
    pub fn graph(&self) -> &Graph {
        self.scaled.metric.graph()
    }

    /// An integer length of [`graph`](Self::graph) in the unit of the input.
    pub fn length_value(&self, length: Length) -> Decimal {
        in_units(length, self.scaled.units.length)
    }

    /// An integer cost in the unit of the input.
    #[doc(hidden)]
    pub fn cost_value(&self, cost: Cost) -> Decimal {
        in_units(cost, self.scaled.units.cost())
    }

    /// The problem under the tree policy as an instance on the whole network, which the caller must
    /// still make connected, with each site's writes beside it.
    #[doc(hidden)]
    pub fn raw_instance(&self) -> (Instance, &[Cost]) {
        let scaled = &*self.scaled;
        let mut instance = Instance::new(Arc::clone(&scaled.metric));
        instance.demand = scaled
            .reads
            .iter()
            .zip(&scaled.writes)
            .map(|(r, w)| r + w)
            .collect();
        instance.price.clone_from(&scaled.storage);
        instance.tree_rate = scaled.writes.iter().sum();
        for (sites, role) in [
            (&self.limits.required, Role::Required),
            (&self.limits.forbidden, Role::Forbidden),
        ] {
            sites
                .iter()
                .for_each(|site| instance.role[site.index()] = role);
        }
        if let Some(limit) = self.limits.max_distance {
            let reach = limit
                .floor_units(scaled.units.length)
                .min(UNREACHABLE as u128) as Length;
            let bound = self.graph().sites().filter(|&site| self.has_demand(site));
            bound.for_each(|site| instance.reach[site.index()] = reach);
        }
        instance.min = self.limits.min;
        instance.max = self
            .limits
            .max
            .map_or(instance.max, |max| max.min(instance.max));
        (instance, &scaled.writes)
    }
}

fn in_units(count: i64, exponent: i32) -> Decimal {
    Decimal::normalised(count.max(0) as u128, exponent)
}

fn checked(network: &Network, limits: &Limits) -> Result<Limits, ProblemError> {
    let mut limits = limits.clone();
    limits.min = limits.min.max(1);
    if let Some(max) = limits.max.filter(|&max| max < limits.min) {
        return Err(ProblemError::MinAboveMax(limits.min, max));
    }
    for sites in [&mut limits.required, &mut limits.forbidden] {
        sites.sort_unstable();
        sites.dedup();
        if let Some(&last) = sites
            .last()
            .filter(|site| site.index() >= network.site_count())
        {
            return Err(ProblemError::UnknownSite(last));
        }
    }
    match limits
        .required
        .iter()
        .find(|site| limits.forbidden.binary_search(site).is_ok())
    {
        Some(&site) => Err(ProblemError::RequiredAndForbidden(
            network.names().id(site).into(),
        )),
        None => Ok(limits),
    }
}

impl ScaledWorkload {
    fn new(network: &Network, workload: &Workload) -> Result<Self, ProblemError> {
        let units = Units::choose(network, workload);
        let lengths = network.scaled(units.length)?;
        let (mut demand, mut prices) = (Rounding::default(), Rounding::default());
        // Demand never rounds to nothing: that would free its site from the limits.
        let mut scale_demand = |list: &[Decimal]| -> Vec<Cost> {
            list.iter()
                .map(|&x| demand.units(x, units.demand, 1))
                .collect()
        };
        let (reads, writes) = (
            scale_demand(&workload.reads),
            scale_demand(&workload.writes),
        );
        let storage = workload
            .storage
            .iter()
            .map(|&x| prices.units(x, units.cost(), 0))
            .collect();

        // A request travels at most one path, and a write one more for each replica.
        let total = |list: &[Cost]| list.iter().sum::<Cost>() as f64 * power_of_ten(units.demand);
        let sites = network.site_count() as f64;
        let paths = total(&reads) + total(&writes) * (1.0 + sites);
        let (a, b) = (lengths.rounding.relative, demand.relative);
        let rounding = Rounding {
            absolute: paths * lengths.rounding.absolute
                + demand.absolute * (1.0 + sites) * network.span()
                + prices.absolute,
            relative: prices.relative.max(a).max(b).max(a + b + a * b),
        };
        let (metric, policy) = (lengths.metric, workload.policy);
        Ok(Self {
            metric,
            reads,
            writes,
            storage,
            policy,
            units,
            rounding,
        })
    }
}
