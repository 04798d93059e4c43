//! The table of a sweep: one row for each replica count.

use std::io::{self, Write};

use replan::{SolveError, Sweep};

use super::Style;
use super::table::Table;
use crate::figures::{rounded, whole};
use crate::goals::proof;
use crate::{Report, printable};

/// A sweep's rows are what was asked for, so it may be far longer than other tables.
const MOST_ROWS: usize = 200;

impl Report<'_> {
    pub(super) fn write_counts(
        &self,
        out: &mut impl Write,
        sweep: &Sweep,
        style: Style,
    ) -> io::Result<()> {
        let cheapest = self.plan.count();
        let mut heading = vec!["Replicas", "Total", "Access", "Update", "Storage"];
        heading.extend(self.problem.charges_migration().then_some("Migration"));
        heading.extend(["Mean read", "Worst read", "Result"]);
        // The column of storage would hold only zeros.
        let shows_savings = sweep.replicas_are_free;
        if shows_savings {
            heading.splice(2..5, ["Saves", "Access", "Update"]);
        }
        let alignments = ">>>>>>>><";
        let mut table = Table::new(&alignments[alignments.len() - heading.len()..], &heading);
        let step = sweep.counts.len().div_ceil(MOST_ROWS);
        for at in
            (sweep.counts.iter()).filter(|at| at.count.abs_diff(cheapest).is_multiple_of(step))
        {
            let mut row = vec![whole(at.count)];
            let result = match &at.result {
                Ok((solution, service)) => {
                    let mut parts = self.parts(solution.placement.cost);
                    parts.rotate_right(1);
                    row.extend(parts.iter().map(|part| rounded(part.1)));
                    if shows_savings {
                        row.remove(4);
                        let saving = self.saving_at(at.count);
                        row.insert(2, saving.map_or("-".into(), |it| it.1));
                    }
                    row.extend(self.read_distances(service));
                    let proof = proof(solution);
                    let [on, off] = style.good;
                    match at.count == cheapest {
                        true => format!("{proof}  {on}<- {}{off}", self.mark_of_chosen()),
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
}
