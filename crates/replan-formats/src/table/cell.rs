//! What one cell of a table holds.

use super::number::{duration, is_number, value};

/// What people, R, pandas and Excel write where there is no value, in lower case.
const MISSING: [&str; 15] = [
    "", "-", "--", "–", "—", "x", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none",
    "missing",
];
const INFINITE: [&str; 5] = ["inf", "+inf", "infinity", "+infinity", "∞"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// No value, or an infinite one.
    Missing,
    Number,
    Word,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        let is_it = |word: &&str| word.eq_ignore_ascii_case(cell);
        let has_digit = cell.ends_with(|c: char| c.is_ascii_digit());
        if !has_digit && MISSING.iter().chain(&INFINITE).any(is_it) {
            Self::Missing
        } else if is_number(cell) || duration(cell).is_some() {
            Self::Number
        } else {
            Self::Word
        }
    }
}

pub(crate) fn is_zero(cell: &str) -> bool {
    // Most cells are settled without parsing them.
    !cell.starts_with(|c| matches!(c, '1'..='9')) && value(cell) == Some(0.0)
}

pub(crate) fn is_negative(cell: &str) -> bool {
    cell.starts_with(['-', '−']) && value(cell).is_some_and(|value| value < 0.0)
}

/// Whether `numbers` are 0, 1, 2… or 1, 2, 3…, as the numbers of rows and of columns are.
pub(crate) fn counts<'c>(numbers: impl IntoIterator<Item = &'c str>) -> bool {
    let mut numbers = numbers.into_iter().map(|cell| cell.parse::<usize>().ok());
    let first = numbers.next().flatten().filter(|&first| first <= 1);
    first.is_some_and(|first| (numbers.zip(first + 1..)).all(|(found, next)| found == Some(next)))
}

/// Whether `names` are what a program calls things that have no names: `0`…, `V1`… or `[,1]`….
pub(crate) fn are_placeholders<'c>(names: impl IntoIterator<Item = &'c str>) -> bool {
    counts(names.into_iter().map(placeholder_number))
}

/// `name` without what a program puts around the number of a row or a column.
pub(crate) fn placeholder_number(name: &str) -> &str {
    let prefixes = [
        "V",
        "X",
        "Column",
        "column_",
        "column",
        "Unnamed: ",
        "level_",
    ];
    let bare = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
    bare.unwrap_or(name).trim_matches(['[', ',', ']'])
}

/// `2` for `2.0`, which is how pandas writes whole numbers in a column that once had a gap.
pub(crate) fn whole_part(name: &str) -> &str {
    let is_whole = |part: &&str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    name.strip_suffix(".0").filter(is_whole).unwrap_or(name)
}

/// Whether `cell` has a leading zero, as postcodes and census tracts have and measurements do not.
pub(crate) fn is_code(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..])
}
