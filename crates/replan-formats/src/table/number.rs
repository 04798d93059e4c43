//! Numbers as people and spreadsheets write them: `2,5`, `1,234.5`, `1 234`, `12 ms`.

use std::borrow::Cow;
use std::fmt;

use replan_model::{Decimal, DecimalError};

use super::Delimiter;
use crate::assumption::Notes;
use crate::limits::MAX_NUMBER_BYTES;
use crate::wording::quoted;
use crate::{AssumptionKind, DecimalMark, ErrorKind};

/// Units that may be dropped when a whole column shares one. Multipliers such as `k` may not.
const UNITS: [&str; 15] = [
    "ms", "us", "µs", "ns", "s", "km", "mi", "m", "$", "€", "£", "¥", "USD", "EUR", "CHF",
];
/// What only ever groups thousands.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Why a text gives no number. It displays as the rest of a sentence that starts with the text.
#[derive(Clone, Copy, Debug)]
pub(crate) enum NumberError {
    Invalid(DecimalError),
    Ambiguous,
    OtherMark,
    OtherUnit,
    TooLong,
}

impl NumberError {
    pub fn kind(self) -> ErrorKind {
        match self {
            Self::Ambiguous => ErrorKind::Ambiguous,
            Self::TooLong => ErrorKind::Limit,
            _ => ErrorKind::Value,
        }
    }
}

impl fmt::Display for NumberError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(error) => write!(f, "{error}; correct or remove it"),
            Self::Ambiguous => f.write_str(
                "may have a decimal mark or a thousands separator; \
                 say which with `decimal_mark` point or `decimal_mark` comma",
            ),
            Self::OtherMark => f.write_str("does not have the mark that `decimal_mark` names"),
            Self::OtherUnit => f.write_str("is not in the unit of the values before it; use one"),
            Self::TooLong => write!(f, "is past the limit of {MAX_NUMBER_BYTES} bytes a number"),
        }
    }
}

/// Which decimal marks some values can only have been written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    None,
    Only(DecimalMark),
    Both,
}

impl Evidence {
    pub fn of<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let mut evidence = Self::None;
        for text in texts.filter(|text| text.len() <= MAX_NUMBER_BYTES) {
            let shown = match readings(split_unit(text).0) {
                [Some(_), None] => Self::Only(DecimalMark::Point),
                [None, Some(_)] => Self::Only(DecimalMark::Comma),
                _ => continue,
            };
            if evidence != Self::None && evidence != shown {
                return Self::Both;
            }
            evidence = shown;
        }
        evidence
    }
}

/// Whether `text` is meant as a number, even one that is refused, such as `NaN` or `-4`.
pub(crate) fn is_number(text: &str) -> bool {
    text.len() <= MAX_NUMBER_BYTES
        && (is_plain(text) || readings(split_unit(text).0) != [None, None])
}

/// Digits with at most one point among them, as nearly every cell of a large table is.
fn is_plain(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    !whole.is_empty() && all_digits(whole) && all_digits(fraction)
}

/// Roughly the number that `text` is meant as, for telling what a table is. It enters no cost.
pub(crate) fn value(text: &str) -> Option<f64> {
    if text.len() > MAX_NUMBER_BYTES {
        return None;
    }
    text.parse().ok().or_else(|| {
        let [point, comma] = readings(split_unit(text).0);
        point.or(comma)?.parse().ok()
    })
}

fn split_unit(text: &str) -> (&str, &'static str) {
    let text = text.trim();
    let digit = |c: char| c.is_ascii_digit();
    if text.starts_with(digit) && text.ends_with(digit) {
        return (text, "");
    }
    let split = UNITS.into_iter().find_map(|unit| {
        let rest = text.strip_suffix(unit).or_else(|| {
            let is_currency = !unit.ends_with(|c: char| c.is_lowercase());
            text.strip_prefix(unit).filter(|_| is_currency)
        })?;
        rest.trim().ends_with(digit).then_some((rest.trim(), unit))
    });
    split.unwrap_or((text, ""))
}

/// `text` in the plain form, if its decimal mark is a point and if it is a comma.
fn readings(text: &str) -> [Option<Cow<'_, str>>; 2] {
    [reading(text, '.', ','), reading(text, ',', '.')]
}

