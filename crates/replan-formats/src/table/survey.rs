//! A table's rows in memory, and what its columns hold: the evidence for what the table is.

use hashbrown::HashSet;

use super::cell::{Kind, counts, is_code};
use super::{Keys, Layout, Row, Sample, is_number, value};
use crate::text::Text;

/// A table shows what it is in this many rows, and its reader still checks every row. A wider one
/// is surveyed until it is longer than it is wide, so a square matrix is always seen whole.
const SURVEYED_ROWS: usize = 10_000;

/// A header that only its names show is among this many rows.
const HEADER_ROWS: usize = 20;

pub(crate) struct Survey<'a> {
    pub text: Text<'a>,
    pub sample: Sample<'a>,
    /// The rows after the sample, without comments.
    later: Vec<Row<'a>>,
    /// Whether the table has no more rows.
    pub is_whole: bool,
}

impl<'a> Survey<'a> {
    pub fn new(text: Text<'a>, keys: Keys<'_>) -> Self {
        let sample = Sample::new(text, keys);
        let (mut later, mut row, mut is_whole) = (Vec::new(), Row::default(), true);
        let mut width = sample
            .rows
            .iter()
            .map(|row| row.cells.len())
            .max()
            .unwrap_or(0);
        if let Some(mut rows) = sample.rest() {
            // A row that cannot be split ends the survey, and is reported by the reader.
            while is_whole && matches!(rows.next(&mut row), Ok(true)) {
                width = width.max(row.cells.len());
                later.extend((!row.commented).then(|| row.clone()));
                is_whole = later.len() < SURVEYED_ROWS.max(width);
            }
        }
        Self {
            text,
            sample,
            later,
            is_whole,
        }
    }

    /// Whether there are many more rows than columns.
    pub fn is_tall(&self) -> bool {
        self.sample
            .rows
            .iter()
            .all(|row| 10 * row.cells.len() < self.later.len())
    }

    /// Frees the rows, once the table is understood.
    pub fn into_sample(self) -> Sample<'a> {
        self.sample
    }

    /// The rows from the sample's row `first` on, without comments.
    pub fn rows_from(&self, first: usize) -> Vec<&Row<'a>> {
        let all = self.sample.rows.iter().skip(first).chain(&self.later);
        all.filter(|row| !row.commented).collect()
    }

    /// The rows under the header of `layout`, without repeats of it.
    pub fn data(&self, layout: &Layout) -> Vec<&Row<'a>> {
        let mut rows = self.rows_from(layout.first_row + usize::from(!layout.header.is_empty()));
        rows.retain(|row| !row.cells.iter().eq(&layout.header));
        let has_units = rows
            .first()
            .is_some_and(|row| row.holds_units(&[self.sample.indent()]));
        rows.drain(..usize::from(has_units && !layout.header.is_empty()));
        rows
    }

    /// The layout under the first header in which `find` finds something, given the row below it.
    /// Its keys are yet to be set.
    pub fn headed<T>(
        &self,
        usual: &[Keys<'_>],
        find: impl Fn(&[String], &Row<'a>) -> Option<T>,
    ) -> Option<(Layout, T)> {
        let usual = usual
            .iter()
            .map(|keys| self.layout(keys))
            .map(|it| (it.first_row, it.header));
        // Where every cell is a word, only the names show which row is the header.
        let has_number = |row: &Row<'_>| row.cells.iter().any(|cell| is_number(cell));
        let rows = self
            .sample
            .rows
            .iter()
            .take(HEADER_ROWS)
            .enumerate()
            .filter(|(_, row)| !has_number(row));
        let others =
            rows.map(|(at, row)| (at, row.cells.iter().map(|it| it.to_string()).collect()));
        usual
            .chain(others)
            .find_map(|(first_row, header): (_, Vec<String>)| {
                let mut below = self.sample.rows.iter().skip(first_row + 1);
                let below =
                    below.find(|row| !row.commented && !row.holds_units(&[self.sample.indent()]));
                let found = find(&header, below.unwrap_or(&Row::default()))?;
                Some((
                    Layout {
                        header,
                        keys_named: true,
                        keys: Vec::new(),
                        first_row,
                    },
                    found,
                ))
            })
    }

    /// Where the header and the data are, in a table that has these keys.
    pub fn layout(&self, keys: Keys<'_>) -> Layout {
        super::header::refined(self.text, &self.sample, self.sample.layout(keys))
    }
}

/// What one column holds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Profile {
    pub numbers: usize,
    pub words: usize,
    /// Cells that hold anything, even `NA`.
    pub filled: usize,
    pub has_fractions: bool,
    pub mean: f64,
    /// Whether the cells are 0, 1, 2… or 1, 2, 3….
    pub counts: bool,
    /// Whether every row has a value, and no two the same.
    pub is_distinct: bool,
}

impl Profile {
    pub fn of(rows: &[&Row<'_>], column: usize) -> Self {
        let cells = || rows.iter().map(|row| row.cell(column));
        let mut seen = HashSet::new();
        let mut profile = Self {
            counts: rows.len() > 1 && counts(cells()),
            is_distinct: cells().all(|cell| !cell.is_empty() && seen.insert(cell)),
            ..Self::default()
        };
        for cell in cells().filter(|cell| !cell.is_empty()) {
            profile.filled += 1;
            match Kind::of(cell) {
                Kind::Missing => {}
                Kind::Word => profile.words += 1,
                Kind::Number if is_code(cell) => profile.words += 1,
                Kind::Number => {
                    let value = value(cell).unwrap_or_default();
                    profile.numbers += 1;
                    profile.has_fractions |= value.fract() != 0.0;
                    profile.mean += value;
                }
            }
        }
        profile.mean /= profile.numbers.max(1) as f64;
        profile
    }

    pub fn is_numeric(&self) -> bool {
        self.numbers > 0 && self.words == 0
    }
}
