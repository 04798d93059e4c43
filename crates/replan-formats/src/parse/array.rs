//! Numbers from memory as a matrix or a rectangle.

use hashbrown::HashSet;
use replan_model::Decimal;

use super::cells::Matrix;
use crate::array::Array;
use crate::assumption::Notes;
use crate::draft::{Draft, Shape};
use crate::lookup::composed;
use crate::table::cell::are_placeholders;
use crate::text::Text;
use crate::wording::{counted, quoted};
use crate::{AssumptionKind, Error, ErrorKind, Format, ReadOption, ReadOptions};

impl Array {
    pub fn read<'a>(
        &self,
        text: Text<'a>,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<(Format, Draft<'a>), Error> {
        let refuse = |message| Error::new(ErrorKind::Value, text.name, message);
        let (format, sides) =
            (self.reading(options.format)).map_err(|why| refuse(why).about(ReadOption::Format))?;
        let mut matrix = Matrix::new(text);
        let mut sites = [Vec::new(), Vec::new()];
        for ((names, sites), side) in sides.into_iter().zip(&mut sites).zip(["row", "column"]) {
            let mut seen = HashSet::new();
            for name in names {
                let site = match (format, side) {
                    (Format::Rectangle, "column") => matrix.draft.candidate(name),
                    _ => matrix.draft.site(name),
                };
                if name.is_empty() || !seen.insert(composed(name)) {
                    let name = quoted(name);
                    return Err(refuse(format!(
                        "each {side} needs a name of its own, but one is {name}"
                    )));
                }
                sites.push(site);
            }
        }
        let [rows, columns] = sites;
        if format == Format::Rectangle {
            matrix.draft.shape = Shape::Rectangle {
                clients: rows.len(),
            };
        }
        for (&from, cells) in rows.iter().zip(self.cells.chunks(columns.len())) {
            for (&to, cell) in columns.iter().zip(cells) {
                cell.inspect(|&length| matrix.number(from, to, length));
            }
        }
        if self.negative_ones > 0 {
            let cells = counted(self.negative_ones, "cell");
            notes.add(AssumptionKind::Lengths, format!("-1 in {cells} is no link"));
        }
        Ok((format, matrix.finish(options, notes)?))
    }

    /// Whether this is a matrix or a rectangle, and the names that its rows and columns then have.
    fn reading(&self, stated: Option<Format>) -> Result<(Format, [&[String]; 2]), String> {
        let (rows, columns) = (&self.rows[..], &self.columns[..]);
        let of_rows: HashSet<_> = rows.iter().collect();
        let shared = columns.iter().find(|name| of_rows.contains(name));
        let is_square = rows.len() == columns.len();
        let counts = |names: &[String]| are_placeholders(names.iter().map(String::as_str));
        let has_zero_diagonal = || {
            let mut diagonal = self.cells.iter().step_by(columns.len() + 1);
            diagonal.all(|cell| cell.is_none_or(Decimal::is_zero))
        };
        let names_both_sides = is_square
            && !columns.iter().all(|name| of_rows.contains(name))
            && (counts(rows) || counts(columns))
            && (stated == Some(Format::Matrix) || has_zero_diagonal());
        // pandas keeps the leading zeros of a code along the top, but not down the side.
        let is_respelled = is_square
            && rows
                .iter()
                .zip(columns)
                .all(|(row, column)| row.trim_start_matches('0') == column.trim_start_matches('0'));
        match (stated, shared) {
            (None | Some(Format::Matrix), _) if is_respelled => Ok((Format::Matrix, [rows, rows])),
            (None | Some(Format::Matrix), _) if names_both_sides => Ok((
                Format::Matrix,
                [if counts(columns) { rows } else { columns }; 2],
            )),
            (None, Some(_)) | (Some(Format::Matrix), _) => Ok((Format::Matrix, [rows, columns])),
            (None | Some(Format::Rectangle), _) => Ok((Format::Rectangle, [rows, columns])),
            (Some(other), _) => Err(format!(
                "`format` {other} cannot apply to a matrix of numbers"
            )),
        }
    }
}
