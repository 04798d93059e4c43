//! Tries the last commit as a new user would: both ways to install the command, the wheel, and
//! each of the reusable crates as the only part of replan in a project outside the workspace.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::deps::packages;
use crate::python::Python;
use crate::shell::{capture, cargo, root, run, target};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const USED_ALONE: [&str; 4] = [
    "replan-treewidth",
    "replan-paths",
    "replan-partition",
    "replan",
];

/// A temporary folder outside the checkout.
struct Outside(tempfile::TempDir);

#[derive(clap::Args)]
pub struct InstallCheck {
    /// Check only the wheel, and compare it with this replan command
    #[arg(long, value_name = "FILE")]
    wheel_only: Option<PathBuf>,
    #[command(flatten)]
    python: Python,
}

impl InstallCheck {
    pub fn run(&self) -> Result<()> {
        let outside = Outside(tempfile::tempdir()?);
        if let Some(command) = &self.wheel_only {
            return (self.python).check_wheel(outside.path(), &builds(), &command.canonicalize()?);
        }
        let repository = format!("file://{}", root().display());
        outside.install("git", &["--locked", "--git", &repository, "replan-cli"])?;
        let installed = outside.path().join("git/bin/replan");
        self.python
            .check_wheel(outside.path(), &builds(), &installed)?;

        outside.unpack_archives()?;
        let command = outside.unpacked("replan-cli");
        outside.install("archives", &["--path", &command.to_string_lossy()])?;
        USED_ALONE.iter().try_for_each(|x| outside.use_alone(x))
    }
}

/// All builds share one folder, so that other people's crates are compiled once.
fn builds() -> PathBuf {
    target().join("install-check")
}

impl Outside {
    fn path(&self) -> &Path {
        self.0.path()
    }

    fn unpacked(&self, name: &str) -> PathBuf {
        self.path().join(format!("{name}-{VERSION}"))
    }

    fn cargo(&self, arguments: &str) -> Command {
        let mut command = cargo(arguments);
        command.current_dir(self.path());
        command.env("CARGO_TARGET_DIR", builds());
        command
    }

    fn install(&self, way: &str, source: &[&str]) -> Result<()> {
        run(self.cargo("install --root").arg(way).args(source))?;
        fs::write(
            self.path().join("links.csv"),
            "from,to,length\na,b,2\nb,c,3\n",
        )?;
        let mut replan = Command::new(self.path().join(way).join("bin/replan"));
        let arguments = "solve links.csv --reads 1 --writes 1 --storage 7 --json";
        let answer = capture(replan.current_dir(self.path()).args(arguments.split(' ')))?;
        let answer: serde_json::Value = serde_json::from_str(&answer)?;
        // One replica at b: 2·2 + 2·3 for access, and 7 for storage.
        let right = answer["status"] == "optimal" && answer["cost"]["total"] == 17;
        ensure!(right, "installed from {way}, replan answers {answer}");
        println!("ok: installed from {way}, and solved a network");
        Ok(())
    }

    /// Packages the workspace, and makes the archives stand in for the published crates.
    fn unpack_archives(&self) -> Result<()> {
        let mut published = packages()?;
        published.retain(|package| package.publish.is_none());
        // Cargo keeps unpacked archives by their folder and version, and would check old ones again.
        let built = self.path().join("packaged");
        run(cargo("package --workspace --locked --target-dir").arg(&built))?;
        let mut patches = String::from("[patch.crates-io]\n");
        for name in published.iter().map(|package| &package.name) {
            let archive = built.join(format!("package/{name}-{VERSION}.crate"));
            // With the archives' fixed dates, cargo would not see that a file has changed.
            let mut tar = Command::new("tar");
            run(tar.current_dir(self.path()).arg("-xmzf").arg(archive))?;
            let folder = self.unpacked(name);
            check_contents(&folder).with_context(|| format!("the archive of {name}"))?;
            patches += &format!("{name}.path = {:?}\n", folder.to_string_lossy());
        }
        fs::create_dir(self.path().join(".cargo"))?;
        Ok(fs::write(self.path().join(".cargo/config.toml"), patches)?)
    }

    /// Runs the crate's examples as the programs of a new project.
    fn use_alone(&self, name: &str) -> Result<()> {
        let project = self.path().join(format!("uses-{name}"));
        fs::create_dir_all(project.join("src"))?;
        for example in fs::read_dir(self.unpacked(name).join("examples"))? {
            let example = example?;
            let source = fs::read_to_string(example.path())?;
            let mut manifest = format!(
                "[package]\nname = \"scratch\"\nedition = \"2024\"\n\
                 [dependencies]\n{name} = \"{VERSION}\"\n"
            );
            if source.contains("petgraph::") {
                manifest += "petgraph = \"0.8\"\n";
            }
            fs::write(project.join("Cargo.toml"), manifest)?;
            fs::write(project.join("src/main.rs"), source)?;
            let printed = capture(self.cargo("run --quiet").current_dir(&project))?;
            ensure!(!printed.is_empty(), "an example of {name} prints nothing");
            println!("ok: {name} alone runs {}", example.file_name().display());
        }
        Ok(())
    }
}

fn check_contents(folder: &Path) -> Result<()> {
    for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
        let text = fs::read_to_string(folder.join(file)).unwrap_or_default();
        ensure!(text.lines().count() > 1, "it has no {file}");
    }
    let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
    for key in ["description", "keywords", "categories", "rust-version"] {
        ensure!(manifest.contains(&format!("\n{key} = ")), "it has no {key}");
    }
    let needs_example = folder.join("src/lib.rs").exists() && !folder.join("examples").exists();
    ensure!(!needs_example, "it has no example");
    Ok(())
}
