//! Comparing replan's decimals with the oracle's integers.

use replan::Decimal;

/// The oracle's unit: so many `parts` of `10^exponent`.
#[derive(Clone, Copy)]
pub struct Unit {
    pub exponent: i32,
    pub parts: u128,
}

impl Unit {
    /// `value` in this unit, rounded down.
    pub fn count(self, value: Decimal) -> u128 {
        let (mantissa, shift) = (
            u128::from(value.mantissa()),
            value.exponent() - self.exponent,
        );
        let power = 10u128.saturating_pow(shift.unsigned_abs());
        match (shift, mantissa.checked_mul(self.parts)) {
            (0.., _) => mantissa.saturating_mul(power).saturating_mul(self.parts),
            (_, Some(product)) => product / power,
            // There are so many parts that a billionth of a billionth of them does not matter.
            (_, None) => {
                let spare = 10u128.pow((self.parts.ilog10() - 18).min(shift.unsigned_abs()));
                mantissa.saturating_mul(self.parts / spare) / (power / spare)
            }
        }
    }

    /// A rounding error in this unit, with room for its own floating-point error.
    pub fn tolerance(self, error: Option<f64>) -> u128 {
        let units = |error: f64| error * self.parts as f64 / 10f64.powi(self.exponent);
        error.map_or(0, |error| (1.000001 * units(error)).ceil() as u128)
    }

    /// Fails unless `total` is `price`, within `error`.
    pub fn same(self, total: Decimal, price: u128, error: Option<f64>) -> Result<(), String> {
        match self.count(total).abs_diff(price) <= self.tolerance(error) {
            true => Ok(()),
            false => Err(format!(
                "the cost is {}, not {}",
                self.show(price),
                self.show(self.count(total))
            )),
        }
    }

    /// `count` for a message, in the case's own unit.
    pub fn show(self, count: u128) -> String {
        match count % self.parts {
            0 => (count / self.parts).to_string(),
            rest => format!("{} + {rest}/{}", count / self.parts, self.parts),
        }
    }
}
