//! The summary for a terminal, which stays short however large the result.

mod goals;
mod rules;
mod sweep;
pub(crate) mod table;

use std::io::{self, Write};

use self::table::{Table, listed, shortened};
use crate::figures::{Change, counted, rounded, share, whole};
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
            self.write_counts(out, sweep, style)?;
        }
        if let Some(frontier) = self.frontier {
            self.write_frontier(out, frontier, style)?;
        }
        self.write_verdict(out, style)?;
        self.objective()
            .iter()
            .try_for_each(|sentence| writeln!(out, "{sentence}"))?;
        self.write_costs(out, style)?;
        self.write_replicas(out, style)?;
        self.write_rules(out, style)?;
        if let Some(alternatives) = self.alternatives {
            self.write_alternatives(out, alternatives, style)?;
        }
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
        let ending = self.levelling_off();
        match (doubt, style.good, style.doubtful) {
            (None, [on, off], _) if ending.is_some() => {
                writeln!(out, "{on}Optimal for its count{off}: {headline}, proven.")
            }
            (None, [on, off], _) => writeln!(out, "{on}Optimal{off}: {headline}, proven."),
            (Some(doubt), _, [on, off]) => {
                writeln!(out, "{on}Not proven{off}: {headline}.\n{doubt}")
            }
        }?;
        (ending.iter().flatten()).try_for_each(|sentence| writeln!(out, "{sentence}"))
    }

    fn write_costs(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let cost = self.plan.placement.cost;
        let today = self
            .current
            .and_then(Current::cost)
            .map(|it| self.parts(it));
        let heading = ["Part", "Cost", "Share", "Today", "Change"];
        let mut table = Table::new("<>>>>", &heading[..if today.is_some() { 5 } else { 3 }]);
        for (at, (name, part)) in self.parts(cost).into_iter().enumerate() {
            let today = today.as_ref().map(|today| today[at].1);
            let compared = today.map(|it| [rounded(it), Change::between(it, part).to_string()]);
            let own = [name.into(), rounded(part), share(part, cost.total)];
            table.push(own.into_iter().chain(compared.into_iter().flatten()));
        }
        writeln!(out)?;
        table.write(out, style.heading)?;
        let [mean, worst] = self.read_distances(&self.plan.service);
        writeln!(out, "\nRead distance: mean {mean}, worst {worst}.")?;
        let farthest = self.plan.service.worst_read.map(|sites| {
            let [site, replica] = sites.map(|site| self.name(site));
            format!("Worst read: {site}, served by {replica}.")
        });
        for sentence in farthest.into_iter().chain(self.findings(&self.plan)) {
            writeln!(out, "{}", printable(&sentence))?;
        }
        writeln!(out)
    }

    fn write_replicas(&self, out: &mut impl Write, style: Style) -> io::Result<()> {
        let placement = self.plan.placement;
        let shown = self.plan.busiest(if self.plan.count() > MOST_ROWS {
            MOST_ROWS / 2
        } else {
            MOST_ROWS
        });
        let mut heading = vec![
            "Replica",
            "Sites",
            "Reads",
            "Writes",
            "If lost",
            "Also serves",
        ];
        let mut alignments = "<>>>><";
        if self.problem.constraints().capacity().is_some() {
            heading.splice(4..4, ["Load", "Capacity"]);
            alignments = "<>>>>>><";
        }
        let mut table = Table::new(alignments, &heading);
        for replica in &shown {
            let mut row = vec![shortened(&self.name(replica.site)), whole(replica.sites)];
            let use_of_capacity = self.capacity(replica.site).map(|it| [replica.load, it]);
            let figures = [replica.reads, replica.writes].into_iter();
            row.extend(
                figures
                    .chain(use_of_capacity.into_iter().flatten())
                    .map(rounded),
            );
            row.push(self.plan.if_lost(replica));
            table.push(row);
        }
        let room = LINE_WIDTH.saturating_sub(table.indent_of_last());
        table.append(shown.iter().map(|replica| {
            let own = replica.site;
            let is_other = |site| site != own && self.problem.has_demand(site);
            let others = || {
                placement
                    .services()
                    .filter(move |it| it.1 == own && is_other(it.0))
            };
            let serves_itself = self.problem.has_demand(own)
                && (placement.assignment[own.index()] == Some(own)
                    || (placement.shares.iter()).any(|it| (it.site, it.replica) == (own, own)));
            let names = others().map(|(site, ..)| shortened(&self.name(site)));
            listed(names, replica.sites - usize::from(serves_itself), room)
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
