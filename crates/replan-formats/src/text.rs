//! From bytes to text, and from a place in that text to a line number.

use std::fmt::Display;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::array::Array;
use crate::assumption::Notes;
use crate::limits::{MAX_BYTES, MAX_DEPTH};
use crate::source::{io_error, too_large};
use crate::wording::quoted;
use crate::{AssumptionKind, Error, ErrorKind, ReadOptions, Source};

/// Files that people try in place of text, by their first bytes.
const NOT_TEXT: &[(&[u8], &str)] = &[
    (b"PAR1\x15", "a Parquet file; save the table as CSV"),
    (b"PAR1\x19", "a Parquet file; save the table as CSV"),
    (
        b"ARROW1\0",
        "an Arrow or Feather file; save the table as CSV",
    ),
    (
        b"SQLite format 3\0",
        "a GeoPackage or another SQLite database; save the layer as GeoJSON or CSV",
    ),
    (b"\0\0\x27\x0a", "a shapefile; save the layer as GeoJSON"),
    (b"fgb\x03", "a FlatGeobuf file; save the layer as GeoJSON"),
    (
        b"\0\0\0\x0d\x0a\x09OSM",
        "an OpenStreetMap extract; make a graph of it, as OSMnx does",
    ),
    (b"\x89HDF", "an HDF5 file; save the table as CSV"),
    (
        b"MATLAB 5.0 MAT",
        "a MATLAB file; write the matrix with writematrix",
    ),
    (
        b"\x80\x04\x95",
        "a Python pickle; give its object to the Python package",
    ),
    (
        b"\x80\x05\x95",
        "a Python pickle; give its object to the Python package",
    ),
    (b"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"),
    (
        b"PK\x03\x04",
        "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an old or encrypted Excel workbook; save the sheet as .xlsx or CSV",
    ),
    (b"BZh91AY", "compressed with bzip2; unpack it first"),
    (b"\xfd7zXZ", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"\x1f\x8b", "gzipped twice; gunzip it once first"),
    (b"%PDF-", "a PDF document, which holds no network"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

/// A file's decoded text.
pub(crate) struct Decoded {
    name: String,
    text: String,
    /// Numbers from memory, which have no text.
    pub array: Option<Box<Array>>,
    /// The lists that JSON had beside its matrix, each with its key.
    pub beside: Vec<(String, Vec<String>)>,
}

impl Decoded {
    /// Decodes a source that is unpacked: by byte-order mark, as UTF-8, or else in a legacy code page.
    pub fn new(source: Source, options: &ReadOptions, notes: &mut Notes) -> Result<Self, Error> {
        let Source {
            name, bytes, array, ..
        } = source;
        let mut text = match wide_encoding(&name, &bytes)? {
            Some(encoding) => decode(&name, &bytes, encoding)?,
            None => String::from_utf8(bytes).or_else(|error| {
                let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                decode(
                    &name,
                    bytes,
                    code_page(&name, bytes, valid, options, notes)?,
                )
            })?,
        };
        if text.len() > MAX_BYTES {
            return Err(io_error(&name, &too_large()));
        }
        // DOS programs end a file with Ctrl-Z.
        text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
        let decoded = Self {
            name,
            text,
            array,
            beside: Vec::new(),
        };
        match memchr::memchr(0, decoded.text().body.as_bytes()) {
            Some(at) => Err(decoded
                .text()
                .syntax(at, "a NUL byte: this is not a text file")),
            None => Ok(decoded),
        }
    }

    pub fn text(&self) -> Text<'_> {
        Text {
            name: &self.name,
            body: self.text.trim_start_matches('\u{feff}'),
        }
    }
}

/// UTF-16, if `head` starts a file in it; an error if it starts no text at all.
pub(crate) fn wide_encoding(name: &str, head: &[u8]) -> Result<Option<&'static Encoding>, Error> {
    let known = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic));
    let is_dbase = head.starts_with(b"\x03") && name.to_lowercase().ends_with(".dbf");
    let dbase =
        is_dbase.then_some("the dBase table of a shapefile; save the layer as GeoJSON or CSV");
    if let Some(what) = known.map(|known| known.1).or(dbase) {
        return Err(Error::new(
            ErrorKind::Syntax,
            name,
            format!("this is {what}"),
        ));
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok((encoding != UTF_8).then_some(encoding));
    }
    // With no mark, UTF-16 shows in the zero half of each digit, delimiter and line end.
    let head = &head[..head.len().min(512)];
    let zeros = |half: usize| head.chunks_exact(2).filter(|unit| unit[half] == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let common = first.max(second) > (head.len() / 8).max(4 * first.min(second));
    Ok(common.then_some(if first > second { UTF_16BE } else { UTF_16LE }))
}

