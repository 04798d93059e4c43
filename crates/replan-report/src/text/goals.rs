//! The tables of a frontier and of alternatives.

use std::io::{self, Write};

use replan::SiteId;
use replan_goals::{Alternatives, Frontier};

use super::table::{Table, listed, shortened};
use super::{LINE_WIDTH, Style};
use crate::Report;
use crate::current::moves;
use crate::figures::{rounded, whole};
use crate::goals::proof;

/// These rows are what was asked for, so there may be far more than in other tables.
const MOST_ROWS: usize = 200;

impl Report<'_> {
    pub(super) fn write_frontier(
        &self,
        out: &mut impl Write,
        frontier: &Frontier,
        style: Style,
    ) -> io::Result<()> {
        let heading = [
            "Worst distance",
            "Total",
            "More",
            "Replicas",
            "Mean read",
            "Result",
        ];
        let (mut table, count) = (Table::new(">>>>><", &heading), frontier.points.len());
        let step = count.div_ceil(MOST_ROWS);
        for (_, point) in frontier
            .points
            .iter()
            .enumerate()
            .filter(|it| it.0 % step == 0 || it.0 + 1 == count)
        {
            let (placement, [mean, _]) = (
                &point.solution.placement,
                self.read_distances(&point.service),
            );
            table.push([
                self.distance(rounded(point.max_distance)),
                rounded(placement.cost.total),
                self.extra(placement),
                whole(placement.replicas.len()),
                mean,
                proof(&point.solution),
            ]);
        }
        table.write(out, style.heading)?;
        if step > 1 {
            writeln!(out, "One placement in {step} is shown.")?;
        }
        self.cut_short()
            .iter()
            .try_for_each(|sentence| writeln!(out, "{sentence}"))?;
        writeln!(out)
    }

    pub(super) fn write_alternatives(
        &self,
        out: &mut impl Write,
        all: &Alternatives,
        style: Style,
    ) -> io::Result<()> {
        let heading = [
            "Rank", "Total", "More", "Replicas", "Result", "Adds", "Removes",
        ];
        let mut table = Table::new(">>>><<<", &heading);
        let names = |sites: Vec<SiteId>| {
            listed(
                sites.iter().map(|&site| shortened(&self.name(site))),
                sites.len(),
                LINE_WIDTH / 3,
            )
        };
        for (solution, rank) in all.solutions.iter().zip(1..=MOST_ROWS) {
            let placement = &solution.placement;
            let figures = [
                whole(rank),
                rounded(placement.cost.total),
                self.extra(placement),
                whole(placement.replicas.len()),
                proof(solution),
            ];
            table.push(
                figures
                    .into_iter()
                    .chain(moves(&self.plan.placement.replicas, &placement.replicas).map(names)),
            );
        }
        writeln!(out)?;
        table.write(out, style.heading)?;
        if let more @ 1.. = all.solutions.len().saturating_sub(MOST_ROWS) {
            writeln!(out, "… and {} more.", whole(more))?;
        }
        self.cut_short()
            .iter()
            .try_for_each(|sentence| writeln!(out, "{sentence}"))
    }
}
