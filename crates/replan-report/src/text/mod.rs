//! The summary for a terminal, which stays short however large the result.

mod sweep;
mod table;

use std::io::{self, Write};

use replan::{Costs, SiteId};

use self::table::{Table, listed, shortened};
use crate::figures::{Change, approximate, counted, rounded, share, whole};
use crate::{Current, Report, printable};

const LINE_WIDTH: usize = 100;
const MOST_ROWS: usize = 40;

/// The escapes that turn each emphasis on and off.
#[derive(Clone, Copy, Default)]
struct Style {
    heading: [&'static str; 2],
    good: [&'static str; 2],
    doubtful: [&'static str; 2],
}

const COLOUR: Style = Style {
    heading: ["\x1b[1m", "\x1b[0m"],
    good: ["\x1b[1;32m", "\x1b[0m"],
    doubtful: ["\x1b[1;33m", "\x1b[0m"],
};

impl Report<'_> {
    /// Writes a summary for people, with terminal escapes for emphasis if `colour` is set.
    pub fn write_text(&self, mut out: impl Write, colour: bool) -> io::Result<()> {
        let (out, style) = (&mut out, if colour { COLOUR } else { Style::default() });
        if let Some(sweep) = self.sweep {
            sweep::write_counts(out, sweep, self.plan.count(), style)?;
        }
        self.write_verdict(out, style)?;
        self.write_costs(out, style)?;
        self.write_replicas(out, style)?;
        if let Some(current) = self.current {
            self.write_moves(out, current)?;
        }
        if let Some(rounding) = self.rounding() {
            writeln!(out, "\n{rounding}")?;
        }
        if !self.assumptions.is_empty() {
            writeln!(out, "\nAssumed:")?;
        }
        (self.assumptions.iter()).try_for_each(|line| writeln!(out, "  {}", printable(line)))
    }

    fn write_verdict(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let headline = self.plan.headline();
        if self.plan.solution.is_none() {
            return writeln!(out, "{headline}.");
        }
        // One count's proof says nothing of another count that is still open.
        let doubt = self.plan.open_gap().or_else(|| self.open_counts());
        match (doubt, style.good, style.doubtful) {
            (None, [on, off], _) => writeln!(out, "{on}Optimal{off}: {headline}, proven."),
            (Some(doubt), _, [on, off]) => {
                writeln!(out, "{on}Not proven{off}: {headline}.\n{doubt}")
            }
        }
    }

    fn write_costs(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let parts = |cost: Costs| [cost.access, cost.update, cost.storage, cost.total];
        let cost = self.plan.placement.cost;
        let today = self.current.and_then(Current::cost).map(parts);
        let heading = ["Part", "Cost", "Share", "Today", "Change"];
        let mut table = Table::new("<>>>>", &heading[..if today.is_some() { 5 } else { 3 }]);
        for (at, name) in ["access", "update", "storage", "total"]
            .into_iter()
            .enumerate()
        {
            let part = parts(cost)[at];
            let compared = today.map(|today| {
                [
                    rounded(today[at]),
                    Change::between(today[at], part).to_string(),
                ]
            });
            let own = [name.into(), rounded(part), share(part, cost.total)];
            table.push(own.into_iter().chain(compared.into_iter().flatten()));
        }
        writeln!(out)?;
        table.write(out, style.heading)?;
        let service = &self.plan.service;
        let mean = approximate(service.mean_read_distance);
        let worst = rounded(service.worst_read_distance);
        writeln!(out, "\nRead distance: mean {mean}, worst {worst}.\n")
    }

    fn write_replicas(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let placement = self.plan.placement;
        let shown = self.plan.busiest(if self.plan.count() > MOST_ROWS {
            MOST_ROWS / 2
        } else {
            MOST_ROWS
        });
        let heading = [
            "Replica",
            "Sites",
            "Reads",
            "Writes",
            "If lost",
            "Also serves",
        ];
        let mut table = Table::new("<>>>><", &heading);
        for replica in &shown {
            let loss =
                (replica.cost_without).map(|rest| Change::between(placement.cost.total, rest));
            table.push([
                shortened(&self.name(replica.site)),
                whole(replica.sites),
                rounded(replica.reads),
                rounded(replica.writes),
                loss.map_or("outage".into(), |loss| loss.to_string()),
            ]);
        }
        let room = LINE_WIDTH.saturating_sub(table.indent_of_last());
        table.append(shown.iter().map(|replica| {
            let served = |site: &SiteId| placement.assignment[site.index()] == Some(replica.site);
            let others = (self.problem.graph().sites())
                .filter(|&site| site != replica.site && served(&site));
            listed(
                others.map(|site| shortened(&self.name(site))),
                replica.sites - 1,
                room,
            )
        }));
        table.write(out, style.heading)?;
        match self.plan.count() - shown.len() {
            0 => Ok(()),
            more => writeln!(out, "… and {} with less load.", counted(more, "replica")),
        }
    }

    fn write_moves(&self, out: &mut impl Write, current: &Current) -> io::Result<()> {
        writeln!(out, "\n{}", current.verdict(self.plan.placement))?;
        for (verb, sites) in ["Add", "Remove"]
            .iter()
            .zip(current.moves(self.plan.placement))
        {
            if !sites.is_empty() {
                let names = sites.iter().map(|&site| shortened(&self.name(site)));
                writeln!(
                    out,
                    "  {verb:6}  {}",
                    listed(names, sites.len(), 4 * LINE_WIDTH)
                )?;
            }
        }
        let fault = |fault: &String| {
            writeln!(
                out,
                "Today's placement is not allowed: {}.",
                printable(fault)
            )
        };
        current.faults.iter().try_for_each(fault)
    }
}
