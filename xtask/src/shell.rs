//! Where things are, and running other programs.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// The top of the workspace.
pub fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().expect("xtask lies inside the workspace")
}

/// Where builds go.
pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Cargo with these blank-separated arguments, at the top of the workspace.
pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command.args(arguments.split_whitespace());
    command
}

/// Runs `command`, which must succeed.
pub fn run(command: &mut Command) -> Result<()> {
    capture(command.stdout(Stdio::inherit())).map(drop)
}

/// Runs `command`, which must succeed, and returns its standard output.
pub fn capture(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// Builds the `replan` command for release, and returns its path.
pub fn release_binary() -> Result<PathBuf> {
    binary_of("release")
}

/// Builds the `replan` command with a Cargo profile, and returns its path.
fn binary_of(profile: &str) -> Result<PathBuf> {
    run(cargo("build --locked --package replan-cli --profile").arg(profile))?;
    Ok(target().join(format!("{profile}/replan{}", env::consts::EXE_SUFFIX)))
}

/// The `replan` command that a task works with.
#[derive(clap::Args)]
pub struct Binary {
    /// Use this replan command, and build none
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

impl Binary {
    pub fn path(&self) -> Result<PathBuf> {
        self.or_built("release")
    }

    pub fn or_built(&self, profile: &str) -> Result<PathBuf> {
        (self.binary.as_ref()).map_or_else(|| binary_of(profile), |it| Ok(it.canonicalize()?))
    }
}

/// Installs into a virtual environment, which is made if it is new. Returns the folder of its programs.
pub fn pip_install(
    environment: &Path,
    arguments: impl IntoIterator<Item: AsRef<OsStr>>,
) -> Result<PathBuf> {
    let tools = environment.join("bin");
    if !tools.join("pip").exists() {
        run(Command::new("python3")
            .args(["-m", "venv"])
            .arg(environment))?;
    }
    let mut pip = Command::new(tools.join("pip"));
    run(pip
        .args(["install", "--quiet", "--disable-pip-version-check"])
        .args(arguments))?;
    Ok(tools)
}

/// Makes `folder` exist with nothing in it.
pub fn empty_folder(folder: PathBuf) -> Result<PathBuf> {
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
