//! Reading a column of attributes as numbers.

use std::borrow::Cow;

use replan_model::{Decimal, DecimalError};

use super::{Attributes, Cell, ColumnId};
use crate::assumption::Notes;
use crate::table::{Evidence, NumberError, Numbers, is_number, is_quantity};
use crate::wording::quoted;
use crate::{Error, ErrorKind, ReadOptions, Repeats};

/// How to read one column.
pub(crate) struct Reading<'r, T> {
    pub column: ColumnId,
    /// What the numbers are, for the account of the input.
    pub used_as: &'static str,
    pub rows: usize,
    pub options: &'r ReadOptions,
    /// Reads a number that is written in the plain way. `None` is no value.
    pub parse: fn(&str) -> Result<Option<T>, DecimalError>,
    /// Whether `parse` takes each text as it stands, with its letters and marks.
    pub is_as_written: bool,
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
        let mut values = vec![None; reading.rows];
        self.each_number(reading, notes, |row, value| {
            let earlier = std::mem::replace(&mut values[row], value);
            earlier.is_none() || earlier == value
        })?;
        Ok(values)
    }

    /// As [`numbers`](Self::numbers), where the values of rows that repeat combine by `rule`.
    pub fn combined(
        &self,
        reading: &Reading<'_, Decimal>,
        rule: Repeats,
        notes: &mut Notes,
    ) -> Result<Vec<Option<Decimal>>, Error> {
        let mut totals = vec![(Decimal::ZERO, 0u64); reading.rows];
        self.each_number(reading, notes, |row, value| {
            let ((total, count), value) = (totals[row], value.unwrap_or_default());
            totals[row] = (
                if rule == Repeats::Max {
                    total.max(value)
                } else {
                    total + value
                },
                count + 1,
            );
            true
        })?;
        let value = |(total, count): (Decimal, u64)| match rule {
            Repeats::Mean => mean(total, count),
            _ => (count > 0).then_some(total),
        };
        Ok(totals.into_iter().map(value).collect())
    }

    /// Hands each number to `take`, which says whether it agrees with the row's earlier ones.
    fn each_number<T>(
        &self,
        reading: &Reading<'_, T>,
        notes: &mut Notes,
        mut take: impl FnMut(usize, Option<T>) -> bool,
    ) -> Result<(), Error> {
        let column = reading.column;
        self.mark(column, reading.used_as);
        let refuse = |kind, cell: Cell<'_>, fault: &dyn std::fmt::Display| {
            let (name, row) = (quoted(self.name(column)), (reading.describe)(cell.row));
            let message = format!("{name} of {row}: {} {fault}", quoted(cell.text));
            self.text.error(kind, cell.at, message)
        };
        let mut numbers = Numbers::new(self.delimiter, reading.options.decimal_mark);
        for cell in self.cells(column) {
            let plain = match reading.is_as_written {
                true => Ok(cell.text.into()),
                false => numbers.plain(cell.text, || self.evidence(column)),
            };
            let value = (plain
                .and_then(|plain| (reading.parse)(&plain).map_err(NumberError::Invalid)))
            .map_err(|fault| refuse(fault.kind(), cell, &fault))?;
            if !take(cell.row, value) {
                let fault = "contradicts an earlier value of that name; remove one";
                return Err(refuse(ErrorKind::Ambiguous, cell, &fault));
            }
        }
        numbers.report(
            || crate::unit::place(self.name(column), self.text.name),
            notes,
        );
        Ok(())
    }

    /// The first cell of `column` whose group has another text in an earlier cell.
    pub fn disagreement(
        &self,
        column: ColumnId,
        group: impl Fn(usize) -> usize,
    ) -> Option<Cell<'_>> {
        let mut first = hashbrown::HashMap::new();
        (self.cells(column))
            .find(|cell| *first.entry(group(cell.row)).or_insert(cell.text) != cell.text)
    }

    /// Whether most of the column's first values are amounts of something, in whatever form.
    pub fn holds_quantities(&self, column: ColumnId) -> bool {
        let first = || self.cells(column).take(1000);
        2 * first().filter(|cell| is_quantity(cell.text)).count() > first().count()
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

/// The mean of `count` numbers, to 15 digits: more would only make a finer unit of all costs.
pub(crate) fn mean(total: Decimal, count: u64) -> Option<Decimal> {
    (count > 0).then(|| {
        format!("{:.14e}", total.to_f64() / count as f64)
            .parse()
            .ok()
    })?
}
