//! What a placement costs without each one of its replicas, for about the work of one pricing.

mod access;
mod needless;
mod rejoin;
mod routed;
mod updates;
mod ways;

use std::sync::{Arc, OnceLock};

use replan_graph::SiteId;

use self::routed::Cells;
use crate::{Budget, Decimal, Placement, PriceError, Problem};

/// Why the replicas that are left have no price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outage {
    /// Some site, or some write, reaches none of them.
    Unreachable,
    /// They have no room for this much load.
    Overload(Decimal),
    /// The budget ended before it was worked out.
    Unknown,
}

/// A cost without one replica.
type Loss = Result<Decimal, Outage>;

/// A placement's losses, once they are all worked out. They follow from the rest of it, so they
/// never tell two placements apart.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct KnownLosses(OnceLock<Arc<[Loss]>>);

impl PartialEq for KnownLosses {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Problem {
    /// For each replica of `placement`, which this problem must have priced, the total that
    /// [`price`](Self::price) would give the others. A complete list is kept with the placement.
    pub fn costs_without_each(&self, placement: &Placement, budget: &Budget) -> Arc<[Loss]> {
        let replicas = &placement.replicas;
        if let Some(known) = placement.losses.0.get() {
            return Arc::clone(known);
        }
        if replicas.len() == 1 {
            return [Err(Outage::Unreachable)].into();
        }
        let losses = match self.most_far_reads().or(self.constraints().max_commit()) {
            Some(_) => self.price_without_each(replicas, budget),
            None => self.derive_without_each(placement, budget),
        };
        if !losses.contains(&Err(Outage::Unknown)) {
            placement.losses.0.get_or_init(|| Arc::clone(&losses));
        }
        losses
    }

    /// For rules under which one loss can move any site, or the primary.
    fn price_without_each(&self, replicas: &[SiteId], budget: &Budget) -> Arc<[Loss]> {
        let loss = |at: usize| {
            budget.check().or(Err(Outage::Unknown))?;
            match self.price_within(&[&replicas[..at], &replicas[at + 1..]].concat(), budget) {
                Ok(others) => Ok(others.cost.total),
                Err(PriceError::OverCapacity(shortfall)) => Err(Outage::Overload(shortfall.amount)),
                Err(PriceError::Stopped(_)) => Err(Outage::Unknown),
                Err(_) => Err(Outage::Unreachable),
            }
        };
        (0..replicas.len()).map(loss).collect()
    }

    fn derive_without_each(&self, placement: &Placement, budget: &Budget) -> Arc<[Loss]> {
        let (replicas, cost, cells) = (&placement.replicas, placement.cost, OnceLock::new());
        let cells = || cells.get_or_init(|| Cells::new(self, placement));
        let both = (budget.check())
            .and_then(|()| self.updates_without_each(placement, &cells, budget))
            .and_then(|updates| {
                Ok((
                    updates,
                    self.access_without_each(placement, &cells, budget)?,
                ))
            });
        let Ok((updates, access)) = both else {
            return vec![Err(Outage::Unknown); replicas.len()].into();
        };
        let total = |at: usize| {
            let own = self.storage(replicas[at]) + self.migration(replicas[at]);
            let prices = (cost.storage + cost.migration).saturating_sub(own);
            Ok(access[at]? + updates[at].ok_or(Outage::Unreachable)? + prices)
        };
        (0..replicas.len()).map(total).collect()
    }
}
