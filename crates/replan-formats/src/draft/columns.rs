//! Keeping the cells of a table's rows as attributes.

use super::{Attributes, ColumnId};
use crate::Error;
use crate::table::{Layout, Row};

/// The attribute that each column of a table fills. Keys fill none.
pub(crate) struct Columns {
    /// The columns' names; past these, a column is called `column7` and so on.
    pub names: Vec<String>,
    keys: Vec<usize>,
    /// The empty columns at the left, which that numbering leaves out.
    indent: usize,
    met: Vec<Option<ColumnId>>,
}

impl Columns {
    pub fn new(layout: &Layout, indent: usize) -> Self {
        Self {
            names: layout.header.clone(),
            keys: layout.keys.clone(),
            indent,
            met: Vec::new(),
        }
    }

    /// Gives the columns from `first` on these names.
    pub fn name_from(&mut self, first: usize, names: &[&str]) {
        self.names.resize(first, String::new());
        self.names.extend(names.iter().map(|&name| name.to_owned()));
    }

    pub fn name(&self, position: usize) -> String {
        match self.names.get(position) {
            Some(name) if !name.is_empty() => name.clone(),
            _ => format!("column{}", (position + 1).saturating_sub(self.indent)),
        }
    }

    /// Stores the cells of `row` as the attributes of the site or link `index`.
    pub fn store(
        &mut self,
        row: &Row<'_>,
        index: usize,
        attributes: &mut Attributes<'_>,
    ) -> Result<(), Error> {
        if self.met.len() < row.cells.len() {
            self.met.resize(row.cells.len(), None);
        }
        for (position, cell) in row.cells.iter().enumerate() {
            if cell.is_empty() || self.keys.contains(&position) {
                continue;
            }
            let column = match self.met[position] {
                Some(column) => column,
                None => attributes.column(&self.name(position), row.at)?,
            };
            self.met[position] = Some(column);
            attributes.fill(column, index, cell, row.at);
        }
        Ok(())
    }
}
