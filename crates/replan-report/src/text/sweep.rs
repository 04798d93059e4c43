//! The table of a sweep: one row for each replica count.

use std::io::{self, Write};

use replan::{SolveError, Sweep};

use super::Style;
use super::table::Table;
use crate::figures::{approximate, percent, rounded, whole};
use crate::printable;

/// A sweep's rows are what was asked for, so it may be far longer than other tables.
const MOST_ROWS: usize = 200;

pub(super) fn write_counts(
    out: &mut impl Write,
    sweep: &Sweep,
    cheapest: usize,
    style: Style,
) -> io::Result<()> {
    let heading = [
        "Replicas",
        "Total",
        "Access",
        "Update",
        "Storage",
        "Mean read",
        "Worst read",
        "Result",
    ];
    let mut table = Table::new(">>>>>>><", &heading);
    let step = sweep.counts.len().div_ceil(MOST_ROWS);
    for at in (sweep.counts.iter()).filter(|at| at.count.abs_diff(cheapest).is_multiple_of(step)) {
        let mut row = vec![whole(at.count)];
        let result = match &at.result {
            Ok((solution, service)) => {
                let cost = solution.placement.cost;
                row.extend([cost.total, cost.access, cost.update, cost.storage].map(rounded));
                row.push(approximate(service.mean_read_distance));
                row.push(rounded(service.worst_read_distance));
                let open = |stop| format!("gap {} ({stop})", percent(solution.gap()));
                let proof = solution.stopped.map_or("proven".into(), open);
                let [on, off] = style.good;
                match at.count == cheapest {
                    true => format!("{proof}  {on}<- cheapest{off}"),
                    false => proof,
                }
            }
            Err(SolveError::Infeasible(reason)) => format!("infeasible: {}", printable(reason)),
            Err(error) => printable(&error.to_string()).into_owned(),
        };
        row.resize(heading.len() - 1, "-".into());
        table.push(row.into_iter().chain([result]));
    }
    table.write(out, style.heading)?;
    if step > 1 {
        writeln!(out, "One count in {step} is shown.")?;
    }
    writeln!(out)
}
