//! Choosing a replica's write-tree links when its label leaves the bag.
//!
//! Some minimum spanning tree joins only replicas whose cells touch (Mehlhorn). Cells are connected,
//! so when the first of two such labels leaves, the other is still in the bag. Of the links from the
//! leaving replica to one block only the shortest can be in an optimal tree. Two more rules hold for
//! every optimal tree, because breaking either allows an exchange that makes it strictly shorter.
//!
//! - It has no link whose ends are connected by its blocks and by strictly shorter pairs.
//! - A block that is about to lose its last label has one of its shortest links.

use replan_graph::Length;
use replan_model::{Cost, Halt};

use super::blocks::Blocks;
use super::program::Program;
use super::rules::Rule;
use super::table::Entry;

/// Two of a row's replicas, by their numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub length: Length,
    pub ends: [u8; 2],
}

/// Writes every pair of `replicas` to `pairs`, shortest first.
pub(super) fn sort_pairs(program: &Program, replicas: &[u32], pairs: &mut Vec<Pair>) {
    pairs.clear();
    for (b, &second) in replicas.iter().enumerate() {
        pairs.extend(replicas[..b].iter().enumerate().map(|(a, &first)| Pair {
            length: program.distance(second, first),
            ends: [a as u8, b as u8],
        }));
    }
    pairs.sort_unstable();
}

/// A listed link from the leaving replica.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    length: Length,
    reduced_cost: Cost,
    to: usize,
}

#[derive(Default)]
pub(super) struct Links {
    /// Shortest first.
    offers: Vec<Offer>,
    /// The offers that suit one entry.
    options: Vec<Offer>,
    /// The pairs of the replicas that stay; empty until needed.
    pairs: Vec<Pair>,
}

impl Links {
    pub fn start_row(&mut self) {
        self.pairs.clear();
    }

    /// Finds the links from the last of `replicas`, which leaves, to the others.
    pub fn offer(&mut self, program: &Program, replicas: &[u32], room: Cost) {
        let (&leaving, staying) = replicas.split_last().expect("one replica leaves");
        self.offers.clear();
        for (to, &other) in staying.iter().enumerate() {
            if let Some(reduced_cost) = program
                .link_reduced_cost(leaving, other)
                .filter(|&it| it <= room)
            {
                let length = program.distance(leaving, other);
                self.offers.push(Offer {
                    length,
                    reduced_cost,
                    to,
                });
            }
        }
        self.offers.sort_unstable();
        if self.pairs.is_empty() && !self.offers.is_empty() && program.rules.has(Rule::ShortLinks) {
            sort_pairs(program, staying, &mut self.pairs);
        }
    }

    /// Keeps as options the shortest offer to each other block, unless shorter pairs bypass it.
    fn choose_options<B: Blocks>(&mut self, blocks: B, leaving: usize, bypass: bool) {
        self.options.clear();
        let mut offered = 1u64 << blocks.leader(leaving);
        let (mut reached, mut pairs, mut shorter) = (blocks, &self.pairs[..], &self.offers[..]);
        for offer in &self.offers {
            let block = 1 << blocks.leader(offer.to);
            if offered & block != 0 {
                continue;
            }
            offered |= block;
            while let Some(pair) = pairs.first().filter(|pair| pair.length < offer.length) {
                reached = reached.merge(pair.ends[0].into(), pair.ends[1].into());
                pairs = &pairs[1..];
            }
            while bypass && shorter[0].length < offer.length {
                reached = reached.merge(leaving, shorter[0].to);
                shorter = &shorter[1..];
            }
            if !reached.same_block(leaving, offer.to) {
                self.options.push(*offer);
            }
        }
    }

    /// Adds to `drafts` a copy of `entry` for each set of links from the replica numbered `leaving`,
    /// which is the last, that keeps its reduced cost within `room`. `spend` is told of the work.
    pub fn draft<B: Blocks>(
        &mut self,
        program: &Program,
        entry: Entry<B>,
        leaving: usize,
        room: Cost,
        drafts: &mut Vec<Entry<B>>,
        mut spend: impl FnMut(usize, &Vec<Entry<B>>) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let only_short = program.rules.has(Rule::ShortLinks);
        self.choose_options(entry.blocks, leaving, only_short);
        // The last label of all leaves with nothing to link to.
        let must_link = leaving > 0 && entry.blocks.is_alone(leaving);
        let start = drafts.len();
        drafts.push(entry);
        for option in &self.options {
            let not_first = only_short && must_link && option.length > self.options[0].length;
            let sets = start + usize::from(not_first)..drafts.len();
            for set in sets.clone() {
                let mut linked = drafts[set];
                linked.reduced_cost += option.reduced_cost;
                if linked.reduced_cost <= room {
                    let price = program.instance.tree_rate * option.length;
                    linked.cost = linked.cost.saturating_add(price);
                    linked.blocks = linked.blocks.merge(leaving, option.to);
                    drafts.push(linked);
                }
            }
            spend(sets.len(), drafts)?;
        }
        if must_link {
            drafts.swap_remove(start);
        }
        for draft in &mut drafts[start..] {
            draft.blocks = draft.blocks.remove(leaving);
        }
        Ok(())
    }
}
