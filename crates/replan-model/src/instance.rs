//! The one form of the problem that every engine solves.

use std::sync::Arc;

use replan_graph::{Graph, Length, SiteId};
use replan_paths::{UNREACHABLE, nearest_sources};

use crate::Metric;

/// A cost in a problem's integer unit.
pub type Cost = i64;

/// No allowed placement costs more, which leaves room to add 31 costs without overflow.
pub const MAX_COST: Cost = 1 << 58;

/// Whether a site may hold a replica.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// The engine decides.
    #[default]
    Free,
    /// It must.
    Required,
    /// It must not.
    Forbidden,
}

impl Role {
    /// The role under which a term of a row `holds`, or fails. Its `sign` is true if it holds with a replica.
    pub fn making(holds: bool, sign: bool) -> Self {
        match holds == sign {
            true => Self::Required,
            false => Self::Forbidden,
        }
    }
}

/// A replica set and its cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReplicaSet {
    /// The cost of `replicas`.
    pub cost: Cost,
    /// In ascending order.
    pub replicas: Vec<SiteId>,
}

/// The earlier name of [`ReplicaSet`]. A candidate is a site that may hold a replica.
#[deprecated(since = "0.2.0", note = "use `ReplicaSet`")]
pub type Candidate = ReplicaSet;

/// Minimise `Σ demand(v)·δ(v, S) + tree_rate·MST(S) + Σ price(i)` over the allowed sets `S`.
///
/// Engines rely on three things: the graph is **connected** and not empty; no number is negative;
/// and with `D` its diameter and `F` the length of its minimum spanning tree,
/// `Σ demand·D + 2·tree_rate·F + Σ price` is at most four times [`MAX_COST`]. A path that is not a
/// shortest one may be far longer than `D`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// The network and its distances.
    pub metric: Arc<Metric>,
    /// What each site pays for a unit of distance to its replica.
    pub demand: Vec<Cost>,
    /// What a replica costs at each site.
    pub price: Vec<Cost>,
    /// What a unit of length of the write tree costs.
    pub tree_rate: Cost,
    /// Where replicas must and must not be.
    pub role: Vec<Role>,
    /// How far each site's replica may be; [`UNREACHABLE`] for no limit. It also binds idle sites.
    pub reach: Vec<Length>,
    /// The fewest replicas; at least 1.
    pub min: usize,
    /// The most replicas; the number of sites or more means no limit.
    pub max: usize,
}

impl Instance {
    /// An instance with no demand, prices or limits; set the fields to give it some.
    pub fn new(metric: Arc<Metric>) -> Self {
        let n = metric.graph().site_count();
        Self {
            metric,
            demand: vec![0; n],
            price: vec![0; n],
            tree_rate: 0,
            role: vec![Role::Free; n],
            reach: vec![UNREACHABLE; n],
            min: 1,
            max: n,
        }
    }

    /// The network.
    #[inline]
    pub fn graph(&self) -> &Graph {
        self.metric.graph()
    }

    /// The number of sites.
    #[inline]
    pub fn site_count(&self) -> usize {
        self.demand.len()
    }

    /// The sites that have `role`, in ascending order.
    pub fn sites_with(&self, role: Role) -> impl Iterator<Item = SiteId> + '_ {
        (self.graph().sites()).filter(move |site| self.role[site.index()] == role)
    }

    /// Whether any site limits the distance to its replica.
    pub fn limits_reach(&self) -> bool {
        self.reach.iter().any(|&reach| reach < UNREACHABLE)
    }

    /// Whether `max` rules out any set that the roles allow.
    pub fn limits_max(&self) -> bool {
        self.max < self.site_count() - self.sites_with(Role::Forbidden).count()
    }

    /// The same costs, roles and reach on the connected, ascending `sites` alone, with no limit on
    /// the count. `sites[i]` becomes site `i`.
    pub fn induced(&self, sites: &[SiteId]) -> Self {
        fn pick<T: Copy>(values: &[T], sites: &[SiteId]) -> Vec<T> {
            sites.iter().map(|site| values[site.index()]).collect()
        }
        Self {
            metric: Arc::new(Metric::new(self.graph().induced(sites))),
            demand: pick(&self.demand, sites),
            price: pick(&self.price, sites),
            tree_rate: self.tree_rate,
            role: pick(&self.role, sites),
            reach: pick(&self.reach, sites),
            min: 1,
            max: sites.len(),
        }
    }

    /// Prices `replicas` in O(m log n) time; `None` if the set breaks a limit.
    pub fn evaluate(&self, mut replicas: Vec<SiteId>) -> Option<ReplicaSet> {
        replicas.sort_unstable();
        replicas.dedup();
        let holding = |role| {
            replicas
                .iter()
                .filter(|site| self.role[site.index()] == role)
                .count()
        };
        if !(self.min..=self.max).contains(&replicas.len())
            || holding(Role::Forbidden) > 0
            || holding(Role::Required) < self.sites_with(Role::Required).count()
        {
            return None;
        }
        let cells = nearest_sources(self.graph(), &replicas);
        let mut cost: Cost = replicas.iter().map(|site| self.price[site.index()]).sum();
        for site in self.graph().sites() {
            if cells.distance(site) > self.reach[site.index()] {
                return None;
            }
            cost += self.demand[site.index()] * cells.distance(site);
        }
        if self.tree_rate > 0 {
            let tree = cells.spanning_forest(self.graph());
            cost += self.tree_rate * tree.iter().map(|bridge| bridge.length).sum::<Length>();
        }
        Some(ReplicaSet { cost, replicas })
    }
}
