//! Exact non-negative decimal numbers.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// Significant digits kept. That is more than a cost can hold, so a longer number is rounded, and
/// reported as rounded, when a problem is scaled.
const DIGITS: u32 = 19;
/// Parsed numbers lie between 10^-RANGE and 10^RANGE, so that sums of products fit an `f64`.
const RANGE: i64 = 100;
/// The powers of ten that a mantissa can hold. Looking one up is much quicker than raising it.
const POWERS: [u64; DIGITS as usize] = {
    let (mut powers, mut at) = ([1; DIGITS as usize], 1);
    while at < powers.len() {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

/// Ten to the size of `exponent`, if that is among the [`POWERS`].
#[inline]
fn small_power(exponent: i32) -> Option<u64> {
    POWERS.get(exponent.unsigned_abs() as usize).copied()
}

/// A non-negative number `mantissa × 10^exponent` with up to 19 significant digits.
///
/// Sums, differences and products are exact while they fit those digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// Never a multiple of ten, except that zero is `(0, 0)`.
    mantissa: u64,
    exponent: i32,
}

/// Why a text is not a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// It is not written as a number.
    #[error("is not a number")]
    Malformed,
    /// It is NaN or infinite.
    #[error("is not a finite number")]
    NotFinite,
    /// It is below zero.
    #[error("is negative")]
    Negative,
    /// It is absurdly large or small.
    #[error("is outside the range from 1e-100 to 1e100")]
    OutOfRange,
}

impl Decimal {
    /// Zero.
    pub const ZERO: Self = Self {
        mantissa: 0,
        exponent: 0,
    };
    /// One.
    pub const ONE: Self = Self {
        mantissa: 1,
        exponent: 0,
    };

    /// `mantissa × 10^exponent`.
    pub fn new(mantissa: u64, exponent: i16) -> Self {
        Self::normalised(mantissa.into(), exponent.into())
    }

    pub(crate) fn normalised(mut wide: u128, mut exponent: i32) -> Self {
        let mut inexact = false;
        while wide >= 10u128.pow(DIGITS) {
            inexact |= !wide.is_multiple_of(10);
            (wide, exponent) = (wide / 10, exponent + 1);
        }
        let mut mantissa = wide as u64;
        if mantissa == 0 {
            return Self::ZERO;
        }
        // A last digit that is not zero keeps a cut number from passing for a short, exact one.
        mantissa += u64::from(inexact && mantissa.is_multiple_of(10));
        while mantissa.is_multiple_of(10) {
            (mantissa, exponent) = (mantissa / 10, exponent + 1);
        }
        Self { mantissa, exponent }
    }

    /// The shortest decimal that reads back as `value`.
    pub fn from_f64(value: f64) -> Result<Self, DecimalError> {
        format!("{value:e}").parse()
    }

    /// Reads back a cost as it displays. It is a product of inputs, so it may lie beyond their range.
    pub fn from_result(text: &str) -> Result<Self, DecimalError> {
        let scaled = |power: i16| {
            let value: Self = format!("{text}e{power}").parse().ok()?;
            Some(value * Self::new(1, -power))
        };
        (text.parse()).or_else(|why| [-150, 150].into_iter().find_map(scaled).ok_or(why))
    }

    /// The nearest `f64`, give or take a rounding.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let raised = || 10f64.powi(self.exponent.abs());
        let power = small_power(self.exponent).map_or_else(raised, |power| power as f64);
        match self.exponent {
            0.. => self.mantissa as f64 * power,
            _ => self.mantissa as f64 / power,
        }
    }

    /// The significant digits.
    pub fn mantissa(self) -> u64 {
        self.mantissa
    }

    /// The power of ten of the last significant digit.
    pub fn exponent(self) -> i32 {
        self.exponent
    }

    /// Whether this is zero.
    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    /// Whether this is a number that parsing could give.
    pub fn is_in_range(self) -> bool {
        self.is_zero() || (-RANGE..=RANGE).contains(&self.magnitude().into())
    }

    /// `self - other`, or zero if that is negative.
    pub fn saturating_sub(self, other: Self) -> Self {
        let (a, b, exponent) = self.aligned(other);
        Self::normalised(a.saturating_sub(b), exponent)
    }

    /// The power of ten of the first digit.
    fn magnitude(self) -> i32 {
        self.exponent + self.mantissa.checked_ilog10().unwrap_or(0) as i32
    }

    /// The whole number of units of `10^exponent` in this, saturating.
    pub fn floor_units(self, exponent: i32) -> u128 {
        let shift = self.exponent - exponent;
        let raised = || 10u128.saturating_pow(shift.unsigned_abs());
        let power = small_power(shift).map_or_else(raised, u128::from);
        match shift {
            0.. => u128::from(self.mantissa).saturating_mul(power),
            _ => u128::from(self.mantissa) / power,
        }
    }

    /// `count` units of `10^exponent`. Past 19 digits it rounds up, so the result is at most any
    /// other `Decimal` just if the exact value is.
    pub fn from_units(mut count: u128, mut exponent: i32) -> Self {
        while count >= 10u128.pow(DIGITS) {
            (count, exponent) = (count.div_ceil(10), exponent + 1);
        }
        Self::normalised(count, exponent)
    }

    /// `self / divisor` to 19 digits; `None` for a divisor of zero.
    pub fn checked_div(self, divisor: Self) -> Option<Self> {
        let (room, by) = (
            2 * DIGITS - 1 - self.mantissa.checked_ilog10().unwrap_or(0),
            u128::from(divisor.mantissa),
        );
        let wide = u128::from(self.mantissa) * 10u128.pow(room);
        let exponent = self.exponent - divisor.exponent - room as i32;
        let quotient = wide.checked_div(by)?;
        let inexact = !wide.is_multiple_of(by) && quotient.is_multiple_of(10);
        Some(Self::normalised(quotient + u128::from(inexact), exponent))
    }

    /// Both numbers in one unit that leaves room to add them.
    #[inline]
    fn aligned(self, other: Self) -> (u128, u128, i32) {
        if self.exponent.abs_diff(other.exponent) >= DIGITS {
            return self.aligned_far_apart(other);
        }
        let exponent = self.exponent.min(other.exponent);
        let power = |x: Self| POWERS[x.exponent.abs_diff(exponent) as usize];
        let units = |x: Self| u128::from(x.mantissa) * u128::from(power(x));
        (units(self), units(other), exponent)
    }

    #[cold]
    fn aligned_far_apart(self, other: Self) -> (u128, u128, i32) {
        let present = || [self, other].into_iter().filter(|x| !x.is_zero());
        let finest = present().map(|x| x.exponent).min().unwrap_or(0);
        let largest = present().map(Self::magnitude).max().unwrap_or(0);
        let exponent = finest.max(largest - 36);
        (
            self.floor_units(exponent),
            other.floor_units(exponent),
            exponent,
        )
    }
}

