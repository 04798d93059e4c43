//! Benchmarks of the `replan` command against its peers. Run them as `cargo xtask bench [SUITE]...`.

mod agreement;
mod cases;
mod generate;
mod limits;
mod measure;
mod mixed;
mod plot;
mod record;
mod solver;
mod suites;
mod table;
mod worker;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};

use record::{Record, Row};
use suites::{Plan, Suite};

#[derive(Parser)]
enum Task {
    /// Run benchmark suites, and print their tables in Markdown
    Run(Settings),
    /// Measure how closely the command keeps its limits on time and memory
    Limits(limits::Limits),
    /// Write a seeded network with a workload, as node-link JSON
    Generate(generate::Recipe),
    /// Write seeded objects for `replan batch`
    Objects(generate::Catalogue),
    /// Write the network of one seed of the suite `mixed`
    Draw(mixed::Draw),
    /// Solve a case in a way that the replan command does not offer
    #[command(hide = true)]
    Solve(worker::Job),
}

#[derive(Args)]
struct Settings {
    /// The suites to run [default: backbone, and classes to batch]
    suites: Vec<Suite>,
    /// Run only the cases whose name holds this text; may repeat
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Leave out the solvers whose name holds this text; may repeat
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Seconds for each run, instead of the suite's own limit
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    time_limit: Option<f64>,
    /// Take the median of this many runs of a case, as far as they fit in half a second
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// The folder with OR-Library's pmed1.txt to pmed40.txt and pmedopt.txt
    #[arg(long, value_name = "FOLDER")]
    pmed: Option<PathBuf>,
    /// A folder with the files that fixtures/README.md lists; may repeat. Without one their cases are left out
    #[arg(long, value_name = "FOLDER")]
    data: Vec<PathBuf>,
    /// The first seed of the suite `mixed`
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// How many cases it draws
    #[arg(long, default_value_t = 200)]
    draws: u32,
    /// Compare with the results that an earlier run left in this folder
    #[arg(long, value_name = "FOLDER")]
    compare: Option<PathBuf>,
    /// Where the Markdown, JSON and SVG go
    #[arg(long, value_name = "FOLDER", default_value = "target/bench")]
    output: PathBuf,
    /// The replan command to measure [default: the one beside this program]
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    /// A Python with peers/requirements.txt installed, or for spopt peers/requirements-spopt.txt
    #[arg(long, value_name = "FILE", default_value = "python3")]
    python: PathBuf,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&x: &f64| x > 0.0 && x < 1e9);
    number.ok_or("expected a positive number")
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Run(settings) => run(&settings),
        Task::Limits(limits) => limits.run(),
        Task::Generate(recipe) => recipe.print(),
        Task::Objects(catalogue) => catalogue.print(),
        Task::Draw(draw) => draw.print(),
        Task::Solve(job) => job.run(),
    }
}

fn run(settings: &Settings) -> Result<()> {
    let suites = match settings.suites.is_empty() {
        true => Suite::quick(),
        false => settings.suites.clone(),
    };
    // Whatever can be refused is refused before the first long run.
    let mut plans = Vec::new();
    for suite in suites {
        let plan = suite.plan(settings)?;
        if !plan.runs.is_empty() {
            let saved =
                (settings.compare.as_deref()).map(|folder| Record::load(folder, &plan.name));
            plans.push((plan, saved.transpose()?));
        }
    }
    ensure!(!plans.is_empty(), "--only and --skip leave nothing to run");
    let folder = &settings.output;
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;

    let mut faults = Vec::new();
    for (plan, saved) in &plans {
        let record = Record::new(plan, measure_all(plan, settings)?);
        let mut text = table::report(plan, &record);
        if plan.keeps_slowest {
            let cases: Vec<_> = plan.runs.iter().map(|run| &run.0).collect();
            text += &mixed::keep_slowest(&cases, &record.rows, folder)?;
        }
        if let Some(saved) = saved {
            text += &table::comparison(&record, saved);
        }
        println!("{text}");
        fs::write(folder.join(format!("{}.md", plan.name)), text)?;
        record.save(folder)?;
        plot::draw(plan, &record.rows, folder)?;
        faults.extend(agreement::faults(plan, &record, saved.as_ref()));
    }
    ensure!(faults.is_empty(), "wrong answers:\n{}", faults.join("\n"));
    eprintln!("All costs agree. The results are in {}.", folder.display());
    Ok(())
}

fn measure_all(plan: &Plan, settings: &Settings) -> Result<Vec<Row>> {
    let scratch = settings
        .output
        .join(format!("scratch-{}", std::process::id()));
    let mut rows = Vec::new();
    for (case, solvers) in &plan.runs {
        fs::create_dir_all(&scratch)?;
        let files = case.files(&scratch)?;
        for solver in solvers {
            let row = solver.measure(case, &files, plan.seconds, settings, &scratch)?;
            let time = table::time(row.seconds);
            eprintln!("{}: {}, {}: {time}", plan.name, row.case, row.solver);
            rows.push(row);
        }
        fs::remove_dir_all(&scratch)?;
    }
    Ok(rows)
}
