//! Tests the Python package: as a debug build in the workspace, or as the wheel that a user installs.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{capture, cargo, empty_folder, pip_install, root, run, target};

/// A network whose solve takes well under a millisecond.
const SMALL: &str = "fixtures/backbone/abilene-writes.json";

#[derive(clap::Args)]
pub struct Python {
    /// Also run the tests that need public data sets, which are in this folder
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
}

fn package() -> PathBuf {
    root().join("crates/replan-python")
}

/// Cargo with the extension switched on, to be loaded by Python and not linked to it.
fn with_extension(arguments: &str) -> Command {
    let mut command = cargo(arguments);
    command.args(["--locked", "--features", "replan-python/extension"]);
    command.env("PYO3_BUILD_EXTENSION_MODULE", "1");
    command
}

fn install_test_tools(environment: &Path) -> Result<PathBuf> {
    let list = package().join("tests/requirements.txt");
    Ok(pip_install(environment, ["-r".as_ref(), list.as_os_str()])?.join("python"))
}

impl Python {
    pub fn run(&self) -> Result<()> {
        // With the examples, every crate has the features of `cargo test`, whose builds then serve.
        let build = "build --workspace --lib --examples --bin replan";
        run(&mut with_extension(build))?;
        let python = install_test_tools(&target().join("python/venv"))?;

        let (built, staged) = (
            target().join("debug"),
            empty_folder(target().join("python/staged"))?,
        );
        run(Command::new("cp")
            .arg("-R")
            .arg(package().join("python/replan"))
            .arg(&staged))?;
        let library = built.join(format!("{DLL_PREFIX}replan_python{DLL_SUFFIX}"));
        fs::copy(library, staged.join("replan/_native.abi3.so"))?;
        let mut stubs = Command::new(&python);
        stubs.args([
            "-m",
            "mypy.stubtest",
            "replan._native",
            "--mypy-config-file",
        ]);
        run(stubs.arg(root().join("mypy.ini")).current_dir(&staged))?;
        let command = built.join(format!("replan{EXE_SUFFIX}"));
        run(self.pytest(&python, &command)?.env("PYTHONPATH", &staged))
    }

    /// Builds the wheel in `builds`, and tries it in a new environment in the folder `outside`.
    pub fn check_wheel(&self, outside: &Path, builds: &Path, command: &Path) -> Result<()> {
        let (environment, wheels) = (outside.join("venv"), outside.join("wheels"));
        let python = pip_install(&environment, ["pip"])?.join("python");
        let mut pip = Command::new(&python);
        pip.env("CARGO_TARGET_DIR", builds)
            .args(["-m", "pip", "wheel", "--quiet", "--wheel-dir"]);
        run(pip.arg(&wheels).arg(package()))?;
        let wheel = fs::read_dir(&wheels)?
            .next()
            .context("pip built no wheel")??;
        pip_install(&environment, [wheel.path()])?;
        let script = "import replan, sys; assert replan.solve(sys.argv[1]).status == 'optimal'";
        let small = root().join(SMALL);
        run(Command::new(&python)
            .current_dir(outside)
            .args(["-c", script])
            .arg(&small))?;
        println!(
            "ok: {} solves a file with no other package",
            wheel.file_name().display()
        );

        install_test_tools(&environment)?;
        run(self
            .pytest(&python, command)?
            .current_dir(outside)
            .arg("-s"))?;
        // With the wheel's features, its builds serve.
        let mut timing =
            with_extension("run --quiet --release --package replan-python --example timing");
        timing.arg("--");
        let from_rust = capture(timing.env("CARGO_TARGET_DIR", builds).arg(&small))?;
        let script = package().join("examples/timing.py");
        run(Command::new(&python)
            .arg(script)
            .arg(small)
            .arg(from_rust.trim()))
    }

    /// The tests, which compare the package with the `replan` that is `command`.
    fn pytest(&self, python: &Path, command: &Path) -> Result<Command> {
        let mut pytest = Command::new(python);
        pytest
            .args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider"])
            .arg(package().join("tests"));
        pytest.env("REPLAN_COMMAND", command);
        if let Some(data) = &self.data {
            let found = data
                .canonicalize()
                .with_context(|| data.display().to_string())?;
            pytest.env("REPLAN_DATA", found);
        }
        Ok(pytest)
    }
}
