//! Whom each replica serves, and what that costs.

use replan_graph::SiteId;

use super::Way;
use super::distances::Cells;
use crate::{Decimal, Placement, PriceError, Problem};

/// How a site values a replica. The least is its choice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Choice {
    pub is_too_far: bool,
    /// Of all of the site's demand.
    pub cost: Decimal,
    pub distance: Decimal,
    is_elsewhere: bool,
    pub replica: SiteId,
}

impl Problem {
    /// Sets the assignment, the distances and the access cost, and takes the write tree from `cells`.
    pub(super) fn assign(
        &self,
        placement: &mut Placement,
        mut cells: Option<Cells>,
    ) -> Result<(), PriceError> {
        let network = self.network();
        if let Some(cells) = &mut cells {
            placement.write_tree = std::mem::take(&mut cells.forest);
        }
        match cells.filter(|_| network.latencies().is_none()) {
            Some(cells) => {
                let trip = |site: SiteId| {
                    (self.reads(site) + self.writes_to_own_replica(site))
                        * cells.length[site.index()]
                };
                placement.cost.access = self.clients().map(trip).sum();
                (placement.assignment, placement.distances) = (cells.replica, cells.length);
            }
            None => self.assign_cheapest(placement),
        }
        let is_unserved = |site: &SiteId| placement.assignment[site.index()].is_none();
        match (
            self.clients().find(is_unserved),
            self.constraints().capacity(),
        ) {
            (Some(site), _) if network.is_routed() => Err(PriceError::Unserved(self.id(site))),
            (Some(site), _) => Err(PriceError::NoPair(self.id(site))),
            (None, Some(_)) => self.fit_capacities(placement),
            (None, None) => Ok(()),
        }
    }

    fn assign_cheapest(&self, placement: &mut Placement) {
        let mut best: Vec<Option<Choice>> = vec![None; self.network().site_count()];
        for &replica in &placement.replicas {
            for (best, choice) in best.iter_mut().zip(self.choices(replica)) {
                *best = best.take().into_iter().chain(choice).min();
            }
        }
        placement.cost.access = best.iter().flatten().map(|choice| choice.cost).sum();
        placement.assignment = best.iter().map(|best| best.map(|it| it.replica)).collect();
        let distance = |best: &Option<Choice>| best.map_or(Decimal::ZERO, |it| it.distance);
        placement.distances = best.iter().map(distance).collect();
    }

    /// By site: how it values `replica`, if it can use it at all.
    pub(super) fn choices(&self, replica: SiteId) -> impl Iterator<Item = Option<Choice>> + '_ {
        let (network, limit) = (self.network(), self.constraints().max_distance);
        let choice = move |site: SiteId, way: Way| Choice {
            is_too_far: limit.is_some_and(|limit| way.distance > limit),
            cost: self.reads(site) * way.read + self.writes_to_own_replica(site) * way.write,
            distance: way.distance,
            is_elsewhere: site != replica,
            replica,
        };
        let ways = network.sites().zip(network.ways_to(replica));
        ways.map(move |(site, way)| Some(choice(site, way?)))
    }
}
