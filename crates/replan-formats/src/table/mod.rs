//! Tables as people save or type them.

mod layout;
mod number;
mod rows;

pub(crate) use self::layout::{Keys, Layout, Sample};
pub(crate) use self::number::{Evidence, NumberError, Numbers, is_number};
pub(crate) use self::rows::{Delimiter, Row, Rows};
use crate::assumption::Notes;
use crate::draft::{Attributes, ColumnId};
use crate::text::Text;
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error};

/// A table whose rows each have some keys, and then attributes.
pub(crate) struct Table<'a> {
    pub layout: Layout,
    rows: Rows<'a>,
    /// The most cells that a row may have.
    width: Option<usize>,
    /// The attribute that each column fills, once it has been met.
    columns: Vec<Option<ColumnId>>,
    /// Lines that were skipped as comments, but look like data.
    commented: Touched,
    started: bool,
}

impl<'a> Table<'a> {
    pub fn new(text: Text<'a>, sample: &Sample<'a>, keys: Keys<'_>, notes: &mut Notes) -> Self {
        let layout = sample.layout(keys);
        let first = sample.rows.get(layout.first_row);
        note_title(text, &sample.rows[..layout.first_row], notes);
        let mut rows = Rows {
            text,
            delimiter: sample.delimiter,
            at: first.map_or(0, |row| row.at),
        };
        if !layout.header.is_empty() {
            // The sample has been over this row already, so it cannot fail.
            let _ = rows.next(&mut Row::default());
        }
        // A column with no name is fine if the header leaves room for it, or most rows have it.
        let below = sample.rows.iter().skip(layout.first_row + 1);
        let beyond = layout.header.len();
        let is_remark = |row: &Row<'_>| row.cells.len() > beyond && !is_number(row.cell(beyond));
        let width = match sample.delimiter.byte() {
            Some(_) if below.clone().any(is_remark) && sample.delimiter != Delimiter::Comma => None,
            _ => Some(beyond).filter(|&width| width > 0),
        };
        Self {
            layout,
            rows,
            width,
            columns: Vec::new(),
            commented: Touched::default(),
            started: false,
        }
    }

    pub fn delimiter(&self) -> Delimiter {
        self.rows.delimiter
    }

    /// Fills `row` with the next row of data; false at the end.
    pub fn next(&mut self, row: &mut Row<'a>) -> Result<bool, Error> {
        let text = self.rows.text;
        while self.rows.next(row)? {
            if row.commented {
                if row.cells.len() > self.layout.keys.len()
                    && row.cells.last().is_some_and(|cell| is_number(cell))
                {
                    self.commented.add(|| format!("line {}", text.line(row.at)));
                }
                continue;
            }
            // Files that were joined end to end repeat their header.
            if row.cells.iter().eq(&self.layout.header) {
                continue;
            }
            let is_first = !std::mem::replace(&mut self.started, true);
            let is_unit = |cell: &str| cell.len() <= 16 && !is_number(cell);
            if is_first
                && self
                    .layout
                    .keys
                    .iter()
                    .all(|&key| matches!(row.cell(key), "" | "-"))
                && row.cells.iter().all(|cell| is_unit(cell))
            {
                // A row of units under the header names no site and has no number to lose.
                continue;
            }
            if let Some(width) = self.width.filter(|&width| row.cells.len() > width) {
                let message = format!(
                    "this row has {} cells, but the header has {width}; \
                     put quotes around a name or a number that holds the delimiter",
                    row.cells.len()
                );
                return Err(text.syntax(row.at, message));
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Stores the cells of `row` that are not keys. `unnamed` names a column that the header does not.
    pub fn store(
        &mut self,
        row: &Row<'a>,
        index: usize,
        attributes: &mut Attributes<'a>,
        unnamed: impl Fn(usize) -> String,
    ) -> Result<(), Error> {
        if self.columns.len() < row.cells.len() {
            self.columns.resize(row.cells.len(), None);
        }
        for (position, cell) in row.cells.iter().enumerate() {
            if cell.is_empty() || self.layout.keys.contains(&position) {
                continue;
            }
            let column = match (self.columns[position], self.layout.header.get(position)) {
                (Some(column), _) => column,
                (None, Some(name)) if !name.is_empty() => attributes.column(name, row.at)?,
                (None, _) => attributes.column(&unnamed(position), row.at)?,
            };
            self.columns[position] = Some(column);
            attributes.fill(column, index, cell, row.at);
        }
        Ok(())
    }

    pub fn finish(&self, notes: &mut Notes) {
        if let Some(lines) = self.commented.describe("comment") {
            let file = self.rows.text.name;
            let message = format!("{file}: skipped {lines}; quote a name that starts with # or %");
            notes.add(AssumptionKind::Layout, message);
        }
    }
}

/// Notes the rows above a table that were skipped.
pub(crate) fn note_title(text: Text<'_>, above: &[Row<'_>], notes: &mut Notes) {
    let mut title = Touched::default();
    for row in above.iter().filter(|row| !row.commented) {
        title.add(|| quoted(row.cells.join(" ").trim()));
    }
    if let Some(lines) = title.describe("line") {
        let message = format!("{}: skipped {lines} above the table", text.name);
        notes.add(AssumptionKind::Layout, message);
    }
}
