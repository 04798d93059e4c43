//! Telling a matrix from an edge list, and where its names and numbers are.

use hashbrown::HashSet;

use super::lookalikes::loosely;
use crate::table::{Row, Sample, is_number};

/// How many rows a title may take.
const TITLE_ROWS: usize = 8;

pub(crate) fn is_zero(cell: &str) -> bool {
    cell.starts_with('0') && cell.bytes().all(|byte| matches!(byte, b'0' | b'.' | b','))
}

/// Where a matrix is in a table.
pub(crate) struct Shape {
    /// The index in the sample of the first row, which may be the header.
    pub first_row: usize,
    /// The column of the first name in the header; `None` without a header.
    pub names_from: Option<usize>,
    /// The column of each row's first number.
    pub numbers_from: usize,
    /// Whether each row's name is before its numbers.
    pub rows_named: bool,
}

/// A row that may be a matrix's first, and the rows below it.
struct Candidate<'s> {
    first_row: usize,
    top: &'s Row<'s>,
    below: Vec<&'s Row<'s>>,
    indent: usize,
    is_whole: bool,
}

impl Shape {
    /// The shape of the sample, if it is plainly a matrix.
    pub fn find(sample: &Sample<'_>) -> Option<Self> {
        candidates(sample).find_map(|candidate| {
            let named = || Some(candidate.named()).filter(|shape| candidate.names_agree(shape));
            candidate.unnamed_rows(true).or_else(named)
        })
    }

    /// The likeliest shape of a sample that is said to be a matrix.
    pub fn assume(sample: &Sample<'_>) -> Option<Self> {
        let candidate = candidates(sample).next()?;
        Some(
            candidate
                .unnamed_rows(false)
                .unwrap_or_else(|| candidate.named()),
        )
    }
}

fn candidates<'s>(sample: &'s Sample<'s>) -> impl Iterator<Item = Candidate<'s>> {
    let (indent, mut widest_above) = (sample.indent(), 0);
    let rows = || {
        sample
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.commented)
    };
    rows().take(TITLE_ROWS).filter_map(move |(first_row, top)| {
        let below: Vec<_> = rows()
            .filter(|&(index, _)| index > first_row)
            .map(|(_, row)| row)
            .collect();
        // Cut at its blanks, a title can be as wide as anything.
        let is_title = widest_above < top.cells.len() || sample.delimiter.byte().is_none();
        let has_numbers_above = sample.rows[..first_row].iter().any(|row| {
            !row.commented
                && row.cells.len() == top.cells.len()
                && row.cells.last().is_some_and(|cell| is_number(cell))
        });
        widest_above = widest_above.max(top.cells.len());
        let fits =
            is_title && !has_numbers_above && top.cells.len() > indent + 1 && !below.is_empty();
        fits.then_some(Candidate {
            first_row,
            top,
            below,
            indent,
            is_whole: sample.is_whole,
        })
    })
}

impl Candidate<'_> {
    fn corner(&self) -> &str {
        self.top.cell(self.indent)
    }

    fn shape(&self, names_from: Option<usize>, rows_named: bool) -> Shape {
        Shape {
            first_row: self.first_row,
            names_from,
            numbers_from: self.indent + usize::from(rows_named),
            rows_named,
        }
    }

    /// A square of numbers, under a header or alone.
    fn unnamed_rows(&self, needs_zero_diagonal: bool) -> Option<Shape> {
        let width = self.top.cells.len() - self.indent;
        let has_header = !is_number(self.corner());
        let top = [self.top].into_iter().filter(|_| !has_header);
        let rows: Vec<_> = top.chain(self.below.iter().copied()).collect();
        let fits = |(index, row): (usize, &&Row<'_>)| {
            row.cells.len() == self.top.cells.len()
                && is_number(row.cell(self.indent))
                && (is_zero(row.cell(self.indent + index)) || !needs_zero_diagonal)
        };
        let is_square = rows.len() == width || (rows.len() < width && !self.is_whole);
        let is_matrix = is_square && !self.corner().is_empty() && rows.iter().enumerate().all(fits);
        // Two columns of numbers are links, even if they could be a matrix too.
        (is_matrix && (width > 2 || !needs_zero_diagonal))
            .then(|| self.shape(has_header.then_some(self.indent), false))
    }

    /// Names along the top and down the side. R leaves out the corner, so its header is shorter.
    fn named(&self) -> Shape {
        let is_longer = |row: &&Row<'_>| row.cells.len() == self.top.cells.len() + 1;
        let no_corner = !self.corner().is_empty() && self.below.iter().any(is_longer);
        self.shape(Some(self.indent + usize::from(!no_corner)), true)
    }

    /// Whether the names down the side are those along the top, as no edge list has them.
    fn names_agree(&self, shape: &Shape) -> bool {
        let across = &self.top.cells[shape.names_from.unwrap_or(0)..];
        let down = || self.below.iter().map(|row| row.cell(self.indent));
        let names: HashSet<_> = across.iter().map(|name| loosely(name)).collect();
        let known = down()
            .filter(|name| names.contains(&loosely(name)))
            .collect::<HashSet<_>>()
            .len();
        if self.corner().is_empty() {
            let first = self.below[0]
                .cells
                .get(shape.numbers_from..)
                .unwrap_or_default();
            return known > 0 || (!first.is_empty() && first.iter().all(|cell| is_number(cell)));
        }
        let numeric = across.iter().filter(|name| is_number(name)).count();
        // A first link such as `1,2,3` passes for a header of sites called 2 and 3.
        let is_link = numeric > 0
            && (numeric < across.len()
                || !down().zip(across).all(|(row, column)| row == column)
                || (is_number(self.corner()) && shape.names_from != Some(self.indent)));
        known > 1 && 2 * known > self.below.len().min(across.len()) && !is_link
    }
}
