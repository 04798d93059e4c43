//! Decoded lines of a file that may be too large to hold.

use std::io::{self, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_8};

use crate::assumption::Notes;
use crate::limits::MAX_LINE_BYTES;
use crate::source::{GZIP_MAGIC, Gunzip, io_error};
use crate::text::{code_page, undecodable, wide_encoding};
use crate::{Error, ErrorKind, ReadOptions};

const CHUNK: usize = 1 << 16;

/// The lines of a stream, after gunzip and decoding by the rules of whole files.
pub(crate) struct Lines<'r> {
    pub name: String,
    pub notes: Notes,
    pub options: ReadOptions,
    reader: Box<dyn Read + Send + 'r>,
    /// `None` while everything has been ASCII, which leaves the encoding open.
    decoder: Option<Decoder>,
    text: String,
    /// Where the next line starts in `text`.
    start: usize,
    /// How many lines have been handed out.
    count: u64,
    /// Set once nothing more can be decoded, with the reason unless that is the end.
    ended: Option<Option<Error>>,
}

fn read_up_to(reader: impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count);
    reader.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl<'r> Lines<'r> {
    pub fn new(
        name: &str,
        mut reader: impl Read + Send + 'r,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let failed = |error| io_error(name, &error);
        let magic = read_up_to(&mut reader, GZIP_MAGIC.len()).map_err(failed)?;
        let is_gzipped = magic == GZIP_MAGIC;
        let mut reader: Box<dyn Read + Send> = Box::new(io::Cursor::new(magic).chain(reader));
        if is_gzipped {
            reader = Box::new(Gunzip::new(BufReader::new(reader)));
        }
        let head = read_up_to(&mut reader, 512).map_err(failed)?;
        Ok(Self {
            name: name.to_owned(),
            notes: Notes::default(),
            options: options.clone(),
            decoder: wide_encoding(name, &head)?.map(|encoding| encoding.new_decoder()),
            reader: Box::new(io::Cursor::new(head).chain(reader)),
            text: String::new(),
            start: 0,
            count: 0,
            ended: None,
        })
    }

    /// The text ahead: 64 KiB or more, unless less is left. It may end within a line.
    pub fn peek(&mut self) -> &str {
        while self.text.len() - self.start < CHUNK && self.ended.is_none() {
            self.refill();
        }
        &self.text[self.start..]
    }

    /// Appends the next line to `line`, without its end, and returns its number from 1.
    pub fn next(&mut self, line: &mut String) -> Result<Option<u64>, Error> {
        let mut searched = 0;
        let length = loop {
            let ahead = &self.text.as_bytes()[self.start..];
            let found = memchr::memchr2(b'\n', b'\r', &ahead[searched..]).map(|at| searched + at);
            searched = found.unwrap_or(ahead.len());
            if line.len() + searched > MAX_LINE_BYTES {
                let message = "this record is longer than the limit of 64 MiB";
                return Err(
                    Error::new(ErrorKind::Limit, &self.name, message).on_line(self.count + 1)
                );
            }
            match (found, &self.ended) {
                // The byte after a CR tells whether it is half of a CRLF.
                (Some(at), ended) if at + 1 < ahead.len() || ended.is_some() => break at,
                (_, None) => self.refill(),
                (_, Some(Some(error))) => return Err(error.clone().on_line(self.count + 1)),
                (_, Some(None)) if matches!(ahead, [] | [0x1a]) => return Ok(None),
                (_, Some(None)) => break searched,
            }
        };
        let (content, rest) = self.text[self.start..].split_at(length);
        line.push_str(content);
        self.start += length + rest.len().min(1 + usize::from(rest.starts_with("\r\n")));
        self.count += 1;
        Ok(Some(self.count))
    }

    fn refill(&mut self) {
        self.text.drain(..std::mem::take(&mut self.start));
        self.ended = match self.decode_chunk() {
            Ok(more) => (!more).then_some(None),
            Err(error) => Some(Some(error)),
        };
    }

    fn decode_chunk(&mut self) -> Result<bool, Error> {
        let failed = |error| io_error(&self.name, &error);
        let mut bytes = read_up_to(&mut self.reader, CHUNK).map_err(failed)?;
        let more = !bytes.is_empty();
        if self.decoder.is_none() && !bytes.is_ascii() {
            // More to judge by, in case the first letter beyond ASCII is at the chunk's very end.
            bytes.extend(read_up_to(&mut self.reader, 4096).map_err(failed)?);
            let encoding = match str::from_utf8(&bytes) {
                Err(error) if error.error_len().is_some() || bytes.len() < CHUNK => code_page(
                    &self.name,
                    &bytes,
                    error.valid_up_to(),
                    &self.options,
                    &mut self.notes,
                )?,
                _ => UTF_8,
            };
            self.decoder = Some(encoding.new_decoder_with_bom_removal());
        }
        let Some(decoder) = &mut self.decoder else {
            self.text.push_str(&String::from_utf8_lossy(&bytes));
            return Ok(more);
        };
        self.text.reserve(3 * bytes.len() + 16);
        match decoder.decode_to_string_without_replacement(&bytes, &mut self.text, !more) {
            (DecoderResult::InputEmpty, _) => Ok(more),
            _ => Err(Error::new(
                ErrorKind::Syntax,
                &self.name,
                undecodable(decoder.encoding()),
            )),
        }
    }
}
