//! The hash join of two tables that have forgotten different nodes.

use replan_graph::SiteId;
use replan_model::{Cost, Halt, Meter};

use super::blocks::Blocks;
use super::program::Choice;
use super::rules::Rule;
use super::run::Run;
use super::table::{Entry, Table};

/// How two scopes overlap.
#[derive(Default)]
struct Overlap {
    /// The positions of the shared nodes on the left, and of the same nodes on the right.
    shared: [Vec<usize>; 2],
    /// The position and the node of the rest, on each side.
    own: [Vec<(usize, SiteId)>; 2],
}

impl Overlap {
    fn new<B: Blocks>(left: &Table<B>, right: &Table<B>) -> Self {
        let mut overlap = Self::default();
        for (at, &node) in right.scope.iter().enumerate() {
            match left.position(node) {
                Some(left_at) => {
                    overlap.shared[0].push(left_at);
                    overlap.shared[1].push(at);
                }
                None => overlap.own[1].push((at, node)),
            }
        }
        let nodes = left.scope.iter().copied().enumerate();
        overlap.own[0].extend(nodes.filter(|(at, _)| !overlap.shared[0].contains(at)));
        overlap
    }
}

impl<B: Blocks> Run<'_, '_, B> {
    /// The new scope starts with that of `left`, so its partitions keep their numbering.
    pub fn join(&mut self, left: Table<B>, right: Table<B>) -> Result<Table<B>, Halt> {
        let program = self.program;
        let Overlap {
            shared: [left_shared, right_shared],
            own: [left_own, right_own],
        } = Overlap::new(&left, &right);
        let added = right_own.iter().map(|own| own.1);
        let scope = left.scope.iter().copied().chain(added).collect();
        let mut result = Table::new(scope, left.undecided + right.undecided);
        let mut groups = std::mem::take(&mut self.groups);
        groups.build(&right, &right_shared, self.meter)?;

        let mut allowed: Vec<Choice> = Vec::new();
        for (a, row) in left.rows.iter().enumerate() {
            self.spend(1, &result)?;
            let ours = left.choices(a);
            let Some(first) = groups.find(&right, &right_shared, ours, &left_shared) else {
                continue;
            };
            allowed.clear();
            allowed.extend(right_own.iter().map(|&(_, other)| {
                let replicas = (left_own.iter()).map(|&(at, v)| program.label(v, ours[at]).replica);
                let beside = replicas.map(|replica| program.choices_beside(other, replica));
                beside.fold(Choice::MAX, Ord::min)
            }));
            let shared = (left_shared.iter()).map(|&at| program.label(left.scope[at], ours[at]));
            let own_reduced_cost =
                row.reduced_cost - shared.map(|label| label.reduced_cost).sum::<Cost>();

            let mut tried = 0;
            for b in groups.members(first) {
                tried += 1 + right_own.len();
                let (theirs, reduced_cost) = (
                    right.choices(b),
                    own_reduced_cost + right.rows[b].reduced_cost,
                );
                let fits = |(&(at, node), &allowed): (&(usize, SiteId), &Choice)| {
                    theirs[at] < allowed && {
                        let replica = program.label(node, theirs[at]).replica;
                        (left_own.iter())
                            .all(|&(at, v)| ours[at] < program.choices_beside(v, replica))
                    }
                };
                if reduced_cost + row.least + right.rows[b].least > self.slack
                    || !right_own.iter().zip(&allowed).all(fits)
                {
                    continue;
                }
                if program.has_tree() {
                    self.distinct.reset(left.replicas(program, a));
                    (self.distinct).adopt::<B>(right.replicas(program, b), &mut self.names)?;
                }
                self.combine(left.entries(a), right.entries(b), reduced_cost, &result)?;
                if self.close_row(&mut result, reduced_cost)? {
                    result.choices.extend_from_slice(ours);
                    (result.choices).extend(right_own.iter().map(|&(at, _)| theirs[at]));
                }
            }
            self.spend(tried / Meter::STEPS_PER_UNIT, &result)?;
        }
        groups.clear(self.meter);
        self.groups = groups;
        self.finish(result, left.bytes() + right.bytes())
    }

    /// Drafts every pair of entries. The two sides have chosen different links, so a pair whose
    /// partitions close a cycle is part of no tree.
    fn combine(
        &mut self,
        left: &[Entry<B>],
        right: &[Entry<B>],
        row_reduced_cost: Cost,
        result: &Table<B>,
    ) -> Result<(), Halt> {
        let fewest = (self.counts.min).saturating_sub(self.counts.undecided - result.undecided);
        let windowed = self.program.rules.has(Rule::CountWindow);
        let window = if windowed { fewest } else { 0 }..=self.counts.max;
        for b in right {
            let (theirs, room) = (
                b.blocks.rename(&self.names),
                self.slack - row_reduced_cost - b.reduced_cost,
            );
            for a in left.iter().filter(|a| a.reduced_cost <= room) {
                let count = self.counts.add(a.count, b.count);
                if window.contains(&count)
                    && let Some(blocks) = a.blocks.acyclic_closure(theirs)
                {
                    self.drafts.entries.push(Entry {
                        cost: a.cost.saturating_add(b.cost),
                        reduced_cost: a.reduced_cost + b.reduced_cost,
                        blocks,
                        count,
                        trace: [a.trace[0], b.trace[0]],
                    });
                }
            }
            self.drafts.keep_small();
            self.spend(left.len(), result)?;
        }
        Ok(())
    }
}
