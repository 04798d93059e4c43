//! Headers that name nothing usual, or that programs write in their own way.

use super::cell::{Kind, are_placeholders, counts};
use super::{Delimiter, Layout, Row, Sample};
use crate::synonyms::{SOURCE, TARGET};
use crate::text::Text;

/// `layout`, with a header that only the columns below it show.
pub(super) fn refined(text: Text<'_>, sample: &Sample<'_>, mut layout: Layout) -> Layout {
    let below = |top: usize| -> Vec<_> {
        let rows = sample.rows.iter().skip(top + 1);
        rows.filter(|row| !row.commented).collect()
    };
    let cells = |top: usize| sample.rows[top].cells.iter().map(|cell| cell.to_string());
    if let Some(top) = true_header(sample, &layout, &below(layout.first_row)) {
        (layout.first_row, layout.header) = (top, cells(top).collect());
    }
    // A header that is shorter than the rows may have passed for a title.
    let above = (layout.first_row.checked_sub(1)).filter(|_| layout.header.is_empty());
    let is_short = |&top: &usize| {
        let row = sample.rows.get(top);
        row.is_some_and(|row| lacks_corner(text, sample.delimiter, row, &below(top)))
    };
    if let Some(top) = above.into_iter().chain([layout.first_row]).find(is_short) {
        layout.first_row = top;
        layout.header = [String::new()].into_iter().chain(cells(top)).collect();
        if layout.keys_named {
            layout.keys.iter_mut().for_each(|key| *key += 1);
        }
    } else if let (Some(top), []) = (sample.rows.get(layout.first_row), &layout.header[..]) {
        let (below, indent) = (below(layout.first_row), sample.indent());
        if heads_numbers(top, &below) || is_from_pandas(top, &below, indent) {
            layout.header = cells(layout.first_row).collect();
        }
    }
    layout
}

/// The row above a guessed header that is really a row of units, or data with a slip in its number.
fn true_header(sample: &Sample<'_>, layout: &Layout, below: &[&Row<'_>]) -> Option<usize> {
    let top = (layout.first_row.checked_sub(1))
        .filter(|_| !layout.keys_named && !layout.header.is_empty())?;
    let (above, guessed) = (&sample.rows[top], &sample.rows[layout.first_row]);
    let has_number = |row: &Row<'_>| row.cells.iter().any(|cell| Kind::of(cell) == Kind::Number);
    let is_sparse =
        2 * guessed.cells.iter().filter(|cell| cell.is_empty()).count() >= guessed.cells.len();
    let is_no_header = is_sparse || has_number(guessed) || recurs(guessed, below);
    let is_header =
        !above.commented && above.cells.len() == guessed.cells.len() && !has_number(above);
    (is_no_header && is_header).then_some(top)
}

/// Whether one of the first cells of `top` is also among the first cells of a row below.
fn recurs(top: &Row<'_>, below: &[&Row<'_>]) -> bool {
    let mut cells = below.iter().flat_map(|row| row.cells.iter().take(4));
    cells.any(|cell| !cell.is_empty() && top.cells.iter().take(4).any(|other| other == cell))
}

fn holds_only(rows: &[&Row<'_>], column: usize, kind: Kind) -> bool {
    !rows.is_empty() && rows.iter().all(|row| Kind::of(row.cell(column)) == kind)
}

/// R writes each row's name, but no cell for those in the header.
fn lacks_corner(text: Text<'_>, delimiter: Delimiter, top: &Row<'_>, below: &[&Row<'_>]) -> bool {
    let is_quoted = |row: &Row<'_>| text.body[row.at..].starts_with('"');
    let is_word = |cell: &str| Kind::of(cell) != Kind::Number;
    // Between commas, a surplus cell is more likely half of a number such as 2,5.
    let is_numbered = delimiter != Delimiter::Comma
        && top.cells.len() > 2
        && below.len() > 1
        && below[0].cell(0) == "1"
        && counts(below.iter().map(|row| row.cell(0)));
    let has_row_names = is_numbered || (is_quoted(top) && below.iter().all(|row| is_quoted(row)));
    !below.is_empty()
        && !top.commented
        && top.cells.iter().all(|cell| is_word(cell))
        && (below.iter()).all(|row| row.cells.len() == top.cells.len() + 1)
        && top.cells.len() > 1
        && has_row_names
}

/// Whether `top` is words that occur nowhere below, and one stands over a column of numbers.
fn heads_numbers(top: &Row<'_>, below: &[&Row<'_>]) -> bool {
    let is_heading =
        |column| !top.cell(column).is_empty() && holds_only(below, column, Kind::Number);
    top.cells.iter().all(|cell| Kind::of(cell) != Kind::Number)
        && !recurs(top, below)
        && (0..top.cells.len()).any(is_heading)
}

/// pandas leaves the corner above its index empty, and numbers the columns that have no names.
fn is_from_pandas(top: &Row<'_>, below: &[&Row<'_>], indent: usize) -> bool {
    if top.cell(indent).is_empty() {
        return !below.is_empty() && below.iter().all(|row| !row.cell(indent).is_empty());
    }
    // A stacked matrix has its two levels, and then a column called 0.
    if let [from, to, value] = &top.cells[indent..]
        && value == "0"
        && (are_placeholders([&**from, to]) && from.starts_with("level_")
            || SOURCE.has(from) && TARGET.has(to))
    {
        return !below
            .iter()
            .any(|row| row.cells.contains(from) || row.cells.contains(to));
    }
    // No link could be written like this header: its ends or its length are of another kind.
    let differs = |column| {
        let has_point = |row: &&Row<'_>| row.cell(column).contains(".0");
        holds_only(below, column, Kind::Word)
            || (below.iter().any(has_point)
                && below.iter().all(|row| row.cell(column).contains('.')))
    };
    top.cell(indent) == "0"
        && counts(top.cells[indent..].iter().map(|cell| &**cell))
        && (indent..top.cells.len()).any(differs)
}
