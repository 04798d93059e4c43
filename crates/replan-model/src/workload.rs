//! What the sites ask for, and what the operator allows.

use replan_graph::SiteId;

use crate::Decimal;

/// How a write reaches the replicas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WritePolicy {
    /// To the nearest replica, then along a minimum spanning tree of the replicas.
    #[default]
    Tree,
    /// From the writer to every replica.
    Direct,
}

/// Each site's reads, writes and storage price for one object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Workload {
    /// Reads issued at each site.
    pub reads: Vec<Decimal>,
    /// Writes issued at each site.
    pub writes: Vec<Decimal>,
    /// The price of a replica at each site.
    pub storage: Vec<Decimal>,
    /// How writes travel.
    pub policy: WritePolicy,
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
        }
    }

    /// The same values at each of `site_count` sites.
    pub fn uniform(site_count: usize, reads: Decimal, writes: Decimal, storage: Decimal) -> Self {
        let each = |value| vec![value; site_count];
        Self::new(each(reads), each(writes), each(storage))
    }
}

/// Which placements are allowed. The default allows any with at least one replica.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The fewest replicas. There is always at least one.
    pub min: usize,
    /// The most replicas.
    pub max: Option<usize>,
    /// Sites that must hold a replica.
    pub required: Vec<SiteId>,
    /// Sites that must not.
    pub forbidden: Vec<SiteId>,
    /// How far a site that reads or writes may be from its replica.
    pub max_distance: Option<Decimal>,
}
