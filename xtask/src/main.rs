//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod browser;
mod corpus;
mod deps;
mod dist;
mod install;
mod python;
mod shell;
mod spark;
mod stress;

use clap::Parser;

/// Development tasks for the replan workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure the replan command against its peers
    Bench(bench::Bench),
    /// Open every network file under a folder, and list those that fail
    Corpus(corpus::Corpus),
    Browser(browser::Browser),
    /// Check that each crate uses only the crates that it may
    Deps,
    /// Build a release archive in target/archives
    Dist(dist::Dist),
    /// Install the command and the wheel, and use the libraries outside the checkout, as a new user would
    InstallCheck(install::InstallCheck),
    /// Measure how closely the command keeps its limits on time and memory
    Limits(bench::Bench),
    /// Build the Python package for debugging, and run its tests
    Python(python::Python),
    /// Run the Spark job on this machine, and compare it with a plain batch run
    Spark(shell::Binary),
    /// Compare every engine with exhaustive search on seeded cases
    Stress(stress::Stress),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(task) => task.run(),
        Task::Corpus(task) => task.run(),
        Task::Browser(task) => task.run(),
        Task::Deps => deps::run(),
        Task::Dist(task) => task.run(),
        Task::InstallCheck(task) => task.run(),
        Task::Python(task) => task.run(),
        Task::Limits(task) => task.run_limits(),
        Task::Stress(task) => task.run(),
        Task::Spark(binary) => spark::check(&binary.path()?),
    }
}
