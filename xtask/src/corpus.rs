//! Opens every network file under a folder, and lists those that fail.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use replan_formats::{ReadOptions, Source};

/// Extensions of files that stand beside networks but are none.
const OTHER_EXTENSIONS: [&str; 7] = ["md", "td", "pdf", "png", "html", "py", "sh"];
const OTHER_NAMES: [&str; 4] = ["license", "licence", "copying", "readme"];

#[derive(clap::Args)]
pub struct Corpus {
    /// The folder to search
    dir: PathBuf,
    /// Leave out files and folders whose path ends with this
    #[arg(long, value_name = "PATH")]
    skip: Vec<PathBuf>,
    /// Show each file that opens, with its assumptions
    #[arg(short, long)]
    verbose: bool,
}

impl Corpus {
    pub fn run(&self) -> Result<()> {
        let (mut opened, mut failed) = (BTreeMap::new(), 0);
        for path in self.files()? {
            let read = |source| replan_formats::read(source, None, &ReadOptions::default());
            let loaded = match Source::open(&path).and_then(read) {
                Ok(loaded) => loaded,
                Err(error) => {
                    println!("FAILED {error}");
                    failed += 1;
                    continue;
                }
            };
            let format = loaded.description.format.name();
            *opened.entry(format).or_insert(0) += 1;
            if self.verbose {
                let (sites, links) = (loaded.network.site_count(), loaded.network.links().len());
                println!("{path:?}: {format}, {sites} sites, {links} links");
                for assumption in &loaded.assumptions {
                    println!("    {assumption}");
                }
            }
        }
        let total = failed + opened.values().sum::<usize>();
        let formats: Vec<_> = opened
            .iter()
            .map(|(format, count)| format!("{count} {format}"))
            .collect();
        println!(
            "corpus: {} of {total} opened ({})",
            total - failed,
            formats.join(", ")
        );
        ensure!(total > 0, "there is no network file under {:?}", self.dir);
        ensure!(failed == 0, "{failed} failed");
        Ok(())
    }

    /// In name order. Links to folders are not followed, since they can form a cycle.
    fn files(&self) -> Result<Vec<PathBuf>> {
        let (mut files, mut folders) = (Vec::new(), vec![self.dir.clone()]);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(&folder).with_context(|| format!("cannot list {folder:?}"))? {
                let entry = entry?;
                let path = entry.path();
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                if is_hidden || self.skip.iter().any(|skip| path.ends_with(skip)) {
                    continue;
                }
                if entry.file_type()?.is_dir() {
                    folders.push(path);
                } else if path.is_file() && may_be_network(&path) {
                    files.push(path);
                }
            }
        }
        files.sort();
        Ok(files)
    }
}

fn may_be_network(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    !OTHER_EXTENSIONS.contains(&extension)
        && !OTHER_NAMES.iter().any(|other| name.starts_with(other))
}
