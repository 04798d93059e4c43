//! Reading a table of points, once it is known where its names and coordinates are.

use crate::assumption::Notes;
use crate::draft::{Columns, Draft, Shape};
use crate::synonyms::is_summary;
use crate::table::{Layout, Row, Sample, Table, note_summary};
use crate::text::Text;
use crate::wording::{counted, quoted};
use crate::{AssumptionKind, Error};

/// The columns after the name in a table whose header names no coordinates.
const USUAL_ORDER: [&str; 3] = ["x", "y", "reads"];

pub(super) struct Points {
    /// Its key, if there is one, is a point's name.
    pub layout: Layout,
    /// Whether the header names the coordinates.
    pub has_axes: bool,
    /// Whether only its place suggests that the key is a name.
    pub is_id_guessed: bool,
    /// Whether the table could be something else.
    pub is_guess: bool,
}

impl Points {
    pub fn note_id(&self, text: Text<'_>, notes: &mut Notes) {
        if self.is_id_guessed {
            let name = &self.layout.header[self.layout.keys[0]];
            let message = format!(
                "{}: the numbers in {} name the places; `id` changes that, and `reads` makes them the demand",
                text.name,
                quoted(name)
            );
            notes
                .guess(AssumptionKind::Layout, message, &[("id", name)])
                .warn();
        }
    }

    pub fn read<'a>(
        self,
        text: Text<'a>,
        sample: &Sample<'a>,
        notes: &mut Notes,
    ) -> Result<Draft<'a>, Error> {
        self.note_id(text, notes);
        let key = self.layout.keys.first().copied();
        let mut columns = Columns::new(&self.layout, 0);
        let mut assumed = String::new();
        if !self.has_axes {
            let first = key.map_or(sample.indent(), |key| key + 1);
            columns.name_from(first, &USUAL_ORDER);
            assumed += ", whose columns of numbers are x, y and reads";
            if let Some([x, y, ..]) = self.layout.header.get(first..) {
                let message = format!(
                    "{}: no column is called a coordinate, so {} and {} are x and y; `xy` changes that",
                    text.name,
                    quoted(x),
                    quoted(y)
                );
                notes.add(AssumptionKind::Coordinates, message).warn();
            }
        }
        let mut table = Table::new(text, sample, self.layout, notes);
        let mut draft = Draft::new(text);
        draft.shape = Shape::Points;
        draft.site_attributes.delimiter = Some(sample.delimiter);
        let mut row = Row::default();
        while table.next(&mut row)? {
            let number = (draft.ids.len() + 1).to_string();
            let name = key.map_or(&*number, |key| row.cell(key));
            if is_summary(name) && table.is_at_end() {
                note_summary(text, name, notes);
                continue;
            }
            let site = draft.declare(name, row.at)?;
            columns.store(&row, site.index(), &mut draft.site_attributes)?;
        }
        table.finish(notes);
        if key.is_none() {
            assumed += ", numbered from 1 unless `id` names a column";
        }
        let (file, points) = (text.name, counted(draft.ids.len(), "point"));
        let message = format!("{file} is read as {points}{assumed}; `format` changes that");
        notes.guess(
            AssumptionKind::Format,
            message,
            self.is_guess.then_some(("format", "points")).as_slice(),
        );
        Ok(draft)
    }
}
