//! The part of the summary that rules bring: groups, split sites, broken rules and what rules cost.

use std::io::{self, Write};

use super::table::{Table, listed, shortened};
use super::{LINE_WIDTH, MOST_ROWS, Style};
use crate::figures::{counted, share, whole};
use crate::rules::saving;
use crate::{Report, printable};

impl Report<'_> {
    pub(super) fn write_rules(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        self.write_groups(out, style)?;
        let splits = self.splits(&self.plan).map(|(site, shares)| {
            vec![shortened(&self.name(site)), printable(&shares).into_owned()]
        });
        write_table(
            out,
            style,
            Table::new("<<", &["Split site", "Served by"]),
            splits,
        )?;
        self.write_faults(out, style)?;
        self.write_rule_costs(out, style)
    }

    fn write_groups(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let mut groups = self.groups(&self.plan);
        if groups.len() > MOST_ROWS {
            groups.sort_by_key(|group| group.1.is_empty());
        }
        let rows = groups.iter().map(|(name, replicas)| {
            let names = replicas.iter().map(|&site| shortened(&self.name(site)));
            let listed = listed(names, replicas.len(), 2 * LINE_WIDTH / 3);
            vec![shortened(name), whole(replicas.len()), listed]
        });
        write_table(
            out,
            style,
            Table::new("<><", &["Group", "Replicas", "Where"]),
            rows,
        )
    }

    fn write_faults(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let Some(faults) = self.faults(&self.plan) else {
            return Ok(());
        };
        if !faults.is_empty() {
            let [on, off] = style.doubtful;
            writeln!(out, "\n{on}This placement is not allowed{off}:")?;
        } else if self
            .problem
            .constraints()
            .all()
            .iter()
            .any(|rule| rule.binds())
        {
            writeln!(out, "\nThis placement keeps every rule.")?;
        }
        (faults.iter()).try_for_each(|fault| writeln!(out, "  {}", printable(fault)))
    }

    fn write_rule_costs(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        if self.explanation.is_some_and(|it| it.costs.is_empty()) {
            return writeln!(out, "\nThere are no rules to explain.");
        }
        let rows = self.rule_costs().into_iter().map(|(rule, cost)| {
            let [saving, remark] = saving(cost);
            let share = share(cost.saving, self.plan.placement.cost.total);
            vec![
                printable(&rule).into_owned(),
                saving,
                share,
                whole(cost.replicas.len()),
                remark,
            ]
        });
        let heading = ["Without", "Saving", "Share", "Replicas", ""];
        write_table(out, style, Table::new("<>>><", &heading), rows)
    }
}

/// Writes the first of `rows` below the heading of `table`, and nothing if there are none.
fn write_table(
    out: &mut impl Write,
    style: Style,
    mut table: Table,
    rows: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        return Ok(());
    }
    rows.by_ref()
        .take(MOST_ROWS)
        .for_each(|row| table.push(row));
    writeln!(out)?;
    table.write(out, style.heading)?;
    match rows.count() {
        0 => Ok(()),
        more => writeln!(out, "… and {}.", counted(more, "more row")),
    }
}
