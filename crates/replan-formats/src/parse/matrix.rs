//! Distance matrices, as tables and as nested JSON. Each cell is a directed link.

use hashbrown::HashSet;
use replan_graph::SiteId;

use super::edge_list::KEYS;
use super::json::Json;
use super::matrix_shape::{Shape, is_zero};
use crate::assumption::Notes;
use crate::draft::Draft;
use crate::table::{Row, Rows, Sample, is_number, note_title};
use crate::text::Text;
use crate::wording::{Touched, counted, quoted};
use crate::{AssumptionKind, Error};

/// What people write where there is no link.
fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—" | "x" | "X")
}

/// Whether the text is a square array of arrays with a zero diagonal.
pub(crate) fn recognises_arrays(text: Text<'_>) -> bool {
    let check = |json: &mut Json<'_>| -> Result<bool, Error> {
        let (mut rows, mut count, mut width) = (json.array()?, 0, None);
        while json.more(&mut rows)? {
            let (mut cells, mut column) = (json.array()?, 0);
            while json.more(&mut cells)? {
                if !is_zero(&json.value()?) && column == count {
                    return Ok(false);
                }
                column += 1;
            }
            if *width.get_or_insert(column) != column {
                return Ok(false);
            }
            count += 1;
        }
        Ok(width == Some(count))
    };
    check(&mut Json::new(text)).unwrap_or(false)
}

pub(crate) fn read<'a>(text: Text<'a>, notes: &mut Notes) -> Result<Draft<'a>, Error> {
    let mut matrix = Matrix {
        draft: Draft::new(text),
        zeros: Touched::default(),
    };
    let mut json = Json::new(text);
    match json.peek() {
        b'{' => matrix.objects(json)?,
        b'[' => matrix.arrays(json, notes)?,
        _ => matrix.table(notes)?,
    }
    if let Some(zeros) = matrix.zeros.describe("cell") {
        let message = format!("0 in {zeros} is a link of length 0; leave a cell empty for no link");
        notes.add(AssumptionKind::Lengths, message);
    }
    Ok(matrix.draft)
}

struct Matrix<'a> {
    draft: Draft<'a>,
    zeros: Touched,
}

impl<'a> Matrix<'a> {
    fn cell(&mut self, from: SiteId, to: SiteId, value: &str, at: usize) -> Result<(), Error> {
        if is_blank(value) || (from == to && (is_zero(value) || !is_number(value))) {
            return Ok(());
        }
        if is_zero(value) {
            let id = |site| quoted(self.draft.ids.names.id(site));
            self.zeros.add(|| format!("{}–{}", id(from), id(to)));
        }
        let row = self.draft.link(from, to, true, at);
        self.draft.link_attributes.set("length", row, value, at)
    }

    fn numbered(&mut self, index: usize) -> SiteId {
        self.draft.site(&(index + 1).to_string())
    }

    fn table(&mut self, notes: &mut Notes) -> Result<(), Error> {
        let text = self.draft.text;
        let sample = Sample::new(text, KEYS);
        let shape = Shape::find(&sample)
            .or_else(|| Shape::assume(&sample))
            .ok_or_else(|| text.expected(0, "a matrix of two rows or more"))?;
        note_title(text, &sample.rows[..shape.first_row], notes);
        self.draft.link_attributes.delimiter = Some(sample.delimiter);
        let top = &sample.rows[shape.first_row];
        let mut rows = Rows {
            text,
            delimiter: sample.delimiter,
            at: top.at,
        };
        let mut row = Row::default();
        let columns: Vec<SiteId> = match shape.names_from {
            Some(from) => {
                rows.next(&mut row)?;
                let declared = top.cells[from..]
                    .iter()
                    .map(|name| self.draft.declare(name, top.at));
                declared.collect::<Result<_, _>>()?
            }
            None => {
                note_unnamed(text, notes);
                (0..top.cells.len() - shape.numbers_from)
                    .map(|index| self.numbered(index))
                    .collect()
            }
        };
        let (mut seen, mut strangers) = (HashSet::new(), Touched::default());
        while rows.next(&mut row)? {
            if row.commented {
                continue;
            }
            let cells = row.cells.get(shape.numbers_from..).unwrap_or_default();
            let from = match shape.rows_named {
                true => Some(row.cell(shape.numbers_from - 1))
                    .filter(|name| !name.is_empty())
                    .map(|name| self.draft.site(name)),
                false => columns.get(seen.len()).copied(),
            };
            let Some(from) = from.filter(|&from| cells.len() <= columns.len() && seen.insert(from))
            else {
                let message = format!(
                    "each row needs a site of its own and at most {}",
                    counted(columns.len(), "number")
                );
                return Err(text.syntax(row.at, message));
            };
            if from.index() >= columns.len() {
                strangers.add(|| quoted(self.draft.ids.names.id(from)));
            }
            for (&to, value) in columns.iter().zip(cells) {
                self.cell(from, to, value, row.at)?;
            }
        }
        if let Some(rows) = strangers.describe("row") {
            let message = format!(
                "{}: no column has the name of {rows}; each is a site of its own",
                text.name
            );
            notes.add(AssumptionKind::Layout, message);
        }
        Ok(())
    }

