//! Forgetting a node: paying for its label, and merging the rows that then look alike.

use std::ops::RangeInclusive;

use replan_graph::SiteId;
use replan_model::Halt;

use super::blocks::Blocks;
use super::rules::Rule;
use super::run::Run;
use super::table::{Entry, Table, bytes_of};
use crate::trace::Trace;

impl<B: Blocks> Run<'_, '_, B> {
    pub fn forget(&mut self, table: Table<B>, node: SiteId) -> Result<Table<B>, Halt> {
        let program = self.program;
        let at = table.position(node).expect("the node was introduced");
        let kept: Vec<usize> = (0..table.scope.len()).filter(|&it| it != at).collect();
        let scope = kept.iter().map(|&it| table.scope[it]).collect();
        let first_choice = &program.replicas[program.label(node, 0).replica as usize];
        let undecided = table.undecided + u32::from(first_choice.is_undecided_at(node));
        let mut result = Table::new(scope, undecided);
        let mut groups = std::mem::take(&mut self.groups);
        groups.build(&table, &kept, self.meter)?;

        for first in groups.firsts() {
            let choices = table.choices(first);
            let reduced_cost =
                table.rows[first].reduced_cost - program.label(node, choices[at]).reduced_cost;
            if program.has_tree() || self.counts.are_limited() {
                let label = |&it: &usize| program.label(table.scope[it], choices[it]);
                (self.distinct).reset(kept.iter().map(|it| label(it).replica));
            }
            self.links.start_row();
            let window = self.count_window(undecided);
            for row in groups.members(first) {
                self.draft_row(&table, row, at, &window, &result)?;
                self.drafts.keep_small();
            }
            if self.close_row(&mut result, reduced_cost)? {
                result.choices.extend_from_slice(&choices[..at]);
                result.choices.extend_from_slice(&choices[at + 1..]);
            }
        }
        groups.clear(self.meter);
        self.groups = groups;
        self.finish(result, table.bytes())
    }

    /// The counts that can still end within the limits. At most every undecided replica outside the
    /// subtree will be added, and at least those that the row's labels name.
    fn count_window(&self, forgotten: u32) -> RangeInclusive<i64> {
        let [min, max] = [self.counts.min, self.counts.max].map(i64::from);
        if !self.counts.are_limited() || !self.program.rules.has(Rule::CountWindow) {
            return 0..=max;
        }
        let named = self.distinct.replicas.iter().filter(|&&replica| {
            let replica = &self.program.replicas[replica as usize];
            !replica.certain && !self.subtree.contains(&self.walk.position(replica.home))
        });
        min - i64::from(self.counts.undecided - forgotten)..=max - named.count() as i64
    }

    /// Drafts what the entries of `row` become without the node at position `at`.
    /// `self.distinct` holds the replicas of the other nodes, before and after.
    fn draft_row(
        &mut self,
        table: &Table<B>,
        row: usize,
        at: usize,
        window: &RangeInclusive<i64>,
        result: &Table<B>,
    ) -> Result<(), Halt> {
        let (program, node) = (self.program, table.scope[at]);
        let label = program.label(node, table.choices(row)[at]);
        let replica = &program.replicas[label.replica as usize];
        let opens = replica.is_undecided_at(node);
        let room = self.slack - table.rows[row].reduced_cost;

        let staying = self.distinct.replicas.len();
        let leaves = program.has_tree() && self.distinct.get(label.replica).is_none();
        let unlinked = |entry: &Entry<B>| entry.blocks == B::default();
        if program.has_tree() && (leaves || !table.entries(row).iter().all(unlinked)) {
            (self.distinct).adopt::<B>(table.replicas(program, row), &mut self.names)?;
        }
        if leaves {
            self.links.offer(program, &self.distinct.replicas, room);
        }
        for entry in table
            .entries(row)
            .iter()
            .filter(|it| it.reduced_cost <= room)
        {
            let count = self.counts.add(entry.count, opens.into());
            if !window.contains(&count.into()) {
                continue;
            }
            let opened = opens.then_some(Trace::of(replica.site));
            let draft = Entry {
                cost: entry.cost.saturating_add(label.cost),
                reduced_cost: entry.reduced_cost + label.reduced_cost,
                blocks: entry.blocks.rename(&self.names),
                count,
                trace: [entry.trace[0], opened.unwrap_or(Trace::EMPTY)],
            };
            if !leaves {
                self.drafts.entries.push(draft);
                continue;
            }
            let (drafts, room) = (&mut self.drafts.entries, room + label.reduced_cost);
            let spend = |units, drafts: &Vec<_>| {
                let growing = || result.bytes() + self.traces.bytes() + bytes_of(drafts);
                self.meter.spend(units, growing)
            };
            (self.links).draft(program, draft, staying, room, drafts, spend)?;
        }
        self.distinct.replicas.truncate(staying);
        self.spend(table.entries(row).len(), result)
    }
}
