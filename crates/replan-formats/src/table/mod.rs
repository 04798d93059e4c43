//! Tables as people save or type them.

pub(crate) mod cell;
mod header;
mod layout;
mod number;
mod rows;
mod survey;

use self::layout::SAMPLE_ROWS;
pub(crate) use self::layout::{Keys, Layout, Sample};
pub(crate) use self::number::{
    Evidence, NumberError, Numbers, is_amount, is_number, is_quantity, value, without_numpy,
};
pub(crate) use self::rows::{Delimiter, Row, Rows};
pub(crate) use self::survey::{Profile, Survey};
use crate::assumption::Notes;
use crate::text::Text;
use crate::wording::{Touched, quoted};
use crate::{AssumptionKind, Error};

/// A table whose rows each have some keys, and then attributes.
pub(crate) struct Table<'a> {
    pub layout: Layout,
    rows: Rows<'a>,
    /// The most cells that a row may have.
    width: Option<usize>,
    /// Lines that were skipped as comments, but look like data.
    commented: Touched,
    started: bool,
}

impl<'a> Table<'a> {
    pub fn new(text: Text<'a>, sample: &Sample<'a>, layout: Layout, notes: &mut Notes) -> Self {
        let first = sample.rows.get(layout.first_row);
        note_title(text, &sample.rows[..layout.first_row], notes);
        for key in layout.keys.iter().filter_map(|&key| layout.header.get(key)) {
            notes.enter(text.name, "column", key, Some("names"));
        }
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
        let below = sample
            .rows
            .iter()
            .skip(layout.first_row + 1)
            .take(SAMPLE_ROWS);
        let beyond = layout.header.len();
        let is_remark = |row: &Row<'_>| row.cells.len() > beyond && !is_number(row.cell(beyond));
        // One row of another width would show that a surplus cell may be half of a number such as 2,5.
        let mut data = below.clone().filter(|row| !row.commented);
        let room = first
            .map(|header| header.width)
            .filter(|&room| beyond > 0 && data.all(|row| row.width == room));
        let width = match sample.delimiter.byte() {
            Some(_) if below.clone().any(is_remark) && sample.delimiter != Delimiter::Comma => None,
            _ => Some(beyond.max(room.unwrap_or(0))).filter(|&width| width > 0),
        };
        Self {
            layout,
            rows,
            width,
            commented: Touched::default(),
            started: false,
        }
    }

    /// Fills `row` with the next row of data; false at the end.
    pub fn next(&mut self, row: &mut Row<'a>) -> Result<bool, Error> {
        let text = self.rows.text;
        while self.rows.next(row)? {
            if row.commented {
                if row.cells.len() > self.layout.keys.len()
                    && row.cells.last().is_some_and(|cell| is_quantity(cell))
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
            if is_first && row.holds_units(&self.layout.keys) {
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

    /// Whether no row follows the last one that was read.
    pub fn is_at_end(&self) -> bool {
        !matches!(self.rows.clone().next(&mut Row::default()), Ok(true))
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

/// Notes a row of totals that was skipped.
pub(crate) fn note_summary(text: Text<'_>, name: &str, notes: &mut Notes) {
    let message = format!(
        "{}: skipped the row {}, which is no site",
        text.name,
        quoted(name)
    );
    notes.add(AssumptionKind::Layout, message);
}
