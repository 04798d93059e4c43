//! A round of the flow method. In each step flows, shares and the root move first, then the
//! potentials and the multipliers answer them.

use super::mix::Mix;
use super::multipliers::Members;
use super::shares::Served;
use super::step::Halves;
use super::{Flow, Slot};
use crate::tree::Dense;
use crate::tree::halves::both;
use crate::tree::lanes::*;
use crate::tree::tuning::WAKE_EVERY;

/// How far a round moved the flows and the potentials, as weighted sums of squares.
pub(super) struct Movement {
    pub primal: f32,
    pub dual: f32,
}

/// What the steps of one round share.
struct Round {
    /// The potentials at the restart.
    start: Vec<Lanes>,
    halves: Halves,
    /// The weight of all clients.
    total_weight: f32,
    /// The cost that moves an arc's level by one in a step.
    stiffness: f32,
    anchor_slot: Option<usize>,
    /// The slots in each side of a row.
    members: Vec<Members>,
    /// By slot: the multiplier on its capacity that the costs of the shares include.
    charged: Vec<f32>,
}

impl Flow {
    /// Takes `steps` steps, or fewer once `stop` returns true, and restarts.
    pub(super) fn run(
        &mut self,
        dense: &Dense,
        mut steps: usize,
        stop: impl Fn() -> bool + Sync,
    ) -> Movement {
        let weights = &self.potentials.weights[..self.potentials.clients.blocks()];
        let total_weight = weights.iter().flat_map(|it| it.0).sum::<f32>().max(1e-3);
        let mut round = Round {
            start: self.potentials.tiles.clone(),
            halves: Halves::of(self),
            total_weight,
            stiffness: self.stiffness() * total_weight,
            anchor_slot: self.slots.iter().position(|slot| slot.site == self.anchor),
            members: self.members(dense),
            charged: vec![0.0; self.slots.len()],
        };
        let split = round.halves.is_split();
        // Inside the pool, forking costs far less than from outside it.
        let take_steps = || {
            let mut step = 0;
            while step < steps {
                if (split || step % 16 == 15) && stop() {
                    steps = step + 1;
                }
                self.step(&mut round, step % WAKE_EVERY == 0, Mix::at(step, steps));
                step += 1;
            }
        };
        both(split, take_steps, || ());
        vectorised!(simd => self.restart(simd, &round.start))
    }

    fn step(&mut self, round: &mut Round, wake: bool, mix: Mix) {
        let is_constrained = !self.sides.is_empty() || !self.loads.is_empty();
        if is_constrained {
            self.spread_multipliers(&round.members);
        }
        if !self.loads.is_empty() {
            let changes = self.slots.iter().zip(&mut round.charged);
            let change = |(slot, charged): (&Slot, &mut f32)| {
                slot.congestion.now - std::mem::replace(charged, slot.congestion.now)
            };
            let changes: Vec<f32> = changes.map(change).collect();
            (self.shares).charge_loads(&changes, &self.loads, &self.potentials.weights);
        }
        let roots = self.step_roots(round, mix);
        let has_rewards = !self.loads.is_empty() || self.sides.iter().any(|side| side.has_rewards);
        if has_rewards {
            (self.shares).reward(|row| self.slots[row].reward, &self.potentials.weights);
        }
        self.shares.project(&self.potentials, &mut round.halves);
        let served = match has_rewards {
            true => vectorised!(simd => self.shares.served(simd, &self.potentials, &self.loads)),
            false => Vec::new(),
        };
        self.step_flows(&mut round.halves, round.stiffness, wake, mix);
        self.step_potentials(&mut round.halves, &round.start, &roots, mix);
        if is_constrained {
            self.tally(round, &roots, &served);
            self.step_multipliers(&round.members, round.total_weight, mix);
        }
    }

    /// Notes in each slot what the step has made of it.
    fn tally(&mut self, round: &Round, roots: &[f32], served: &[Served]) {
        for (slot, &root) in self.slots.iter_mut().zip(roots) {
            (slot.bought, slot.live) = (root, f32::from(u8::from(root > 0.0)));
        }
        for arc in &self.arcs {
            self.slots[arc.head].bought += arc.reflected;
            self.slots[arc.head].live += f32::from(u8::from(arc.level > 0.0));
        }
        for (at, (slot, served)) in self.slots.iter_mut().zip(served).enumerate() {
            let column = self.potentials.clients.column_of(slot.site);
            let weight = column.map_or(round.total_weight, |it| lane(&self.potentials.weights, it));
            slot.own = if round.anchor_slot == Some(at) {
                roots[at]
            } else {
                served.own
            };
            slot.served = served.load;
            slot.inertia = served.inertia + slot.room * slot.room / weight;
        }
    }

    /// Moves the root toward the candidates that are cheapest net of their potentials, keeping its shares'
    /// sum at one. Returns each row's reflected share.
    fn step_roots(&mut self, round: &Round, mix: Mix) -> Vec<f32> {
        // Groups draw on the root as much as their clients do.
        let columns = if self.potentials.clients.are_grouped {
            2.0
        } else {
            1.0
        };
        let rate = (columns * round.total_weight).recip();
        let lean = |row: &Slot| {
            row.root_cost.map_or(f32::MIN, |cost| {
                row.root.now + rate * (row.total - cost - row.charge)
            })
        };
        let mut wanted: Vec<f32> = self.slots.iter().map(lean).collect();
        if let Some(at) = round.anchor_slot {
            wanted[at] += rate * self.slots[at].reward;
        }
        let most = wanted.iter().copied().fold(f32::MIN, f32::max);
        let mut threshold = -1.0;
        for _ in 0..16 {
            let over = wanted
                .iter()
                .map(|wanted| wanted - most - threshold)
                .filter(|&over| over > 0.0);
            let (sum, count) =
                over.fold((0.0, 0.0), |(sum, count), over| (sum + over, count + 1.0));
            if sum <= 1.0 + 1e-6 {
                break;
            }
            threshold += (sum - 1.0) / count;
        }
        for (row, wanted) in self.slots.iter_mut().zip(&mut wanted) {
            *wanted = mix.apply(&mut row.root, (*wanted - most - threshold).max(0.0));
        }
        wanted
    }

    #[inline(always)]
    fn restart<S: Simd>(&mut self, simd: S, start: &[Lanes]) -> Movement {
        let (weights, layout) = (&self.potentials.weights, &self.potentials.layout);
        let (mut primal, mut dual) = (self.shares.restart(simd, weights), Lanes::ZERO.load(simd));
        for arc in &mut self.arcs {
            arc.bought.start = arc.bought.now;
            for (flow, &block) in arc.flow.iter_mut().zip(layout.blocks(arc.head)) {
                primal += flow.restart(simd) * weights[block as usize].load(simd);
            }
        }
        for (row, slot) in self.slots.iter_mut().enumerate() {
            slot.root.start = slot.root.now;
            slot.congestion.start = slot.congestion.now;
            for (tile, &block) in layout.tiles(row).zip(layout.blocks(row)) {
                let moved = self.potentials.tiles[tile].load(simd) - start[tile].load(simd);
                dual += moved * moved * weights[block as usize].load(simd) * slot.step.recip();
            }
        }
        for side in &mut self.sides {
            side.multiplier.start = side.multiplier.now;
        }
        Movement {
            primal: primal.reduce_sum(),
            dual: dual.reduce_sum(),
        }
    }
}
