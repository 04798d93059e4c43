//! What the sites ask for.

use replan_graph::SiteId;

use crate::Decimal;

/// How a write reaches the replicas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum WritePolicy {
    /// To the nearest replica, then along a minimum spanning tree of the replicas.
    #[default]
    Tree,
    /// From the writer to every replica.
    Direct,
    /// From the writer to a primary, which sends it to every other replica.
    Primary,
    /// From the writer to a primary, which waits for its nearest majority of the replicas.
    Quorum,
}

impl WritePolicy {
    /// Every policy.
    pub const ALL: &[Self] = &[Self::Tree, Self::Direct, Self::Primary, Self::Quorum];

    /// The word that users know it by.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Tree => "tree",
            Self::Direct => "direct",
            Self::Primary => "primary",
            Self::Quorum => "quorum",
        }
    }

    /// Whether all writes go through one of the replicas.
    pub fn has_primary(self) -> bool {
        match self {
            Self::Tree | Self::Direct => false,
            Self::Primary | Self::Quorum => true,
        }
    }

    /// Whether a write is priced by the way to a majority of the replicas. The cost then depends on
    /// their number, which needs a limit, and a majority must outlive every failure.
    pub fn waits_for_majority(self) -> bool {
        match self {
            Self::Tree | Self::Direct | Self::Primary => false,
            Self::Quorum => true,
        }
    }
}

/// Each site's reads, writes and storage price for one object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Workload {
    /// Reads issued at each site.
    pub reads: Vec<Decimal>,
    /// Writes issued at each site.
    pub writes: Vec<Decimal>,
    /// The price of a replica at each site.
    pub storage: Vec<Decimal>,
    /// How writes travel.
    #[cfg_attr(feature = "serde", serde(default))]
    pub policy: WritePolicy,
    /// The one-off price of bringing a replica to each site; empty if there is none.
    #[cfg_attr(feature = "serde", serde(default))]
    pub migration: Vec<Decimal>,
}

impl Workload {
    /// A workload from one value a site in each list, with writes along a tree.
    pub fn new(reads: Vec<Decimal>, writes: Vec<Decimal>, storage: Vec<Decimal>) -> Self {
        let policy = WritePolicy::Tree;
        Self {
            reads,
            writes,
            storage,
            policy,
            migration: Vec::new(),
        }
    }

    /// The same values at each of `site_count` sites.
    pub fn uniform(site_count: usize, reads: Decimal, writes: Decimal, storage: Decimal) -> Self {
        let each = |value| vec![value; site_count];
        Self::new(each(reads), each(writes), each(storage))
    }

    /// Sets how writes travel.
    pub fn with_policy(mut self, policy: WritePolicy) -> Self {
        self.policy = policy;
        self
    }

    /// Charges each site its one of `prices` for a new replica, unless it is among `current`.
    pub fn with_add_cost(mut self, mut prices: Vec<Decimal>, current: &[SiteId]) -> Self {
        for site in current {
            if let Some(price) = prices.get_mut(site.index()) {
                *price = Decimal::ZERO;
            }
        }
        self.migration = prices;
        self
    }

    /// The storage and migration prices of `site` together.
    pub(crate) fn price(&self, site: usize) -> Decimal {
        let storage = self.storage[site];
        (self.migration.get(site)).map_or(storage, |&migration| storage + migration)
    }
}
