//! Output files: written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

/// Refuses, before any work is done, an output that is an input or another output, or that
/// cannot be written.
pub fn check_outputs(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    for (at, &output) in outputs.iter().enumerate() {
        let shown = output.display();
        ensure!(output != "-", "an output needs a file name, not \"-\"");
        ensure!(!output.is_dir(), "cannot write {shown}: it is a directory");
        if is_stream(output) {
            continue;
        }
        if let Some(input) = inputs.iter().find(|input| is_same(input, output)) {
            bail!("will not write {shown} over the input {}", input.display());
        }
        let twice = outputs[..at].iter().any(|other| is_same(other, output))
            || is_open_as(Handle::stdout(), output);
        ensure!(!twice, "{shown} is named for two outputs");
        temporary_beside(&resolve(output)).with_context(|| format!("cannot write {shown}"))?;
    }
    Ok(())
}

/// Writes a temporary file and moves it to `path` once it is complete. A pipe or a device cannot
/// be replaced, so it is written directly.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let attempt = || {
        if is_stream(path) {
            return fill(&File::options().write(true).open(path)?);
        }
        let target = resolve(path);
        let temporary = temporary_beside(&target)?;
        if let Ok(existing) = fs::metadata(&target) {
            temporary
                .as_file()
                .set_permissions(existing.permissions())?;
        }
        fill(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        temporary.persist(target).map(drop).map_err(|e| e.error)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn is_open_as(stream: io::Result<Handle>, path: &Path) -> bool {
    stream.is_ok_and(|stream| Handle::from_path(path).is_ok_and(|file| file == stream))
}

fn is_same(other: &Path, output: &Path) -> bool {
    if other == "-" {
        return is_open_as(Handle::stdin(), output);
    }
    // Opening a pipe to compare it would wait for its writer.
    !is_stream(other)
        && (resolve(other) == resolve(output)
            || same_file::is_same_file(other, output).unwrap_or(false))
}

/// Where `path` leads through any links, whether or not the file exists yet.
fn resolve(path: &Path) -> PathBuf {
    let in_folder = |_| {
        let folder = folder_of(path).canonicalize().ok()?;
        Some(folder.join(path.file_name()?))
    };
    (path.canonicalize().map_or_else(in_folder, Some)).unwrap_or_else(|| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != "");
    parent.unwrap_or(Path::new("."))
}

fn temporary_beside(target: &Path) -> io::Result<tempfile::NamedTempFile> {
    // Opened as any new file is, so that it gets the usual permissions.
    let create = |path: &Path| File::create_new(path);
    (tempfile::Builder::new().prefix(".replan-")).make_in(folder_of(target), create)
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
