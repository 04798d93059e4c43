//! Builds what the benchmarks need, and runs them.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::shell::{cargo, pip_install, release_binary, root, run, target};

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Bench {
    /// Suites and flags; `--help` lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Bench {
    pub fn run(&self) -> Result<()> {
        let is_given = |word: &str| {
            self.arguments
                .iter()
                .any(|x| x.split('=').next() == Some(word))
        };
        let (_, mut bench) = build()?;
        // That suite is a task of its own.
        let is_pack = self.arguments.first().is_some_and(|first| first == "pack");
        bench
            .args((!is_pack).then_some("run"))
            .args(&self.arguments);
        if !is_given("--output") {
            bench.arg("--output").arg(target().join("bench"));
        }
        let is_any = |suites: &[&str]| suites.iter().any(|suite| is_given(suite));
        let requirements = match is_any(&["tables", "median"]) {
            true => Some("requirements-spopt.txt"),
            false => is_any(&["highs", "rules", "policies", "capacity", "levels", "pack"])
                .then_some("requirements.txt"),
        };
        if let Some(list) = requirements.filter(|_| !is_given("--python")) {
            bench.arg("--python").arg(install_peers(list)?);
        }
        run(&mut bench)
    }

    pub fn run_limits(&self) -> Result<()> {
        let (binary, mut bench) = build()?;
        bench.args(["limits", "--binary"]).arg(binary);
        bench.arg("--scratch").arg(target().join("limits"));
        run(bench.args(&self.arguments))
    }
}

/// Returns the replan command, and the program that measures it.
fn build() -> Result<(PathBuf, Command)> {
    let binary = release_binary()?;
    run(&mut cargo(
        "build --release --locked --package replan-bench --bin replan-bench",
    ))?;
    let bench = Command::new(binary.with_file_name("replan-bench"));
    Ok((binary, bench))
}

/// Returns a Python that has the packages of this `list`.
fn install_peers(list: &str) -> Result<PathBuf> {
    let list = root().join("crates/replan-bench/peers").join(list);
    let tools = pip_install(&target().join("highs"), ["-r".as_ref(), list.as_os_str()])?;
    Ok(tools.join("python"))
}
