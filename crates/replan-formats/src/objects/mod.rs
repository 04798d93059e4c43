//! Catalogues of objects, read as a stream: JSON Lines, or a table of `object,site,reads,writes`.

mod entry;
mod fields;
mod input;
mod json;
mod lines;
mod object;
mod seen;
mod table;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::io::{Cursor, Read};

use replan_model::Network;

pub use self::entry::Entry;
use self::input::Input;
use self::lines::{Line, Lines};
pub use self::object::Object;
use self::table::Table;
use crate::assumption::Notes;
use crate::parse::transcribe::workbook::transcribe;
use crate::{Assumption, Error, ReadOptions, SiteFinder, Source};

/// The most lines, and about the most bytes, that the format and a table's layout are told from.
const SAMPLE: (usize, usize) = (200, 1 << 20);

/// The format of a catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectsFormat {
    /// One JSON object on each line.
    JsonLines,
    /// One row for each site of each object. An object's rows must be together.
    Table,
}

/// The objects of a catalogue, in constant memory.
///
/// A bad object is an [`Entry`] like any other, and reading goes on. An `Err` means that the rest
/// of the file cannot be read, and is the last item.
///
/// ```
/// use replan_formats::{Objects, ReadOptions, Source};
///
/// let options = ReadOptions::default();
/// let links = Source::from_bytes("links.csv", "oslo,bern,2\n");
/// let loaded = replan_formats::read(links, None, &options)?;
/// let text = br#"{"object": "logo.png", "reads": {"bern": 90}}"#;
/// for entry in Objects::new("objects.jsonl", &text[..], &loaded.network, None, &options)? {
///     assert_eq!(entry?.object?.workload(&loaded.workload).reads, [0.into(), 90.into()]);
/// }
/// # Ok::<(), replan_formats::Error>(())
/// ```
pub struct Objects {
    input: Input,
    finder: SiteFinder,
    state: State,
    /// How many assumptions have been taken.
    reported: usize,
}

enum State {
    /// With the lines that the format was told from.
    JsonLines(VecDeque<Line>),
    Table(Box<Table>),
    Ended,
}

impl Objects {
    /// Starts on `reader`, which messages call `name`. It may be gzipped. Without a `format` the
    /// content decides. Of `options`, only the encoding and the decimal mark apply.
    pub fn new(
        name: impl Into<String>,
        reader: impl Read + Send + 'static,
        network: &Network,
        format: Option<ObjectsFormat>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut input = Input {
            lines: Lines::new(name.into(), reader)?,
            options: options.clone(),
            notes: Notes::default(),
            ignored: Vec::new(),
        };
        let state = match format {
            Some(ObjectsFormat::JsonLines) => State::JsonLines(VecDeque::new()),
            _ => input.tell_format(format.is_none())?,
        };
        Ok(Self {
            input,
            finder: SiteFinder::new(network),
            state,
            reported: 0,
        })
    }

    /// As [`new`](Self::new), for a table in an `.xlsx` workbook, which cannot be read as a stream.
    pub fn from_workbook(
        workbook: &Source,
        network: &Network,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut notes = Notes::default();
        let Source { name, bytes, .. } = transcribe(workbook, options, &mut notes)?;
        let mut objects = Self::new(
            name,
            Cursor::new(bytes),
            network,
            Some(ObjectsFormat::Table),
            options,
        )?;
        objects.input.notes.append(notes);
        Ok(objects)
    }

    /// Whether the objects come from a table. Only the end of a table shows that every object's
    /// rows were together, so read it once before acting on any, if it can be read twice.
    pub fn is_table(&self) -> bool {
        matches!(self.state, State::Table(_))
    }

    /// The guesses that were made since the last call. There are never many in all.
    pub fn take_assumptions(&mut self) -> &[Assumption] {
        let all = &self.input.notes.list;
        &all[std::mem::replace(&mut self.reported, all.len())..]
    }

    fn read_one(&mut self) -> Result<Option<Entry>, Error> {
        let (input, finder) = (&mut self.input, &self.finder);
        let line = match &mut self.state {
            State::Ended => None,
            State::Table(table) => return table.next(input, finder),
            State::JsonLines(ahead) if ahead.is_empty() => input.lines.next()?,
            State::JsonLines(ahead) => ahead.pop_front(),
        };
        Ok(line.map(|line| {
            let (mut name, number) = (None, line.number);
            let object = input.decode(line, false).and_then(|(_, text)| {
                let object = json::read(&text, finder, &mut name, input);
                object.map_err(|cause| input.invalid(number, cause))
            });
            Entry {
                name,
                line: number,
                object,
            }
        }))
    }
}

impl Iterator for Objects {
    type Item = Result<Entry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.read_one().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.state = State::Ended;
        }
        next
    }
}

impl Input {
    /// JSON Lines has a line that starts an object, though bad lines may come before it.
    fn tell_format(&mut self, may_be_json: bool) -> Result<State, Error> {
        let (mut first, mut bytes) = (Vec::new(), 0);
        while first.len() < SAMPLE.0 && bytes < SAMPLE.1 {
            let Some(line) = self.lines.next()? else {
                break;
            };
            let text = line.bytes.trim_ascii();
            let after = |bracket: &[u8]| Some(text.strip_prefix(bracket)?.trim_ascii_start());
            let is_array = after(b"[").is_some_and(|x| x.is_empty() || x.starts_with(b"{"));
            if may_be_json && first.is_empty() && (is_array || text == b"{") {
                let message = "JSON must have one object on each line; `jq -c '.[]'` turns an \
                               array into that, and `jq -c .` indented objects";
                return Err(self.invalid(line.number, message));
            }
            let is_json = after(b"{").is_some_and(|x| x.starts_with(b"\"") || x.contains(&b':'));
            bytes += line.bytes.len();
            first.push(line);
            if may_be_json && is_json {
                return Ok(State::JsonLines(first.into()));
            }
        }
        let mut extensions = self.lines.file.rsplit('.').take(2);
        if first.is_empty() || (may_be_json && extensions.any(|x| x == "jsonl" || x == "ndjson")) {
            return Ok(State::JsonLines(first.into()));
        }
        // A code page is told better from many lines than from one.
        let sample: Vec<&[u8]> = first.iter().map(|line| &line.bytes[..]).collect();
        let bytes = sample.join(&b'\n');
        if str::from_utf8(&bytes).is_err() {
            self.lines
                .choose_code_page(&bytes, &self.options, &mut self.notes)?;
        }
        let first = first.into_iter().map(|line| self.decode(line, true));
        let table = Table::new(first.collect::<Result<_, _>>()?, self)?;
        Ok(State::Table(Box::new(table)))
    }
}
