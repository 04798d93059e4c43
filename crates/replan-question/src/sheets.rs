//! Which workbook each name of a sheet is for.

use std::path::Path;

use replan_formats::{Error, Source, sheet_names};

use crate::QuestionError;

/// Names of sheets, for inputs of which several may be workbooks. Each takes the first that it has.
#[derive(Clone, Debug)]
pub struct Sheets {
    /// The names that no workbook has taken yet.
    left: Vec<String>,
    /// The sheets of the workbooks so far.
    seen: Vec<String>,
}

impl Sheets {
    /// The sheets with these `names`, in any letter case.
    pub fn new(names: &[String]) -> Self {
        let (left, seen) = (names.to_vec(), Vec::new());
        Self { left, seen }
    }

    /// Reads a file, which may be a workbook.
    pub fn open(&mut self, path: &Path) -> Result<Source, Error> {
        let source = Source::open(path)?;
        Ok(match self.take(&source)? {
            Some(sheet) => source.with_sheet(sheet),
            None => source,
        })
    }

    /// The name of the sheet that is meant in `source`, if any.
    pub fn take(&mut self, source: &Source) -> Result<Option<String>, Error> {
        if self.left.is_empty() {
            return Ok(None);
        }
        let own = sheet_names(source)?;
        let has = |name: &String| own.iter().find(|x| x.to_lowercase() == name.to_lowercase());
        let found =
            (self.left.iter().enumerate()).find_map(|(at, name)| Some((at, has(name)?.clone())));
        self.seen.extend(own);
        Ok(found.map(|(at, sheet)| {
            self.left.remove(at);
            sheet
        }))
    }

    /// Refuses a name that is left over.
    pub fn finish(&self) -> Result<(), QuestionError> {
        let left_over = |name: &String| Err(QuestionError::Sheet(name.clone(), self.seen.clone()));
        self.left.first().map_or(Ok(()), left_over)
    }
}
