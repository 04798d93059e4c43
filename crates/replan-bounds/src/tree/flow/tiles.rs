//! Giving grouped clients potentials of their own at more candidates.

use super::mix::Pulled;
use super::{Flow, Slot};
use crate::tree::Dense;
use crate::tree::lanes::{LANES, Lanes};
use crate::tree::potentials::{Layout, Potentials};
use crate::tree::tuning::SERVING_SHARE;

impl Flow {
    /// Gives each block of clients a tile at its `count` nearest candidates.
    pub fn widen(&mut self, dense: &Dense, count: usize) {
        let sites: Vec<_> = self.slots.iter().map(|slot| slot.site).collect();
        self.add_tiles(self.potentials.nearby(dense, &sites, count));
    }

    /// Gives a tile to each candidate's own block, and to each block that it serves in part.
    pub(super) fn add_serving_tiles(&mut self) {
        let Potentials {
            clients, layout, ..
        } = &self.potentials;
        let missing = |(row, slot): (usize, &Slot)| {
            let own = clients.column_of(slot.site).map(|it| (it / LANES) as u16);
            let blocks = self.shares.served_blocks(row, SERVING_SHARE).chain(own);
            Vec::from_iter(blocks.filter(|&block| layout.offset(row, block as usize).is_none()))
        };
        let wanted: Vec<_> = self.slots.iter().enumerate().map(missing).collect();
        if wanted.iter().any(|blocks| !blocks.is_empty()) {
            self.add_tiles(wanted);
        }
    }

    /// Adds the `wanted` blocks to each row. A client's new flows start as its group's.
    fn add_tiles(&mut self, wanted: Vec<Vec<u16>>) {
        let (old, own_blocks) = (&self.potentials, self.potentials.clients.blocks());
        let (mut layout, mut tiles) = (Layout::new(), Vec::new());
        for (row, mut blocks) in wanted.into_iter().enumerate() {
            blocks.extend(old.layout.blocks(row));
            blocks.sort_unstable();
            blocks.dedup();
            let kept = |&block: &u16| old.layout.offset(row, block as usize);
            let tile = |block| kept(block).map_or(Lanes::ZERO, |at| old.row(row)[at]);
            tiles.extend(blocks.iter().map(tile));
            layout.push(blocks);
        }
        for arc in &mut self.arcs {
            let blocks = layout.blocks(arc.head);
            if arc.flow.is_empty() || arc.flow.len() == blocks.len() {
                continue;
            }
            let before = |block| old.layout.offset(arc.head, block).map(|at| arc.flow[at]);
            let flow = |block: usize| {
                before(block).unwrap_or_else(|| {
                    let group = before(own_blocks + block / LANES).unwrap_or_default();
                    Pulled::splat(group.now.0[block % LANES])
                })
            };
            arc.flow = blocks.iter().map(|&block| flow(block as usize)).collect();
        }
        (self.potentials.layout, self.potentials.tiles) = (layout, tiles);
    }
}
