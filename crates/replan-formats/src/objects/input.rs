//! The lines of a catalogue, and the notes on them.

use std::fmt::Display;

use super::fields;
use super::lines::{Line, Lines};
use crate::assumption::Notes;
use crate::wording::quoted;
use crate::{AssumptionKind, Error, ErrorKind, ReadOptions};

/// Every line could bring a new field, so only this many are named.
const MAX_IGNORED_FIELDS: usize = 10;

/// The stream, and what has been assumed about it.
pub(super) struct Input {
    pub lines: Lines,
    pub options: ReadOptions,
    pub notes: Notes,
    pub ignored: Vec<String>,
}

impl Input {
    pub fn decode(&mut self, line: Line, may_guess: bool) -> Result<(u64, String), Error> {
        let number = line.number;
        let text = (self.lines).decode(line, may_guess, &self.options, &mut self.notes)?;
        Ok((number, text))
    }

    pub fn invalid(&self, line: u64, cause: impl Display) -> Error {
        Error::new(ErrorKind::Value, &self.lines.file, cause).on_line(line)
    }

    pub fn note(&mut self, message: impl Display) {
        let message = format!("{}: {message}", self.lines.file);
        self.notes.add(AssumptionKind::Layout, message);
    }

    pub fn ignore(&mut self, field: &str) {
        if self.ignored.len() < MAX_IGNORED_FIELDS && !self.ignored.iter().any(|x| x == field) {
            self.ignored.push(field.to_owned());
            let (field, known) = (quoted(field), fields::KNOWN);
            self.note(format_args!("{field} is ignored; an object has {known}"));
        }
    }
}
