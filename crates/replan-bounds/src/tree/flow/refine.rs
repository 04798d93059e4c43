//! Going on from a sample of the candidates to more of them.
//!
//! A step carries a change across one arc, so potentials take longest to build up over long
//! distances. On a sample that takes fewer and cheaper steps. The other candidates then start from
//! a mean of their neighbours' potentials, which leaves only local errors.

use replan_graph::SiteId;

use super::{Flow, Slot};
use crate::tree::clients::{NO_SLOT, slots};
use crate::tree::lanes::Lanes;
use crate::tree::potentials::Layout;
use crate::tree::{Dense, tuning};

impl Flow {
    /// Adds the rows of `candidates`, which include the present ones in their order.
    pub fn refine(&mut self, dense: &Dense, candidates: &[SiteId]) {
        let old_row = self.slot_of(dense);
        let (mut layout, mut tiles, mut new_slots) = (Layout::new(), Vec::new(), Vec::new());
        for &site in candidates {
            let old = old_row[site.index()];
            let sources = match old {
                NO_SLOT => self.neighbours(dense, site),
                row => vec![(row as usize, 1.0)],
            };
            let (nearest, potentials) = (sources[0].0, &self.potentials);
            for &block in potentials.layout.blocks(nearest) {
                let mut mean = Lanes::ZERO;
                for &(row, part) in &sources {
                    if let Some(at) = potentials.layout.offset(row, block as usize) {
                        let pairs = mean.0.iter_mut().zip(potentials.row(row)[at].0);
                        pairs.for_each(|(sum, potential)| *sum += part * potential);
                    }
                }
                tiles.push(mean);
            }
            layout.push(potentials.layout.blocks(nearest).iter().copied());
            new_slots.push(match old {
                NO_SLOT => Slot {
                    site,
                    total: sources.iter().map(|it| self.slots[it.0].total * it.1).sum(),
                    is_new: true,
                    ..Slot::default()
                },
                _ => self.slots[nearest],
            });
        }
        let new_row = slots(dense.site_count(), candidates.iter().copied());
        for arc in &mut self.arcs {
            [arc.tail, arc.head] =
                [arc.tail, arc.head].map(|row| new_row[self.slots[row].site.index()] as usize);
        }
        self.shares.spread(new_slots.iter().map(|slot| slot.is_new));
        (self.potentials.layout, self.potentials.tiles) = (layout, tiles);
        (self.slots, self.age) = (new_slots, 0);
        self.reweigh(self.gain.recip().max(1.0));
    }

    /// The rows nearest to `site`, the nearest first, with parts that fall with the distance.
    fn neighbours(&self, dense: &Dense, site: SiteId) -> Vec<(usize, f32)> {
        let distances = dense.link_row(site);
        let distance = |row: usize| (distances[self.slots[row].site.index()], row);
        let mut rows: Vec<_> = (0..self.slots.len()).map(distance).collect();
        let count = tuning::NEIGHBOURS;
        if rows.len() > count {
            rows.select_nth_unstable(count);
            rows.truncate(count);
        }
        rows.sort_unstable();
        let least = rows[0].0 as f32 + 1.0;
        let weight = |distance: i64| (least / (distance as f32 + 1.0)).powi(2);
        let whole: f32 = rows.iter().map(|it| weight(it.0)).sum();
        rows.iter().map(|it| (it.1, weight(it.0) / whole)).collect()
    }
}
