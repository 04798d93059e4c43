//! A table from JSON: rows and columns that may have names, and the ways that JSON nests them.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::sheet::Sheet;
use crate::axes::Axes;
use crate::parse::json::Json;
use crate::text::Text;
use crate::wording::counted;
use crate::{Error, ReadOptions, Source};

/// Whether the object at the scanner holds coordinates.
fn is_place(mut json: Json<'_>) -> Result<bool, Error> {
    let keys = Vec::from_iter(json.members()?.into_iter().take(10).map(|it| it.key));
    Ok(Axes::find(&keys, &|_| "", &[], false).is_some())
}

/// A value, and whether JSON had it as a number.
pub(super) struct Value<'a> {
    pub text: Cow<'a, str>,
    pub is_number: bool,
}

/// The names of the rows or of the columns, in the order of first mention.
#[derive(Default)]
pub(super) struct Axis<'a> {
    pub names: Vec<Cow<'a, str>>,
    positions: HashMap<Cow<'a, str>, usize>,
    /// How many there are, named or not.
    pub len: usize,
}

impl<'a> Axis<'a> {
    pub fn position(&mut self, name: Cow<'a, str>) -> usize {
        *self.positions.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.len = self.names.len();
            self.len - 1
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    /// Names them all by the array at the scanner.
    pub fn name_all(&mut self, mut json: Json<'a>) -> Result<(), Error> {
        let at = json.at;
        self.names = json.items(Json::value)?;
        if self.names.len() == self.len {
            return Ok(());
        }
        let names = counted(self.names.len(), "name");
        Err(json.text.invalid(
            at,
            format!("this list has {names}, but the table needs {}", self.len),
        ))
    }
}

#[derive(Default)]
pub(super) struct DataFrame<'a> {
    pub rows: Axis<'a>,
    pub columns: Axis<'a>,
    pub cells: Vec<(usize, usize, Value<'a>)>,
    /// The other keys of the object that holds the rows, each with its values if it is a list.
    pub beside: Vec<(String, Vec<String>)>,
}

impl<'a> DataFrame<'a> {
    pub fn read_cell(
        &mut self,
        row: usize,
        column: usize,
        json: &mut Json<'a>,
    ) -> Result<(), Error> {
        let is_number = matches!(json.peek(), b'0'..=b'9' | b'-');
        self.put(row, column, json.value()?, is_number);
        Ok(())
    }

    pub fn put(&mut self, row: usize, column: usize, text: Cow<'a, str>, is_number: bool) {
        self.cells.push((row, column, Value { text, is_number }));
    }

    /// Reads a row: an object with its columns' names, an array, or a lone value.
    pub fn read_row(&mut self, row: usize, json: &mut Json<'a>) -> Result<(), Error> {
        let (at, mut width) = (json.at, 0);
        match json.peek() {
            b'{' if self.columns.names.len() == self.columns.len => {
                let mut members = json.object()?;
                while let Some(key) = json.key(&mut members)? {
                    // In a record, `{"location": {"lat": 1}}` is a column `location.lat`.
                    if self.rows.names.is_empty() && json.peek() == b'{' && is_place(json.clone())?
                    {
                        for mut inner in json.members()? {
                            let column =
                                self.columns.position(format!("{key}.{}", inner.key).into());
                            self.read_cell(row, column, &mut inner.value)?;
                        }
                        continue;
                    }
                    let column = self.columns.position(key);
                    self.read_cell(row, column, json)?;
                }
                return Ok(());
            }
            b'[' => {
                let mut items = json.array()?;
                while json.more(&mut items)? {
                    self.read_cell(row, width, json)?;
                    width += 1;
                }
            }
            _ => {
                self.read_cell(row, 0, json)?;
                width = 1;
            }
        }
        if !self.columns.names.is_empty() || (row > 0 && width != self.columns.len) {
            return Err(json
                .text
                .invalid(at, "this differs from the first in its kind or its length"));
        }
        self.columns.len = width;
        Ok(())
    }

    /// Reads one more row, which has no name.
    pub fn push_row(&mut self, json: &mut Json<'a>) -> Result<(), Error> {
        self.rows.len += 1;
        self.read_row(self.rows.len - 1, json)
    }

    /// Reads an array of rows, or an object of rows by their names.
    pub fn read(json: &mut Json<'a>) -> Result<Self, Error> {
        let mut frame = Self::default();
        if json.peek() == b'[' {
            let mut rows = json.array()?;
            while json.more(&mut rows)? {
                frame.push_row(json)?;
            }
            return Ok(frame);
        }
        let mut rows = json.object()?;
        while let Some(name) = json.key(&mut rows)? {
            if frame.rows.has(&name) {
                return Err(json
                    .text
                    .invalid(json.at, "this key is used twice; keys must differ"));
            }
            let row = frame.rows.position(name);
            frame.read_row(row, json)?;
        }
        Ok(frame)
    }

    pub fn transpose(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.columns);
        for (row, column, _) in &mut self.cells {
            std::mem::swap(row, column);
        }
    }

    /// The text that pandas' `to_csv` would write, with tabs.
    pub fn into_source(self, text: Text<'_>, options: &ReadOptions) -> Result<Source, Error> {
        let mut sheet = Sheet::new(
            format!("{} as a table", text.name),
            text.body.len(),
            options,
        );
        let [top, left] =
            [&self.columns, &self.rows].map(|axis| usize::from(!axis.names.is_empty()));
        for (column, name) in self.columns.names.iter().enumerate() {
            sheet.text(0, left + column, name)?;
        }
        for (row, name) in self.rows.names.iter().enumerate() {
            sheet.text(top + row, 0, name)?;
        }
        for (row, column, value) in self.cells {
            match value.is_number {
                true => sheet.number(top + row, left + column, &value.text)?,
                false => sheet.text(top + row, left + column, &value.text)?,
            }
        }
        sheet.into_source()
    }
}
