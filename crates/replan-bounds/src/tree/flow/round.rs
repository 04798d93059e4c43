//! A round of the flow method. In each step flows, shares and the root move first, then the
//! potentials and the multipliers answer them.

use super::arcs::ArcStep;
use super::mix::Mix;
use super::shares::Served;
use super::{Flow, Slot};
use crate::tree::Dense;
use crate::tree::halves::{PARALLEL_FROM, both};
use crate::tree::lanes::*;
use crate::tree::tuning::{STIFFNESS, WAKE_EVERY};

/// How far a round moved the flows and the potentials, as weighted sums of squares.
pub(super) struct Movement {
    pub primal: f32,
    pub dual: f32,
}

/// What the steps of one round share.
struct Round {
    /// The potentials at the restart.
    start: Vec<Lanes>,
    /// For each candidate and client, the flow that arrives less what leaves or is used. On two threads,
    /// each sums its own part; otherwise the second is empty.
    surplus: [Vec<Lanes>; 2],
    total_weight: f32,
    anchor_slot: Option<usize>,
    /// The slots in each side of a row.
    members: Vec<Vec<u32>>,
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
        let cells = self.potentials.rows.len();
        let split = self.work() >= PARALLEL_FROM;
        let mut round = Round {
            start: self.potentials.rows.clone(),
            surplus: [cells, if split { cells } else { 0 }].map(|cells| vec![Lanes::ZERO; cells]),
            total_weight: self
                .potentials
                .weights
                .iter()
                .flat_map(|block| block.0)
                .sum::<f32>()
                .max(1e-3),
            anchor_slot: self.slots.iter().position(|slot| slot.site == self.anchor),
            members: self.members(dense),
            charged: vec![0.0; self.slots.len()],
        };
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
        let served = self.step_flows(round, wake, mix);
        self.step_potentials(round, &roots, mix);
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

    fn step_flows(&mut self, round: &mut Round, wake: bool, mix: Mix) -> Vec<Served> {
        let Self {
            potentials,
            arcs,
            shares,
            slots,
            sides,
            loads,
            ..
        } = self;
        let step = ArcStep {
            potentials,
            slots,
            stiffness: STIFFNESS * round.total_weight,
            wake,
            mix,
        };
        let has_rewards = !loads.is_empty() || sides.iter().any(|side| !side.is_upper);
        let rewards: Vec<f32> = (slots.iter().take_while(|_| has_rewards))
            .map(|it| it.reward)
            .collect();
        let [first, second] = &mut round.surplus;
        // A block of shares takes about as long as a block of flow.
        let flows: usize = arcs.iter().map(|arc| arc.flow.len()).sum();
        let mut left = if second.is_empty() {
            usize::MAX
        } else {
            flows.saturating_sub(shares.block_count()) / 2
        };
        let count = arcs
            .iter()
            .take_while(|arc| {
                left.checked_sub(arc.flow.len())
                    .inspect(|&rest| left = rest)
                    .is_some()
            })
            .count();
        let (own_arcs, other_arcs) = arcs.split_at_mut(count);
        let (((), served), ()) = both(
            !second.is_empty(),
            || vectorised!(simd => (step.run(simd, own_arcs, first), shares.step(simd, potentials, &rewards, loads, first, mix))),
            || vectorised!(simd => step.run(simd, other_arcs, second)),
        );
        served
    }

    /// Moves the root toward the candidates that are cheapest net of their potentials, keeping its shares'
    /// sum at one. Returns each row's reflected share.
    fn step_roots(&mut self, round: &Round, mix: Mix) -> Vec<f32> {
        let rate = round.total_weight.recip();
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

    fn step_potentials(&mut self, round: &mut Round, roots: &[f32], mix: Mix) {
        // The method converges if a row's step is at most half the inverse of the flows that meet there.
        self.slots.iter_mut().for_each(|row| row.step = 1.0);
        for arc in self.arcs.iter().filter(|arc| !arc.flow.is_empty()) {
            self.slots[arc.head].step += 1.0;
            self.slots[arc.tail].step += 1.0;
        }
        self.slots
            .iter_mut()
            .for_each(|row| row.step = 0.5 / row.step);

        let (weights, [first, second]) = (&self.potentials.weights[..], &mut round.surplus);
        let split = !second.is_empty();
        let rows = if split {
            self.slots.len() / 2
        } else {
            self.slots.len()
        };
        let cells = rows * weights.len();
        let (rows_a, rows_b) = self.slots.split_at_mut(rows);
        let (now_a, now_b) = self.potentials.rows.split_at_mut(cells);
        let (first_a, first_b) = first.split_at_mut(cells);
        let (second_a, second_b) = second.split_at_mut(if split { cells } else { 0 });
        both(
            split,
            || vectorised!(simd => raise_potentials(simd, rows_a, roots, now_a, &round.start, [first_a, second_a], weights, mix)),
            || vectorised!(simd => raise_potentials(simd, rows_b, &roots[rows..], now_b, &round.start[cells..], [first_b, second_b], weights, mix)),
        );
    }

    #[inline(always)]
    fn restart<S: Simd>(&mut self, simd: S, start: &[Lanes]) -> Movement {
        let weights = &self.potentials.weights;
        let (mut primal, mut dual) = (self.shares.restart(simd, weights), Lanes::ZERO.load(simd));
        for arc in &mut self.arcs {
            arc.bought.start = arc.bought.now;
            for (flow, weight) in arc.flow.iter_mut().zip(weights) {
                primal += flow.restart(simd) * weight.load(simd);
            }
        }
        let rows = self
            .potentials
            .rows
            .chunks_exact(weights.len())
            .zip(start.chunks_exact(weights.len()));
        for (row, (now, start)) in self.slots.iter_mut().zip(rows) {
            row.root.start = row.root.now;
            row.congestion.start = row.congestion.now;
            for ((now, start), weight) in now.iter().zip(start).zip(weights) {
                let moved = now.load(simd) - start.load(simd);
                dual += moved * moved * weight.load(simd) * row.step.recip();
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

/// Raises each potential where more of the client's flow leaves than arrives, and clears `surplus`.
#[inline(always)]
#[expect(
    clippy::too_many_arguments,
    reason = "the slices are the halves that each thread owns"
)]
fn raise_potentials<S: Simd>(
    simd: S,
    rows: &mut [Slot],
    roots: &[f32],
    now: &mut [Lanes],
    start: &[Lanes],
    [first, second]: [&mut [Lanes]; 2],
    weights: &[Lanes],
    mix: Mix,
) {
    let (width, zero, mix) = (weights.len(), Lanes::ZERO.load(simd), mix.in_lanes(simd));
    for (at, (row, &root)) in rows.iter_mut().zip(roots).enumerate() {
        let cells = at * width..(at + 1) * width;
        let (now, start, surplus) = (
            &mut now[cells.clone()][..width],
            &start[cells.clone()][..width],
            &mut first[cells.clone()][..width],
        );
        for (sum, part) in surplus
            .iter_mut()
            .zip(second.get_mut(cells).unwrap_or_default())
        {
            sum.store(sum.load(simd) + part.load(simd));
            part.store(zero);
        }
        let mut total = zero;
        for at in 0..width {
            let stepped = now[at].load(simd) - (surplus[at].load(simd) + root) * row.step;
            mix.apply(&mut now[at], &start[at], stepped.max(zero));
            total += now[at].load(simd) * weights[at].load(simd);
            surplus[at].store(zero);
        }
        row.total = total.reduce_sum();
    }
}
