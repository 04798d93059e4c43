//! The lines of a PACE file, and the numbers on them.

use std::fmt::Display;

use crate::wording::quoted;
use crate::{Error, ErrorKind, Source};

/// One line, of which some words may have been taken.
pub(super) struct Line<'a> {
    file: &'a str,
    pub number: u64,
    pub rest: &'a [u8],
}

pub(super) fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let bytes = source
        .bytes
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(&source.bytes);
    let numbered = (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n'));
    numbered.map(|(number, line)| Line {
        file: &source.name,
        number,
        rest: line.trim_ascii(),
    })
}

impl<'a> Line<'a> {
    pub fn error(&self, message: impl Display) -> Error {
        Error::new(ErrorKind::Syntax, self.file, message).on_line(self.number)
    }

    pub fn blank_error(&self) -> Error {
        self.error("the PACE format allows no blank line")
    }

    fn word(&mut self) -> &'a [u8] {
        let end = self.rest.iter().position(u8::is_ascii_whitespace);
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.trim_ascii_start();
        word
    }

    /// Takes the next word if it is `keyword`.
    pub fn take(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let found = self.word() == keyword.as_bytes();
        if !found {
            self.rest = before;
        }
        found
    }

    /// The next word as a whole number; `what` names it in errors.
    pub fn count(&mut self, what: &str) -> Result<usize, Error> {
        let word = self.word();
        if word.is_empty() {
            return Err(self.error(format!("the line ends where {what} should be")));
        }
        let append = |total: usize, byte: &u8| {
            total
                .checked_mul(10)?
                .checked_add(char::from(*byte).to_digit(10)? as usize)
        };
        word.iter().try_fold(0, append).ok_or_else(|| {
            let fault = match word.iter().all(u8::is_ascii_digit) {
                true => "is too large",
                false => "is not a whole number",
            };
            self.error(format!(
                "{} {fault}, and {what} should be there",
                shown(word)
            ))
        })
    }

    /// The next word as a number from 1 to `count`, less one.
    pub fn index(&mut self, what: &str, count: usize) -> Result<usize, Error> {
        match self.count(what)? {
            number if (1..=count).contains(&number) => Ok(number - 1),
            number => Err(self.error(format!(
                "{what} must be between 1 and {count}, but is {number}"
            ))),
        }
    }

    /// The rest of the line as two indices.
    pub fn pair(&mut self, what: &str, count: usize) -> Result<(usize, usize), Error> {
        let pair = (self.index(what, count)?, self.index(what, count)?);
        self.end().map(|()| pair)
    }

    pub fn end(&self) -> Result<(), Error> {
        match self.rest {
            [] => Ok(()),
            extra => Err(self.error(format!("the line should end before {}", shown(extra)))),
        }
    }
}

fn shown(bytes: &[u8]) -> String {
    quoted(&String::from_utf8_lossy(&bytes[..bytes.len().min(256)]))
}