    fn arrays(&mut self, mut json: Json<'a>, notes: &mut Notes) -> Result<(), Error> {
        note_unnamed(json.text, notes);
        let (mut rows, mut row) = (json.array()?, 0);
        while json.more(&mut rows)? {
            let (from, mut cells, mut column) = (self.numbered(row), json.array()?, 0);
            while json.more(&mut cells)? {
                let (to, at) = (self.numbered(column), json.at);
                self.cell(from, to, &json.value()?, at)?;
                column += 1;
            }
            row += 1;
        }
        json.finish()
    }

    /// Reads `{from: {to: length}}`, which may be the one such member of an outer object.
    fn objects(&mut self, mut json: Json<'a>) -> Result<(), Error> {
        let text = json.text;
        let (start, mut deeper) = (json.at, Vec::new());
        let mut members = json.object()?;
        while json.key(&mut members)?.is_some() {
            if holds_objects(json.clone()) {
                deeper.push(json.at);
            }
            json.value()?;
        }
        json.finish()?;
        json.at = if let [only] = deeper[..] { only } else { start };
        let mut rows = json.object()?;
        while let Some(from) = json.key(&mut rows)? {
            if json.peek() != b'{' {
                let wanted = "\"nodes\" and \"edges\", or a matrix as {from: {to: length}}";
                return Err(text.expected(json.at, wanted));
            }
            let from = self.draft.declare(&from, json.at)?;
            let mut cells = json.object()?;
            while let Some(to) = json.key(&mut cells)? {
                let at = json.at;
                if to.is_empty() {
                    return Err(text.invalid(at, "a site's name is empty; give it one"));
                }
                let to = self.draft.site(&to);
                match json.peek() {
                    b'{' => self.attributes(&mut json, from, to)?,
                    _ => self.cell(from, to, &json.value()?, at)?,
                }
            }
        }
        Ok(())
    }

    /// A cell that is an object of attributes, as in NetworkX's dict of dicts.
    fn attributes(&mut self, json: &mut Json<'a>, from: SiteId, to: SiteId) -> Result<(), Error> {
        let row = self.draft.link(from, to, true, json.at);
        let mut members = json.object()?;
        while let Some(name) = json.key(&mut members)? {
            let at = json.at;
            self.draft
                .link_attributes
                .set(&name, row, &json.value()?, at)?;
        }
        Ok(())
    }
}

/// Whether the next value is an object whose first member is one too.
fn holds_objects(mut json: Json<'_>) -> bool {
    let has_key = json.peek() == b'{'
        && (json.object()).is_ok_and(|mut members| matches!(json.key(&mut members), Ok(Some(_))));
    has_key && json.peek() == b'{'
}

fn note_unnamed(text: Text<'_>, notes: &mut Notes) {
    let message = format!(
        "{} is read as a matrix whose sites are numbered from 1; --format changes that",
        text.name
    );
    notes.add(AssumptionKind::Format, message);
}
