//! The attributes of sites or of links, kept as places in the file until one is needed.

use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::limits::MAX_ATTRIBUTES;
use crate::synonyms::{Synonyms, folded};
use crate::table::Delimiter;
use crate::text::Text;
use crate::wording::{listed, quoted};
use crate::{Attribute, Error, ErrorKind, Repeats};

/// A piece of the file, or with `length` [`Value::COPIED`], the index of a text that was unescaped.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    start: u32,
    length: u32,
}

impl Value {
    const COPIED: u32 = u32::MAX;
    /// Takes back a row's earlier values, once [`Attributes::keep_last`] is called.
    pub const EMPTY: Self = Self {
        start: 0,
        length: 0,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ColumnId(usize);

struct Column {
    name: String,
    /// Rows and their values, in the file's order. A row may be absent, or repeat.
    cells: Vec<(u32, Value)>,
    /// The column that was asked for after this one last time.
    next: usize,
    /// What was first taken from it.
    used_as: OnceLock<&'static str>,
}

/// One cell of a column.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub row: usize,
    pub text: &'a str,
    pub at: usize,
}

/// Named columns whose rows are sites or links. Names that differ only in letter case are one.
pub(crate) struct Attributes<'a> {
    pub text: Text<'a>,
    /// Set for a table, whose numbers may be written as a spreadsheet shows them.
    pub delimiter: Option<Delimiter>,
    /// Where a table's rows may repeat: how they combine, and how many each site has.
    pub repeats: Option<(Repeats, Vec<u32>)>,
    columns: Vec<Column>,
    by_name: HashMap<String, usize>,
    last: usize,
    /// Values that are not pieces of the file, each with the place that it came from.
    copied: Vec<(Box<str>, u32)>,
}

impl<'a> Attributes<'a> {
    pub fn new(text: Text<'a>) -> Self {
        Self {
            text,
            delimiter: None,
            repeats: None,
            columns: Vec::new(),
            by_name: HashMap::new(),
            last: 0,
            copied: Vec::new(),
        }
    }

    /// The column called `name`, which is added if it is new.
    #[inline]
    pub fn column(&mut self, name: &str, at: usize) -> Result<ColumnId, Error> {
        // Records nearly always list their attributes in one order, which saves the hashing.
        let expected = self.columns.get(self.last).map(|column| column.next);
        // Names are short, and comparing them in place is quicker than a call of `memcmp`.
        self.last = match expected.filter(|&next| self.columns[next].name.bytes().eq(name.bytes()))
        {
            Some(next) => next,
            None => self.look_up(name, at)?,
        };
        Ok(ColumnId(self.last))
    }

    fn look_up(&mut self, name: &str, at: usize) -> Result<usize, Error> {
        let count = self.columns.len();
        let index = *self.by_name.entry(name.to_lowercase()).or_insert(count);
        if index == MAX_ATTRIBUTES {
            let message = format!("more different attributes than the limit of {MAX_ATTRIBUTES}");
            return Err(self.text.error(ErrorKind::Limit, at, message));
        }
        if index == count {
            let (name, cells, next) = (name.to_owned(), Vec::new(), 0);
            self.columns.push(Column {
                name,
                cells,
                next,
                used_as: OnceLock::new(),
            });
        }
        self.columns[self.last].next = index;
        Ok(index)
    }

    /// Keeps `text`, which came from the place `at`.
    #[inline]
    pub fn keep(&mut self, text: &str, at: usize) -> Value {
        let (start, length) = match self.text.offset_of(text) {
            Some(start) => (start as u32, text.len() as u32),
            None => {
                self.copied.push((text.into(), at as u32));
                (self.copied.len() as u32 - 1, Value::COPIED)
            }
        };
        Value { start, length }
    }

    #[inline]
    pub fn put(&mut self, column: ColumnId, row: usize, value: Value) {
        self.columns[column.0].cells.push((row as u32, value));
    }

    /// Gives `row` a value in `column`. An empty text is no value.
    #[inline]
    pub fn fill(&mut self, column: ColumnId, row: usize, text: &str, at: usize) {
        if !text.is_empty() {
            let value = self.keep(text, at);
            self.put(column, row, value);
        }
    }

    /// Gives `row` a value in the column called `name`. An empty text is no value.
    #[inline]
    pub fn set(&mut self, name: &str, row: usize, text: &str, at: usize) -> Result<(), Error> {
        let column = self.column(name, at)?;
        self.fill(column, row, text, at);
        Ok(())
    }

    /// Keeps the last value that each of `rows` was given in a column, or none if that is empty.
    pub fn keep_last(&mut self, rows: usize) {
        let mut seen_in = vec![usize::MAX; rows];
        for (index, Column { cells, .. }) in self.columns.iter_mut().enumerate() {
            cells.reverse();
            cells.retain(|&(row, value)| {
                std::mem::replace(&mut seen_in[row as usize], index) != index && value.length > 0
            });
            cells.reverse();
        }
    }

