//! Filling the tables, one step of the walk at a time.

use replan_model::{Cost, Halt, Meter, ReplicaSet};
use replan_partition::PackedPartition;

use super::blocks::{Blocks, WideBlocks};
use super::program::Program;
use super::rules::Rule;
use super::run::Run;
use super::table::Table;
use super::walk::Walk;

/// The cheapest solution of `program` whose reduced cost is at most `slack`.
pub(super) fn solve(
    program: &Program,
    walk: &Walk,
    slack: Cost,
    meter: &mut Meter,
) -> Result<ReplicaSet, Halt> {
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

impl<B: Blocks> Run<'_, '_, B> {
    pub fn solve(mut self) -> Result<ReplicaSet, Halt> {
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
            return Err(Halt::Infeasible);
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

    /// Every solution uses one entry of a finished table, so their least reduced cost is paid for
    /// sure and comes off the slack.
    fn spend_least_reduced_cost(&mut self, table: &mut Table<B>) {
        let least = table.rows.iter().map(|row| row.least).min().unwrap_or(0);
        if least > 0 && self.program.rules.has(Rule::ReducedCost) {
            self.slack -= least;
            table.rows.iter_mut().for_each(|row| row.least -= least);
            (table.entries.iter_mut()).for_each(|entry| entry.reduced_cost -= least);
        }
    }

    fn best_of(&self, table: &Table<B>) -> Result<ReplicaSet, Halt> {
        let allowed = self.counts.min..=self.counts.max;
        let entries = table
            .entries
            .iter()
            .filter(|it| allowed.contains(&it.count));
        let best = entries
            .min_by_key(|entry| entry.cost)
            .ok_or(Halt::Infeasible)?;
        let certain = self.program.replicas.iter().filter(|it| it.certain);
        let mut replicas = self.traces.sites(best.trace[0]);
        replicas.extend(certain.map(|it| it.site));
        replicas.sort_unstable();
        let cost = best.cost;
        Ok(ReplicaSet { cost, replicas })
    }
}
