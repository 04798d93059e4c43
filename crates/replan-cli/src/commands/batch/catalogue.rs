//! The file of objects.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context as _, Result};
use replan::Network;
use replan_formats::{Entry, Objects, ObjectsFormat, ReadOptions, Source, is_zip};
use replan_question::Sheets;

use crate::context::Context;

/// The objects in order. What is assumed about them is said as it happens.
pub struct Catalogue {
    context: Context,
    name: String,
    objects: Objects,
    /// The path of a file that can be read again, unlike a pipe.
    regular: Option<PathBuf>,
    /// The sheet that was chosen in a workbook.
    sheet: Option<String>,
    position: Position,
}

/// How much of a file has been read.
#[derive(Clone, Default)]
pub struct Position {
    read: Arc<AtomicU64>,
    size: u64,
}

impl Position {
    /// `None` if the size is not known.
    pub fn percent(&self) -> Option<u64> {
        (100 * self.read.load(Ordering::Relaxed)).checked_div(self.size)
    }
}

struct Tracked(File, Position);

impl Read for Tracked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// A file or standard input, whose start has been looked at.
struct Opened {
    name: String,
    reader: Box<dyn Read + Send>,
    is_workbook: bool,
    regular: Option<PathBuf>,
    position: Position,
}

impl Opened {
    fn new(path: &Path) -> Result<Self> {
        let (mut position, mut regular) = (Position::default(), None);
        let name = match path == "-" {
            true => "standard input".into(),
            false => path.display().to_string(),
        };
        let unreadable = || format!("{name}: cannot be read");
        let mut reader: Box<dyn Read + Send> = if path == "-" {
            Box::new(io::stdin())
        } else {
            let file = File::open(path).with_context(unreadable)?;
            if let Some(found) = file.metadata().ok().filter(|found| found.is_file()) {
                (position.size, regular) = (found.len(), Some(path.to_owned()));
            }
            Box::new(Tracked(file, position.clone()))
        };
        let mut start = Vec::new();
        (reader.by_ref().take(4).read_to_end(&mut start)).with_context(unreadable)?;
        Ok(Self {
            name,
            is_workbook: is_zip(&start),
            reader: Box::new(Cursor::new(start).chain(reader)),
            regular,
            position,
        })
    }
}

impl Catalogue {
    /// `sheets` are those that the network and the sites have left.
    pub fn open(
        context: &Context,
        path: &Path,
        format: Option<ObjectsFormat>,
        network: &Network,
        options: &ReadOptions,
        mut sheets: Sheets,
    ) -> Result<Self> {
        let Opened {
            name,
            reader,
            is_workbook,
            regular,
            mut position,
        } = Opened::new(path)?;
        // Rows that are apart must be found before part of an object gets an answer.
        let read_through = |mut objects: Objects| objects.try_for_each(|entry| entry.map(drop));
        let (mut objects, sheet);
        if is_workbook {
            let mut workbook = Source::from_reader(&name, reader)?;
            sheet = sheets.take(&workbook)?;
            sheets.finish()?;
            if let Some(sheet) = &sheet {
                workbook = workbook.with_sheet(sheet);
            }
            read_through(Objects::from_workbook(&workbook, network, options)?)?;
            objects = Objects::from_workbook(&workbook, network, options)?;
        } else {
            sheet = None;
            sheets.finish()?;
            objects = Objects::new(&name, reader, network, format, options)?;
            if objects.is_table() && regular.is_some() {
                read_through(objects)?;
                let again = Opened::new(path)?;
                objects = Objects::new(&name, again.reader, network, format, options)?;
                position = again.position;
            }
        }
        Ok(Self {
            context: *context,
            name,
            objects,
            regular,
            sheet,
            position,
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn position(&self) -> Position {
        self.position.clone()
    }

    /// The size and the checksum of the whole file; `None` for a pipe.
    pub fn checksum(&self) -> Result<Option<(u64, u32)>> {
        let sum = |path: &PathBuf| {
            let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
            let mut hasher = crc32fast::Hasher::new();
            while let count @ 1.. = file.fill_buf().inspect(|x| hasher.update(x))?.len() {
                file.consume(count);
            }
            hasher.update(self.sheet.as_deref().unwrap_or_default().as_bytes());
            io::Result::Ok((self.position.size, hasher.finalize()))
        };
        let sum = self.regular.as_ref().map(sum).transpose();
        sum.with_context(|| format!("{}: cannot be read", self.name))
    }
}

impl Iterator for Catalogue {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        let entry = self.objects.next();
        for assumption in self.objects.take_assumptions() {
            self.context.tell(assumption);
        }
        Some(entry?.map_err(Into::into))
    }
}
