//! A table as a matrix or a rectangle: where its names and numbers are, and how well that fits.

use super::grid::{Grid, Role};
use super::margins::is_worded;
use super::reading::{Fit, Reading};
use super::square::{Block, Triangle};

use crate::assumption::Notes;
use crate::synonyms::{ROW, SITE};
use crate::table::cell::{Kind, are_placeholders, counts};
use crate::table::{Profile, Row, Survey, is_number, value};
use crate::words::NAME_WORDS;
use crate::{Format, ReadOptions};

/// How many rows a title may take.
const TITLE_ROWS: usize = 8;
/// The rows' names are in one of this many first columns.
const LABEL_COLUMNS: usize = 3;

/// The readings as a matrix or a rectangle. With a `stated` format there are only those in it.
pub(super) fn readings(
    survey: &Survey<'_>,
    stated: Option<Format>,
    options: &ReadOptions,
) -> Vec<Reading> {
    let mut found: Vec<Reading> = Vec::new();
    for top in possible_tops(survey) {
        let rows = survey.rows_from(top);
        let indent = survey.sample.indent();
        let start = Start {
            survey,
            stated,
            options,
            top,
            rows: &rows,
            indent,
        };
        let best = |readings: &[Reading]| readings.iter().map(|reading| reading.fit).max();
        let readings = start.readings();
        // A row is a title only if the table makes no sense with it, or plainly starts below it.
        if best(&readings) == Some(Fit::Mirrored) {
            return readings;
        } else if best(&found) < Some(Fit::Possible) && best(&readings) > best(&found) {
            found = readings;
        }
    }
    found
}

/// The rows of the sample that have nothing but a title above them.
fn possible_tops(survey: &Survey<'_>) -> Vec<usize> {
    let sample = &survey.sample;
    let rows = sample
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| !row.commented);
    let rows: Vec<_> = rows.take(TITLE_ROWS).collect();
    let is_title = |above: &Row<'_>, top: &Row<'_>| {
        // Cut at its blanks, a title can be as wide as anything.
        let is_narrower = above.cells.len() < top.cells.len() || sample.delimiter.byte().is_none();
        let ends_in_number = above.cells.last().is_some_and(|cell| is_number(cell));
        // pandas repeats the name of a pivot table's values above each column.
        let is_repeated = matches!(&above.cells[..], [corner, name, rest @ ..]
            if corner.is_empty() && !rest.is_empty() && rest.iter().all(|cell| cell == name));
        (is_narrower || is_repeated) && !(ends_in_number && above.cells.len() == top.cells.len())
    };
    let tops =
        (0..rows.len()).filter(|&at| rows[..at].iter().all(|above| is_title(above.1, rows[at].1)));
    tops.map(|at| rows[at].0).collect()
}

/// A table from a row that may be its first.
pub(super) struct Start<'s> {
    pub survey: &'s Survey<'s>,
    pub stated: Option<Format>,
    pub options: &'s ReadOptions,
    /// That row's index in the sample.
    pub top: usize,
    pub rows: &'s [&'s Row<'s>],
    pub indent: usize,
}

/// One way to part a table into names and numbers.
pub(super) struct Frame<'s> {
    pub across: Option<Vec<&'s str>>,
    pub label: Option<usize>,
    pub block: Block<'s>,
}

impl<'s> Frame<'s> {
    pub fn down(&self) -> Option<Vec<&'s str>> {
        let cells = |label| self.block.rows.iter().map(|row| row.cell(label)).collect();
        self.label.map(cells)
    }
}

/// Whether `names` are more than placeholders.
pub(super) fn are_real(names: &[&str]) -> bool {
    !are_placeholders(names.iter().copied())
}

impl<'s> Start<'s> {
    pub fn corner(&self) -> &str {
        self.rows[0].cell(self.indent)
    }

    /// R leaves out the corner, so its header is shorter than the rows.
    pub fn lacks_corner(&self) -> bool {
        let is_longer = |row: &&Row<'_>| row.cells.len() == self.rows[0].cells.len() + 1;
        !self.corner().is_empty() && self.rows[1..].iter().any(is_longer)
    }

