//! Dropping the entries of a row that others can replace.
//!
//! **Same key.** The cheapest stays, with its own reduced cost. Whatever completes another completes
//! it at no greater cost, and a solution below the incumbent is within the slack whichever it is.
//!
//! **Counts.** With one partition, an entry no dearer replaces another if every number of further
//! replicas that suits the other suits it too: it has fewer and already enough, or more with room for
//! all that are left.
//!
//! **Partitions.** With one count, add to an entry the shortest links between the row's replicas that
//! connect all that another connects. If it is still strictly cheaper, the other is in no optimal
//! solution. On a tie it must truly take the other's place, so its partition must be finer, which
//! rules out a cycle, and the links must be listed, so that later steps can choose them.

use replan_model::{Cost, Halt, Meter};

use super::blocks::Blocks;
use super::counts::Counts;
use super::links::{Pair, sort_pairs};
use super::program::Program;
use super::rules::Rule;
use super::table::{Entry, bytes_of};
use super::tuning::{DRAFTS_BEFORE_SORTING, RIVALS};

/// The entries proposed for one row.
#[derive(Default)]
pub(super) struct Drafts<B> {
    pub entries: Vec<Entry<B>>,
    /// How many entries were left when equal keys were last dropped.
    distinct: usize,
    pairs: Vec<Pair>,
    /// The pairs within the blocks of one entry.
    needed: Vec<Pair>,
}

impl<B: Blocks> Drafts<B> {
    pub fn bytes(&self) -> usize {
        bytes_of(&self.entries)
    }

    /// Keeps the list within a constant factor of its different keys.
    #[inline]
    pub fn keep_small(&mut self) {
        if self.entries.len() > DRAFTS_BEFORE_SORTING + 2 * self.distinct {
            self.drop_equal_keys();
            self.distinct = self.entries.len();
        }
    }

    /// Leaves the entries in the order of their partitions, then counts.
    fn drop_equal_keys(&mut self) {
        // Of two that cost the same, the greater reduced cost prunes more.
        (self.entries).sort_unstable_by_key(|it| (it.blocks, it.count, it.cost, -it.reduced_cost));
        self.entries.dedup_by_key(|it| (it.blocks, it.count));
    }

    /// `replicas` are those of the row. At most `to_come` more will be added to the counts.
    #[inline]
    pub fn drop_dominated(
        &mut self,
        program: &Program,
        replicas: &[u32],
        counts: Counts,
        to_come: u32,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.distinct = 0;
        if self.entries.len() < 2 {
            return Ok(());
        }
        self.drop_equal_keys();
        let rules = program.rules;
        if counts.are_limited() && rules.has(Rule::CountDominance) {
            self.drop_by_count(counts, to_come);
        }
        let entries = &self.entries;
        if entries[0].blocks != entries[entries.len() - 1].blocks
            && rules.has(Rule::PartitionDominance)
        {
            self.drop_by_partition(program, replicas, meter)?;
        }
        Ok(())
    }

    fn drop_by_count(&mut self, counts: Counts, to_come: u32) {
        let entries = &mut self.entries;
        entries.dedup_by(|more, fewer| {
            fewer.blocks == more.blocks && fewer.count >= counts.min && fewer.cost <= more.cost
        });
        let has_room = |entry: &Entry<B>| entry.count + to_come <= counts.max;
        if entries.iter().any(has_room) {
            entries.reverse();
            entries.dedup_by(|fewer, more| {
                fewer.blocks == more.blocks && has_room(more) && more.cost <= fewer.cost
            });
        }
    }

    fn drop_by_partition(
        &mut self,
        program: &Program,
        replicas: &[u32],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        sort_pairs(program, replicas, &mut self.pairs);
        // A finer partition has the greater leaders, so it comes first among equal costs.
        let order = |it: &Entry<B>| (it.count, it.cost, std::cmp::Reverse(it.blocks));
        self.entries.sort_unstable_by_key(order);
        let (mut kept, mut first_rival) = (1, 0);
        for index in 1..self.entries.len() {
            let entry = self.entries[index];
            if entry.count != self.entries[first_rival].count {
                first_rival = kept;
            }
            let rivals = first_rival..kept.min(first_rival + RIVALS);
            if !rivals.is_empty() {
                let within =
                    |it: &&Pair| (entry.blocks).same_block(it.ends[0].into(), it.ends[1].into());
                self.needed.clear();
                self.needed.extend(self.pairs.iter().filter(within));
                let steps = self.pairs.len() + rivals.len() * self.needed.len();
                meter.spend_steps(steps)?;
            }
            if !(self.entries[rivals].iter())
                .any(|rival| self.replaces(program, replicas, rival, &entry))
            {
                self.entries[kept] = entry;
                kept += 1;
            }
        }
        self.entries.truncate(kept);
        Ok(())
    }

    /// `self.needed` holds the pairs that `entry` connects.
    fn replaces(
        &self,
        program: &Program,
        replicas: &[u32],
        rival: &Entry<B>,
        entry: &Entry<B>,
    ) -> bool {
        let (mut blocks, mut saving): (B, Cost) = (rival.blocks, entry.cost - rival.cost);
        let mut added = [[0; 2]; 64];
        let mut count = 0;
        for pair in &self.needed {
            let [a, b] = pair.ends.map(usize::from);
            if !blocks.same_block(a, b) {
                saving -= program.instance.tree_rate * pair.length;
                if saving < 0 {
                    return false;
                }
                blocks = blocks.merge(a, b);
                added[count] = pair.ends;
                count += 1;
            }
        }
        let listed = |ends: &[u8; 2]| {
            let [a, b] = ends.map(|end| replicas[usize::from(end)]);
            program.link_reduced_cost(a, b).is_some()
        };
        saving > 0 || (rival.blocks.refines(entry.blocks) && added[..count].iter().all(listed))
    }
}
