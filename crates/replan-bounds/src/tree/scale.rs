//! The fixed-point unit of Lagrangian values.

use replan_model::Cost;

/// Multipliers need fractions of a cost, so values are costs shifted left as far as is safe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    bits: u32,
    /// No placement that uses a choice this dear is of interest.
    ceiling: Cost,
}

impl Scale {
    /// A scale for searching below `upper bound`.
    pub fn below(upper_bound: Cost) -> Self {
        let ceiling = upper_bound.max(1);
        let bits = ceiling.leading_zeros().saturating_sub(8).min(24);
        Self { bits, ceiling }
    }

    /// `cost` as a value. Capping it only lowers the bound.
    #[inline(always)]
    pub fn up(self, cost: Cost) -> Cost {
        cost.min(self.ceiling) << self.bits
    }

    /// Whether a placement of interest can pay `cost`.
    #[inline(always)]
    pub fn is_below_ceiling(self, cost: Cost) -> bool {
        cost < self.ceiling
    }

    /// The least cost that is not below `value`, from 0 to the ceiling.
    pub fn down(self, value: i128) -> Cost {
        (-(-value >> self.bits)).clamp(0, self.ceiling.into()) as Cost
    }

    /// The number of values in one cost.
    pub fn factor(self) -> f64 {
        f64::from(1u32 << self.bits)
    }
}
