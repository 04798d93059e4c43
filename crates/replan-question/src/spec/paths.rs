//! A plan's paths start at its own folder, and a [`Spec`]'s at the working directory.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use super::settings::is_file;
use super::{Key, Shape, Spec};

impl Spec {
    /// Every file that the options name, to read or to write, with its option.
    pub fn paths(&self) -> Vec<(&'static Key, PathBuf)> {
        let mut paths = Vec::new();
        self.clone().move_paths("".as_ref(), |key, path| {
            paths.push((key, path.to_owned()));
            path.to_owned()
        });
        paths
    }

    /// Makes paths that start at `folder` start at the working directory.
    pub(super) fn leave(&mut self, folder: &Path) {
        self.move_paths(folder, |_, path| folder.join(path));
    }

    /// The reverse of [`leave`](Self::leave). An absolute path outside `folder` stays absolute.
    pub(super) fn enter(&mut self, folder: &Path) {
        let Ok(folder) = Path::new(".").join(folder).canonicalize() else {
            return;
        };
        self.move_paths("".as_ref(), |_, path| {
            relative(path, &folder).unwrap_or_else(|| path.to_owned())
        });
    }

    /// Replaces each path but `-`. A word that may be something else is one if a file has its name,
    /// here or in `folder`.
    fn move_paths(&mut self, folder: &Path, mut moved: impl FnMut(&'static Key, &Path) -> PathBuf) {
        let exists = |path: &Path| path != "-" && (is_file(path) || is_file(&folder.join(path)));
        for key in Key::all() {
            for word in self.0.get_mut(key.name).into_iter().flatten().flatten() {
                let path = Path::new(word);
                match key.shape {
                    Shape::Path | Shape::Paths if path != "-" => *word = moved(key, path).into(),
                    Shape::PathOrWord if exists(path) => *word = moved(key, path).into(),
                    Shape::Sites | Shape::Among => {
                        let Some(list) = word.to_str() else { continue };
                        let items =
                            list.split(',')
                                .map(|item| match item.trim().strip_prefix('@') {
                                    Some(file) if exists(file.as_ref()) => {
                                        format!("@{}", moved(key, file.as_ref()).display())
                                    }
                                    _ => item.to_owned(),
                                });
                        *word = OsString::from(Vec::from_iter(items).join(","));
                    }
                    _ => {}
                }
            }
        }
    }
}

/// The way from the canonical `folder` to `path`. The file itself may be a link, and stays one.
fn relative(path: &Path, folder: &Path) -> Option<PathBuf> {
    let parent = Path::new(".").join(path.parent()?).canonicalize().ok()?;
    let pairs = parent.components().zip(folder.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let whole = parent.join(path.file_name()?);
    // Only a root in common, or not even a drive, is no reason to think that the two move together.
    Some(
        match up.clone().count() > 0 && (path.is_absolute() || shared < 2) {
            true => whole,
            false => up.chain(whole.components().skip(shared)).collect(),
        },
    )
}
