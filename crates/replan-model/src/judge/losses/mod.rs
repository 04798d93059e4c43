//! What a placement costs without each one of its replicas, for about the work of one pricing.

mod access;
mod needless;
mod rejoin;
mod routed;
mod updates;
mod ways;

use std::sync::{Arc, OnceLock};

use self::routed::Cells;
use crate::{Budget, Decimal, Placement, Problem};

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
        let (replicas, cost) = (&placement.replicas, placement.cost);
        if let Some(known) = placement.losses.0.get() {
            return Arc::clone(known);
        }
        if replicas.len() == 1 {
            return [Err(Outage::Unreachable)].into();
        }
        let cells = OnceLock::new();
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
        let losses: Arc<[Loss]> = (0..replicas.len()).map(total).collect();
        if !losses.contains(&Err(Outage::Unknown)) {
            placement.losses.0.get_or_init(|| Arc::clone(&losses));
        }
        losses
    }
}
