//! The values of options, as users type them.

use std::time::Duration;

use replan::Decimal;

const MOST_THREADS: usize = 1024;

pub fn word(text: &str) -> Result<String, String> {
    Ok(text.to_owned())
}

pub fn switch(text: &str) -> Result<bool, String> {
    text.parse().map_err(|_| "it is true or false".into())
}

pub fn decimal(text: &str) -> Result<Decimal, String> {
    text.parse().map_err(|why| format!("it {why}"))
}

/// A whole number from `LEAST` up.
pub fn count<const LEAST: usize>(text: &str) -> Result<usize, String> {
    let count: i128 = text.parse().map_err(|_| "it must be a whole number")?;
    match count < LEAST as i128 {
        true => Err(format!("it must be at least {LEAST}")),
        false => count.try_into().map_err(|_| "it is too large".into()),
    }
}

pub fn threads(text: &str) -> Result<usize, String> {
    match count::<1>(text)? {
        count @ ..=MOST_THREADS => Ok(count),
        _ => Err(format!("it must be at most {MOST_THREADS}")),
    }
}

/// A number of seconds, or `none`.
pub fn seconds(text: &str) -> Result<Option<Duration>, String> {
    /// More than a century, which a clock may not be able to add.
    const FOREVER: f64 = 4e9;
    if text.eq_ignore_ascii_case("none") || text.parse().is_ok_and(|it: f64| it >= FOREVER) {
        return Ok(None);
    }
    let seconds = decimal(text).map_err(|why| format!("{why}; give seconds, or \"none\""))?;
    Ok((seconds.to_f64() < FOREVER).then(|| Duration::from_secs_f64(seconds.to_f64())))
}

/// A percentage, as a fraction.
pub fn fraction(text: &str) -> Result<f64, String> {
    match decimal(text.strip_suffix('%').unwrap_or(text))?.to_f64() {
        percent @ ..=100.0 => Ok(percent / 100.0),
        _ => Err("it is above 100".into()),
    }
}

/// Bytes, with an optional unit: `K`, `M`, `G`, `T` and `KiB`… are powers of 1024, `KB`… of 1000.
pub fn size(text: &str) -> Result<usize, String> {
    const ADVICE: &str = "give a size such as 512M or 2GiB";
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = text[number.len()..].to_ascii_lowercase();
    let number = decimal(number.trim_end()).map_err(|_| ADVICE)?.to_f64();
    let power = |prefix| "kmgt".find(prefix).map(|at| at as i32 + 1).ok_or(ADVICE);
    let scale = match unit.split_at_checked(1) {
        None | Some(("b", "")) => 1.0,
        Some((prefix, "" | "i" | "ib")) => 1024f64.powi(power(prefix)?),
        Some((prefix, "b")) => 1000f64.powi(power(prefix)?),
        Some(_) => return Err(ADVICE.into()),
    };
    match number * scale {
        ..1e6 => Err("it is under a megabyte; give a unit, as in 512M or 2GiB".into()),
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
        assert_eq!(seconds("0.25"), Ok(Some(Duration::from_millis(250))));
        assert_eq!(seconds("none"), Ok(None));
        assert_eq!(seconds("1e99"), Ok(None));
        for bad in ["-1", "NaN", "soon"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }
}
