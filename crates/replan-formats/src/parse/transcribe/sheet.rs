//! Cells that are put in any order, and then written out as tab-separated text.

use std::collections::BTreeMap;

use crate::limits::{MAX_BYTES, MAX_GZIP_RATIO};
use crate::source::most_unpacked;
use crate::table::Evidence;
use crate::{DecimalMark, Error, ErrorKind, ReadOptions, Source};

/// About what a cell takes besides its text.
const CELL_BYTES: usize = 48;

pub(super) struct Sheet {
    name: String,
    /// By row and column, from 0, as they will be written.
    cells: BTreeMap<(usize, usize), Box<str>>,
    has_decimal_comma: bool,
    /// The numbers such as 2.125, which could pass for thousands.
    open_numbers: Vec<(usize, usize)>,
    /// Whether some text, such as `2,5`, would make them so.
    shows_comma: bool,
    /// A few bytes can place a cell far away, or repeat a long text many times.
    bytes_left: usize,
}

impl Sheet {
    /// `size` is that of the file that the cells come from.
    pub fn new(name: String, size: usize, options: &ReadOptions) -> Self {
        Self {
            name,
            cells: BTreeMap::new(),
            open_numbers: Vec::new(),
            shows_comma: false,
            has_decimal_comma: options.decimal_mark == Some(DecimalMark::Comma),
            bytes_left: most_unpacked(size as u64).min(2 * MAX_BYTES as u64 - 1) as usize,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&mut self, row: usize, column: usize, text: &str) -> Result<(), Error> {
        let text = text.trim().replace(['\n', '\r', '\t'], " ");
        self.shows_comma |=
            Evidence::of([&*text].into_iter()) == Evidence::Only(DecimalMark::Comma);
        // Without quotes these could pass for a comment, a delimiter or another format.
        let is_plain = !text.starts_with(['#', '%', '{', '[', '<', '*'])
            && !text.contains(['"', ',', ';', '|']);
        match is_plain {
            true => self.put(row, column, text.into()),
            false => self.put(
                row,
                column,
                format!("\"{}\"", text.replace('"', "\"\"")).into(),
            ),
        }
    }

    /// Puts a true number, written so that no decimal mark has to be guessed.
    pub fn number(&mut self, row: usize, column: usize, number: &str) -> Result<(), Error> {
        let mut number = number.to_owned();
        let is_three_digits = |x: &str| x.len() == 3 && x.bytes().all(|x| x.is_ascii_digit());
        if self.has_decimal_comma {
            number = number.replace('.', ",");
        } else if number
            .split_once('.')
            .is_some_and(|(_, fraction)| is_three_digits(fraction))
        {
            self.open_numbers.push((row, column));
        }
        self.text(row, column, &number)
    }

    /// Repeats a cell in the rows below it, down to `last`.
    pub fn fill_down(&mut self, (row, column): (usize, usize), last: usize) -> Result<(), Error> {
        let Some(cell) = self.cells.get(&(row, column)).cloned() else {
            return Ok(());
        };
        (row + 1..=last).try_for_each(|below| self.put(below, column, cell.clone()))
    }

    fn put(&mut self, row: usize, column: usize, cell: Box<str>) -> Result<(), Error> {
        if !cell.is_empty() {
            self.spend(CELL_BYTES + cell.len())?;
            self.cells.insert((row, column), cell);
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| {
            let message = format!(
                "the table is past the limit of {MAX_GZIP_RATIO} times the file's size; \
                 remove stray cells, or save it as CSV"
            );
            Error::new(ErrorKind::Limit, &self.name, message)
        })?;
        Ok(())
    }

    pub fn into_source(mut self) -> Result<Source, Error> {
        for place in self.open_numbers.iter().filter(|_| self.shows_comma) {
            self.cells
                .entry(*place)
                .and_modify(|number| *number = format!("{number}0").into());
        }
        let width = self
            .cells
            .keys()
            .map(|&(_, column)| column + 1)
            .max()
            .unwrap_or(0);
        let rows = self
            .cells
            .last_key_value()
            .map_or(0, |(&(row, _), _)| row + 1);
        self.spend(rows.saturating_mul(width))?;
        let (mut text, mut cells) = (String::new(), self.cells.into_iter().peekable());
        for row in 0..rows {
            for column in 0..width {
                if let Some((_, cell)) = cells.next_if(|(at, _)| *at == (row, column)) {
                    text.push_str(&cell);
                }
                text.push(if column + 1 == width { '\n' } else { '\t' });
            }
        }
        Ok(Source::from_bytes(self.name, text))
    }
}
