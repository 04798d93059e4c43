//! Whom each replica serves, and what that costs.

use replan_graph::SiteId;

use super::distances::Cells;
use crate::{Budget, Decimal, Placement, PriceError, Problem, Stop};

impl Problem {
    /// Sets the assignment, the distances and the access cost, and takes the write tree from `cells`.
    pub(super) fn assign(
        &self,
        placement: &mut Placement,
        mut cells: Option<Cells>,
        budget: &Budget,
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
            None => self.assign_cheapest(placement, budget)?,
        }
        let is_unserved = |site: &SiteId| placement.assignment[site.index()].is_none();
        match (
            self.clients().find(is_unserved),
            self.constraints().capacity(),
        ) {
            (Some(site), _) if network.is_routed() => Err(PriceError::Unserved(self.id(site))),
            (Some(site), _) => Err(PriceError::NoPair(self.id(site))),
            (None, Some(_)) => self.fit_capacities(placement, budget),
            (None, None) => Ok(()),
        }
    }

    fn assign_cheapest(&self, placement: &mut Placement, budget: &Budget) -> Result<(), Stop> {
        let offers = self.offers(&placement.replicas, &|_| 1, budget)?;
        let best = || self.network().sites().map(|site| offers.of(site).first());
        placement.cost.access = best().flatten().map(|choice| choice.cost).sum();
        placement.assignment = best().map(|best| Some(best?.replica)).collect();
        placement.distances =
            (best().map(|best| best.map_or(Decimal::ZERO, |it| it.distance))).collect();
        Ok(())
    }
}
