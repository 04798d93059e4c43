//! Output files: written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::{Handle, is_same_file};

use crate::destination::{Destination, check_permission, check_stream, open_as, open_stream};
use crate::interrupt;

/// The start of every message about an output that fails.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Refuses, before any work is done, an output that is an input or another output, or that
/// cannot be written.
pub fn check_outputs(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    let mut files = Vec::<PathBuf>::new();
    for &output in outputs {
        let shown = output.display();
        ensure!(output != "-", "an output needs a file name, not \"-\"");
        if let Some(input) = inputs.iter().find(|input| is_same(input, output)) {
            bail!("will not write {shown} over the input {}", input.display());
        }
        let mut twice = open_as(Handle::stdout(), output).is_some();
        if let Destination::File(file) = writable(output).with_context(|| cannot_write(output))? {
            twice |= (files.iter()).any(|other| *other == file || is_same(other, &file));
            files.push(file);
        }
        ensure!(!twice, "{shown} is named for two outputs");
    }
    Ok(())
}

/// Where `path` leads, once a trial has shown that it can be written.
fn writable(path: &Path) -> io::Result<Destination> {
    let destination = Destination::of(path)?;
    match &destination {
        Destination::Stream => check_stream(path)?,
        Destination::File(file) => {
            check_permission(file)?;
            tempfile::tempfile_in(folder_of(file))?;
        }
    }
    Ok(destination)
}

/// Writes a temporary file and moves it to `path` once it is complete. A stream cannot be
/// replaced, so it is written directly.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let attempt = || match Destination::of(path)? {
        Destination::Stream => fill(&open_stream(path)?),
        Destination::File(file) => interrupt::deferred(|| replace(&file, fill)),
    };
    attempt().with_context(|| cannot_write(path))
}

fn replace(file: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    check_permission(file)?;
    // Opened as any new file is, so that it gets the usual permissions.
    let create = |path: &Path| File::create_new(path);
    let temporary =
        (tempfile::Builder::new().prefix(".replan-")).make_in(folder_of(file), create)?;
    if let Ok(existing) = fs::metadata(file) {
        (temporary.as_file()).set_permissions(existing.permissions())?;
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    let Err(failed) = temporary.persist(file) else {
        return Ok(());
    };
    match failed.error.kind() {
        // A mounted file, or another user's in a sticky folder, can be written but not replaced.
        ErrorKind::ResourceBusy | ErrorKind::PermissionDenied => {
            let mut target = File::options().write(true).truncate(true).open(file)?;
            io::copy(&mut File::open(failed.file.path())?, &mut target)?;
            target.sync_all()
        }
        _ => Err(failed.error),
    }
}

/// Whether `other`, which may be `-`, is the regular file `output`.
fn is_same(other: &Path, output: &Path) -> bool {
    match other == "-" {
        true => open_as(Handle::stdin(), output).is_some(),
        false => {
            other.is_file() && output.is_file() && is_same_file(other, output).unwrap_or(false)
        }
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_whole(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_whole(&path, |out| {
            out.write_all(&[b'x'; 1 << 20])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.unwrap_err().to_string().contains("out.csv"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
