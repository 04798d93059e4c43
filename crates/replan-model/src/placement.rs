//! Pricing a replica set. This shares no code with the engines, so it checks them.

use replan_graph::{Length, SiteId};
use replan_paths::{Cells, nearest_sources};

use crate::direct::weighted_distance_sums;
use crate::{Budget, Cost, Decimal, Problem, WritePolicy};

/// The three parts of a placement's cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// The sum of the other three.
    pub total: Decimal,
    /// Requests travelling to their nearest replica.
    pub access: Decimal,
    /// Writes reaching every replica.
    pub update: Decimal,
    /// The replicas' prices.
    pub storage: Decimal,
}

/// One link of the write tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteLink {
    /// The two replicas.
    pub replicas: [SiteId; 2],
    /// The distance between them.
    pub length: Decimal,
    /// The sites along a shortest path from the first to the second, both included.
    pub route: Vec<SiteId>,
}

/// A replica set with its cost, whom each replica serves and how writes travel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// In ascending order.
    pub replicas: Vec<SiteId>,
    /// What it costs.
    pub cost: Costs,
    /// Each site's replica; `None` for an idle site that reaches none.
    pub assignment: Vec<Option<SiteId>>,
    /// Each site's distance to its replica; zero where it has none.
    pub distances: Vec<Decimal>,
    /// A minimum spanning forest of the replicas; empty under direct writes.
    pub write_tree: Vec<WriteLink>,
    /// Under direct writes, each replica's part of the update cost, which is slow to find again.
    #[doc(hidden)]
    pub direct_updates: Vec<Cost>,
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
}

impl Problem {
    /// Prices `replicas`, whether or not they keep the limits. Under the tree policy it takes
    /// O(m log n) time; direct writes take that for each writer or each replica, except on a tree.
    pub fn price(&self, replicas: &[SiteId]) -> Result<Placement, PriceError> {
        let mut replicas = replicas.to_vec();
        replicas.sort_unstable();
        replicas.dedup();
        let (graph, scaled) = (self.graph(), &*self.scaled);
        let &last = replicas.last().ok_or(PriceError::NoReplicas)?;
        if last.index() >= graph.site_count() {
            return Err(PriceError::UnknownSite(last));
        }
        let name = |site| self.network().names().id(site).to_owned();
        let cells = nearest_sources(graph, &replicas);
        let unserved = |&site: &SiteId| self.has_demand(site) && cells.source(site).is_none();
        if let Some(site) = graph.sites().find(unserved) {
            return Err(PriceError::Unserved(name(site)));
        }
        let mut forest = cells.spanning_forest(graph);
        let total_writes: Cost = scaled.writes.iter().sum();
        if total_writes > 0 && forest.len() + 1 < replicas.len() {
            let components = graph.components();
            let apart = replicas
                .iter()
                .find(|&&site| components.of(site) != components.of(last));
            return Err(PriceError::Separated(
                name(*apart.unwrap_or(&last)),
                name(last),
            ));
        }

        let travel = |requests: &[Cost]| -> Cost {
            graph
                .sites()
                .map(|site| requests[site.index()] * cells.distance(site))
                .sum()
        };
        let mut direct_updates = Vec::new();
        let (access, update) = match self.policy() {
            WritePolicy::Tree => {
                let tree_length: Length = forest.iter().map(|bridge| bridge.length).sum();
                (
                    travel(&scaled.reads) + travel(&scaled.writes),
                    total_writes * tree_length,
                )
            }
            WritePolicy::Direct => {
                forest.clear();
                let sums = weighted_distance_sums(
                    &scaled.metric,
                    &scaled.writes,
                    &replicas,
                    &Budget::default(),
                );
                direct_updates = sums.expect("the budget is unlimited");
                (travel(&scaled.reads), direct_updates.iter().sum())
            }
        };
        let storage: Cost = replicas
            .iter()
            .map(|site| scaled.storage[site.index()])
            .sum();
        let distance = |site| cells.source(site).map_or(0, |_| cells.distance(site));
        Ok(Placement {
            replicas,
            direct_updates,
            cost: Costs {
                total: self.cost_value(access + update + storage),
                access: self.cost_value(access),
                update: self.cost_value(update),
                storage: self.cost_value(storage),
            },
            assignment: graph.sites().map(|site| cells.source(site)).collect(),
            distances: graph
                .sites()
                .map(|site| self.length_value(distance(site)))
                .collect(),
            write_tree: (forest.iter())
                .map(|bridge| WriteLink {
                    replicas: bridge.sources,
                    length: self.length_value(bridge.length),
                    route: route(&cells, bridge.ends),
                })
                .collect(),
        })
    }
}

fn route(cells: &Cells, [first, second]: [SiteId; 2]) -> Vec<SiteId> {
    let mut route: Vec<SiteId> = cells.path(first).collect();
    route.reverse();
    route.extend(cells.path(second));
    route
}
