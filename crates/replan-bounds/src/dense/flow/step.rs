//! The iteration of the flow method: flows, root and shares step first, then potentials and prices.

use super::arcs::ArcStep;
use super::{Flow, Pulled};
use crate::dense::lanes::*;

/// How a step's result, the iterate and the restart make the next iterate.
#[derive(Clone, Copy)]
pub(super) struct Mix<T = f32> {
    stepped: T,
    now: T,
    start: T,
}

impl Mix {
    /// The last step of a run is taken as it is, and becomes the next restart.
    fn at(iteration: usize, iterations: usize) -> Self {
        let start = 1.0 / (iteration + 2) as f32;
        let r = crate::knob(21, 1.0);
        match iteration + 1 == iterations {
            true => Self {
                stepped: 1.0,
                now: 0.0,
                start: 0.0,
            },
            false => Self {
                stepped: (1.0 + r) * (1.0 - start),
                now: r * (start - 1.0),
                start,
            },
        }
    }

    /// Moves `value` on, and returns its reflection through `stepped`.
    #[inline(always)]
    pub fn apply(self, value: &mut Pulled<f32>, stepped: f32) -> f32 {
        let reflected = 2.0 * stepped - value.now;
        value.now = self.stepped * stepped + self.now * value.now + self.start * value.start;
        reflected
    }

    #[inline(always)]
    pub fn in_lanes<S: Simd>(self, simd: S) -> Mix<f32x16<S>> {
        Mix {
            stepped: f32x16::splat(simd, self.stepped),
            now: f32x16::splat(simd, self.now),
            start: f32x16::splat(simd, self.start),
        }
    }
}

impl<S: Simd> Mix<f32x16<S>> {
    /// Moves `value` on, and returns its reflection through `stepped`.
    #[inline(always)]
    pub fn apply(self, value: &mut Lanes, start: &Lanes, stepped: f32x16<S>) -> f32x16<S> {
        let (now, start) = (value.load(stepped.simd), start.load(stepped.simd));
        value.store(self.stepped * stepped + (self.now * now + self.start * start));
        stepped + stepped - now
    }
}

/// How far a run moved the flows and the potentials, as weighted sums of squares.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Movement {
    pub primal: f32,
    pub dual: f32,
}

impl Flow {
    /// Takes `iterations` steps, or fewer once `stop` returns true, and restarts.
    pub fn run(&mut self, mut iterations: usize, stop: impl Fn() -> bool) -> Movement {
        let start = self.potentials.rows.clone();
        let mut surplus = vec![Lanes::ZERO; start.len()];
        let total_weight: f32 = self
            .potentials
            .weights
            .iter()
            .flat_map(|block| block.0)
            .sum();
        let total_weight = total_weight.max(1.0);
        let stiffness = total_weight * crate::knob(3, 0.05);
        let mean_weight = total_weight / self.potentials.clients.sites.len().max(1) as f32;
        let anchor_row = self.rows.iter().position(|row| row.site == self.anchor);
        let mut iteration = 0;
        while iteration < iterations {
            if iteration % 8 == 7 && stop() {
                iterations = iteration + 1;
            }
            let mix = Mix::at(iteration, iterations);
            let arcs = ArcStep {
                potentials: &self.potentials,
                price: self.count_prices[1].now,
                stiffness,
                wake: iteration % crate::knob(22, 2.0) as usize == 0,
                mix,
            };
            let bought = 1.0 + vectorised!(simd => arcs.run(simd, &mut self.arcs, &mut surplus));
            self.set_step_lengths();
            let roots = self.step_roots(total_weight, anchor_row, mix);
            let own_shares = vectorised!(simd => self.step_shares(simd, &mut surplus, mix))
                + anchor_row.map_or(0.0, |row| roots[row]);
            vectorised!(simd => self.step_potentials(simd, &start, &mut surplus, &roots, mix));

            let live = 1.0 + self.arcs.iter().filter(|arc| arc.level > 0.0).count() as f32;
            let rates = [
                crate::knob(4, 0.25) * mean_weight / live,
                crate::knob(5, 0.5) * stiffness / live,
            ];
            let violations = [
                self.counts[0].map(|min| min - own_shares),
                self.counts[1].map(|max| bought - max),
            ];
            for ((price, rate), violation) in
                self.count_prices.iter_mut().zip(rates).zip(violations)
            {
                mix.apply(
                    price,
                    (price.now + rate * violation.unwrap_or(0.0)).max(0.0),
                );
            }
            iteration += 1;
        }
        vectorised!(simd => self.restart(simd, &start))
    }

