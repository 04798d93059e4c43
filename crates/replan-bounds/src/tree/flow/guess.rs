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
            let members = members.iter().map(|&slot| slot as usize);
            if members.clone().filter(|&slot| is_held(slot)).count() == side.limit {
                members.for_each(|slot| tight_sides[slot].push(at));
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
fn cancel(sides: &mut [Side], tight: &[usize], mut saving: f32, is_drop: bool) {
    // A side that the move would break charges for it, and the others pay for it.
    let sign = |side: &Side| if side.is_upper == is_drop { -1.0 } else { 1.0 };
    let mut movable = 0.0;
    for side in tight.iter().map(|&at| &sides[at]) {
        saving -= sign(side) * side.multiplier.now;
        movable += f32::from(u8::from(sign(side) > 0.0 || side.multiplier.now > 0.0));
    }
    for &at in tight.iter().filter(|_| saving > 0.0 && movable > 0.0) {
        let moved = sides[at].multiplier.now + sign(&sides[at]) * saving / movable;
        sides[at].multiplier = Pulled::at(moved.max(0.0));
    }
}
