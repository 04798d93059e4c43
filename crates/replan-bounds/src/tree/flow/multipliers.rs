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

/// One side of a row: the replicas that it charges, less those that it rewards, are at most `limit`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    /// Its position among the model's other rows; `None` for the count.
    pub row: Option<usize>,
    /// An upper side charges the positive terms, and a lower one the negative.
    pub is_upper: bool,
    pub has_rewards: bool,
    pub limit: i64,
    pub multiplier: Pulled<f32>,
}

/// The slots that a side rewards, and those that it charges.
pub(super) type Members = [Vec<u32>; 2];

/// Each side of the count and of the other rows that can bind.
pub(super) fn sides(dense: &Dense, candidates: usize) -> Vec<Side> {
    let rows = &dense.model.rows;
    let count = (
        None,
        [if rows.min > 1 { rows.min } else { 0 }, rows.max],
        candidates,
        0,
    );
    let others = (rows.others.iter().enumerate())
        .map(|(at, it)| (Some(at), [it.low, it.high], it.size(), it.against.len()));
    let mut sides = Vec::new();
    for (row, [low, high], size, negative) in std::iter::once(count).chain(others) {
        let side = |is_upper, limit| Side {
            row,
            is_upper,
            has_rewards: !is_upper || negative > 0,
            limit,
            multiplier: Pulled::default(),
        };
        sides.extend((low > 0).then(|| side(false, negative as i64 - low as i64)));
        sides.extend((high < size).then(|| side(true, high as i64 - negative as i64)));
    }
    sides
}

impl Flow {
    /// The members of each side.
    pub(super) fn members(&self, dense: &Dense) -> Vec<Members> {
        let slot_of = self.slot_of(dense);
        let slots = |sites: &Vec<SiteId>| {
            let slots = sites.iter().map(|site| slot_of[site.index()]);
            slots.filter(|&slot| slot != NO_SLOT).collect()
        };
        let members = |side: &Side| {
            let mut members = match side.row.map(|row| &dense.model.rows.others[row]) {
                None => [(0..self.slots.len() as u32).collect(), Vec::new()],
                Some(row) => [&row.sites, &row.against].map(slots),
            };
            members.rotate_left(usize::from(side.is_upper));
            members
        };
        self.sides.iter().map(members).collect()
    }

    /// Sets each slot's charge and reward from the multipliers.
    pub(super) fn spread_multipliers(&mut self, members: &[Members]) {
        for slot in &mut self.slots {
            (slot.charge, slot.reward, slot.sides) =
                (0.0, slot.room * slot.congestion.now, [0.0; 2]);
        }
        let sides = self.sides.iter().zip(members);
        for (side, [rewarded, charged]) in sides.filter(|it| it.0.multiplier.now > 0.0) {
            for &at in rewarded {
                self.slots[at as usize].reward += side.multiplier.now;
                self.slots[at as usize].sides[0] += 1.0;
            }
            for &at in charged {
                self.slots[at as usize].charge += side.multiplier.now;
                self.slots[at as usize].sides[1] += 1.0;
            }
        }
    }

    /// Raises each multiplier by how far the reflected solution breaks its side. A step shrinks with
    /// the variables that it moves, and with the other multipliers that move them too.
    pub(super) fn step_multipliers(&mut self, members: &[Members], total_weight: f32, mix: Mix) {
        let mean_weight = total_weight / self.potentials.clients.sites.len().max(1) as f32;
        let stiffness = [0.5 * mean_weight, self.stiffness() * total_weight];
        for (side, members) in self.sides.iter_mut().zip(members) {
            let (mut excess, mut give) = (-side.limit as f32, 0.0);
            let joining = f32::from(u8::from(side.multiplier.now <= 0.0));
            for kind in (0..2).filter(|&kind| !members[kind].is_empty()) {
                let mut crowd = 0.0;
                for slot in members[kind].iter().map(|&at| &self.slots[at as usize]) {
                    excess += [-slot.own, slot.bought][kind];
                    crowd += slot.live * (slot.sides[kind] + joining);
                }
                give += f32::max(crowd, 1.0) / stiffness[kind];
            }
            let give = if give > 0.0 {
                give
            } else {
                stiffness[0].recip()
            };
            let step = side.row.map_or(tuning::CAUTIOUS_STEP, |_| tuning::ROW_STEP);
            let stepped = side.multiplier.now + step * excess / give;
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
        let (model, mut charges) = (dense.model, Charges::none(dense.site_count()));
        let others = || self.sides.iter().filter_map(|side| Some((side, side.row?)));
        let total: f64 = others()
            .map(|(side, _)| f64::from(side.multiplier.now))
            .sum();
        let factor = scale.factor().min(Charges::MOST as f64 / total);
        for (side, row) in others() {
            let value = (f64::from(side.multiplier.now) * factor) as Cost;
            charges.constant -= i128::from(value) * i128::from(side.limit);
            for (site, sign) in model.rows.others[row].terms() {
                charges.on_replica[site.index()] +=
                    if sign == side.is_upper { value } else { -value };
            }
        }
        if let Some(capacities) = &model.capacities {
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
