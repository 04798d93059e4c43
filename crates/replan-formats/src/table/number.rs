//! Numbers as people and spreadsheets write them: `2,5`, `1,234.5`, `1 234`, `12 ms`.

use std::borrow::Cow;
use std::fmt;

use replan_model::{Decimal, DecimalError};

use super::Delimiter;
use crate::assumption::Notes;
use crate::limits::MAX_NUMBER_BYTES;
use crate::wording::quoted;
use crate::{AssumptionKind, DecimalMark, ErrorKind};

/// Units that leave a cell a number wherever it stands.
const UNITS: &[&str] = &[
    "min", "mins", "sec", "miles", "ms", "us", "µs", "ns", "s", "km", "mi", "m", "$", "€", "£",
    "¥", "USD", "EUR", "CHF",
];
/// What multiplies a number, by its power of ten.
const MULTIPLIERS: [(&str, i32); 9] = [
    ("k", 3),
    ("K", 3),
    ("thousand", 3),
    ("M", 6),
    ("million", 6),
    ("Mio", 6),
    ("G", 9),
    ("bn", 9),
    ("billion", 9),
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
        if let Some((count, _)) = duration(text) {
            return count.parse().ok();
        }
        let [point, comma] = readings(split_unit(text).0);
        point.or(comma)?.parse().ok()
    })
}

/// Whether `text` is an amount of something, in any unit or form: `60 GB`, `1.2M`, `0:30`, `1h 30m`.
pub(crate) fn is_quantity(text: &str) -> bool {
    let bare = text.trim_start_matches(|c| "$€£¥<>~≈ ".contains(c));
    let count = |is_part: fn(char) -> bool| {
        bare.split(|c| !is_part(c))
            .filter(|it| !it.is_empty())
            .count()
    };
    let is_date_or_address = ['-', '/', '.']
        .iter()
        .any(|&mark| bare.matches(mark).count() > 1);
    is_number(text)
        || (bare.len() <= 24
            && bare.starts_with(|c: char| c.is_ascii_digit())
            && !is_date_or_address
            && count(|c| c.is_alphabetic() || c == '/') <= count(|c| c.is_ascii_digit()))
}

/// Whether `text` is a number, perhaps with a multiplier or a unit of data.
pub(crate) fn is_amount(text: &str) -> bool {
    let (number, suffix) = split_suffix(text);
    is_number(text)
        || (is_number(number) && (multiplier(suffix).is_some() || of_data(suffix).is_some()))
}

/// `1:10` or `1:02:03` as a count of its smallest unit, and the form that it has.
pub(crate) fn duration(text: &str) -> Option<(String, &'static str)> {
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let (first, rest) = whole.split_once(':')?;
    let form = *["h:mm", "h:mm:ss"].get(rest.matches(':').count())?;
    let count =
        rest.split(':')
            .try_fold(u64::from(first.parse::<u32>().ok()?), |count, part| {
                let part = part
                    .parse::<u64>()
                    .ok()
                    .filter(|&x| x < 60 && part.len() == 2)?;
                Some(60 * count + part)
            })?;
    Some((format!("{count}{fraction}"), form)).filter(|(count, _)| is_plain(count))
}

/// `text` without the word after its last digit, and that word.
fn split_suffix(text: &str) -> (&str, &str) {
    let number = text
        .trim()
        .trim_end_matches(|c: char| c.is_alphabetic() || "/%".contains(c));
    match number.trim_end().ends_with(|c: char| c.is_ascii_digit()) {
        true => (number.trim_end(), &text.trim()[number.len()..]),
        false => (text, ""),
    }
}

fn multiplier(suffix: &str) -> Option<i32> {
    MULTIPLIERS.iter().find(|it| it.0 == suffix).map(|it| it.1)
}

/// A unit of data such as `GB` or `Mbps`, as its power of ten and the unit without that.
fn of_data(unit: &str) -> Option<(i32, &str)> {
    let power = unit
        .get(..1)
        .and_then(|first| "KMGTP".find(&first.to_uppercase()));
    let (power, base) = power.map_or((0, unit), |at| (3 * (at as i32 + 1), &unit[1..]));
    ["B", "b", "bps", "bit"]
        .contains(&base.split('/').next()?)
        .then_some((power, base))
}

