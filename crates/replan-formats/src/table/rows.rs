//! Splitting a table's text into rows and cells.
//!
//! This is RFC 4180 with what hand-typed files add, which the `csv` crate does not read: padding
//! around quotes, runs of blanks as the delimiter, and an error for a quote that is never closed.

use std::borrow::Cow;

use crate::limits::MAX_ATTRIBUTES;
use crate::text::Text;
use crate::{Error, ErrorKind};

/// Cells that start with the mark of a comment, and are none.
const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!"];

/// What separates cells, in the order of preference when several fit equally well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    /// Any run of spaces and tabs.
    Blanks,
    /// A tab or two spaces and the blanks after them, as in columns lined up by hand.
    Gap,
}

impl Delimiter {
    pub const ALL: [Self; 6] = [
        Self::Tab,
        Self::Semicolon,
        Self::Bar,
        Self::Comma,
        Self::Blanks,
        Self::Gap,
    ];

    /// The delimiter's byte, unless it is a run of blanks.
    pub fn byte(self) -> Option<u8> {
        match self {
            Self::Tab => Some(b'\t'),
            Self::Semicolon => Some(b';'),
            Self::Bar => Some(b'|'),
            Self::Comma => Some(b','),
            Self::Blanks | Self::Gap => None,
        }
    }
}

/// One row's cells, trimmed, without the empty ones at its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row<'a> {
    pub at: usize,
    pub cells: Vec<Cow<'a, str>>,
    /// How many cells it has with those empty ones.
    pub width: usize,
    /// Whether the line starts with `#` or `%`. The cells are then those after the mark.
    pub commented: bool,
}

impl Row<'_> {
    /// The cell in `column`, which is empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// Whether this could be a row of units under the header, which names nothing in `keys` and has
    /// no number to lose.
    pub fn holds_units(&self, keys: &[usize]) -> bool {
        let is_unit = |cell: &str| {
            cell.len() <= 16
                && !cell
                    .trim_start_matches(['-', '.'])
                    .starts_with(|c: char| c.is_ascii_digit())
        };
        keys.iter().all(|&key| matches!(self.cell(key), "" | "-"))
            && self.cells.iter().all(|cell| is_unit(cell))
    }

    /// Whether this is a rule under a header, or the fence around a table that was pasted.
    fn is_decoration(&self) -> bool {
        let is_rule = |cell: &Cow<'_, str>| cell.bytes().all(|byte| b"-=+:|".contains(&byte));
        match &self.cells[..] {
            [only] if only.starts_with("```") => true,
            cells => cells.iter().all(is_rule) && cells.iter().any(|cell| cell.len() > 2),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Rows<'a> {
    pub text: Text<'a>,
    pub delimiter: Delimiter,
    /// Where the next row starts.
    pub at: usize,
}

fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

impl<'a> Rows<'a> {
    /// Fills `row` with the next row that is not empty; false at the end of the text.
    pub fn next(&mut self, row: &mut Row<'a>) -> Result<bool, Error> {
        while self.at < self.text.body.len() {
            row.at = self.at;
            row.cells.clear();
            self.skip_padding();
            // A mark that is a whole cell, as in `#,from,to`, heads a column of row numbers.
            row.commented = matches!(self.peek(0), Some(b'#' | b'%'))
                && (self.delimiter.byte()).is_none_or(|byte| self.peek(1) != Some(byte))
                && !SPREADSHEET_ERRORS
                    .iter()
                    .any(|it| self.text.body[self.at..].starts_with(it));
            self.at += usize::from(row.commented);
            loop {
                self.skip_padding();
                let cell = match self.peek(0) {
                    Some(b'"') if !row.commented => self.quoted_cell()?,
                    _ => self.bare_cell().into(),
                };
                if row.cells.len() == MAX_ATTRIBUTES {
                    let message =
                        format!("this row has more cells than the limit of {MAX_ATTRIBUTES}");
                    return Err(self.text.error(ErrorKind::Limit, row.at, message));
                }
                row.cells.push(cell);
                if !self.pass_delimiter() {
                    break;
                }
            }
            row.width = row.cells.len();
            while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !row.cells.is_empty() && !row.is_decoration() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn peek(&self, ahead: usize) -> Option<u8> {
        self.text.body.as_bytes().get(self.at + ahead).copied()
    }

    fn skip_padding(&mut self) {
        let tabs_pad = self.delimiter != Delimiter::Tab;
        while (self.peek(0)).is_some_and(|byte| byte == b' ' || (byte == b'\t' && tabs_pad)) {
            self.at += 1;
        }
    }

    fn at_cell_end(&self) -> bool {
        match (self.peek(0), self.delimiter) {
            (None | Some(b'\n' | b'\r'), _) => true,
            (Some(b'\t'), Delimiter::Blanks | Delimiter::Gap) => true,
            (Some(b' '), Delimiter::Blanks) => true,
            (Some(b' '), Delimiter::Gap) => matches!(self.peek(1), Some(b' ' | b'\t')),
            (byte, delimiter) => byte == delimiter.byte(),
        }
    }

    /// Steps past the end of a cell; false if it is the end of the row too.
    fn pass_delimiter(&mut self) -> bool {
        if self.delimiter.byte().is_some() {
            let more = self.peek(0) == self.delimiter.byte();
            self.at += 1;
            return more;
        }
        self.skip_padding();
        if self.peek(0) == Some(b'#') && self.peek(1) == Some(b' ') {
            while !matches!(self.peek(0), None | Some(b'\n' | b'\r')) {
                self.at += 1;
            }
        }
        let more = !matches!(self.peek(0), None | Some(b'\n' | b'\r'));
        self.at += usize::from(!more);
        more
    }

    fn bare_cell(&mut self) -> &'a str {
        let start = self.at;
        while !self.at_cell_end() {
            self.at += 1;
        }
        let cell = trimmed(&self.text.body[start..self.at]);
        // Markdown's emphasis is no part of a name or a number.
        let inside = |mark: &&str| {
            cell.strip_prefix(mark)?
                .strip_suffix(mark)
                .filter(|it| it.contains(char::is_alphanumeric))
        };
        match self.delimiter {
            Delimiter::Bar => ["**", "__", "*", "`"]
                .iter()
                .find_map(inside)
                .unwrap_or(cell),
            _ => cell,
        }
    }

    fn quoted_cell(&mut self) -> Result<Cow<'a, str>, Error> {
        let (body, start) = (self.text.body, self.at);
        let unclosed = "a quote opens here and is not closed at the end of a cell";
        let mut doubled = false;
        loop {
            let Some(length) = memchr::memchr(b'"', &body.as_bytes()[self.at + 1..]) else {
                self.at = body.len();
                return Err(self.text.syntax(start, unclosed));
            };
            self.at += length + 2;
            if self.peek(0) != Some(b'"') {
                break;
            }
            doubled = true;
        }
        let inside = &body[start + 1..self.at - 1];
        if self.bare_cell().is_empty() {
            return Ok(match doubled {
                true => trimmed(inside).replace("\"\"", "\"").into(),
                false => trimmed(inside).into(),
            });
        }
        // Text follows the quotes, as in `"Big" Apple`, so they are part of the name.
        match inside.contains(['\n', '\r']) {
            true => Err(self.text.syntax(start, unclosed)),
            false => Ok(trimmed(&body[start..self.at]).into()),
        }
    }
}
