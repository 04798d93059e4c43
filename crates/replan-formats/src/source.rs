//! Getting a file's bytes, within the limits on size.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use crate::array::Array;
use crate::limits::{FREE_GUNZIP_BYTES, MAX_BYTES, MAX_GZIP_RATIO};
use crate::{Error, ErrorKind};

pub(crate) const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// What a file was given as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// JSON may be a table, but more often has a reader of its own.
    Network,
    /// It can only be a table.
    Table,
}

/// The bytes of a file, with the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    pub(crate) sheet: Option<String>,
    /// What stands in for the bytes.
    pub(crate) array: Option<Box<Array>>,
}

impl Source {
    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin().lock());
        }
        let name = path.display().to_string();
        let opened = File::open(path).and_then(|file| {
            let size = file.metadata()?.len();
            read_all(file, size)
        });
        let bytes = opened.map_err(|error| io_error(&name, &error))?;
        Ok(Self::from_bytes(name, bytes))
    }

    /// Reads `reader` to its end.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, Error> {
        let name = name.into();
        let bytes = read_all(reader, 0).map_err(|error| io_error(&name, &error))?;
        Ok(Self::from_bytes(name, bytes))
    }

    /// Takes bytes that are already in memory. The extension of `name` helps to tell the format.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let (name, bytes) = (name.into(), bytes.into());
        Self {
            name,
            bytes,
            sheet: None,
            array: None,
        }
    }

    /// Takes a matrix that is already numbers, with its `cells` row by row. NaN, infinity and -1 are
    /// no link. As in a file, shared names make it a network, and disjoint ones clients by candidates.
    ///
    /// ```
    /// use replan_formats::{ReadOptions, Source, read};
    ///
    /// let [clients, stores] = [["a", "b"], ["north", "south"]].map(|x| x.map(String::from).into());
    /// let costs = Source::from_matrix("costs", clients, stores, &[1.5, 4.0, f64::NAN, 2.0])?;
    /// let network = read(costs, None, &ReadOptions::default())?.network;
    /// assert_eq!((network.links().len(), network.candidates().unwrap().len()), (3, 2));
    /// # Ok::<(), replan_formats::Error>(())
    /// ```
    pub fn from_matrix(
        name: impl Into<String>,
        rows: Vec<String>,
        columns: Vec<String>,
        cells: &[f64],
    ) -> Result<Self, Error> {
        let mut source = Self::from_bytes(name, []);
        let array = Array::new(rows, columns, cells);
        let array = array.map_err(|cause| Error::new(ErrorKind::Value, &source.name, cause))?;
        source.array = Some(Box::new(array));
        Ok(source)
    }

    /// Chooses a workbook's sheet, in any letter case. Otherwise only one visible sheet may hold cells.
    pub fn with_sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Undoes gzip, if the bytes are gzipped.
    pub(crate) fn unpacked(mut self) -> Result<Self, Error> {
        if self.bytes.starts_with(&GZIP_MAGIC) {
            // The trailer gives the size modulo 2^32, so the truth is never less. A cut file ends
            // in noise instead, which is told by claiming more than deflate can expand to.
            let trailer = self.bytes.last_chunk().copied().unwrap_or_default();
            let claimed = u32::from_le_bytes(trailer) as usize;
            if claimed > MAX_BYTES && claimed / 1032 <= self.bytes.len() {
                let message = "the gzip trailer gives a size past the limit of 2 GiB: \
                               the file is too large, or cut short";
                return Err(Error::new(ErrorKind::Limit, &self.name, message));
            }
            self.bytes = read_all(Gunzip::new(&self.bytes[..]), 0)
                .map_err(|error| io_error(&self.name, &error))?;
        }
        Ok(self)
    }
}

pub(crate) fn too_large() -> io::Error {
    let message = "the content is larger than the limit of 2 GiB";
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

pub(crate) fn io_error(name: &str, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::FileTooLarge => Error::new(ErrorKind::Limit, name, error),
        io::ErrorKind::OutOfMemory => {
            Error::new(ErrorKind::Limit, name, "the content does not fit in memory")
        }
        _ => Error::new(ErrorKind::Io, name, format!("cannot be read: {error}")),
    }
}

fn read_all(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    if expected > MAX_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize)?;
    reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    match bytes.len() > MAX_BYTES {
        true => Err(too_large()),
        false => Ok(bytes),
    }
}

/// Undoes gzip, and stops a stream that expands as only a bomb does.
pub(crate) struct Gunzip<R> {
    /// The member being read; `None` after the last.
    member: Option<GzDecoder<Counted<R>>>,
    produced: u64,
}

impl<R: BufRead> Gunzip<R> {
    pub fn new(inner: R) -> Self {
        Self {
            member: Some(GzDecoder::new(Counted { inner, consumed: 0 })),
            produced: 0,
        }
    }

    /// Reads on through the members. Zeros between or after them are padding, as tapes and `dd` add.
    fn unpack(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&x| x == 0).count() {
                rest.consume(zeros);
            }
            let goes_on = !rest.fill_buf()?.is_empty();
            let ended = self.member.take().filter(|_| goes_on);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let step = buffer.len().min(1 << 20);
        let count = self.unpack(&mut buffer[..step]).map_err(|error| {
            let message = format!("the gzip stream is damaged or cut short ({error})");
            io::Error::new(error.kind(), message)
        })?;
        self.produced += count as u64;
        if let Some(member) = &self.member
            && self.produced > most_unpacked(member.get_ref().consumed)
        {
            let message = format!(
                "the gzip stream expands past the limit of {MAX_GZIP_RATIO} times its size; \
                 if you trust it, gunzip it first"
            );
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Ok(count)
    }
}

/// The most that `packed` bytes may expand to.
pub(crate) fn most_unpacked(packed: u64) -> u64 {
    (packed * MAX_GZIP_RATIO).max(FREE_GUNZIP_BYTES)
}

struct Counted<R> {
    inner: R,
    consumed: u64,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.consumed += count as u64;
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count as u64;
        self.inner.consume(count);
    }
}
