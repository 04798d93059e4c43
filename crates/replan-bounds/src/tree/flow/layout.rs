//! Fitting the flow method's arrays to a domain, and keeping what was learnt as the domain shrinks.

use replan_graph::SiteId;

use super::mix::Pulled;
use super::{Arc, Flow, Slot};
use crate::tree::Dense;
use crate::tree::clients::{NO_SLOT, slots};
use crate::tree::domain::Domain;
use crate::tree::lanes::{Lanes, lane};
use crate::tree::potentials::{ABSENT, Layout};

impl Flow {
    /// By site, its slot.
    pub(super) fn slot_of(&self, dense: &Dense) -> Vec<u32> {
        slots(dense.site_count(), self.slots.iter().map(|row| row.site))
    }

    /// Gives each candidate of `domain` a slot and its assignments, keeping the potentials and
    /// shares that are left.
    pub(super) fn fit_slots(&mut self, dense: &Dense, domain: &Domain) {
        if self.potentials.clients.are_grouped {
            self.add_serving_tiles();
        }
        let old_rows = self.drop_rows(domain);
        let potentials = &self.potentials;
        let (clients, layout) = (&potentials.clients, &potentials.layout);
        let per_weight = |block: &Lanes| Lanes(block.0.map(f32::recip));
        let per_weight: Vec<Lanes> = potentials.weights.iter().map(per_weight).collect();
        self.shares.refit(layout, &old_rows, |row, costs| {
            let (candidate, mut root_cost) = (&domain.candidates[row], None);
            let distances = dense.fetched_access_row(candidate.site, candidate.assignments.len());
            for site in candidate.assignments.iter().map(|it| it.site) {
                let access = dense.rate[site.index()] * distances[site.index()];
                if let Some(column) = clients.column_of(site) {
                    costs.set(column, access as f32 * lane(&per_weight, column));
                } else if site == self.anchor {
                    let price = dense.price(candidate.site) - self.cheapest_price;
                    root_cost = Some((access + price) as f32);
                }
            }
            let slot = &mut self.slots[row];
            *slot = Slot {
                root_cost,
                root: root_cost.map_or(Pulled::default(), |_| slot.root),
                ..*slot
            };
            clients.column_of(candidate.site)
        });
        for (row, slot) in self.slots.iter_mut().enumerate() {
            if std::mem::take(&mut slot.is_new) {
                self.shares.lift(row, &mut self.potentials);
            }
        }
    }

    /// Drops the slots, potentials and arcs of closed candidates. Returns where the others were.
    fn drop_rows(&mut self, domain: &Domain) -> Vec<usize> {
        let position = domain.positions();
        let new_row = |old: usize| position[self.slots[old].site.index()];
        let old_rows: Vec<usize> = (0..self.slots.len())
            .filter(|&old| new_row(old) != NO_SLOT)
            .collect();
        self.arcs.retain_mut(|arc| {
            let [tail, head] = [arc.tail, arc.head].map(new_row);
            (arc.tail, arc.head) = (tail as usize, head as usize);
            tail != NO_SLOT && head != NO_SLOT
        });
        let (potentials, mut layout) = (&mut self.potentials, Layout::new());
        for (row, &old) in old_rows.iter().enumerate() {
            (potentials.tiles).copy_within(potentials.layout.tiles(old), layout.start(row));
            layout.push(potentials.layout.blocks(old).iter().copied());
            self.slots[row] = self.slots[old];
        }
        potentials.tiles.truncate(layout.start(old_rows.len()));
        potentials.layout = layout;
        self.slots.truncate(old_rows.len());
        old_rows
    }

    /// Keeps the arcs that carry flow, and adds each candidate's cheapest arcs by their exact values.
    pub(super) fn choose_core(&mut self, dense: &Dense, domain: &Domain) {
        let slot_of = self.slot_of(dense);
        let mut carrying = std::mem::take(&mut self.arcs);
        carrying.retain(|arc| arc.level > 0.0);
        carrying.sort_by_key(|arc| arc.head);
        let mut carrying = carrying.into_iter().peekable();
        let mut cheapest = Vec::new();
        let spare = self.pace().spare_arcs;
        for (head, candidate) in domain.candidates.iter().enumerate() {
            let first = self.arcs.len();
            while let Some(arc) = carrying.next_if(|arc| arc.head == head) {
                let tail = self.slots[arc.tail].site;
                if domain.is_partial || candidate.arcs.iter().any(|arc| arc.tail == tail) {
                    self.arcs.push(arc);
                }
            }
            let kept = self.arcs.len() - first;
            cheapest.clear();
            cheapest.extend(candidate.arcs.iter().map(|arc| (arc.value, arc.tail)));
            if cheapest.len() > kept + spare {
                cheapest.select_nth_unstable(kept + spare);
                cheapest.truncate(kept + spare);
            }
            for &(_, tail) in &cheapest {
                if self.arcs[first..first + kept]
                    .iter()
                    .all(|arc| self.slots[arc.tail].site != tail)
                {
                    self.arcs
                        .push(Arc::new(dense, &slot_of, tail, candidate.site));
                }
            }
        }
        self.match_tiles();
    }

    /// Finds, for each tile of an arc's head, the same block at its tail.
    fn match_tiles(&mut self) {
        let (layout, width) = (&self.potentials.layout, self.potentials.weights.len());
        // Arcs between rows of the same blocks share the first offsets.
        self.offsets = (0..width as u16).collect();
        let mut at_tail = vec![ABSENT; width];
        for arc in &mut self.arcs {
            arc.offsets = 0;
            if layout.blocks(arc.head) != layout.blocks(arc.tail) {
                arc.offsets = self.offsets.len();
                layout.index(arc.tail, &mut at_tail);
                let blocks = layout.blocks(arc.head).iter();
                (self.offsets).extend(blocks.map(|&block| at_tail[block as usize]));
            }
        }
    }
}

impl Arc {
    pub fn new(dense: &Dense, slot_of: &[u32], tail: SiteId, head: SiteId) -> Self {
        let cost = dense.model.tree_rate * dense.link_row(head)[tail.index()] + dense.price(head);
        Self {
            tail: slot_of[tail.index()] as usize,
            head: slot_of[head.index()] as usize,
            cost: cost as f32,
            bought: Pulled::default(),
            level: 0.0,
            reflected: 0.0,
            offsets: 0,
            flow: Vec::new(),
        }
    }
}
