//! Fitting the flow method's arrays to a domain, and keeping what was learnt as the domain shrinks.

use replan_graph::SiteId;

use super::mix::Pulled;
use super::{Arc, Flow, Slot};
use crate::tree::Dense;
use crate::tree::domain::Domain;
use crate::tree::lanes::{Lanes, lane, lane_mut};
use crate::tree::potentials::{NO_SLOT, Potentials, slots};

use crate::tree::tuning::SPARE_ARCS;

impl Flow {
    /// By site, its slot.
    pub(super) fn slot_of(&self, dense: &Dense) -> Vec<u32> {
        slots(dense.site_count(), self.slots.iter().map(|row| row.site))
    }

    /// Gives each candidate of `domain` a slot and its assignments, keeping the potentials and shares that are left.
    pub(super) fn fit_slots(&mut self, dense: &Dense, domain: &Domain) {
        let old_slot = self.slot_of(dense);
        let new_slot = slots(
            dense.site_count(),
            domain.candidates.iter().map(|candidate| candidate.site),
        );
        self.arcs.retain_mut(|arc| {
            let [tail, head] =
                [arc.tail, arc.head].map(|row| new_slot[self.slots[row].site.index()]);
            (arc.tail, arc.head) = (tail as usize, head as usize);
            tail != NO_SLOT && head != NO_SLOT
        });
        let Potentials {
            clients,
            weights,
            rows: potentials,
        } = &mut self.potentials;
        let per_weight: Vec<Lanes> = weights
            .iter()
            .map(|block| Lanes(block.0.map(f32::recip)))
            .collect();
        let width = weights.len();
        self.shares.refit(domain.candidates.len(), |at, costs| {
            let candidate = &domain.candidates[at];
            let (from_candidate, was, mut root_cost) = (
                dense.access_row(candidate.site),
                old_slot[candidate.site.index()] as usize,
                None,
            );
            for assignment in &candidate.assignments {
                let access =
                    dense.rate[assignment.site.index()] * from_candidate[assignment.site.index()];
                if let Some(column) = clients.column_of(assignment.site) {
                    *lane_mut(costs, column) = access as f32 * lane(&per_weight, column);
                } else if assignment.site == self.anchor {
                    root_cost =
                        Some((access + dense.price(candidate.site) - self.cheapest_price) as f32);
                }
            }
            potentials.copy_within(was * width..(was + 1) * width, at * width);
            let root = root_cost.map_or(Pulled::default(), |_| self.slots[was].root);
            self.slots[at] = Slot {
                root_cost,
                root,
                ..self.slots[was]
            };
            (was, clients.column_of(candidate.site))
        });
        potentials.truncate(domain.candidates.len() * width);
        self.slots.truncate(domain.candidates.len());
    }

    /// Keeps the arcs that carry flow, and adds each candidate's cheapest arcs by their exact values.
    pub(super) fn choose_core(&mut self, dense: &Dense, domain: &Domain) {
        let slot_of = self.slot_of(dense);
        let mut carrying = std::mem::take(&mut self.arcs);
        carrying.retain(|arc| arc.level > 0.0);
        carrying.sort_by_key(|arc| arc.head);
        let mut carrying = carrying.into_iter().peekable();
        let mut cheapest = Vec::new();
        for (head, candidate) in domain.candidates.iter().enumerate() {
            let first = self.arcs.len();
            while let Some(arc) = carrying.next_if(|arc| arc.head == head) {
                let tail = self.slots[arc.tail].site;
                self.arcs.extend(
                    candidate
                        .arcs
                        .iter()
                        .any(|arc| arc.tail == tail)
                        .then_some(arc),
                );
            }
            let kept = self.arcs.len() - first;
            cheapest.clear();
            cheapest.extend(candidate.arcs.iter().map(|arc| (arc.value, arc.tail)));
            if cheapest.len() > kept + SPARE_ARCS {
                cheapest.select_nth_unstable(kept + SPARE_ARCS);
                cheapest.truncate(kept + SPARE_ARCS);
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
    }
}

impl Arc {
    pub fn new(dense: &Dense, slot_of: &[u32], tail: SiteId, head: SiteId) -> Self {
        let cost = dense.table.tree_rate * dense.link_row(head)[tail.index()] + dense.price(head);
        Self {
            tail: slot_of[tail.index()] as usize,
            head: slot_of[head.index()] as usize,
            cost: cost as f32,
            bought: Pulled::default(),
            level: 0.0,
            reflected: 0.0,
            flow: Vec::new(),
        }
    }
}