fn reading(text: &str, mark: char, grouper: char) -> Option<Cow<'_, str>> {
    let groups_thousands = |c: char| c == grouper || SPACERS.contains(&c);
    let mut plain = Cow::Borrowed(text);
    if text.contains(|c| c == ',' || c == '−' || groups_thousands(c)) {
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        let mut groups = whole
            .trim_start_matches(['+', '-', '−'])
            .split(groups_thousands);
        let first = groups.next()?;
        let may_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let is_group = |group: &str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
        if fraction.contains(groups_thousands) || !groups.all(|group| may_lead && is_group(group)) {
            return None;
        }
        let kept = text.chars().filter(|&c| !groups_thousands(c));
        let respell = |c| match c {
            ',' => '.',
            '−' => '-',
            _ => c,
        };
        plain = kept.map(respell).collect();
    }
    (plain.parse::<Decimal>() != Err(DecimalError::Malformed)).then_some(plain)
}

/// Turns the values of one column into the plain form, and remembers what that assumed.
pub(crate) struct Numbers {
    /// `None` outside tables, where only the plain form is read.
    delimiter: Option<Delimiter>,
    chosen: Option<DecimalMark>,
    evidence: Option<Evidence>,
    unit: Option<&'static str>,
    /// The first value that could have meant another number, what it was read as, and by which mark.
    guessed: Option<(String, String, &'static str)>,
}

impl Numbers {
    pub fn new(delimiter: Option<Delimiter>, chosen: Option<DecimalMark>) -> Self {
        Self {
            delimiter,
            chosen,
            evidence: None,
            unit: None,
            guessed: None,
        }
    }

    /// `text` with a decimal point, no grouping and no unit. `evidence` is asked at most once.
    #[inline]
    pub fn plain<'t>(
        &mut self,
        text: &'t str,
        evidence: impl FnOnce() -> Evidence,
    ) -> Result<Cow<'t, str>, NumberError> {
        if text.len() > MAX_NUMBER_BYTES {
            return Err(NumberError::TooLong);
        }
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(text.into());
        }
        let (number, unit) = split_unit(text);
        if !unit.is_empty() && *self.unit.get_or_insert(unit) != unit {
            return Err(NumberError::OtherUnit);
        }
        if self.delimiter.is_none() {
            return Ok(number.into());
        }
        match (readings(number), self.chosen) {
            ([None, None], _) => Ok(text.into()),
            ([point, _], Some(DecimalMark::Point)) => point.ok_or(NumberError::OtherMark),
            ([_, comma], Some(DecimalMark::Comma)) => comma.ok_or(NumberError::OtherMark),
            ([Some(only), None] | [None, Some(only)], None) => Ok(only),
            ([Some(point), Some(comma)], None) if point == comma => Ok(point),
            ([Some(point), Some(comma)], None) => {
                let evidence = *self.evidence.get_or_insert_with(evidence);
                self.settle(number, [point, comma], evidence)
            }
        }
    }

    /// Chooses between the two readings of a number such as `1.234` or `1,234`.
    fn settle<'t>(
        &mut self,
        number: &str,
        [point, comma]: [Cow<'t, str>; 2],
        evidence: Evidence,
    ) -> Result<Cow<'t, str>, NumberError> {
        // Semicolons are what a spreadsheet writes where the comma is the decimal mark.
        let semicolons = self.delimiter == Some(Delimiter::Semicolon);
        let has_point = number.contains('.');
        let (plain, mark, is_guess) = match evidence {
            Evidence::Only(DecimalMark::Point) => (point, "point", !has_point),
            Evidence::Only(DecimalMark::Comma) => (comma, "comma", has_point),
            Evidence::None if has_point => (point, "point", semicolons),
            Evidence::None if semicolons => (comma, "comma", true),
            _ => return Err(NumberError::Ambiguous),
        };
        if is_guess && self.guessed.is_none() {
            self.guessed = Some((quoted(number), plain.to_string(), mark));
        }
        Ok(plain)
    }

    /// Notes what was assumed about the values at `place`.
    pub fn report(&self, place: impl Fn() -> String, notes: &mut Notes) {
        if let Some(unit) = self.unit {
            notes.add_dropped_unit(place(), unit);
        }
        if let Some((written, read, mark)) = &self.guessed {
            let message = format!(
                "{}: {written} was read as {read}, and others like it; `decimal_mark` changes that",
                place()
            );
            notes.guess(AssumptionKind::Numbers, message, &[("decimal_mark", mark)]);
        }
    }
}

/// The number in NumPy's `np.float64(2.5)`, which NetworkX writes in capitals in GML.
pub(crate) fn without_numpy(word: &str) -> &str {
    let call = word.strip_suffix(')').and_then(|call| call.split_once('('));
    let call = call.filter(|(name, _)| name.starts_with("NP.") || name.starts_with("np."));
    call.map_or(word, |(_, number)| number)
}