/// The encoding of `bytes`, of which only the first `valid` are UTF-8.
pub(crate) fn code_page(
    name: &str,
    bytes: &[u8],
    valid: usize,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<&'static Encoding, Error> {
    if let Some(label) = &options.encoding {
        return Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            let message = format!(
                "`encoding` {} is not known; try one such as windows-1252 or shift_jis",
                quoted(label)
            );
            Error::new(ErrorKind::Value, name, message)
        });
    }
    if let Some(declared) = declared_in_xml(bytes) {
        return Ok(declared.output_encoding());
    }
    // A code page spells a UTF-8 character now and then by chance, but not more often than not.
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    if good >= bad || bytes.starts_with("\u{feff}".as_bytes()) {
        return Ok(UTF_8);
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    let sample = &bytes[valid.saturating_sub(64)..bytes.len().min(valid + (1 << 16))];
    detector.feed(sample, false);
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    let message = format!(
        "{name} is not UTF-8 and was read as {}; `encoding` changes that",
        guess.name()
    );
    notes.guess(
        AssumptionKind::Encoding,
        message,
        &[("encoding", guess.name())],
    );
    Ok(guess)
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let mut reader = quick_xml::Reader::from_reader(&bytes[..bytes.len().min(200)]);
    match reader.read_event().ok()? {
        quick_xml::events::Event::Decl(declaration) => {
            Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())
        }
        _ => None,
    }
}

fn decode(name: &str, bytes: &[u8], encoding: &'static Encoding) -> Result<String, Error> {
    let (body, damaged) = encoding.decode_without_bom_handling(bytes);
    if !damaged {
        return Ok(body.into_owned());
    }
    let at = body.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    Err(Text { name, body: &body }.syntax(at, undecodable(encoding)))
}

pub(crate) fn undecodable(encoding: &'static Encoding) -> String {
    format!(
        "these bytes are not {}; save the file as UTF-8, or name its encoding with `encoding`",
        encoding.name()
    )
}

/// A file's name and text. Places in it are byte offsets, which become lines only in a message.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub name: &'a str,
    pub body: &'a str,
}

impl<'a> Text<'a> {
    /// Where `part` starts, if it is a slice of the text.
    pub fn offset_of(self, part: &str) -> Option<usize> {
        let offset = (part.as_ptr().addr()).checked_sub(self.body.as_ptr().addr())?;
        (offset + part.len() <= self.body.len()).then_some(offset)
    }

    /// The line of the byte `at`, from 1.
    pub fn line(self, at: usize) -> u64 {
        1 + count_line_ends(&self.body.as_bytes()[..at.min(self.body.len())])
    }

    pub fn error(self, kind: ErrorKind, at: usize, message: impl Display) -> Error {
        let error = Error::new(kind, self.name, message).on_line(self.line(at));
        let before = &self.body[..self.body.floor_char_boundary(at)];
        let start = memchr::memrchr2(b'\n', b'\r', before.as_bytes()).map_or(0, |end| end + 1);
        // A line number is no help in a file that is one long line.
        match before[start..].chars().count() {
            column @ 120.. => error.in_column(column as u64 + 1),
            _ => error,
        }
    }

    pub fn syntax(self, at: usize, message: impl Display) -> Error {
        self.error(ErrorKind::Syntax, at, message)
    }

    pub fn invalid(self, at: usize, message: impl Display) -> Error {
        self.error(ErrorKind::Value, at, message)
    }

    /// A syntax error that shows what stands at `at` instead of `wanted`.
    pub fn expected(self, at: usize, wanted: &str) -> Error {
        let rest = self.body.get(at..).unwrap_or_default().trim_start();
        let found = match rest.split(['\n', '\r']).next() {
            None | Some("") => "the end of the file; is it cut short?".to_owned(),
            Some(line) => quoted(&line[..line.floor_char_boundary(24)]),
        };
        self.syntax(at, format!("expected {wanted}, but found {found}"))
    }

    /// Refuses nesting past the limit.
    pub fn check_depth(self, at: usize, depth: usize) -> Result<(), Error> {
        if depth <= MAX_DEPTH {
            return Ok(());
        }
        let message = format!("nesting is deeper than the limit of {MAX_DEPTH} levels");
        Err(self.error(ErrorKind::Limit, at, message))
    }
}

/// Counts LF, CRLF and lone CR.
fn count_line_ends(bytes: &[u8]) -> u64 {
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
    ends.filter(|&at| !bytes[at..].starts_with(b"\r\n")).count() as u64
}

/// Text pasted from a web page has no-break spaces for blanks. One takes two bytes.
pub(crate) fn starts_with_hard_space(bytes: &[u8]) -> bool {
    bytes.starts_with("\u{a0}".as_bytes())
}
