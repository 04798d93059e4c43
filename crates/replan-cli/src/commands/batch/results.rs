//! The file of results, which a later run can go on with.
//!
//! Results are appended in input order, so the whole lines of the file are the objects that are
//! done, whenever a run is killed. Beside it, `FILE.resume` holds the [`Fingerprint`] of the inputs
//! as one line of JSON. A pipe cannot be read ahead, so there each object's checksum follows on a
//! line of its own, written before its result.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use replan_question::batch::{Record, Totals, Written};

use super::catalogue::Catalogue;
use super::fingerprint::Fingerprint;
use super::lock::Lock;
use crate::context::Context;
use crate::destination::{Destination, open_stream};
use crate::files::cannot_write;

pub struct ResultsFile {
    path: PathBuf,
    file: File,
    /// The state file, if it takes a checksum for each object.
    journal: Option<File>,
    _lock: Option<Lock>,
}

/// Where the state of `results` is kept; `None` for a stream, which has none.
pub fn state_path(results: &Path) -> Option<PathBuf> {
    match Destination::of(results) {
        Ok(Destination::File(real)) => Some(real.with_added_extension("resume")),
        _ => None,
    }
}

/// Cuts `file` at `length`, where the next write then goes. Windows refuses to cut a file that was
/// opened for appending, so none is.
fn cut(mut file: &File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(io::SeekFrom::Start(length)).map(drop)
}

fn checksum_line(question: u32) -> String {
    format!("{question:08x}\n")
}

impl ResultsFile {
    /// Opens the file as it is, and keeps other runs out of it.
    fn open(path: &Path) -> Result<Self> {
        let state = state_path(path);
        let lock = (state.as_ref()).map(|state| Lock::take(state.with_extension("lock"), path));
        let _lock = lock.transpose()?.flatten();
        let file = match state.is_some() {
            true => (File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false))
            .open(path),
            false => open_stream(path),
        };
        let file = file.with_context(|| cannot_write(path))?;

        let (path, journal) = (path.to_owned(), None);
        Ok(Self {
            path,
            file,
            journal,
            _lock,
        })
    }

    /// Begins an empty file.
    pub fn create(path: &Path, inputs: &Fingerprint) -> Result<Self> {
        Self::open(path)?.emptied(inputs)
    }

    fn emptied(mut self, inputs: &Fingerprint) -> Result<Self> {
        let Some(state_path) = state_path(&self.path) else {
            return Ok(self);
        };
        // In this order, old results are never found beside a new fingerprint.
        (cut(&self.file, 0).and_then(|()| self.file.sync_all()))
            .with_context(|| cannot_write(&self.path))?;
        let begin = || {
            let mut state = File::create(&state_path)?;
            state.write_all((serde_json::to_string(inputs)? + "\n").as_bytes())?;
            state.sync_all().map(|()| state)
        };
        let state = begin().with_context(|| cannot_write(&state_path))?;
        self.journal = inputs.is_of_a_pipe().then_some(state);
        Ok(self)
    }

    /// Takes the objects that are done from `catalogue` and adds them to `totals`. Nothing is
    /// changed unless the run can go on.
    pub fn resume(
        context: &Context,
        path: &Path,
        inputs: &Fingerprint,
        catalogue: &mut Catalogue,
        totals: &mut Totals,
    ) -> Result<Self> {
        let refuse = |why| {
            let path = path.display();
            anyhow!("cannot resume {path}: {why:#}; without --resume the run starts again")
        };
        let state_path =
            state_path(path).ok_or_else(|| refuse(anyhow!("it is not a regular file")))?;
        let mut results = Self::open(path)?;
        if results.file.metadata()?.len() == 0 {
            return results.emptied(inputs);
        }
        results.journal = read_state(&state_path, inputs).map_err(refuse)?;
        let dropped = results.replay(catalogue, totals).map_err(refuse)?;
        let done = totals.objects();
        context.note(format_args!("resuming after {done} objects"));
        if dropped > 0 {
            context.note(format_args!(
                "{dropped} bytes after the last whole result were dropped"
            ));
        }
        Ok(results)
    }

    /// Cuts the files after the last whole result, and returns the bytes of results that went.
    fn replay(&mut self, catalogue: &mut Catalogue, totals: &mut Totals) -> Result<u64> {
        let mut journal = self.journal.as_ref().map(BufReader::new);
        let mut journal_end = journal.as_mut().map_or(Ok(0), Seek::stream_position)?;
        let (mut results, mut line, mut end) = (BufReader::new(&self.file), Vec::new(), 0);
        while results.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            // After a power cut either file may have lost its end.
            let Ok(written) = serde_json::from_slice::<Written<'_>>(&line) else {
                break;
            };
            let mut recorded = [0; 9];
            if (journal.as_mut()).is_some_and(|x| x.read_exact(&mut recorded).is_err()) {
                break;
            }
            let number = totals.objects() + 1;
            let entry = catalogue
                .next()
                .context("the objects have changed: there are fewer")??;
            let is_same = || recorded == checksum_line(entry.checksum()).as_bytes();
            ensure!(
                journal.is_none() || is_same(),
                "the objects have changed, at line {}",
                entry.line
            );
            let tally = written.tally(&entry, catalogue.name(), totals.names());
            totals.add(&tally.with_context(|| {
                format!("its line {number} is not the result of object {number}")
            })?);
            (end, journal_end) = (end + line.len() as u64, journal_end + recorded.len() as u64);
            line.clear();
        }
        let dropped = self.file.metadata()?.len().saturating_sub(end);
        cut(&self.file, end)?;
        (self.journal.iter()).try_for_each(|journal| cut(journal, journal_end))?;
        Ok(dropped)
    }

    /// Each record is one write, so a killed run loses only the objects that were under way.
    pub fn append(&mut self, record: &Record) -> Result<()> {
        let mut write = || -> io::Result<()> {
            if let Some(journal) = &mut self.journal {
                journal.write_all(checksum_line(record.question).as_bytes())?;
            }
            self.file.write_all(&record.line)
        };
        write().with_context(|| cannot_write(&self.path))
    }

    /// Waits until the results are on the disk.
    pub fn close(self) -> Result<()> {
        let is_regular = state_path(&self.path).is_some();
        let mut files = self.journal.iter().chain(is_regular.then_some(&self.file));
        files
            .try_for_each(File::sync_all)
            .with_context(|| cannot_write(&self.path))
    }
}

/// Checks the fingerprint, and returns the file at its first checksum if it has those.
fn read_state(path: &Path, inputs: &Fingerprint) -> Result<Option<File>> {
    let lost = || {
        format!(
            "{} should say what its inputs were, but cannot be read",
            path.display()
        )
    };
    let mut file = File::options()
        .read(true)
        .write(true)
        .open(path)
        .with_context(lost)?;
    let mut first = String::new();
    BufReader::new((&file).take(1 << 12))
        .read_line(&mut first)
        .with_context(lost)?;
    let earlier: Fingerprint = serde_json::from_str(&first).with_context(lost)?;
    if let Some(difference) = inputs.difference(&earlier) {
        bail!(difference);
    }
    file.seek(io::SeekFrom::Start(first.len() as u64))?;
    Ok(earlier.is_of_a_pipe().then_some(file))
}
