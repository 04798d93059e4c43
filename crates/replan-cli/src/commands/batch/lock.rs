//! Keeps a second run from writing the same results.
//!
//! The lock is on a file beside them: on Windows a lock on the results would keep readers out too.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// Its file is removed at the end. One that a killed run has left is simply taken over.
pub struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Locks `path` for the sake of `results`. A place that has no locks is no reason to refuse.
    pub fn take(path: PathBuf, results: &Path) -> Result<Option<Self>> {
        let opened = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path);
        let Ok(file) = opened else {
            return Ok(None);
        };
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !is_at(&file, &path) {
            bail!("another run is writing {}", results.display());
        }
        Ok(Some(Self { path, _file: file }))
    }
}

/// A run that was just ending may have removed the file after it was opened here.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |data: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&data);
    #[cfg(not(unix))]
    let identity = |data: fs::Metadata| data.created().ok();
    file.metadata().ok().map(identity) == fs::metadata(path).ok().map(identity)
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
