//! A replica set with its price.

use replan_graph::SiteId;

use crate::judge::KnownLosses;
use crate::{Decimal, Problem, Stop};

/// The parts of a placement's cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Costs {
    /// The sum of the others.
    pub total: Decimal,
    /// Requests travelling to their replica.
    pub access: Decimal,
    /// Writes reaching every replica.
    pub update: Decimal,
    /// The replicas' prices.
    pub storage: Decimal,
    /// The one-off prices of new replicas.
    pub migration: Decimal,
}

/// One link of the write tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct WriteLink {
    /// The two replicas.
    pub replicas: [SiteId; 2],
    /// The distance between them; the mean, if the two directions differ.
    pub length: Decimal,
    /// The sites along a shortest path from the first to the second, both included.
    pub route: Vec<SiteId>,
}

/// A part of a site's demand, which capacities or a coverage have split among replicas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Share {
    /// The site with the demand.
    pub site: SiteId,
    /// The replica that serves this part.
    pub replica: SiteId,
    /// How much of the site's [load](Problem::load) it is.
    pub load: Decimal,
    /// The distance from the site to this replica.
    pub distance: Decimal,
}

/// A replica set with its cost, whom each replica serves and how writes travel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Placement {
    /// In ascending order.
    pub replicas: Vec<SiteId>,
    /// What it costs.
    pub cost: Costs,
    /// Each site's replica, or that of its largest share; `None` for an idle site that reaches none.
    pub assignment: Vec<Option<SiteId>>,
    /// Each site's distance to that replica, in latency if the network has one; zero where it has none.
    pub distances: Vec<Decimal>,
    /// Under the tree policy, a minimum spanning forest of the replicas.
    pub write_tree: Vec<WriteLink>,
    /// The replica that takes all writes, under the policies that have one.
    pub primary: Option<SiteId>,
    /// Every share of each site that is split, in the order of the sites.
    pub shares: Vec<Share>,
    /// Under direct writes, what it costs for each replica that every write is sent to it.
    pub(crate) direct_updates: Vec<Decimal>,
    /// Where demand may be split, each replica's load.
    pub(crate) loads: Vec<Decimal>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) losses: KnownLosses,
}

impl Placement {
    /// How many of `sites` hold a replica.
    pub fn count_among(&self, sites: &[SiteId]) -> usize {
        let holds = |site: &&SiteId| self.replicas.binary_search(site).is_ok();
        sites.iter().filter(holds).count()
    }

    /// Who serves whom, in the order of the sites: a site, a replica, the distance between them, and
    /// the load if that is only a share of the site's.
    pub fn services(&self) -> impl Iterator<Item = (SiteId, SiteId, Decimal, Option<Decimal>)> {
        let mut shares = self.shares.chunk_by(|a, b| a.site == b.site).peekable();
        (0..self.assignment.len())
            .map(SiteId::new)
            .flat_map(move |site| {
                let split = shares.next_if(|split| split[0].site == site);
                let whole = self.assignment[site.index()].filter(|_| split.is_none());
                let whole =
                    whole.map(|replica| (site, replica, self.distances[site.index()], None));
                let parts = split.into_iter().flatten();
                parts
                    .map(|it| (it.site, it.replica, it.distance, Some(it.load)))
                    .chain(whole)
            })
    }

    /// The [load](Problem::load) that each replica serves, on the problem that priced the placement.
    pub fn loads(&self, problem: &Problem) -> Vec<Decimal> {
        if !self.loads.is_empty() {
            return self.loads.clone();
        }
        let mut loads = vec![Decimal::ZERO; self.replicas.len()];
        for site in problem.clients() {
            let replica = self.assignment[site.index()];
            if let Some(at) = replica.and_then(|it| self.replicas.binary_search(&it).ok()) {
                loads[at] = loads[at] + problem.load(site);
            }
        }
        loads
    }
}

/// Demand that some replicas have no room for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortfall {
    /// Sites that together ask for more than all the replicas that they can use hold.
    pub sites: Vec<SiteId>,
    /// The id of one of them.
    pub example: String,
    /// By how much.
    pub amount: Decimal,
}

impl std::fmt::Display for Shortfall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            example, amount, ..
        } = self;
        match self.sites.len() - 1 {
            0 => write!(f, "the demand of site {example:?}")?,
            1 => write!(f, "the demand of site {example:?} and 1 other")?,
            others => write!(f, "the demand of site {example:?} and {others} others")?,
        }
        write!(f, " is {amount} more than the capacity in reach")
    }
}

/// Why a replica set has no price.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PriceError {
    /// The set is empty.
    #[error("a placement needs at least one replica")]
    NoReplicas,
    /// A replica is not a site of the network.
    #[error("site number {} is not in the network", .0.index())]
    UnknownSite(SiteId),
    /// The site with this id has demand and no replica in its component.
    #[error("site {0:?} has demand, but its component holds no replica")]
    Unserved(String),
    /// There are writes, and no path joins the replicas with these ids.
    #[error("writes must reach every replica, but {0:?} and {1:?} are in different components")]
    Separated(String, String),
    /// The site with this id has demand, and the table has no cost between it and any replica.
    #[error("site {0:?} has demand, but no cost is given between it and any replica")]
    NoPair(String),
    /// Writes must go from the site with the first id to the second, and the table has no such cost.
    #[error("writes must go from {0:?} to {1:?}, but no cost is given between them")]
    NoWritePair(String, String),
    /// The replicas cannot take all demand.
    #[error("{0}")]
    OverCapacity(Shortfall),
    /// The budget ended first.
    #[error("the placement was not priced: {0}")]
    Stopped(#[from] Stop),
}