fn split_unit(text: &str) -> (&str, &'static str) {
    let text = text.trim();
    let digit = |c: char| c.is_ascii_digit();
    if text.starts_with(digit) && text.ends_with(digit) {
        return (text, "");
    }
    let split = UNITS.iter().find_map(|&unit| {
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
    unit: Option<String>,
    has_multiplier: bool,
    /// The mark that some value was read with, where the other would have given another number or none.
    mark: Option<DecimalMark>,
    /// The first value that could have meant another number, what it was read as, and whether
    /// nothing in the table speaks for that.
    guessed: Option<(String, String, bool)>,
    /// The first value that was converted, and its number.
    converted: Option<(String, String)>,
}

impl Numbers {
    pub fn new(delimiter: Option<Delimiter>, chosen: Option<DecimalMark>) -> Self {
        Self {
            delimiter,
            chosen,
            evidence: None,
            unit: None,
            has_multiplier: false,
            mark: None,
            guessed: None,
            converted: None,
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
        let plain = match duration(text) {
            Some((count, form)) => self.share_unit(form).map(|_| count)?,
            None => {
                let (number, power) = self.without_unit(text)?;
                let plain = self.unmarked(number, evidence)?;
                if power == 0 {
                    return Ok(plain);
                }
                format!("{plain}e{power}")
            }
        };
        let shown = plain
            .parse::<Decimal>()
            .map_or_else(|_| plain.clone(), |x| x.to_string());
        self.converted.get_or_insert_with(|| (quoted(text), shown));
        Ok(plain.into())
    }

    /// The number in `text`, and the power of ten that its multiplier or its unit adds.
    fn without_unit<'t>(&mut self, text: &'t str) -> Result<(&'t str, i32), NumberError> {
        let (number, suffix) = split_suffix(text);
        let (number, currency) = split_unit(number);
        if (suffix, currency) == ("", "") || !is_number(number) {
            return Ok((text.trim(), 0));
        }
        let mut power = multiplier(suffix).unwrap_or(0);
        self.has_multiplier |= power > 0;
        let unit = if power > 0 || suffix.is_empty() {
            currency
        } else {
            suffix
        };
        if !unit.is_empty() {
            power += self.share_unit(unit)?;
        }
        // Beside `900k`, the letter in `1.2m` or `3B` is no unit, and to drop it would be far off.
        match self.has_multiplier
            && self
                .unit
                .as_ref()
                .is_some_and(|it| it.len() == 1 && it != "$")
        {
            true => Err(NumberError::OtherUnit),
            false => Ok((number, power)),
        }
    }

    /// The power of ten from `unit` to that of the column, which its first value sets.
    fn share_unit(&mut self, unit: &str) -> Result<i32, NumberError> {
        let shared = self.unit.get_or_insert_with(|| unit.to_owned());
        if shared == unit {
            return Ok(0);
        }
        match (of_data(unit), of_data(shared)) {
            (Some(own), Some(shared)) if own.1 == shared.1 => Ok(own.0 - shared.0),
            _ => Err(NumberError::OtherUnit),
        }
    }

    /// `number` with a decimal point and no grouping.
    fn unmarked<'t>(
        &mut self,
        number: &'t str,
        evidence: impl FnOnce() -> Evidence,
    ) -> Result<Cow<'t, str>, NumberError> {
        use DecimalMark::{Comma, Point};
        if self.delimiter.is_none() {
            return Ok(number.into());
        }
        let (mark, plain) = match (readings(number), self.chosen) {
            ([None, None], _) => return Ok(number.into()),
            ([point, _], Some(Point)) => return point.ok_or(NumberError::OtherMark),
            ([_, comma], Some(Comma)) => return comma.ok_or(NumberError::OtherMark),
            ([Some(point), Some(comma)], None) if point == comma => return Ok(point),
            ([Some(only), None], None) => (Point, only),
            ([None, Some(only)], None) => (Comma, only),
            ([Some(point), Some(comma)], None) => {
                let evidence = *self.evidence.get_or_insert_with(evidence);
                self.settle(number, [point, comma], evidence)?
            }
        };
        // In a stream, the value that shows a guess to be wrong may come long after it.
        match self
            .mark
            .replace(mark)
            .is_some_and(|earlier| earlier != mark)
            && self.guessed.is_some()
        {
            true => Err(NumberError::Ambiguous),
            false => Ok(plain),
        }
    }

    /// Chooses between the two readings of a number such as `1.234` or `1,234`.
    fn settle<'t>(
        &mut self,
        number: &str,
        [point, comma]: [Cow<'t, str>; 2],
        evidence: Evidence,
    ) -> Result<(DecimalMark, Cow<'t, str>), NumberError> {
        // Semicolons are what a spreadsheet writes where the comma is the decimal mark.
        let semicolons = self.delimiter == Some(Delimiter::Semicolon);
        let has_point = number.contains('.');
        let (is_point, is_guess) = match evidence {
            Evidence::Only(DecimalMark::Point) => (true, !has_point),
            Evidence::Only(DecimalMark::Comma) => (false, has_point),
            Evidence::None if has_point => (true, semicolons),
            Evidence::None if semicolons => (false, true),
            _ => return Err(NumberError::Ambiguous),
        };
        let (mark, plain) = if is_point {
            (DecimalMark::Point, point)
        } else {
            (DecimalMark::Comma, comma)
        };
        if is_guess && self.guessed.is_none() {
            self.guessed = Some((
                quoted(number),
                plain.to_string(),
                evidence == Evidence::None,
            ));
        }
        Ok((mark, plain))
    }

    /// Notes what was assumed about the values at `place`.
    pub fn report(&self, place: impl Fn() -> String, notes: &mut Notes) {
        if let Some(unit) = self.unit.as_ref().filter(|unit| !unit.contains(':')) {
            notes.add_dropped_unit(place(), unit);
        }
        if let Some((written, read)) = &self.converted {
            let message = format!(
                "{}: {written} was read as {read}, and others like it",
                place()
            );
            notes.add(AssumptionKind::Numbers, message);
        }
        let mark = match self.mark {
            Some(DecimalMark::Point) => "point",
            Some(DecimalMark::Comma) => "comma",
            None => return,
        };
        notes.rely_on("decimal_mark", mark);
        if let Some((written, read, is_open)) = &self.guessed {
            let message = format!(
                "{}: {written} was read as {read}, and others like it; `decimal_mark` changes that",
                place()
            );
            let guess = is_open.then_some(("decimal_mark", mark));
            notes
                .guess(AssumptionKind::Numbers, message, guess.as_slice())
                .warn_if(*is_open);
        }
    }
}

/// The number in NumPy's `np.float64(2.5)`, which NetworkX writes in capitals in GML.
pub(crate) fn without_numpy(word: &str) -> &str {
    let call = word.strip_suffix(')').and_then(|call| call.split_once('('));
    let call = call.filter(|(name, _)| name.starts_with("NP.") || name.starts_with("np."));
    call.map_or(word, |(_, number)| number)
}
