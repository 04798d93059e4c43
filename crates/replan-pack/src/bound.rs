//! The lower bound that prices prove.
//!
//! A placement that fits uses no more of a resource than its limit. So at any prices that are not
//! negative it costs at least what its objects cost at those prices, less each price times its limit; and
//! each object costs at least its least. This is the Lagrangian relaxation of the shared limits.

use replan::Decimal;

use crate::alone::Floor;
use crate::prices::Prices;
use crate::space::Resources;

/// Sums keep so many digits of their largest term.
const DIGITS: i32 = 28;

#[derive(Clone)]
pub(crate) struct Bound {
    pub prices: Prices,
    pub value: Decimal,
    /// How far the solver's rounding may have moved it.
    pub error: f64,
}

impl Bound {
    /// From the `floors` of all objects at `prices`. Every rounding lowers it.
    pub fn new(prices: &Prices, floors: &[Floor], resources: &Resources) -> Self {
        let limits = resources.given.iter().zip(&prices.counts);
        let refunds = limits.filter_map(|(limit, &count)| {
            limit.map(|it| {
                (
                    u128::from(it.mantissa()) * count as u128,
                    it.exponent() + prices.exponent,
                )
            })
        });
        let largest = floors.iter().map(|it| it.bound).max().unwrap_or_default();
        let magnitude =
            largest.exponent() + largest.mantissa().checked_ilog10().unwrap_or(0) as i32;
        let mut exponent = magnitude - DIGITS;
        let sum: u128 = floors.iter().map(|it| it.bound.floor_units(exponent)).sum();
        let mut units = refunds.fold(sum, |sum, (count, own)| {
            let power = 10u128.saturating_pow(own.abs_diff(exponent));
            sum.saturating_sub(match own >= exponent {
                true => count.saturating_mul(power),
                false => count.div_ceil(power),
            })
        });
        while units >= 10u128.pow(19) {
            (units, exponent) = (units / 10, exponent + 1);
        }
        Self {
            prices: prices.clone(),
            value: Decimal::from_units(units, exponent),
            error: floors.iter().map(|it| it.error).sum(),
        }
    }
}
