//! Parsers for the values of flags.

use std::str::FromStr;
use std::time::{Duration, Instant};

use replan::Decimal;

/// A number of seconds, or `none`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLimit(pub Option<Duration>);

impl TimeLimit {
    /// What is left of the limit if it began at `start`.
    pub fn left_since(self, start: Instant) -> Option<Duration> {
        self.0.map(|limit| limit.saturating_sub(start.elapsed()))
    }
}

impl FromStr for TimeLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        /// More than a century, which a clock may not be able to add.
        const FOREVER: f64 = 4e9;
        if text.eq_ignore_ascii_case("none") {
            return Ok(Self(None));
        }
        let seconds = decimal(text).map_err(|why| format!("{why}; give seconds, or \"none\""))?;
        let seconds = Some(seconds.to_f64()).filter(|&seconds| seconds < FOREVER);
        Ok(Self(seconds.map(Duration::from_secs_f64)))
    }
}

pub fn decimal(text: &str) -> Result<Decimal, String> {
    text.parse().map_err(|why| format!("it {why}"))
}

/// A whole number from 1 up.
pub fn count(text: &str) -> Result<usize, &'static str> {
    let count = text.parse().ok().filter(|&count| count > 0);
    count.ok_or("it must be a whole number, at least 1")
}

/// A percentage, as a fraction.
pub fn percent(text: &str) -> Result<f64, String> {
    match decimal(text.strip_suffix('%').unwrap_or(text))?.to_f64() {
        percent @ ..=100.0 => Ok(percent / 100.0),
        _ => Err("it is above 100".into()),
    }
}

/// Bytes, with an optional unit: `K`, `M`, `G`, `T` and `KiB`… are powers of 1024, `KB`… of 1000.
pub fn size(text: &str) -> Result<usize, &'static str> {
    const ADVICE: &str = "give a size such as 512M or 2GiB";
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = text[number.len()..].to_ascii_lowercase();
    let number = decimal(number.trim_end()).map_err(|_| ADVICE)?.to_f64();
    let power = |prefix| "kmgt".find(prefix).map(|at| at as i32 + 1).ok_or(ADVICE);
    let scale = match unit.split_at_checked(1) {
        None | Some(("b", "")) => 1.0,
        Some((prefix, "" | "i" | "ib")) => 1024f64.powi(power(prefix)?),
        Some((prefix, "b")) => 1000f64.powi(power(prefix)?),
        Some(_) => return Err(ADVICE),
    };
    match number * scale {
        ..1e6 => Err("it is under a megabyte; give a unit, as in 512M or 2GiB"),
        bytes => Ok(bytes as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        assert_eq!(size("512M"), Ok(512 << 20));
        assert_eq!(size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(size("2gb"), Ok(2_000_000_000));
        assert_eq!(size("3000000"), Ok(3_000_000));
        for bad in ["512", "", "G", "-1G", "1X", "1Gig", "nan"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn time_limits() {
        assert_eq!(
            "0.25".parse(),
            Ok(TimeLimit(Some(Duration::from_millis(250))))
        );
        assert_eq!("none".parse(), Ok(TimeLimit(None)));
        assert_eq!("1e99".parse(), Ok(TimeLimit(None)));
        for bad in ["-1", "NaN", "soon"] {
            assert!(bad.parse::<TimeLimit>().is_err(), "{bad}");
        }
    }
}