    fn frame(&self, has_header: bool, label: Option<usize>) -> Frame<'s> {
        let from = label.map_or(self.indent, |label| label + 1);
        let shift = usize::from(label.is_some() && self.lacks_corner());
        let names = self.rows[0].cells.iter().skip(from - shift);
        let rows = &self.rows[usize::from(has_header)..];
        Frame {
            across: has_header.then(|| names.map(|cell| &**cell).collect()),
            label,
            block: Block { rows, from },
        }
    }

    fn readings(&self) -> Vec<Reading> {
        if self.rows.len() < 2 {
            return Vec::new();
        }
        let labels = self.indent..self.indent + LABEL_COLUMNS;
        // Row numbers may stand before the names, and match those along the top as well.
        let mut named = labels.rev().map(|label| self.frame(true, Some(label)));
        if let Some(readings) = named.find_map(|frame| self.with_shared_names(&frame)) {
            return readings;
        }
        let frames = self.frames();
        let square = frames.iter().filter_map(|frame| self.as_matrix(frame));
        // Of equals, the frame that takes the fewest cells for names comes first.
        let square = square.rev().max_by_key(|reading| reading.fit);
        let rectangle = || self.as_rectangle(frames.last()?);
        match (self.stated, square) {
            (Some(Format::Rectangle), _) | (_, None) => Vec::from_iter(rectangle()),
            (_, Some(square)) => vec![square],
        }
    }

    /// Blanks cannot leave a cell empty, so an upper triangle slides to the left.
    pub fn ends_right(&self, block: Block<'_>) -> bool {
        let has_blanks = self.survey.sample.delimiter.byte().is_none();
        matches!(block.triangle(), Some((Triangle::Upper, diagonal)) if diagonal || has_blanks)
    }

    /// Whether a first column of numbers under a header holds the rows' names.
    fn starts_with_ids(&self) -> bool {
        let (corner, below) = (self.corner(), &self.rows[1..]);
        let [first, second] = [0, 1].map(|column| Profile::of(below, self.indent + column));
        let numbers = below.iter().map(|row| value(row.cell(self.indent)));
        let is_unlike_costs = (below.len() > 4 && numbers.is_sorted())
            || first.mean > 100.0 * second.mean
            || (below.len() > 4 && second.has_fractions);
        // `client1` may be the first of several sites that are called so.
        let is_called_so =
            NAME_WORDS.mark(corner) && !corner.ends_with(|c: char| c.is_ascii_digit());
        SITE.has(corner)
            || ROW.has(corner)
            || (first.is_distinct && (is_called_so || first.words > 0))
            || (first.is_distinct && !first.has_fractions && is_unlike_costs && !is_number(corner))
    }

    /// The frames that the kinds of the cells allow, from the fewest names to the most.
    fn frames(&self) -> Vec<Frame<'s>> {
        let (top, indent) = (self.rows[0], self.indent);
        let below = Block {
            rows: &self.rows[1..],
            from: indent,
        };
        let worded = (0..LABEL_COLUMNS).rfind(|&column| is_worded(below, column));
        let label = worded.map(|column| indent + column);
        let after_label = top
            .cells
            .iter()
            .skip(label.map_or(indent, |label| label + 1));
        let has_words = after_label.clone().any(|cell| Kind::of(cell) == Kind::Word);
        let is_bare = self.corner().is_empty();
        let mut frames = Vec::new();
        if !has_words && (label.is_none() || !is_bare) {
            frames.push(self.frame(false, label));
        }
        let numbers = after_label.clone().filter(|cell| is_number(cell)).count();
        let is_worded_header = has_words && 2 * numbers < after_label.len();
        if label.is_none() && !is_bare && (is_worded_header || counts(after_label.map(|x| &**x))) {
            frames.push(self.frame(true, None));
        }
        let first_column = |rows: &'s [&'s Row<'s>]| rows.iter().map(move |row| row.cell(indent));
        if label.is_none() && !has_words && counts(first_column(self.rows)) {
            frames.push(self.frame(false, Some(indent)));
        }
        let named = self.frame(true, label.or(Some(indent)));
        let across = named.across.as_deref().unwrap_or_default();
        let heads_names = self.starts_with_ids();
        let is_short = self.lacks_corner() && has_words;
        let has_header = has_words || is_bare || counts(across.iter().copied());
        if has_header
            && (label.is_some() || heads_names || is_short || counts(first_column(below.rows)))
        {
            frames.push(named);
        }
        frames.retain(|frame| {
            let width = frame.block.width();
            width > 0
                && frame
                    .across
                    .as_ref()
                    .is_none_or(|names| names.len() >= width)
        });
        frames
    }

    pub fn grid(
        &self,
        frame: &Frame<'_>,
        format: Format,
        down: Vec<&str>,
        across: Vec<&str>,
    ) -> Grid {
        let sites = |names: Vec<&str>| {
            names
                .into_iter()
                .map(|x| Role::Site(x.to_owned()))
                .collect()
        };
        Grid {
            format,
            title_rows: self.top,
            at: frame.block.rows[0].at,
            label: frame.label,
            before: match (&frame.across, frame.label) {
                (Some(_), Some(label)) if !self.lacks_corner() => (0..label)
                    .map(|at| self.rows[0].cell(at).to_owned())
                    .collect(),
                _ => Vec::new(),
            },
            from: frame.block.from,
            rows: sites(down),
            columns: sites(across),
            ends_right: false,
            notes: Notes::default(),
            fault: None,
        }
    }
}
