//! The file of objects.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context as _, Result};
use replan::Network;
use replan_formats::{Entry, Objects, ObjectsFormat, ReadOptions};

use crate::context::Context;

/// The objects in order. What is assumed about them is said as it happens.
pub struct Catalogue {
    context: Context,
    name: String,
    objects: Objects,
    /// The path of a file that can be read again, unlike a pipe.
    regular: Option<PathBuf>,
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

impl Catalogue {
    pub fn open(
        context: &Context,
        path: &Path,
        format: Option<ObjectsFormat>,
        network: &Network,
        options: &ReadOptions,
    ) -> Result<Self> {
        let open = || -> Result<Self> {
            let (mut position, mut regular) = (Position::default(), None);
            let (name, reader): (_, Box<dyn Read + Send>) = if path == "-" {
                ("standard input".into(), Box::new(io::stdin()))
            } else {
                let name = path.display().to_string();
                let file = File::open(path).with_context(|| format!("{name}: cannot be read"))?;
                if let Some(found) = file.metadata().ok().filter(|found| found.is_file()) {
                    (position.size, regular) = (found.len(), Some(path.to_owned()));
                }
                (name, Box::new(Tracked(file, position.clone())))
            };
            Ok(Self {
                context: *context,
                objects: Objects::new(&name, reader, network, format, options)?,
                name,
                regular,
                position,
            })
        };
        let mut catalogue = open()?;
        if catalogue.objects.is_table() && catalogue.regular.is_some() {
            // Rows that are apart must be found before part of an object gets an answer.
            catalogue.objects.try_for_each(|entry| entry.map(drop))?;
            catalogue = open()?;
        }
        Ok(catalogue)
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
            self.context.note(assumption);
        }
        Some(entry?.map_err(Into::into))
    }
}
