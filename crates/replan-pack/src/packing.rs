//! What packing returns.

use replan::{Costs, Decimal, SiteId, Stop};

use crate::Shortage;

/// A placement of every object that fits, and how good it is proven to be.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packing {
    /// The sum of the objects' costs, priced apart from the search.
    pub cost: Costs,
    /// No placement that fits costs less. Add the prices to those of storage and of migration, place
    /// each object alone, and subtract each price times its limit: the result is at least this.
    pub lower_bound: Decimal,
    /// Why the search ended without a proof; `None` means that the placement is optimal.
    pub stopped: Option<Stop>,
    /// If inputs had to be rounded: how far the cost and the bound can be from their true values.
    pub rounding_error: Option<f64>,
    /// By site: its space.
    pub sites: Vec<Usage>,
    /// The replicas that are not among their object's current ones.
    pub moved: Usage,
    pub(crate) replicas: Vec<Box<[SiteId]>>,
}

/// How much of a limit a [`Packing`] uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The number of replicas.
    pub replicas: u64,
    /// The sum of their sizes.
    pub size: Decimal,
    /// The most that this may be.
    pub limit: Option<Decimal>,
    /// About what one more unit of the limit would save.
    pub price: Decimal,
}

impl Packing {
    /// The replicas of the object with this number, in ascending order.
    pub fn replicas(&self, object: usize) -> &[SiteId] {
        &self.replicas[object]
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.replicas.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.replicas.is_empty()
    }

    /// Whether the placement is proven to be a cheapest one.
    pub fn is_optimal(&self) -> bool {
        self.stopped.is_none()
    }

    /// `(cost - bound) / cost`, which is 0 for an optimal placement.
    pub fn gap(&self) -> f64 {
        let total = self.cost.total;
        match total.is_zero() {
            true => 0.0,
            false => total.saturating_sub(self.lower_bound).to_f64() / total.to_f64(),
        }
    }
}

/// Why there is no [`Packing`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PackError {
    /// The object with this number is bad input, for this reason.
    #[error("object number {0}: {1}")]
    BadObject(usize, String),
    /// The object with this number has no placement even when it is alone, for this reason.
    #[error("object number {0}: {1}")]
    InfeasibleObject(usize, String),
    /// The objects cannot all fit.
    #[error("{0}")]
    Infeasible(Box<Shortage>),
    /// The search ended before it found a placement that fits, or a proof that none does.
    #[error("stopped before any placement that fits was found: {0}")]
    Stopped(Stop),
    /// The space or the options cannot be used, for this reason.
    #[error("{0}")]
    Invalid(String),
    /// The search's answer failed the independent check. This is a bug in replan.
    #[error("internal error: {0}")]
    Internal(String),
}

impl From<Stop> for PackError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
