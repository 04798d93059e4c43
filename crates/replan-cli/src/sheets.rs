//! Which workbook each `--sheet` is for.

use std::path::Path;

use anyhow::{Result, bail};
use replan_formats::{Source, sheet_names};

/// The names that no workbook has taken yet. Each workbook takes the first that it has.
pub struct Sheets {
    left: Vec<String>,
    /// The sheets of the workbooks so far.
    seen: Vec<String>,
}

impl Sheets {
    pub fn new(names: &[String]) -> Self {
        let (left, seen) = (names.to_vec(), Vec::new());
        Self { left, seen }
    }

    /// Reads a file, which may be a workbook.
    pub fn open(&mut self, path: &Path) -> Result<Source> {
        let source = Source::open(path)?;
        Ok(match self.take(&source)? {
            Some(sheet) => source.with_sheet(sheet),
            None => source,
        })
    }

    /// The name of the sheet that is meant in `source`, if any.
    pub fn take(&mut self, source: &Source) -> Result<Option<String>> {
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
    pub fn finish(&self) -> Result<()> {
        match (self.left.first(), &self.seen[..]) {
            (None, _) => Ok(()),
            (Some(name), []) => bail!("--sheet {name:?}: no input is an .xlsx workbook"),
            (Some(name), seen) => bail!(
                "--sheet {name:?} is left over: each workbook takes one of its own sheets, which are {seen:?}"
            ),
        }
    }
}
