//! What a search returns.

use replan_model::{Decimal, Placement, Stop};

/// The best placement found, and how good it is proven to be.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Solution {
    /// The placement, priced apart from the engine that found it.
    pub placement: Placement,
    /// No allowed placement costs less.
    pub lower_bound: Decimal,
    /// Why the search ended without a proof; `None` means that the placement is optimal.
    pub stopped: Option<Stop>,
    /// The width of the network's tree decomposition, if the search found or was given one.
    pub width: Option<usize>,
    /// If the inputs had to be rounded: how far the cost and the bound can be from their true values.
    pub rounding_error: Option<f64>,
}

impl Solution {
    /// Whether the placement is proven to be a cheapest one.
    pub fn is_optimal(&self) -> bool {
        self.stopped.is_none()
    }

    /// `(cost - bound) / cost`, which is 0 for an optimal placement.
    pub fn gap(&self) -> f64 {
        let total = self.placement.cost.total;
        match total.is_zero() {
            true => 0.0,
            false => total.saturating_sub(self.lower_bound).to_f64() / total.to_f64(),
        }
    }
}

/// Whether a problem has a placement.
#[derive(Clone, Debug, PartialEq)]
pub enum Decision {
    /// It has, and this is the best one found.
    Placed(Box<Solution>),
    /// It has none, for this reason.
    Infeasible(crate::Infeasibility),
}

/// Why a search returned no placement.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// No placement keeps the constraints, for this reason.
    #[error("{0}")]
    Infeasible(String),
    /// The search ended before it found any placement.
    #[error("stopped before any placement was found: {0}")]
    Stopped(Stop),
    /// The options cannot be used on this problem, for this reason.
    #[error("{0}")]
    InvalidOptions(String),
    /// An engine's answer failed the independent check. This is a bug in replan.
    #[error("internal error: {0}")]
    Internal(String),
}
