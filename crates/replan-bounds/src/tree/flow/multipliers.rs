//! The multipliers on rows and capacities.
//!
//! A multiplier on a row only changes the prices of its candidates. One on a capacity also charges
//! each assignment to that candidate for its load. The upper side of a row counts the arcs that are
//! bought, and the lower side and a capacity count a candidate only as far as it serves itself, which
//! it can only do if it is connected to the root.

use replan_graph::SiteId;
use replan_model::Cost;

use super::Flow;
use super::mix::{Mix, Pulled};
use crate::tree::clients::NO_SLOT;
use crate::tree::scale::Scale;
use crate::tree::values::Charges;
use crate::tree::{Dense, tuning};

/// One side of a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// Its position among the table's other rows; `None` for the count.
    pub row: Option<usize>,
    pub is_upper: bool,
    pub limit: usize,
    pub multiplier: Pulled<f32>,
}

/// Each side of the count and of the other rows that can bind.
pub(super) fn sides(dense: &Dense, candidates: usize) -> Vec<Side> {
    let rows = &dense.table.rows;
    let count = (
        None,
        if rows.min > 1 { rows.min } else { 0 },
        rows.max,
        candidates,
    );
    let others = (rows.others.iter().enumerate())
        .map(|(at, it)| (Some(at), it.low, it.high, it.sites.len()));
    let mut sides = Vec::new();
    for (row, low, high, size) in std::iter::once(count).chain(others) {
        let side = |is_upper, limit| Side {
            row,
            is_upper,
            limit,
            multiplier: Pulled::default(),
        };
        sides.extend((low > 0).then(|| side(false, low)));
        sides.extend((high < size).then(|| side(true, high)));
    }
    sides
}

impl Flow {
    /// For each side, the slots of its candidates.
    pub(super) fn members(&self, dense: &Dense) -> Vec<Vec<u32>> {
        let slot_of = self.slot_of(dense);
        let members = |side: &Side| match side.row {
            None => (0..self.slots.len() as u32).collect(),
            Some(row) => (dense.table.rows.others[row].sites.iter())
                .map(|site| slot_of[site.index()])
                .filter(|&slot| slot != NO_SLOT)
                .collect(),
        };
        self.sides.iter().map(members).collect()
    }

    /// Sets each slot's charge and reward from the multipliers.
    pub(super) fn spread_multipliers(&mut self, members: &[Vec<u32>]) {
        for slot in &mut self.slots {
            (slot.charge, slot.reward, slot.sides) =
                (0.0, slot.room * slot.congestion.now, [0.0; 2]);
        }
        for (side, members) in self.sides.iter().zip(members) {
            for &member in members.iter().filter(|_| side.multiplier.now > 0.0) {
                let slot = &mut self.slots[member as usize];
                *(if side.is_upper {
                    &mut slot.charge
                } else {
                    &mut slot.reward
                }) += side.multiplier.now;
                slot.sides[usize::from(side.is_upper)] += 1.0;
            }
        }
    }

    /// Raises each multiplier by how far the reflected solution breaks its side. A step shrinks with
    /// the variables that it moves, and with the other multipliers that move them too.
    pub(super) fn step_multipliers(&mut self, members: &[Vec<u32>], total_weight: f32, mix: Mix) {
        let stiffness = self.stiffness() * total_weight;
        let mean_weight = total_weight / self.potentials.clients.sites.len().max(1) as f32;
        for (side, members) in self.sides.iter_mut().zip(members) {
            let (mut held, mut crowd) = (0.0, 0.0);
            let joining = f32::from(u8::from(side.multiplier.now <= 0.0));
            for slot in members.iter().map(|&member| &self.slots[member as usize]) {
                held += if side.is_upper { slot.bought } else { slot.own };
                crowd += slot.live * (slot.sides[usize::from(side.is_upper)] + joining);
            }
            let push = match side.is_upper {
                true => (held - side.limit as f32) * stiffness,
                false => (side.limit as f32 - held) * 0.5 * mean_weight,
            };
            let step = side.row.map_or(tuning::CAUTIOUS_STEP, |_| tuning::ROW_STEP);
            let stepped = side.multiplier.now + step * push / crowd.max(1.0);
            mix.apply(&mut side.multiplier, stepped.max(0.0));
        }
        for slot in self.slots.iter_mut().filter(|slot| slot.inertia > 0.0) {
            let excess = slot.served - slot.room * slot.own;
            let stepped = slot.congestion.now + tuning::CAUTIOUS_STEP * excess / slot.inertia;
            mix.apply(&mut slot.congestion, stepped.max(0.0));
        }
    }

    /// The multipliers in exact values. That on the count is left out, as sorting finds a better one.
    /// Each is capped so that no value overflows; any that are not negative give a true bound.
    pub(super) fn charges(&self, dense: &Dense, scale: Scale) -> Charges {
        let (table, mut charges) = (dense.table, Charges::none(dense.site_count()));
        let others = || self.sides.iter().filter_map(|side| Some((side, side.row?)));
        let total: f64 = others()
            .map(|(side, _)| f64::from(side.multiplier.now))
            .sum();
        let factor = scale.factor().min(Charges::MOST as f64 / total);
        for (side, row) in others() {
            let value = (f64::from(side.multiplier.now) * factor) as Cost;
            let value = if side.is_upper { value } else { -value };
            charges.constant -= i128::from(value) * side.limit as i128;
            let charge = |site: &SiteId| charges.on_replica[site.index()] += value;
            table.rows.others[row].sites.iter().for_each(charge);
        }
        if let Some(capacities) = &table.capacities {
            let most = Charges::MOST / capacities.load.iter().sum::<i64>().max(1);
            for slot in &self.slots {
                let at = slot.site.index();
                let value = ((f64::from(slot.congestion.now) * scale.factor()) as Cost).min(most);
                charges.on_load[at] = value;
                charges.on_replica[at] -= value * capacities.room[at];
            }
        }
        charges
    }
}
