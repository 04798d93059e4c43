//! A table that is read a row at a time.

use super::{Delimiter, Evidence, Keys, Layout, Numbers, Row, Rows, Sample, note_title};
use crate::Error;
use crate::stream::Lines;
use crate::text::Text;

/// A table of any length, whose layout and decimal mark are told from its first rows.
pub(crate) struct TableStream<'r> {
    pub lines: Lines<'r>,
    pub layout: Layout,
    /// What the first rows show of the decimal mark, for [`Numbers::plain`].
    pub evidence: Evidence,
    delimiter: Delimiter,
    record: String,
}

impl<'r> TableStream<'r> {
    pub fn new(mut lines: Lines<'r>, keys: Keys<'_>) -> Result<Self, Error> {
        let (name, head) = (lines.name.clone(), lines.peek().to_owned());
        let text = Text {
            name: &name,
            body: &head,
        };
        let sample = Sample::new(text, keys);
        let layout = sample.layout(keys);
        let (above, rows) = sample.rows.split_at(layout.first_row);
        note_title(text, above, &mut lines.notes);
        let cells = rows.iter().flat_map(|row| row.cells.iter().enumerate());
        let values = cells.filter(|(column, _)| !layout.keys.contains(column));
        let evidence = Evidence::of(values.map(|(_, cell)| &**cell));
        for _ in 1..rows.first().map_or(0, |row| text.line(row.at)) {
            lines.next(&mut String::new())?;
        }
        Ok(Self {
            lines,
            layout,
            evidence,
            delimiter: sample.delimiter,
            record: String::new(),
        })
    }

    /// A reader for the numbers of one column.
    pub fn numbers(&self) -> Numbers {
        Numbers::new(Some(self.delimiter), self.lines.options.decimal_mark)
    }

    /// Calls `visit` with the next row and its line; `None` at the end. The header is skipped, but
    /// comments and rows that are too wide are the caller's to judge.
    pub fn next<T>(&mut self, visit: impl FnOnce(&Row<'_>, u64) -> T) -> Result<Option<T>, Error> {
        loop {
            self.record.clear();
            let Some(line) = self.lines.next(&mut self.record)? else {
                return Ok(None);
            };
            if self.record.contains('"') && self.split(&mut Row::default()).is_err() {
                self.read_to_closing_quote()?;
            }
            let mut row = Row::default();
            let found = self.split(&mut row).map_err(|error| error.on_line(line))?;
            if found && !row.cells.iter().eq(&self.layout.header) {
                return Ok(Some(visit(&row, line)));
            }
        }
    }

    fn split<'s>(&'s self, row: &mut Row<'s>) -> Result<bool, Error> {
        let text = Text {
            name: &self.lines.name,
            body: &self.record,
        };
        Rows {
            text,
            delimiter: self.delimiter,
            at: 0,
        }
        .next(row)
    }

    /// Appends lines to a record that ends within quotes, until one closes them.
    fn read_to_closing_quote(&mut self) -> Result<(), Error> {
        loop {
            self.record.push('\n');
            let start = self.record.len();
            if self.lines.next(&mut self.record)?.is_none()
                || self.record[start..].matches('"').count() % 2 == 1
            {
                return Ok(());
            }
        }
    }
}
