//! A stream of any length as decoded lines. It never waits for more than the line that is asked
//! for, so a program can send one object and wait for the answer.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::assumption::Notes;
use crate::limits::MAX_LINE_BYTES;
use crate::source::{GZIP_MAGIC, Gunzip, io_error};
use crate::text::{code_page, undecodable, wide_encoding};
use crate::{Error, ErrorKind, ReadOptions};

type Stream = Box<dyn BufRead + Send>;

/// One line, without its end.
pub(super) struct Line {
    pub number: u64,
    pub bytes: Vec<u8>,
}

pub(super) struct Lines {
    pub file: String,
    stream: Stream,
    number: u64,
    /// Whether the last line ended in CR, so that an LF belongs to it.
    after_return: bool,
    /// What lines that are not UTF-8 are in, once one has been met.
    code_page: Option<&'static Encoding>,
}

/// The bytes that have arrived, at least enough to tell a magic number by, and the whole stream.
fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    while head.len() < 8 {
        let count = stream.fill_buf().inspect(|x| head.extend(*x))?.len();
        if count == 0 {
            break;
        }
        stream.consume(count);
    }
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

impl Lines {
    pub fn new(file: String, reader: impl Read + Send + 'static) -> Result<Self, Error> {
        let failed = |error| io_error(&file, &error);
        let (mut head, mut stream) = peek(Box::new(BufReader::new(reader))).map_err(failed)?;
        if head.starts_with(&GZIP_MAGIC) {
            (head, stream) = peek(Box::new(BufReader::new(Gunzip::new(stream)))).map_err(failed)?;
        }
        if head.starts_with(crate::prepared::MAGIC) {
            let message = "this is a prepared network, not a list of objects";
            return Err(Error::new(ErrorKind::Syntax, &file, message));
        }
        if let Some(wide) = wide_encoding(&file, &head)? {
            let mut decoder = DecodeReaderBytesBuilder::new();
            stream = Box::new(BufReader::new(decoder.encoding(Some(wide)).build(stream)));
        }
        Ok(Self {
            file,
            stream,
            number: 0,
            after_return: false,
            code_page: None,
        })
    }

    /// The next line, blank or not.
    fn next_raw(&mut self) -> Result<Option<Line>, Error> {
        let mut bytes = Vec::new();
        loop {
            let buffer = (self.stream.fill_buf()).map_err(|error| io_error(&self.file, &error))?;
            if std::mem::take(&mut self.after_return) && buffer.starts_with(b"\n") {
                self.stream.consume(1);
                continue;
            }
            let (end, available) = (memchr::memchr2(b'\n', b'\r', buffer), buffer.len());
            bytes.extend_from_slice(&buffer[..end.unwrap_or(available)]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.stream.consume(end.map_or(available, |end| end + 1));
            if bytes.len() > MAX_LINE_BYTES {
                let message = format!("a line is past the limit of {} MiB", MAX_LINE_BYTES >> 20);
                return Err(
                    Error::new(ErrorKind::Limit, &self.file, message).on_line(self.number + 1)
                );
            }
            if available == 0 && bytes.is_empty() {
                return Ok(None);
            }
            if available == 0 || end.is_some() {
                break;
            }
        }
        self.number += 1;
        // Files that were joined end to end have a mark each, and DOS ends a file with Ctrl-Z.
        if bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(..3);
        }
        bytes.pop_if(|last| *last == 0x1a);
        let number = self.number;
        Ok(Some(Line { number, bytes }))
    }

    /// The next line that is not blank.
    pub fn next(&mut self) -> Result<Option<Line>, Error> {
        loop {
            match self.next_raw()? {
                Some(line) if line.bytes.trim_ascii().is_empty() => {}
                other => return Ok(other),
            }
        }
    }

    /// Settles the code page by `sample`, which is not UTF-8.
    pub fn choose_code_page(
        &mut self,
        sample: &[u8],
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        let valid = sample.utf8_chunks().next().map_or(0, |x| x.valid().len());
        self.code_page = Some(code_page(&self.file, sample, valid, options, notes)?);
        Ok(())
    }

    /// The text of `line`. A code page is guessed only if `may_guess`.
    pub fn decode(
        &mut self,
        line: Line,
        may_guess: bool,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<String, Error> {
        let bytes = match String::from_utf8(line.bytes) {
            Ok(text) => return Ok(text),
            Err(error) => error.into_bytes(),
        };
        if self.code_page.is_none() && (may_guess || options.encoding.is_some()) {
            self.choose_code_page(&bytes, options, notes)?;
        }
        let encoding = self.code_page.unwrap_or(UTF_8);
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        text.map(Into::into).ok_or_else(|| {
            Error::new(ErrorKind::Syntax, &self.file, undecodable(encoding)).on_line(line.number)
        })
    }
}
