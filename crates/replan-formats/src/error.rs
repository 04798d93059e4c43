//! Why a file was refused.

use std::fmt;

use crate::spelling::respelled;
use crate::wording::printable;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read.
    Io,
    /// The file breaks its format's grammar.
    Syntax,
    /// A value or a name is wrong or missing.
    Value,
    /// The file can be read in several ways, and an option must choose.
    Ambiguous,
    /// The file is past a limit on size, nesting or counts.
    Limit,
}

/// A field of [`ReadOptions`](crate::ReadOptions) that an [`Error`] concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadOption {
    /// [`ReadOptions::format`](crate::ReadOptions::format).
    Format,
    /// [`ReadOptions::ends`](crate::ReadOptions::ends).
    Ends,
    /// [`ReadOptions::lengths`](crate::ReadOptions::lengths).
    Lengths,
    /// [`ReadOptions::routing`](crate::ReadOptions::routing).
    Routing,
    /// [`ReadOptions::latency`](crate::ReadOptions::latency).
    Latency,
    /// [`Source::with_sheet`](crate::Source::with_sheet).
    Sheet,
}

/// A refusal. It displays as one line: the file, the place, the cause and what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    file: String,
    line: Option<u64>,
    column: Option<u64>,
    message: String,
    options: Vec<ReadOption>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, file: &str, message: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            file: file.to_owned(),
            line: None,
            column: None,
            message: printable(&message.to_string()).into_owned(),
            options: Vec::new(),
        }))
    }

    pub(crate) fn on_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn in_column(mut self, column: u64) -> Self {
        self.0.column = Some(column);
        self
    }

    pub(crate) fn about(mut self, option: ReadOption) -> Self {
        if !self.0.options.contains(&option) {
            self.0.options.push(option);
        }
        self
    }

    /// Adds one more way out to the message.
    pub(crate) fn or_else(mut self, advice: &str) -> Self {
        self.0.message += &format!(", or {advice}");
        self
    }

    /// The options that would settle the error, or that are at fault, where that is known.
    pub fn options(&self) -> &[ReadOption] {
        &self.0.options
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the file at fault.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The cause and what to do, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The whole line, for a front end with its own names for the options. `spell` gets an option's
    /// name in `snake_case`, such as `missing_length`.
    ///
    /// ```
    /// use replan_formats::{ReadOptions, Source, read};
    ///
    /// let links = Source::from_bytes("links.csv", "from,to,km\na,b,2\nb,c,\n");
    /// let error = read(links, None, &ReadOptions::default()).unwrap_err();
    /// assert!(error.message().contains("`missing_length` NUMBER"));
    /// assert!(error.describe(str::to_uppercase).contains("MISSING_LENGTH NUMBER"));
    /// ```
    pub fn describe(&self, spell: impl Fn(&str) -> String) -> String {
        let mut spelled = self.clone();
        spelled.0.message = self.describe_cause(spell);
        spelled.to_string()
    }

    /// As [`describe`](Self::describe), without the place.
    pub fn describe_cause(&self, spell: impl Fn(&str) -> String) -> String {
        respelled(&self.0.message, spell)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.0.file))?;
        if let Some(line) = self.0.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = self.0.column {
            write!(f, ", column {column}")?;
        }
        write!(f, ": {}", self.0.message)
    }
}

impl std::error::Error for Error {}
