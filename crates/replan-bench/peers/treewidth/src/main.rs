//! Times `replan-treewidth` beside `arboretum-td`, each run in a child process with a time limit.
//!
//!     cargo run --release --manifest-path crates/replan-bench/peers/treewidth/Cargo.toml -- \
//!         SECONDS [FOLDER or FILE.gr]...
//!
//! Without paths it uses generated graphs. It prints a tab-separated row for each graph and then a
//! summary, and fails if a run of ours fails or the solvers claim different widths.

use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, bail, ensure};
use arboretum_td::graph::{HashMapGraph, MutableGraph};
use replan_formats::{Source, pace};
use replan_graph::{Graph, generate};
use replan_treewidth::Options;

const SOLVERS: [&str; 2] = ["replan", "arboretum"];

type Generator = fn() -> Graph;
const GENERATED: [(&str, Generator); 10] = [
    ("halin-2000", || generate::halin(2000, 1)),
    ("partial-6-tree-2000", || {
        generate::partial_k_tree(2000, 6, 0.5, 1)
    }),
    ("partial-12-tree-300", || {
        generate::partial_k_tree(300, 12, 0.3, 1)
    }),
    ("bandwidth-8-500", || generate::bandwidth(500, 8, 0.4, 1)),
    ("grid-7x7", || generate::grid(7, 7, 1)),
    ("grid-9x9", || generate::grid(9, 9, 1)),
    ("grid-8x20", || generate::grid(8, 20, 1)),
    ("random-40", || generate::random(40, 0.2, 1)),
    ("random-70", || generate::random(70, 0.06, 1)),
    ("random-120", || generate::random(120, 0.025, 1)),
];

fn load(case: &str) -> Result<Graph> {
    match GENERATED.iter().find(|(name, _)| *name == case) {
        Some((_, generate)) => Ok(generate()),
        None => Ok(pace::read_graph(Source::open(case)?)?),
    }
}

/// Prints the width and the seconds that the solver alone took.
fn child(solver: &str, case: &str) -> Result<()> {
    let graph = load(case)?;
    let (width, time) = if solver == SOLVERS[0] {
        let start = Instant::now();
        let found = replan_treewidth::exact(&graph, &Options::default().memory_limit(4 << 30));
        let time = start.elapsed();
        found.decomposition.validate(&graph)?;
        if !found.is_optimal() {
            return Ok(());
        }
        (found.width(), time)
    } else {
        let mut copy = HashMapGraph::new();
        graph.sites().for_each(|site| copy.add_vertex(site.index()));
        graph
            .links()
            .for_each(|link| copy.add_edge(link.a.index(), link.b.index()));
        let start = Instant::now();
        let found = arboretum_td::solver::Solver::default_exact().solve(&copy);
        let time = start.elapsed();
        ensure!(found.verify(&copy).is_ok(), "the decomposition is invalid");
        let largest = found.bags().iter().map(|bag| bag.vertex_set.len()).max();
        (largest.unwrap_or(0).saturating_sub(1), time)
    };
    println!("{width} {}", time.as_secs_f64());
    Ok(())
}

enum Run {
    Solved { width: usize, seconds: f64 },
    Open,
    Failed,
}

fn run(solver: &str, case: &str, limit: Duration) -> Result<Run> {
    let mut command = Command::new(env::current_exe()?);
    let mut process = command
        .args(["--child", solver, case])
        .stdout(Stdio::piped())
        .spawn()?;
    let start = Instant::now();
    while process.try_wait()?.is_none() {
        if start.elapsed() > limit {
            process.kill()?;
            process.wait()?;
            return Ok(Run::Open);
        }
        thread::sleep(Duration::from_millis(5));
    }
    if !process.wait()?.success() {
        return Ok(Run::Failed);
    }
    let mut output = String::new();
    process
        .stdout
        .take()
        .context("the child has no output")?
        .read_to_string(&mut output)?;
    Ok(match output.trim().split_once(' ') {
        Some((width, seconds)) => Run::Solved {
            width: width.parse()?,
            seconds: seconds.parse()?,
        },
        None => Run::Open,
    })
}

fn cases(paths: &[&str]) -> Result<Vec<String>> {
    if paths.is_empty() {
        return Ok(GENERATED.iter().map(|(name, _)| name.to_string()).collect());
    }
    let mut files = Vec::new();
    for path in paths.iter().map(PathBuf::from) {
        if !path.is_dir() {
            files.push(path);
            continue;
        }
        for entry in fs::read_dir(&path)? {
            files.extend(
                Some(entry?.path()).filter(|file| file.extension().is_some_and(|end| end == "gr")),
            );
        }
    }
    ensure!(!files.is_empty(), "there are no .gr files in {paths:?}");
    files.sort();
    Ok(files
        .iter()
        .map(|file| file.display().to_string())
        .collect())
}

fn compare(limit: Duration, cases: &[String]) -> Result<()> {
    println!(
        "graph\tvertices\tedges\treplan_width\treplan_seconds\tarboretum_width\tarboretum_seconds"
    );
    let (mut solved, mut on_both, mut faults) = ([0; 2], [0.0; 2], Vec::new());
    for case in cases {
        let graph = load(case)?;
        let name = case.rsplit(['/', '\\']).next().unwrap_or(case);
        let runs = [run(SOLVERS[0], case, limit)?, run(SOLVERS[1], case, limit)?];
        print!("{name}\t{}\t{}", graph.site_count(), graph.link_count());
        for (run, solved) in runs.iter().zip(&mut solved) {
            match run {
                Run::Solved { width, seconds } => {
                    print!("\t{width}\t{seconds:.4}");
                    *solved += 1;
                }
                Run::Open => print!("\topen\t"),
                Run::Failed => print!("\tfailed\t"),
            }
        }
        println!();
        match runs {
            [
                Run::Solved { width, seconds },
                Run::Solved {
                    width: other,
                    seconds: peer,
                },
            ] => {
                on_both = [on_both[0] + seconds, on_both[1] + peer];
                faults.extend((width != other).then(|| format!("the widths of {name} differ")));
            }
            [Run::Failed, _] => faults.push(format!("replan failed on {name}")),
            _ => {}
        }
    }
    for (at, solver) in SOLVERS.iter().enumerate() {
        println!(
            "# {solver}: {} of {} within {limit:?} each; {:.3} s on those that both solved",
            solved[at],
            cases.len(),
            on_both[at]
        );
    }
    ensure!(faults.is_empty(), "{}", faults.join("; "));
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--child", solver, case] => child(solver, case),
        [seconds, ref paths @ ..] => {
            let seconds = seconds
                .parse()
                .context("the first argument is the time limit in seconds")?;
            compare(Duration::try_from_secs_f64(seconds)?, &cases(paths)?)
        }
        [] => bail!("usage: treewidth-peers SECONDS [FOLDER or FILE.gr]..."),
    }
}