    /// The method converges if a row's step is at most the inverse of the flows that meet there.
    fn set_step_lengths(&mut self) {
        self.rows
            .iter_mut()
            .for_each(|row| row.step = crate::knob(11, 2.0));
        for arc in self.arcs.iter().filter(|arc| !arc.flow.is_empty()) {
            self.rows[arc.head].step += 1.0;
            self.rows[arc.tail].step += 1.0;
        }
        self.rows
            .iter_mut()
            .for_each(|row| row.step = crate::knob(13, 0.5) / row.step);
    }

    /// Moves the root toward the hosts that are cheapest net of their potentials. Returns each row's
    /// reflected share of it.
    fn step_roots(&mut self, total_weight: f32, anchor_row: Option<usize>, mix: Mix) -> Vec<f32> {
        let rate = crate::knob(7, 1.0) / total_weight;
        let mut wanted: Vec<f32> = (self.rows.iter())
            .map(|row| {
                row.root_cost
                    .map_or(f32::MIN, |cost| row.root.now + rate * (row.total - cost))
            })
            .collect();
        if let Some(row) = anchor_row {
            wanted[row] += rate * self.count_prices[0].now;
        }
        let mut threshold = wanted.iter().copied().fold(f32::MIN, f32::max) - 1.0;
        for _ in 0..16 {
            let over = wanted
                .iter()
                .map(|wanted| wanted - threshold)
                .filter(|&over| over > 0.0);
            let (sum, count) =
                over.fold((0.0, 0.0), |(sum, count), over| (sum + over, count + 1.0));
            if sum <= 1.0 + 1e-5 {
                break;
            }
            threshold += (sum - 1.0) / count;
        }
        for (row, wanted) in self.rows.iter_mut().zip(&mut wanted) {
            *wanted = mix.apply(&mut row.root, (*wanted - threshold).max(0.0));
        }
        wanted
    }

    /// Raises each potential where more of the client's flow leaves than arrives, and clears `surplus`.
    #[inline(always)]
    fn step_potentials<S: Simd>(
        &mut self,
        simd: S,
        start: &[Lanes],
        surplus: &mut [Lanes],
        roots: &[f32],
        mix: Mix,
    ) {
        let weights = &self.potentials.weights[..];
        let (blocks, zero, mix) = (weights.len(), Lanes::ZERO.load(simd), mix.in_lanes(simd));
        for (at, (row, &root)) in self.rows.iter_mut().zip(roots).enumerate() {
            let potentials = &mut self.potentials.rows[at * blocks..][..blocks];
            let (start, surplus) = (
                &start[at * blocks..][..blocks],
                &mut surplus[at * blocks..][..blocks],
            );
            let mut total = zero;
            for at in 0..blocks {
                let stepped =
                    potentials[at].load(simd) - (surplus[at].load(simd) + root) * row.step;
                mix.apply(&mut potentials[at], &start[at], stepped.max(zero));
                total += potentials[at].load(simd) * weights[at].load(simd);
                surplus[at].store(zero);
            }
            row.total = total.reduce_sum();
        }
    }

    #[inline(always)]
    fn restart<S: Simd>(&mut self, simd: S, start: &[Lanes]) -> Movement {
        let (weights, zero) = (&self.potentials.weights, Lanes::ZERO.load(simd));
        let (mut primal, mut dual) = (zero, zero);
        for arc in &mut self.arcs {
            arc.bought.start = arc.bought.now;
            for (flow, weight) in arc.flow.iter_mut().zip(weights) {
                primal += flow.restart(simd) * weight.load(simd);
            }
        }
        for (labels, &block) in self.labels.iter_mut().zip(&self.label_block) {
            primal += labels.share.restart(simd) * weights[block as usize].load(simd);
        }
        let rows = self
            .potentials
            .rows
            .chunks_exact(weights.len())
            .zip(start.chunks_exact(weights.len()));
        for (row, (now, start)) in self.rows.iter_mut().zip(rows) {
            row.root.start = row.root.now;
            for ((now, start), weight) in now.iter().zip(start).zip(weights) {
                let moved = now.load(simd) - start.load(simd);
                dual += moved * moved * weight.load(simd) * row.step.recip();
            }
        }
        self.count_prices
            .iter_mut()
            .for_each(|price| price.start = price.now);
        Movement {
            primal: primal.reduce_sum(),
            dual: dual.reduce_sum(),
        }
    }
}

impl Pulled<Lanes> {
    /// Returns the square of the move since the last restart.
    #[inline(always)]
    fn restart<S: Simd>(&mut self, simd: S) -> f32x16<S> {
        let moved = self.now.load(simd) - self.start.load(simd);
        self.start = self.now;
        moved * moved
    }
}
