//! Reading a column of attributes as numbers.

use std::borrow::Cow;

use replan_model::DecimalError;

use super::{Attributes, Cell, ColumnId};
use crate::assumption::Notes;
use crate::table::{Evidence, NumberError, Numbers, is_number};
use crate::wording::quoted;
use crate::{Error, ErrorKind, ReadOptions};

/// How to read one column.
pub(crate) struct Reading<'r, T> {
    pub column: ColumnId,
    pub rows: usize,
    pub options: &'r ReadOptions,
    /// Reads a number that is written in the plain way. `None` is no value.
    pub parse: fn(&str) -> Result<Option<T>, DecimalError>,
    /// Names a row in a message.
    pub describe: &'r dyn Fn(usize) -> String,
}

impl Attributes<'_> {
    /// Each row's number, if it has one.
    pub fn numbers<T: Copy + PartialEq>(
        &self,
        reading: &Reading<'_, T>,
        notes: &mut Notes,
    ) -> Result<Vec<Option<T>>, Error> {
        let column = reading.column;
        let refuse = |kind, cell: Cell<'_>, fault: &dyn std::fmt::Display| {
            let (name, row) = (quoted(self.name(column)), (reading.describe)(cell.row));
            let message = format!("{name} of {row}: {} {fault}", quoted(cell.text));
            self.text.error(kind, cell.at, message)
        };
        let mut numbers = Numbers::new(self.delimiter, reading.options.decimal_mark);
        let mut values = vec![None; reading.rows];
        for cell in self.cells(column) {
            let value = (numbers.plain(cell.text, || self.evidence(column)))
                .and_then(|plain| (reading.parse)(&plain).map_err(NumberError::Invalid))
                .map_err(|fault| refuse(fault.kind(), cell, &fault))?;
            let slot = &mut values[cell.row];
            if slot.is_some() && *slot != value {
                let fault = "contradicts an earlier value of that name; remove one";
                return Err(refuse(ErrorKind::Ambiguous, cell, &fault));
            }
            *slot = value;
        }
        let place = || crate::unit::place(self.name(column), self.text.name);
        numbers.report(place, notes);
        Ok(values)
    }

    /// Puts each row's value in `texts`. A table's column of numbers takes the plain form, since
    /// only the whole column shows what `1.234` means.
    pub fn texts<'t>(
        &'t self,
        column: ColumnId,
        options: &ReadOptions,
        texts: &mut [Option<Cow<'t, str>>],
    ) {
        let is_numeric =
            self.delimiter.is_some() && self.cells(column).all(|cell| is_number(cell.text));
        let mut numbers = Numbers::new(self.delimiter, options.decimal_mark);
        for cell in self.cells(column) {
            let plain = is_numeric.then(|| numbers.plain(cell.text, || self.evidence(column)).ok());
            let text = plain.flatten().unwrap_or(cell.text.trim().into());
            texts[cell.row] = Some(text).filter(|text| !text.is_empty());
        }
    }

    /// What `column` shows of its decimal mark or, if nothing, what the whole table does.
    fn evidence(&self, column: ColumnId) -> Evidence {
        let texts = |column| self.cells(column).map(|cell| cell.text);
        match Evidence::of(texts(column)) {
            Evidence::None => Evidence::of(self.in_use().flat_map(texts)),
            shown => shown,
        }
    }

    /// How many of the column's values are numbers.
    pub fn numeric_count(&self, column: ColumnId) -> usize {
        self.cells(column)
            .filter(|cell| is_number(cell.text))
            .count()
    }
}
