//! The release archive: the command with its manual, completions and licences.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{Binary, capture, cargo, empty_folder, root, run, target};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const COPIED: [&str; 6] = [
    "README.md",
    "CHANGELOG.md",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "docs",
    crate::spark::JOB,
];
/// Each file that the command writes itself, with the arguments that make it do so.
const GENERATED: [(&str, &str); 4] = [
    ("completions/replan.bash", "completions bash"),
    ("completions/_replan", "completions zsh"),
    ("completions/replan.fish", "completions fish"),
    ("completions/_replan.ps1", "completions powershell"),
];

#[derive(clap::Args)]
pub struct Dist {
    /// Fail unless this Git tag names the workspace's version
    #[arg(long)]
    tag: Option<String>,
    #[command(flatten)]
    binary: Binary,
}

impl Dist {
    pub fn run(self) -> Result<()> {
        if let Some(tag) = self.tag {
            let matches = tag.strip_prefix('v') == Some(VERSION);
            ensure!(matches, "the tag is {tag}, but the version is {VERSION}");
        }
        let toolchain = capture(&mut cargo("--version --verbose"))?;
        let host = toolchain.lines().find_map(|x| x.strip_prefix("host: "));
        let name = format!("replan-{VERSION}-{}", host.context("cargo names no host")?);
        let binary = self.binary.or_built("dist")?;

        let dist = target().join("archives");
        let folder = empty_folder(dist.join(&name))?;
        let mut copy = Command::new("cp");
        run((copy.current_dir(root()).arg("-R").args(COPIED)).args([&binary, &folder]))?;
        for (file, arguments) in GENERATED {
            let text = capture(Command::new(&binary).args(arguments.split(' ')))?;
            ensure!(text.contains("solve"), "{file} does not list the commands");
            let path = folder.join(file);
            fs::create_dir_all(path.parent().unwrap_or(&folder))?;
            fs::write(path, text)?;
        }
        let mut man = Command::new(&binary);
        run(man.args(["man", "--output"]).arg(folder.join("man")))?;
        let archive = dist.join(format!("{name}.tar.gz"));
        let mut tar = Command::new("tar");
        run(tar.current_dir(&dist).arg("-czf").arg(&archive).arg(&name))?;
        println!("{}", archive.display());
        Ok(())
    }
}
