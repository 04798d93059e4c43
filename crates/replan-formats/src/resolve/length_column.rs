//! Which attribute of the links holds their lengths.

use super::account;
use crate::assumption::Notes;
use crate::draft::{Attributes, ColumnId, Draft};
use crate::synonyms::{LENGTH, folded};
use crate::table::cell::is_zero;
use crate::table::value;
use crate::wording::quoted;
use crate::words::{LENGTH_WORDS, TYPICAL_WORDS, words};
use crate::{AssumptionKind, Error, ErrorKind, Lengths, ReadOption};

/// The attribute of the links that `option` names.
pub(crate) fn named(draft: &Draft<'_>, name: &str, option: ReadOption) -> Result<ColumnId, Error> {
    let attributes = &draft.link_attributes;
    attributes.find(name).ok_or_else(|| {
        let (name, present) = (quoted(name), attributes.present());
        let fault = match option {
            ReadOption::Latency => format!("`latency` {name}: that is no file, and no link has it"),
            _ => format!("`lengths` {name}: no link has that"),
        };
        let message = format!("{fault}; the links' attributes are: {present}");
        Error::new(ErrorKind::Value, draft.text.name, message).about(option)
    })
}

/// The attribute that lengths are to come from, if any. It is not guessed to be the `latency`.
pub(crate) fn choose(
    draft: &Draft<'_>,
    wanted: &Lengths,
    latency: Option<ColumnId>,
    notes: &mut Notes,
) -> Result<Option<ColumnId>, Error> {
    let attributes = &draft.link_attributes;
    match wanted {
        _ if draft.links.is_empty() => Ok(None),
        Lengths::Hops | Lengths::Coordinates => Ok(None),
        Lengths::Attribute(name) => named(draft, name, ReadOption::Lengths).map(Some),
        Lengths::Auto => {
            let mut column = attributes.choose_but(latency, &LENGTH, "`lengths`")?;
            let mut is_guess = false;
            if column.is_none() {
                column = qualified(attributes, latency)?;
                is_guess = column.is_some();
            }
            if column.is_none() {
                column = fallback(draft)?;
            }
            if column.is_none() && latency.is_some() {
                let message = "`latency` is a second measure, and nothing shows which is the cost; \
                               give `lengths` or `Lengths::Hops`";
                let error = Error::new(ErrorKind::Ambiguous, draft.text.name, message);
                return Err(error.about(ReadOption::Lengths));
            }
            let name = column.map(|column| attributes.name(column));
            if let Some(name) = name.filter(|name| LENGTH.rank(name) != Some(0)) {
                let message = format!(
                    "lengths are the links' {}; `lengths` changes that",
                    quoted(name)
                );
                notes.guess(
                    AssumptionKind::Lengths,
                    message,
                    is_guess.then_some(("length", name)).as_slice(),
                );
            }
            Ok(column)
        }
    }
}

/// The column of a table whose name has a word for a length in it, as `avg_rtt` has, or else the
/// `avg` of measurements such as ping prints.
fn qualified(
    attributes: &Attributes<'_>,
    but: Option<ColumnId>,
) -> Result<Option<ColumnId>, Error> {
    // A column called `time` may hold the seconds since 1970.
    let is_moment = |column| {
        let first = attributes
            .cells(column)
            .next()
            .and_then(|cell| value(cell.text));
        first > Some(1e8) && folded(attributes.name(column)).ends_with("time")
    };
    let is_length = |&column: &_| LENGTH_WORDS.mark(attributes.name(column)) && !is_moment(column);
    let spare = || {
        account::spare(attributes).filter(|&it| attributes.delimiter.is_some() && Some(it) != but)
    };
    let mut fitting: Vec<_> = spare().filter(is_length).collect();
    if fitting.is_empty() {
        let is_typical = |name: &str| TYPICAL_WORDS.mark(name) && words(name).len() == 1;
        fitting.extend(spare().find(|&column| is_typical(attributes.name(column))));
    }
    attributes.only(&fitting, "`lengths`")
}

/// The attribute that the format keeps lengths in when they have no name.
fn fallback(draft: &Draft<'_>) -> Result<Option<ColumnId>, Error> {
    let attributes = &draft.link_attributes;
    let name = draft.unnamed_length.as_deref().or(draft.fallback_length);
    let Some(column) = name.and_then(|name| attributes.find(name)) else {
        return Ok(None);
    };
    let count = attributes.numeric_count(column);
    let is_all_zero = || count > 2 && attributes.cells(column).all(|cell| is_zero(cell.text));
    match attributes.cells(column).next() {
        // A label is free text, so it is a length only if all are numbers.
        _ if is_label(draft, column) => Ok((count >= draft.links.len()).then_some(column)),
        Some(cell) if count == 0 || is_all_zero() => {
            let message = format!(
                "with no header the column after the ends is the length, but it holds {}{}; \
                 add a header of source,target,length, or give `Lengths::Hops` or `lengths` columnN",
                if count == 0 { "" } else { "only " },
                quoted(cell.text)
            );
            let error = draft.text.error(ErrorKind::Ambiguous, cell.at, message);
            Err(error.about(ReadOption::Lengths))
        }
        _ => Ok(Some(column)),
    }
}

pub(super) fn is_label(draft: &Draft<'_>, column: ColumnId) -> bool {
    draft
        .link_attributes
        .name(column)
        .eq_ignore_ascii_case("label")
}