impl From<u64> for Decimal {
    fn from(value: u64) -> Self {
        Self::new(value, 0)
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    /// Reads `12`, `+0.5`, `.5`, `5.` or `1.5e-3`.
    fn from_str(text: &str) -> Result<Self, DecimalError> {
        // Most numbers in a large file are short and whole, and need no 128-bit arithmetic.
        let append =
            |whole: u64, b: u8| b.is_ascii_digit().then(|| whole * 10 + u64::from(b - b'0'));
        if (1..=DIGITS as usize).contains(&text.len())
            && let Some(whole) = text.bytes().try_fold(0, append)
        {
            return Ok(whole.into());
        }
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mut wide, mut exponent) = (0u128, 0i64);
        let (mut any_digit, mut in_fraction, mut cut) = (false, false, false);
        for (at, byte) in unsigned.bytes().enumerate() {
            match byte {
                b'0'..=b'9' if wide < 10u128.pow(DIGITS + 1) => {
                    wide = wide * 10 + u128::from(byte - b'0');
                    exponent -= i64::from(in_fraction);
                    any_digit = true;
                }
                b'0'..=b'9' => {
                    exponent += i64::from(!in_fraction);
                    cut |= byte != b'0';
                }
                b'.' if !in_fraction => in_fraction = true,
                b'e' | b'E' if any_digit => {
                    exponent += parse_exponent(&unsigned[at + 1..])?;
                    break;
                }
                _ => return Err(name_the_word(unsigned)),
            }
        }
        if !any_digit {
            return Err(DecimalError::Malformed);
        }
        if wide > 0 && text.starts_with('-') {
            return Err(DecimalError::Negative);
        }
        let exponent = exponent.clamp(-4 * RANGE, 4 * RANGE) as i32;
        let value = Self::normalised(wide | u128::from(cut), exponent);
        value
            .is_in_range()
            .then_some(value)
            .ok_or(DecimalError::OutOfRange)
    }
}

fn parse_exponent(text: &str) -> Result<i64, DecimalError> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    text.parse::<i32>()
        .map(i64::from)
        .map_err(|error| match error.kind() {
            PosOverflow | NegOverflow => DecimalError::OutOfRange,
            _ => DecimalError::Malformed,
        })
}

fn name_the_word(word: &str) -> DecimalError {
    match ["nan", "inf", "infinity"]
        .iter()
        .any(|w| word.eq_ignore_ascii_case(w))
    {
        true => DecimalError::NotFinite,
        false => DecimalError::Malformed,
    }
}

/// Plain digits with no exponent, which is also valid JSON.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shift = self.exponent.unsigned_abs() as usize;
        let mut text;
        if self.exponent >= 0 {
            text = format!("{}{}", self.mantissa, "0".repeat(shift));
        } else {
            text = format!("{:0width$}", self.mantissa, width = shift + 1);
            text.insert(text.len() - shift, '.');
        }
        f.pad_integral(true, "", &text)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.exponent == other.exponent {
            return self.mantissa.cmp(&other.mantissa);
        }
        let (a, b, _) = self.aligned(*other);
        a.cmp(&b)
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::ops::Add for Decimal {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (a, b, exponent) = self.aligned(other);
        Self::normalised(a + b, exponent)
    }
}

impl std::ops::Mul for Decimal {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let wide = u128::from(self.mantissa) * u128::from(other.mantissa);
        Self::normalised(wide, self.exponent.saturating_add(other.exponent))
    }
}

impl std::iter::Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
        values.fold(Self::ZERO, |sum, value| sum + value)
    }
}
