//! What an output's name leads to, and whether that can be written.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// Where an output goes.
pub enum Destination {
    /// A regular file, which need not exist yet. Its path has no links in it.
    File(PathBuf),
    /// A pipe, a device, or a file that this process was given open. It can only be added to.
    Stream,
}

impl Destination {
    /// Follows `path` through its links, even if the last leads to no file yet.
    pub fn of(path: &Path) -> io::Result<Self> {
        let found = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        if found.as_ref().is_some_and(|found| found.is_dir()) {
            return Err(io::Error::other("it is a directory"));
        }
        if found.is_some_and(|found| !found.is_file()) || open_as(Handle::stderr(), path).is_some()
        {
            return Ok(Self::Stream);
        }
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let (folder, name) = split(&path)?;
            let real = folder.join(name);
            if holds_descriptors(&folder) {
                // Linux shows how a descriptor was opened as the permissions of its link.
                return match fs::symlink_metadata(real)?.permissions().readonly() {
                    true => Err(io::Error::other("it is open only for reading")),
                    false => Ok(Self::Stream),
                };
            }
            match fs::read_link(&real) {
                Ok(next) => path = folder.join(next),
                Err(_) => return Ok(Self::File(real)),
            }
        }
        Err(io::Error::other("its links go round in a loop"))
    }
}

/// The real folder of `path`, and its last name.
fn split(path: &Path) -> io::Result<(PathBuf, &std::ffi::OsStr)> {
    // `Path` reads `out/` and `out/.` as `out`.
    let written = path.as_os_str().as_encoded_bytes();
    let name = (path.file_name()).filter(|name| written.ends_with(name.as_encoded_bytes()));
    let name = name.ok_or_else(|| io::Error::other("it names no file"))?;
    let folder = path.parent().filter(|parent| *parent != "");
    Ok((folder.unwrap_or(Path::new(".")).canonicalize()?, name))
}

fn holds_descriptors(folder: &Path) -> bool {
    folder == "/dev/fd" || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

/// `stream`, if `path` is the regular file that it has open.
pub fn open_as(stream: io::Result<Handle>, path: &Path) -> Option<Handle> {
    // Opening a pipe to compare it would wait for its writer.
    let file = path.is_file().then(|| Handle::from_path(path).ok())??;
    stream.ok().filter(|stream| *stream == file)
}

/// Opens a [`Destination::Stream`], and keeps what it holds.
pub fn open_stream(path: &Path) -> io::Result<File> {
    match open_as(Handle::stderr(), path) {
        // A handle of its own would have its own position, and later messages would overwrite it.
        Some(stderr) => stderr.as_file().try_clone(),
        None => File::options().append(true).open(path),
    }
}

/// Refuses a file that exists and may not be written. Moving another over it would ask only the folder.
pub fn check_permission(file: &Path) -> io::Result<()> {
    match fs::metadata(file) {
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => File::options().append(true).open(file).map(drop),
        Err(_) => Ok(()),
    }
}

/// Refuses a [`Destination::Stream`] that cannot be opened. A named pipe is left alone: its reader
/// would take the trial for the whole output.
pub fn check_stream(path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    if !std::os::unix::fs::FileTypeExt::is_fifo(&fs::metadata(path)?.file_type()) {
        return open_stream(path).map(drop);
    }
    fs::metadata(path).map(drop)
}
