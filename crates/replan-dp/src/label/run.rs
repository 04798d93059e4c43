//! The state that the steps of the label DP share, and how each finishes its rows and its table.

use std::ops::Range;

use replan_model::{Cost, Halt, Meter};

use super::blocks::Blocks;
use super::counts::Counts;
use super::dominance::Drafts;
use super::groups::Groups;
use super::links::Links;
use super::program::Program;
use super::table::{Distinct, Row, Table};
use super::walk::Walk;
use crate::trace::{Trace, Traces};

/// The state of one pass over the walk, with the scratch space that its steps share.
pub(super) struct Run<'a, 'b, B> {
    pub program: &'a Program<'a>,
    pub walk: &'a Walk,
    pub meter: &'a mut Meter<'b>,
    pub counts: Counts,
    /// The gap to the incumbent, less the least reduced cost of each finished table.
    pub slack: Cost,
    /// The steps of the subtree that ends with the current one.
    pub subtree: Range<usize>,
    pub traces: Traces,
    pub drafts: Drafts<B>,
    pub links: Links,
    pub distinct: Distinct,
    pub names: Vec<u8>,
    pub groups: Groups,
}

impl<'a, 'b, B: Blocks> Run<'a, 'b, B> {
    pub fn new(
        program: &'a Program<'a>,
        walk: &'a Walk,
        slack: Cost,
        meter: &'a mut Meter<'b>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            program,
            walk,
            meter,
            counts: Counts::new(program)?,
            slack,
            subtree: 0..0,
            traces: Traces::new(),
            drafts: Drafts::default(),
            links: Links::default(),
            distinct: Distinct::new(program),
            names: Vec::new(),
            groups: Groups::default(),
        })
    }

    /// Counts a new table as held in place of the `freed` bytes that it was made from.
    pub fn finish(&mut self, table: Table<B>, freed: usize) -> Result<Table<B>, Halt> {
        self.meter.release(freed);
        self.meter.hold(table.bytes())?;
        match table.rows.is_empty() {
            true => Err(Halt::Infeasible),
            false => Ok(table),
        }
    }

    /// Moves the drafts (the entries proposed for a row) that no other dominates into a new row of
    /// `table`, and says if there were any. `self.distinct` must hold the row's replicas, and the
    /// caller adds its choices.
    pub fn close_row(&mut self, table: &mut Table<B>, reduced_cost: Cost) -> Result<bool, Halt> {
        let (replicas, to_come) = (
            &self.distinct.replicas,
            self.counts.undecided - table.undecided,
        );
        (self.drafts).drop_dominated(self.program, replicas, self.counts, to_come, self.meter)?;
        if self.traces.is_exhausted() {
            return Err(Halt::TooLarge);
        }
        let (start, mut least) = (table.entries.len(), Cost::MAX);
        for mut entry in self.drafts.entries.drain(..) {
            entry.trace = [
                self.traces.union(entry.trace[0], entry.trace[1]),
                Trace::EMPTY,
            ];
            least = least.min(entry.reduced_cost);
            table.entries.push(entry);
        }
        let end = u32::try_from(table.entries.len()).map_err(|_| Halt::TooLarge)?;
        let any = table.entries.len() > start;
        if any {
            table.rows.push(Row {
                reduced_cost,
                least,
                entries: [start as u32, end],
            });
        }
        Ok(any)
    }

    /// Counts work done toward `table`.
    #[inline]
    pub fn spend(&mut self, units: usize, table: &Table<B>) -> Result<(), Halt> {
        let growing = || table.bytes() + self.traces.bytes() + self.drafts.bytes();
        self.meter.spend(units, growing)
    }
}
