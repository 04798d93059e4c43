//! Filling the tables, one step of the walk at a time.

use std::ops::Range;

use replan_graph::SiteId;
use replan_model::{Candidate, Cost};
use replan_partition::PackedPartition;

use super::blocks::{Blocks, WideBlocks};
use super::counts::Counts;
use super::dominance::Drafts;
use super::groups::Groups;
use super::links::Links;
use super::meter::{Halt, Meter};
use super::program::Program;
use super::rules::Rule;
use super::table::{Distinct, Row, Table};
use super::trace::{Trace, Traces};
use super::walk::Walk;

/// The cheapest solution of `program` whose reduced cost is at most `slack`.
pub(super) fn run(
    program: &Program,
    walk: &Walk,
    slack: Cost,
    meter: &mut Meter,
) -> Result<Candidate, Halt> {
    meter.hold(walk.bytes())?;
    let held = meter.held;
    match Run::<PackedPartition>::new(program, walk, slack, meter)?.solve() {
        Err(Halt::TooWide) => {
            meter.held = held;
            Run::<WideBlocks>::new(program, walk, slack, meter)?.solve()
        }
        result => result,
    }
}

/// The state of one pass over the walk, with the scratch space that its steps share.
pub(super) struct Run<'a, 'b, B> {
    pub program: &'a Program<'a>,
    pub walk: &'a Walk,
    pub meter: &'a mut Meter<'b>,
    pub counts: Counts,
    /// The reduced cost that is left once each finished table has spent its least.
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
            traces: Traces::new(program.replicas.len()),
            drafts: Drafts::default(),
            links: Links::default(),
            distinct: Distinct::new(program),
            names: Vec::new(),
            groups: Groups::default(),
        })
    }

    pub fn solve(mut self) -> Result<Candidate, Halt> {
        // Each finished table, with the first step of its subtree.
        let mut stack: Vec<(Table<B>, usize)> = Vec::new();
        for (index, step) in self.walk.steps().enumerate() {
            let children = stack.len() - step.children;
            let start = stack.get(children).map_or(index, |child| child.1);
            self.subtree = start..index + 1;
            let mut table = self.join_all(&mut stack, children)?;
            for &node in [step.site].iter().chain(step.separator) {
                if table.position(node).is_none() {
                    table = self.introduce(table, node)?;
                }
            }
            table = self.forget(table, step.site)?;
            self.spend_least_reduced_cost(&mut table);
            stack.push((table, start));
        }
        // Each component of the graph has a replica, and no link joins two of them.
        if self.program.has_tree() && stack.len() > 1 {
            return Err(Halt::Empty);
        }
        let table = self.join_all(&mut stack, 0)?;
        self.best_of(&table)
    }

    /// Joins the tables from `from` up. The small ones go first, so that a large one is copied once.
    fn join_all(
        &mut self,
        stack: &mut Vec<(Table<B>, usize)>,
        from: usize,
    ) -> Result<Table<B>, Halt> {
        stack[from..].sort_by_key(|(table, _)| table.entries.len());
        let mut tables = stack.drain(from..).map(|(table, _)| table);
        match tables.next() {
            Some(first) => tables.try_fold(first, |small, large| self.join(large, small)),
            None => self.finish(Table::leaf(), 0),
        }
    }

    /// Gives `node` each label that can stand beside a row. The entries do not change.
    fn introduce(&mut self, table: Table<B>, node: SiteId) -> Result<Table<B>, Halt> {
        let (program, freed) = (self.program, table.bytes());
        let mut result = Table::new([&table.scope[..], &[node]].concat(), table.undecided);
        let labels = program.labels(node);
        for (index, row) in table.rows.iter().enumerate() {
            let beside = |replica| usize::from(program.choices_beside(node, replica));
            let allowed = (table.replicas(program, index).map(beside)).fold(labels.len(), Ord::min);
            let (choices, before) = (table.choices(index), result.rows.len());
            for (choice, label) in (0..).zip(&labels[..allowed]) {
                let reduced_cost = row.reduced_cost + label.reduced_cost;
                let content = |(&other, &own)| own < program.choices_beside(other, label.replica);
                if reduced_cost + row.least <= self.slack
                    && table.scope.iter().zip(choices).all(content)
                {
                    result.choices.extend_from_slice(choices);
                    result.choices.push(choice);
                    result.rows.push(Row {
                        reduced_cost,
                        ..*row
                    });
                }
            }
            let work = (result.rows.len() - before).max(1 + allowed / 8);
            (self.meter).spend(work, || result.bytes() + self.traces.bytes())?;
        }
        result.entries = table.entries;
        self.finish(result, freed)
    }

    /// Counts a new table as held in place of the `freed` bytes that it was made from.
    pub fn finish(&mut self, table: Table<B>, freed: usize) -> Result<Table<B>, Halt> {
        self.meter.release(freed);
        self.meter.hold(table.bytes())?;
        match table.rows.is_empty() {
            true => Err(Halt::Empty),
            false => Ok(table),
        }
    }

    /// Moves the drafts that no other beats into a new row of `table`, and says if there were any.
    /// `self.distinct` must hold the row's replicas, and the caller adds its choices.
    pub fn close_row(&mut self, table: &mut Table<B>, reduced_cost: Cost) -> Result<bool, Halt> {
        self.drop_dominated(self.counts.undecided - table.undecided)?;
        let (start, mut least) = (table.entries.len(), Cost::MAX);
        for mut entry in self.drafts.entries.drain(..) {
            entry.trace = [self.traces.union(entry.trace)?, Trace::EMPTY];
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

    /// Every solution uses one entry of a finished table, so no other table can spend their least.
    fn spend_least_reduced_cost(&mut self, table: &mut Table<B>) {
        let least = table.rows.iter().map(|row| row.least).min().unwrap_or(0);
        if least > 0 && self.program.rules.has(Rule::ReducedCost) {
            self.slack -= least;
            table.rows.iter_mut().for_each(|row| row.least -= least);
            (table.entries.iter_mut()).for_each(|entry| entry.reduced_cost -= least);
        }
    }

    fn best_of(&self, table: &Table<B>) -> Result<Candidate, Halt> {
        let allowed = self.counts.min..=self.counts.max;
        let entries = table
            .entries
            .iter()
            .filter(|it| allowed.contains(&it.count));
        let best = entries.min_by_key(|entry| entry.cost).ok_or(Halt::Empty)?;
        let all = &self.program.replicas;
        let chosen = self.traces.replicas(best.trace[0]);
        let chosen = chosen.iter().map(|&replica| &all[replica as usize]);
        let certain = all.iter().filter(|replica| replica.certain);
        let mut replicas: Vec<SiteId> = chosen.chain(certain).map(|it| it.site).collect();
        replicas.sort_unstable();
        let cost = best.cost;
        Ok(Candidate { cost, replicas })
    }
}