    /// Moves each row to its new numbers, of which it may have none or several.
    pub fn renumber<I: IntoIterator<Item = usize>>(&mut self, new: impl Fn(usize) -> I) {
        for Column { cells, .. } in &mut self.columns {
            let moved = |&(row, value): &(u32, Value)| {
                new(row as usize)
                    .into_iter()
                    .map(move |new| (new as u32, value))
            };
            *cells = cells.iter().flat_map(moved).collect();
        }
    }

    /// Records that `column` has given `what`, for the account of the input.
    pub fn mark(&self, column: ColumnId, what: &'static str) {
        let _ = self.columns[column.0].used_as.set(what);
    }

    pub fn used_as(&self, column: ColumnId) -> Option<&'static str> {
        self.columns[column.0].used_as.get().copied()
    }

    pub fn name(&self, column: ColumnId) -> &str {
        &self.columns[column.0].name
    }

    pub fn cells(&self, column: ColumnId) -> impl ExactSizeIterator<Item = Cell<'_>> {
        self.columns[column.0].cells.iter().map(|&(row, value)| {
            let (row, start) = (row as usize, value.start as usize);
            let (text, at) = match value.length {
                Value::COPIED => (&*self.copied[start].0, self.copied[start].1 as usize),
                length => (&self.text.body[start..start + length as usize], start),
            };
            Cell { row, text, at }
        })
    }

    /// The columns that hold any value.
    pub fn in_use(&self) -> impl Iterator<Item = ColumnId> + '_ {
        let all = 0..self.columns.len();
        (all.filter(|&index| !self.columns[index].cells.is_empty())).map(ColumnId)
    }

    /// The column that a user means by `name`: letter case, blanks and punctuation aside.
    pub fn find(&self, name: &str) -> Option<ColumnId> {
        let exact = self.by_name.get(&name.to_lowercase()).copied();
        exact.map(ColumnId).or_else(|| {
            let wanted = folded(name);
            let mut alike = (self.in_use()).filter(|&column| folded(self.name(column)) == wanted);
            alike.next().filter(|_| alike.next().is_none())
        })
    }

    /// The columns in use that have one of these names, best first, with their ranks.
    pub fn candidates(&self, synonyms: &Synonyms) -> Vec<(usize, ColumnId)> {
        let ranked = |column| Some((synonyms.rank(self.name(column))?, column));
        let mut found: Vec<_> = self.in_use().filter_map(ranked).collect();
        found.sort_by_key(|&(rank, _)| rank);
        found
    }

    /// The column with the canonical name, or else the only one with a synonym. Of several, `option`
    /// must choose.
    pub fn choose(&self, synonyms: &Synonyms, option: &str) -> Result<Option<ColumnId>, Error> {
        self.choose_but(None, synonyms, option)
    }

    /// As [`choose`](Self::choose), among the columns other than `taken`.
    pub fn choose_but(
        &self,
        taken: Option<ColumnId>,
        synonyms: &Synonyms,
        option: &str,
    ) -> Result<Option<ColumnId>, Error> {
        let mut candidates = self.candidates(synonyms);
        candidates.retain(|found| Some(found.1) != taken);
        match candidates[..] {
            [(0, canonical), (1.., _), ..] => Ok(Some(canonical)),
            ref all => self.only(&Vec::from_iter(all.iter().map(|found| found.1)), option),
        }
    }

    /// The one column of those that fit, if any. Of several, `option` must choose.
    pub fn only(&self, fitting: &[ColumnId], option: &str) -> Result<Option<ColumnId>, Error> {
        match *fitting {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            ref several => {
                let names = several.iter().map(|&column| quoted(self.name(column)));
                let names = listed(names, several.len(), 10);
                let message = format!("several attributes fit ({names}); choose one with {option}");
                Err(Error::new(ErrorKind::Ambiguous, self.text.name, message))
            }
        }
    }

    /// The names of the columns in use, for a message.
    pub fn present(&self) -> String {
        let names = self.in_use().map(|column| quoted(self.name(column)));
        listed(names, self.in_use().count(), 30)
    }

    pub fn describe(&self) -> impl Iterator<Item = Attribute> + '_ {
        self.in_use().map(|column| {
            let Column { name, cells, .. } = &self.columns[column.0];
            let mut count = cells.len();
            if !cells.is_sorted_by(|a, b| a.0 < b.0) {
                let mut rows: Vec<_> = cells.iter().map(|cell| cell.0).collect();
                rows.sort_unstable();
                rows.dedup();
                count = rows.len();
            }
            let name = name.clone();
            Attribute { name, count }
        })
    }
}
