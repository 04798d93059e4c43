//! Results as Markdown.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::cases::{Case, NO_PLACEMENT};
use crate::plan::Plan;
use crate::record::{Record, Row, Status};

/// The slowest drawn cases that are listed and kept.
const KEPT: usize = 10;

/// Three significant digits.
fn figure(value: f64) -> String {
    let decimals = (2.0 - value.max(1e-3).log10().floor()).max(0.0) as usize;
    format!("{value:.decimals$}")
}

pub fn time(seconds: f64) -> String {
    match seconds < 1.0 {
        true => format!("{} ms", figure(seconds * 1e3)),
        false => format!("{} s", figure(seconds)),
    }
}

fn times(ratio: f64) -> String {
    format!("{}×", figure(ratio))
}

fn memory(mib: f64) -> String {
    match mib > 0.0 {
        true => format!("{} MiB", figure(mib)),
        false => "not known".into(),
    }
}

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub fn markdown<T: AsRef<str>>(header: &[T], lines: &[Vec<String>]) -> String {
    let line = |cells: Vec<&str>| {
        let plain = |cell: &&str| cell.replace(char::is_control, " ").replace('|', "\\|");
        let cells: Vec<String> = cells.iter().map(plain).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let mut text = line(header.iter().map(AsRef::as_ref).collect());
    text += &format!("|---|{}\n", "--:|".repeat(header.len() - 1));
    text.extend((lines.iter()).map(|cells| line(cells.iter().map(String::as_str).collect())));
    text + "\n"
}

/// The solvers in the order in which they first ran.
pub fn solvers(rows: &[Row]) -> Vec<&str> {
    let mut names = Vec::new();
    for row in rows {
        if !names.contains(&row.solver.as_str()) {
            names.push(&row.solver);
        }
    }
    names
}

pub fn report(plan: &Plan, record: &Record) -> String {
    let (title, name, limit) = (&plan.title, &plan.name, record.time_limit);
    format!(
        "### {title}\n\n`cargo xtask bench {name}`, with a limit of {limit} s, on {}.\n\n{}{}",
        record.machine,
        summary(&record.rows, plan.shortest_counted),
        if plan.is_drawn {
            shares(&record.rows)
        } else {
            details(record, plan.axis)
        },
    )
}

/// Lists the cases with the widest gaps or else the slowest, and keeps their networks in `folder`.
pub fn slowest(cases: &[&Case], rows: &[Row], folder: &Path) -> Result<String> {
    let mut runs: Vec<_> = cases.iter().zip(rows).collect();
    runs.sort_by(|a, b| {
        (b.1.gap().total_cmp(&a.1.gap())).then(b.1.seconds.total_cmp(&a.1.seconds))
    });
    let mut lines = Vec::new();
    for (place, (case, row)) in (1..=KEPT).zip(runs) {
        let folder = folder.join(format!("slowest-{place}"));
        fs::create_dir_all(&folder)?;
        let file = case.files(&folder)?[0].display().to_string();
        let command = format!("`replan solve {file} {}`", case.arguments().join(" "));
        lines.push(vec![
            row.case.clone(),
            time(row.seconds),
            percent(row.gap()),
            command,
        ]);
    }
    Ok(markdown(
        &["Slowest", "Time", "Gap", "To repeat it"],
        &lines,
    ))
}

/// What became of drawn cases, as shares of them all.
fn shares(rows: &[Row]) -> String {
    let share = |holds: &dyn Fn(&Row) -> bool| {
        let count = rows.iter().filter(|row| holds(row)).count();
        format!("{count} ({:.1}%)", 100.0 * count as f64 / rows.len() as f64)
    };
    let mut seconds: Vec<f64> = rows.iter().map(|row| row.seconds).collect();
    seconds.sort_by(f64::total_cmp);
    let cells = vec![
        rows.len().to_string(),
        share(&|row| row.status != Status::Proven),
        share(&|row| row.gap() > 0.02),
        share(&|row| row.cost.is_none() && row.lower_bound < NO_PLACEMENT),
        time(seconds[rows.len() / 2]),
        time(seconds[rows.len() * 9 / 10]),
    ];
    let header = [
        "Drawn",
        "Not proven",
        "Gap above 2%",
        "No answer",
        "Median time",
        "Nine in ten within",
    ];
    markdown(&header, &[cells])
}

/// A line for each solver. A ratio is its time over that of the first solver on the same case.
fn summary(rows: &[Row], shortest_counted: f64) -> String {
    let solvers = solvers(rows);
    let line = |(at, &solver): (usize, &&str)| {
        let own: Vec<&Row> = rows.iter().filter(|row| row.solver == solver).collect();
        let most = |part: fn(&Row) -> f64| own.iter().map(|row| part(row)).fold(0.0, f64::max);
        let proven = own
            .iter()
            .filter(|row| row.status == Status::Proven)
            .count();
        let mut cells = vec![
            solver.to_owned(),
            format!("{proven} of {}", own.len()),
            time(own.iter().map(|row| row.seconds).sum()),
            time(most(|row| row.seconds)),
            memory(most(|row| row.peak_mib)),
            percent(most(Row::gap)),
        ];
        let ratio = |row: &&Row| {
            let is_first = |first: &&Row| first.case == row.case && first.solver == solvers[0];
            let first = rows.iter().find(is_first)?;
            (at > 0 && row.seconds >= shortest_counted).then(|| row.seconds / first.seconds)
        };
        let ratios: Vec<f64> = own.iter().filter_map(ratio).collect();
        if let Some(least) = ratios.iter().copied().reduce(f64::min) {
            let mean = times(geometric_mean(&ratios));
            cells.extend([format!("{mean} over {}", ratios.len()), times(least)]);
        } else if solvers.len() > 1 {
            cells.extend([String::new(), String::new()]);
        }
        cells
    };
    let mut header = vec![
        "Solver",
        "Proven",
        "All cases",
        "Slowest",
        "Peak memory",
        "Worst gap",
    ];
    if solvers.len() > 1 {
        header.extend(["Mean ratio", "Least ratio"]);
    }
    markdown(
        &header,
        &solvers.iter().enumerate().map(line).collect::<Vec<_>>(),
    )
}

/// A line for each case. Memory, gap and growth are those of the first solver.
fn details(record: &Record, axis: &str) -> String {
    let solvers = solvers(&record.rows);
    let firsts: Vec<&Row> = (record.rows.iter().filter(|row| row.solver == solvers[0])).collect();
    let has_curves = firsts.iter().any(|row| row.point.is_some());
    let mut header = [&["Case"], &solvers[..], &["Peak memory", "Gap"]].concat();
    header.extend(has_curves.then_some("Growth of time, memory"));
    header.extend((axis == "objects").then_some("Objects a second"));
    let line = |(at, first): (usize, &&Row)| {
        let mut cells = vec![first.case.clone()];
        let rows = solvers
            .iter()
            .map(|solver| record.find(&first.case, solver));
        cells.extend(rows.map(|row| row.map_or(String::new(), |row| timing(row, first))));
        cells.extend([memory(first.peak_mib), percent(first.gap())]);
        if let Some((curve, x)) = &first.point {
            let is_on_curve = |row: &&&Row| row.point.as_ref().is_some_and(|p| p.0 == *curve);
            let growth = firsts[..at].last().filter(is_on_curve).map(|previous| {
                let time = times(first.seconds / previous.seconds);
                format!("{time}, {}", times(first.peak_mib / previous.peak_mib))
            });
            cells.push(growth.unwrap_or_default());
            cells.extend((axis == "objects").then(|| figure(*x as f64 / first.seconds)));
        }
        cells
    };
    markdown(
        &header,
        &firsts.iter().enumerate().map(line).collect::<Vec<_>>(),
    )
}

fn timing(row: &Row, first: &Row) -> String {
    let mut text = match row.status {
        Status::Proven => time(row.seconds),
        Status::Open => format!("{}, no proof", time(row.seconds)),
        Status::Failed(_) => return "failed".into(),
    };
    if row.solver != first.solver {
        text += &format!(" ({})", times(row.seconds / first.seconds));
    }
    text
}

/// Each run that both records have, now over then.
pub fn comparison(now: &Record, saved: &Record) -> String {
    let (mut lines, mut ratios) = (Vec::new(), Vec::new());
    for row in &now.rows {
        if let Some(then) = saved.find(&row.case, &row.solver) {
            ratios.push(row.seconds / then.seconds);
            let change = |show: fn(f64) -> String, part: fn(&Row) -> f64| {
                format!("{} → {}", show(part(then)), show(part(row)))
            };
            lines.push(vec![
                format!("{}, {}", row.case, row.solver),
                change(time, |row| row.seconds),
                times(row.seconds / then.seconds),
                change(memory, |row| row.peak_mib),
                change(percent, Row::gap),
            ]);
        }
    }
    if ratios.is_empty() {
        return "The saved run has none of these cases.\n".into();
    }
    format!(
        "The mean time is {} that of the saved run, which had a limit of {} s on {}.\n\n{}",
        times(geometric_mean(&ratios)),
        saved.time_limit,
        saved.machine.replace(char::is_control, " "),
        markdown(&["Run", "Time", "Ratio", "Peak memory", "Gap"], &lines),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(runs: &[(&str, &str, f64, f64)]) -> Record {
        let row =
            |&(case, solver, seconds, bound)| Row::sample(case, solver, seconds, [bound, 100.0]);
        Record {
            suite: "suite".into(),
            machine: "machine".into(),
            time_limit: 60.0,
            rows: runs.iter().map(row).collect(),
        }
    }

    #[test]
    fn ratios_are_geometric_means_over_the_runs_that_count() {
        let now = record(&[
            ("a", "ours", 0.01, 100.0),
            ("a", "peer", 1.0, 100.0),
            ("b|c", "ours", 0.15, 100.0),
            ("b|c", "peer", 60.0, 98.0),
            ("d", "ours", 0.01, 100.0),
            ("d", "peer", 0.02, 100.0),
        ]);
        let line = "| peer | 2 of 3 | 61.0 s | 60.0 s | 8.00 MiB | 2.00% | 200× over 2 | 100× |";
        assert!(summary(&now.rows, 0.1).contains(line));
        let line = "| b\\|c | 150 ms | 60.0 s, no proof (400×) | 8.00 MiB | 0.00% |";
        assert!(details(&now, "sites").contains(line));
        let saved = record(&[("a", "ours", 0.08, 100.0), ("d", "ours", 0.02, 100.0)]);
        assert!(comparison(&now, &saved).starts_with("The mean time is 0.250×"));
    }
}
