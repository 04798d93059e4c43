//! Prices of the resources as exact numbers.

use replan::Decimal;

/// No price has more digits than this.
pub(crate) const MOST_DIGITS: i32 = 9;

/// By resource: the price for a size of 1, as a count of `10^exponent`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Prices {
    pub counts: Vec<i64>,
    pub exponent: i32,
}

impl Prices {
    pub fn zero(resources: usize) -> Self {
        Self {
            counts: vec![0; resources],
            exponent: 0,
        }
    }

    /// Rounds prices for a unit of `10^unit`, so that the highest has so many `digits`.
    pub fn rounded(prices: &[f64], unit: i32, digits: i32) -> Self {
        let highest = prices.iter().copied().fold(0.0, f64::max);
        if highest < f64::MIN_POSITIVE.sqrt() {
            return Self::zero(prices.len());
        }
        let exponent = highest.log10().floor() as i32 + 1 - digits.min(MOST_DIGITS);
        let count = |price: &f64| (price / 10f64.powi(exponent)).round() as i64;
        Self {
            counts: prices.iter().map(count).collect(),
            exponent: exponent - unit,
        }
    }

    /// The prices for a unit of `10^unit`.
    pub fn floats(&self, unit: i32) -> Vec<f64> {
        let step = 10f64.powi(self.exponent + unit);
        self.counts.iter().map(|&it| it as f64 * step).collect()
    }

    pub fn of(&self, resource: usize) -> Decimal {
        Decimal::from_units(self.counts[resource] as u128, self.exponent)
    }

    pub fn are_zero(&self) -> bool {
        self.counts.iter().all(|&count| count == 0)
    }
}
