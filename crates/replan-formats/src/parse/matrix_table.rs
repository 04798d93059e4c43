//! A distance matrix as a table.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use replan_graph::SiteId;

use super::edge_list::KEYS;
use super::lookalikes::loosely;
use super::matrix::{Matrix, is_blank};
use super::matrix_shape::Shape;
use crate::assumption::Notes;
use crate::table::{Row, Rows, Sample, is_number, note_title};
use crate::wording::{Touched, counted, quoted};
use crate::{AssumptionKind, Error};

/// What a spreadsheet's summary row or column is called.
const SUMMARIES: [&str; 5] = ["total", "sum", "average", "mean", "grand total"];

pub(crate) fn read<'a>(matrix: &mut Matrix<'a>, notes: &mut Notes) -> Result<(), Error> {
    let text = matrix.draft.text;
    let sample = Sample::new(text, KEYS);
    let shape = Shape::find(&sample).or_else(|| Shape::assume(&sample));
    let shape = shape.ok_or_else(|| text.expected(0, "a matrix of two rows or more"))?;
    note_title(text, &sample.rows[..shape.first_row], notes);
    matrix.draft.link_attributes.delimiter = Some(sample.delimiter);
    let top = &sample.rows[shape.first_row];
    let mut rows = Rows {
        text,
        delimiter: sample.delimiter,
        at: top.at,
    };
    let mut row = Row::default();
    let columns: Vec<Option<SiteId>> = match shape.names_from {
        Some(from) => {
            rows.next(&mut row)?;
            let names = match shape.rows_named {
                true => column_names(top, from, &shape, rows.clone(), notes)?,
                false => top.cells[from..].iter().cloned().map(Some).collect(),
            };
            let declare = |name: Option<Cow<'_, str>>| {
                name.map(|name| matrix.draft.declare(&name, top.at))
                    .transpose()
            };
            names.into_iter().map(declare).collect::<Result<_, _>>()?
        }
        None => {
            matrix.note_unnamed(notes);
            (0..top.cells.len() - shape.numbers_from)
                .map(|index| Some(matrix.numbered(index)))
                .collect()
        }
    };
    let mut seen = HashSet::new();
    while next_row(&mut rows, &mut row)? {
        let cells = row.cells.get(shape.numbers_from..).unwrap_or_default();
        let from = match shape.rows_named {
            true => Some(row.cell(shape.numbers_from - 1))
                .filter(|name| !name.is_empty())
                .map(|name| matrix.draft.site(name)),
            false => columns.get(seen.len()).copied().flatten(),
        };
        let Some(from) = from.filter(|&from| cells.len() <= columns.len() && seen.insert(from))
        else {
            let most = counted(columns.len(), "number");
            return Err(text.syntax(
                row.at,
                format!("each row of a matrix needs a site of its own and at most {most}"),
            ));
        };
        for (to, value) in columns.iter().zip(cells) {
            if let Some(to) = *to {
                matrix.cell(from, to, value, row.at)?;
            }
        }
    }
    Ok(())
}

fn next_row<'a>(rows: &mut Rows<'a>, row: &mut Row<'a>) -> Result<bool, Error> {
    while rows.next(row)? {
        if !row.commented {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The site of each column, spelled as its row spells it; `None` for a column of remarks.
fn column_names<'a>(
    header: &Row<'a>,
    from: usize,
    shape: &Shape,
    mut rows: Rows<'a>,
    notes: &mut Notes,
) -> Result<Vec<Option<Cow<'a, str>>>, Error> {
    let across = &header.cells[from..];
    let (mut down, mut is_words) = (Vec::new(), vec![None; across.len()]);
    let mut row = Row::default();
    while next_row(&mut rows, &mut row)? {
        for (is_words, cell) in is_words
            .iter_mut()
            .zip(row.cells.iter().skip(shape.numbers_from))
        {
            if *is_words != Some(false) && !is_blank(cell) {
                *is_words = Some(!is_number(cell));
            }
        }
        down.extend(
            row.cells
                .get(shape.numbers_from - 1)
                .filter(|name| !name.is_empty())
                .map(|name| (name.clone(), row.at)),
        );
    }
    let exact: HashMap<&str, usize> = down
        .iter()
        .enumerate()
        .map(|(index, (name, _))| (&**name, index))
        .collect();
    let loose: HashMap<_, _> = down
        .iter()
        .enumerate()
        .map(|(index, (name, _))| (loosely(name), index))
        .collect();
    let mut has_column = vec![false; down.len()];
    let (mut names, mut rowless, mut remarks) = (Vec::new(), Vec::new(), Touched::default());
    for (name, is_words) in across.iter().zip(is_words) {
        let found = exact.get(&**name).or_else(|| loose.get(&loosely(name)));
        names.push(match found {
            Some(&index) => {
                has_column[index] = true;
                Some(down[index].0.clone())
            }
            None if is_words == Some(true) || (name.is_empty() && is_words.is_none()) => {
                remarks.add(|| quoted(name));
                None
            }
            None => {
                rowless.push((name, header.at));
                Some(name.clone())
            }
        });
    }
    let text = rows.text;
    if let Some(columns) = remarks.describe("column") {
        notes.add(
            AssumptionKind::Layout,
            format!("{}: skipped {columns} without numbers", text.name),
        );
    }
    let columnless = down.iter().zip(has_column).filter(|(_, has)| !has);
    let columnless: Vec<_> = columnless.map(|((name, at), _)| (name, *at)).collect();
    // Two sets of sites, or a set and a subset, make a matrix; one that nearly matches has a slip.
    if let (Some((row, at)), Some((column, _))) = (columnless.first(), rowless.first())
        && columnless.len() + 1 < down.len()
    {
        let (row, column) = (quoted(row), quoted(column));
        let message = format!(
            "the row {row} has no column, and the column {column} no row; spell each site one way"
        );
        return Err(text.invalid(*at, message));
    }
    let mut lone = Touched::default();
    for (name, at) in columnless.into_iter().chain(rowless) {
        if SUMMARIES
            .iter()
            .any(|summary| summary.eq_ignore_ascii_case(name))
        {
            return Err(text.invalid(
                at,
                format!("{} is a summary, not a site; remove it", quoted(name)),
            ));
        }
        lone.add(|| quoted(name));
    }
    if let Some(sites) = lone.describe("site") {
        let message = format!(
            "{}: only a row or only a column is there for {sites}",
            text.name
        );
        notes.add(AssumptionKind::Layout, message);
    }
    Ok(names)
}
