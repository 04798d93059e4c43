//! A first guess at the multipliers on rows, which steps alone take hundreds of turns to raise.
//!
//! If the guide is optimal, no replica more or less pays once the multipliers are charged. Each
//! such move is an inequality, and projecting onto those that fail comes near the least multipliers
//! that keep them all (Kaczmarz's method).

use super::Flow;
use super::mix::Pulled;
use super::multipliers::Side;
use crate::tree::{Dense, tuning};

impl Flow {
    /// Takes the multipliers on capacities by site, and those on rows as the relaxation without a tree
    /// has them. Returns what they add to each slot's price.
    pub fn adopt_multipliers(
        &mut self,
        dense: &Dense,
        congestion: &[f64],
        on_rows: &[f64],
    ) -> Vec<f32> {
        for slot in &mut self.slots {
            slot.congestion = Pulled::at(congestion[slot.site.index()] as f32);
        }
        for side in &mut self.sides {
            let pay = on_rows[side.row.map_or(0, |row| row + 1)] as f32;
            side.multiplier = Pulled::at(if side.is_upper { -pay } else { pay }.max(0.0));
        }
        self.spread_multipliers(&self.members(dense));
        self.slots.iter().map(|it| it.charge - it.reward).collect()
    }

    /// Sets the multipliers, and returns what they add to each slot's price. `savings` gives, by
    /// site, what dropping it from the guide would save, or else adding it.
    pub fn guess_multipliers(
        &mut self,
        dense: &Dense,
        savings: impl FnOnce() -> Vec<f32>,
    ) -> Vec<f32> {
        let (members, mut in_guide) = (self.members(dense), vec![false; dense.site_count()]);
        self.guide.iter().for_each(|it| in_guide[it.index()] = true);
        let is_held = |slot: usize| in_guide[self.slots[slot].site.index()];
        // Only a side that the guide meets exactly can have a multiplier.
        let mut tight_sides = vec![Vec::new(); self.slots.len()];
        for (at, (side, members)) in self.sides.iter().zip(&members).enumerate() {
            let held =
                |slots: &[u32]| slots.iter().filter(|&&it| is_held(it as usize)).count() as i64;
            if held(&members[1]) - held(&members[0]) == side.limit {
                for (slots, is_charged) in members.iter().zip([false, true]) {
                    (slots.iter()).for_each(|&it| tight_sides[it as usize].push((at, is_charged)));
                }
            }
        }
        let mut moves = Vec::from_iter(0..self.slots.len());
        moves.retain(|&slot| !tight_sides[slot].is_empty());
        moves.sort_by_key(|&slot| !is_held(slot));
        if !moves.is_empty() {
            let savings = savings();
            for &slot in (0..tuning::GUESSING_SWEEPS).flat_map(|_| &moves) {
                let saving = savings[self.slots[slot].site.index()];
                cancel(&mut self.sides, &tight_sides[slot], saving, is_held(slot));
            }
        }
        self.spread_multipliers(&members);
        self.slots.iter().map(|it| it.charge - it.reward).collect()
    }
}

/// Shares out what is left of a move's `saving` among the `tight` ones of `sides`.
fn cancel(sides: &mut [Side], tight: &[(usize, bool)], mut saving: f32, is_drop: bool) {
    // A side that the move would break charges for it, and the others pay for it.
    let sign = |is_charged: bool| if is_charged == is_drop { -1.0 } else { 1.0 };
    let mut movable = 0.0;
    for &(at, is_charged) in tight {
        saving -= sign(is_charged) * sides[at].multiplier.now;
        movable += f32::from(u8::from(
            sign(is_charged) > 0.0 || sides[at].multiplier.now > 0.0,
        ));
    }
    for &(at, is_charged) in tight.iter().filter(|_| saving > 0.0 && movable > 0.0) {
        let moved = sides[at].multiplier.now + sign(is_charged) * saving / movable;
        sides[at].multiplier = Pulled::at(moved.max(0.0));
    }
}
