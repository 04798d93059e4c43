//! Benchmarks of the `replan` command against its peers. Run them as `cargo xtask bench [SUITE]...`.

mod agreement;
mod awkward;
mod cases;
mod generate;
mod limits;
mod measure;
mod mixed;
mod pack;
mod plan;
mod plot;
mod record;
mod settings;
mod solver;
mod suites;
mod table;
mod worker;

use std::fs;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use plan::Plan;
use record::{Record, Row};
use settings::Settings;
use suites::Suite;

#[derive(Parser)]
enum Task {
    /// Run benchmark suites, and print their tables in Markdown
    Run {
        /// The suites to run [default: backbone, and classes to batch]. `pack` runs alone, with flags of its own
        suites: Vec<Suite>,
        #[command(flatten)]
        settings: Settings,
    },
    /// Measure how closely the command keeps its limits on time and memory
    Limits(limits::Limits),
    /// Pack catalogues on shared space, beside HiGHS
    Pack(pack::Pack),
    /// Write a seeded network with a workload, as node-link JSON
    Generate(generate::Recipe),
    /// Write seeded objects for `replan batch`
    Objects(generate::Catalogue),
    /// Write the network of one seed of the suite `awkward`
    Draw(awkward::Draw),
    /// Write the network of one seed of the suite `mixed`
    Question(mixed::Recipe),
    /// Solve a case in a way that the replan command does not offer
    #[command(hide = true)]
    Solve(worker::Job),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Run { suites, settings } => run(suites, &settings),
        Task::Limits(limits) => limits.run(),
        Task::Pack(pack) => pack.run(),
        Task::Generate(recipe) => recipe.print(),
        Task::Objects(catalogue) => catalogue.print(),
        Task::Draw(draw) => draw.print(),
        Task::Question(recipe) => recipe.print(),
        Task::Solve(job) => job.run(),
    }
}

fn run(suites: Vec<Suite>, settings: &Settings) -> Result<()> {
    let suites = match suites.is_empty() {
        true => Suite::quick(),
        false => suites,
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
        let record = Record::new(&plan.name, plan.seconds, measure_all(plan, settings)?);
        let mut text = table::report(plan, &record);
        if plan.is_drawn {
            let cases: Vec<_> = plan.runs.iter().map(|run| &run.0).collect();
            text += &table::slowest(&cases, &record.rows, folder)?;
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
