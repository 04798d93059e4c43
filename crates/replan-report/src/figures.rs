//! Numbers written for people.

use std::fmt;

use replan::Decimal;
pub(crate) use replan::wording::counted;
use replan::wording::grouped;

/// `value` with its thousands marked, rounded to two decimals or four significant digits,
/// whichever keeps more.
///
/// ```
/// assert_eq!(replan_report::rounded("1234567.896".parse()?), "1,234,567.9");
/// # Ok::<(), replan::DecimalError>(())
/// ```
pub fn rounded(value: Decimal) -> String {
    let digits = value.mantissa().checked_ilog10().unwrap_or(0) as i32 + 1;
    let last_kept = (value.exponent() + digits - 4).min(-2);
    let short = match u32::try_from(last_kept - value.exponent()) {
        Ok(dropped @ 1..) => Decimal::new(
            (value.mantissa() / 10u64.pow(dropped - 1) + 5) / 10,
            last_kept as i16,
        ),
        _ => value,
    };
    grouped(short)
}

/// Whether being off by `error` could show in the [`rounded`] form of `value`.
pub fn shows_in(error: f64, value: Decimal) -> bool {
    error > (5e-5 * value.to_f64()).min(0.005)
}

/// As [`rounded`], for a number that is not exact anyway.
pub(crate) fn approximate(value: f64) -> String {
    match Decimal::from_f64(value) {
        Ok(exact) if value == 0.0 || value >= 1e-6 => rounded(exact),
        _ => format!("{value:.1e}"),
    }
}

pub(crate) fn whole(count: usize) -> String {
    rounded((count as u64).into())
}

/// A fraction as a percentage that reads as zero only if it is.
pub(crate) fn percent(fraction: f64) -> String {
    match 100.0 * fraction {
        0.0 => "0%".into(),
        ..0.005 => "<0.01%".into(),
        small @ ..0.995 => format!("{small:.2}%"),
        large => format!("{large:.1}%"),
    }
}

/// `part` as a percentage of `all`; nothing if that is zero.
pub(crate) fn share(part: Decimal, all: Decimal) -> String {
    match all.is_zero() {
        true => String::new(),
        false => percent(part.to_f64() / all.to_f64()),
    }
}

/// A difference with its sign.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub size: Decimal,
    pub falls: bool,
}

impl Change {
    pub fn between(before: Decimal, after: Decimal) -> Self {
        Self {
            size: before.max(after).saturating_sub(before.min(after)),
            falls: after < before,
        }
    }

    pub fn signed(self) -> f64 {
        self.size.to_f64() * if self.falls { -1.0 } else { 1.0 }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.size.is_zero(), self.falls) {
            (true, _) => f.write_str("0"),
            (_, true) => write!(f, "-{}", rounded(self.size)),
            (_, false) => write!(f, "+{}", rounded(self.size)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_keeps_what_matters() {
        for (exact, shown) in [
            ("0", "0"),
            ("999", "999"),
            ("1e6", "1,000,000"),
            ("999.996", "1,000"),
            ("1.23456", "1.235"),
            ("0.000123449", "0.0001234"),
            ("9999999999999999.999", "10,000,000,000,000,000"),
        ] {
            assert_eq!(rounded(exact.parse().unwrap()), shown);
        }
        assert_eq!(
            [0.0, 1e-9, 0.0012, 0.5].map(percent),
            ["0%", "<0.01%", "0.12%", "50.0%"]
        );
    }
}
