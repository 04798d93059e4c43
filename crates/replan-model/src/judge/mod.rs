//! Pricing a replica set on the numbers as given.
//!
//! This is the judge of every answer, so it shares no routine with an engine: it has its own shortest
//! paths, spanning trees and flows, and adds up decimals where engines add scaled integers.

mod access;
mod distances;
mod exact;
mod flow;
mod losses;
mod near;
mod offers;
mod primary;
mod routes;
mod shares;
mod space;
#[cfg(test)]
mod tests;
mod update;

use replan_graph::SiteId;

pub use self::distances::Way;
pub(crate) use self::exact::Routes;
pub(crate) use self::losses::KnownLosses;
pub use self::losses::Outage;
pub use self::shares::Loads;
use crate::{Budget, Costs, Decimal, Placement, PriceError, Problem, WritePolicy};

impl Problem {
    /// Prices `replicas`, whether or not they keep the constraints: [`check`](Self::check) tells that.
    /// Each site uses its cheapest replica within the distance limit, or of all if none is. Capacities
    /// and a coverage then move as little cost as they must.
    ///
    /// It takes near-linear time, with two exceptions. Direct writes, a primary and a quorum take up to
    /// a pass over the network for each replica, and capacities take longer the more demand they displace.
    pub fn price(&self, replicas: &[SiteId]) -> Result<Placement, PriceError> {
        self.price_within(replicas, &Budget::default())
    }

    /// As [`price`](Self::price), but what takes more than a pass over the network ends with `budget`.
    pub fn price_within(
        &self,
        replicas: &[SiteId],
        budget: &Budget,
    ) -> Result<Placement, PriceError> {
        let mut replicas = replicas.to_vec();
        replicas.sort_unstable();
        replicas.dedup();
        let &last = replicas.last().ok_or(PriceError::NoReplicas)?;
        if last.index() >= self.network().site_count() {
            return Err(PriceError::UnknownSite(last));
        }
        let sum = |price: fn(&Self, SiteId) -> Decimal| -> Decimal {
            replicas.iter().map(|&site| price(self, site)).sum()
        };
        let mut placement = Placement {
            cost: Costs {
                storage: sum(Self::storage),
                migration: sum(Self::migration),
                ..Costs::default()
            },
            replicas,
            assignment: Vec::new(),
            distances: Vec::new(),
            write_tree: Vec::new(),
            primary: None,
            shares: Vec::new(),
            direct_updates: Vec::new(),
            loads: Vec::new(),
            losses: KnownLosses::default(),
        };
        let network = self.network();
        let cells = network.nearest(&placement.replicas, self.policy() == WritePolicy::Tree);
        self.assign(&mut placement, cells, budget)?;
        self.meet_coverage(&mut placement, budget)?;
        self.price_updates(&mut placement, budget)?;
        let cost = &mut placement.cost;
        cost.total = cost.access + cost.update + cost.storage + cost.migration;
        Ok(placement)
    }

    fn id(&self, site: SiteId) -> String {
        self.network().names().id(site).to_owned()
    }
}
