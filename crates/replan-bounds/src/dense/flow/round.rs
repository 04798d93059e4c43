//! A round of the flow method. In each step flows, shares and the root move first, then the
//! potentials and the prices answer them.

use super::arcs::ArcStep;
use super::mix::Mix;
use super::{Flow, Row};
use crate::dense::halves::{PARALLEL_FROM, both};
use crate::dense::lanes::*;

/// Arcs that carry nothing seldom wake, so they are looked at only once in this many steps.
const WAKE_EVERY: usize = 4;
/// How much of the clients' total weight resists a change in an arc's level.
const STIFFNESS: f32 = 0.01;

/// How far a round moved the flows and the potentials, as weighted sums of squares.
pub(super) struct Movement {
    pub primal: f32,
    pub dual: f32,
}

/// What the steps of one round share.
struct Round {
    /// The potentials at the restart.
    start: Vec<Lanes>,
    /// For each host and client, the flow that arrives less what leaves or is used. On two threads,
    /// each sums its own part; otherwise the second is empty.
    surplus: [Vec<Lanes>; 2],
    total_weight: f32,
    anchor_row: Option<usize>,
}

impl Flow {
    /// Takes `steps` steps, or fewer once `stop` returns true, and restarts.
    pub(super) fn run(&mut self, mut steps: usize, stop: impl Fn() -> bool + Sync) -> Movement {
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
            anchor_row: self.rows.iter().position(|row| row.site == self.anchor),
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
        let stiffness = STIFFNESS * round.total_weight;
        let roots = self.step_roots(round, mix);
        let (bought, own_shares) = self.step_flows(round, stiffness, wake, mix);
        self.step_potentials(round, &roots, mix);

        // The fewest replicas are counted by the sites that serve themselves, the most by the feeds.
        let live = 1.0 + self.arcs.iter().filter(|arc| arc.level > 0.0).count() as f32;
        let mean_weight = round.total_weight / self.potentials.clients.sites.len().max(1) as f32;
        let own_shares = own_shares + round.anchor_row.map_or(0.0, |row| roots[row]);
        let pushes = [
            self.counts[0].map(|min| (min - own_shares) * 0.25 * mean_weight),
            self.counts[1].map(|max| (bought + 1.0 - max) * 0.5 * stiffness),
        ];
        for (price, push) in self.count_prices.iter_mut().zip(pushes) {
            mix.apply(price, (price.now + push.unwrap_or(0.0) / live).max(0.0));
        }
    }

    /// Returns the reflected numbers of feeds bought and of sites that serve themselves.
    fn step_flows(
        &mut self,
        round: &mut Round,
        stiffness: f32,
        wake: bool,
        mix: Mix,
    ) -> (f32, f32) {
        let Self {
            potentials,
            arcs,
            shares,
            counts,
            count_prices,
            ..
        } = self;
        let step = ArcStep {
            potentials,
            price: count_prices[1].now,
            stiffness,
            wake,
            mix,
        };
        let reward = counts[0].map(|_| count_prices[0].now);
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
        let ((bought, own_shares), more) = both(
            !second.is_empty(),
            || vectorised!(simd => (step.run(simd, own_arcs, first), shares.step(simd, potentials, reward, first, mix))),
            || vectorised!(simd => step.run(simd, other_arcs, second)),
        );
        (bought + more, own_shares)
    }

    /// Moves the root toward the hosts that are cheapest net of their potentials, keeping its shares'
    /// sum at one. Returns each row's reflected share.
    fn step_roots(&mut self, round: &Round, mix: Mix) -> Vec<f32> {
        let rate = round.total_weight.recip();
        let lean = |row: &Row| {
            row.root_cost
                .map_or(f32::MIN, |cost| row.root.now + rate * (row.total - cost))
        };
        let mut wanted: Vec<f32> = self.rows.iter().map(lean).collect();
        if let Some(row) = round.anchor_row {
            wanted[row] += rate * self.count_prices[0].now;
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
        for (row, wanted) in self.rows.iter_mut().zip(&mut wanted) {
            *wanted = mix.apply(&mut row.root, (*wanted - most - threshold).max(0.0));
        }
        wanted
    }

    fn step_potentials(&mut self, round: &mut Round, roots: &[f32], mix: Mix) {
        // The method converges if a row's step is at most half the inverse of the flows that meet there.
        self.rows.iter_mut().for_each(|row| row.step = 1.0);
        for arc in self.arcs.iter().filter(|arc| !arc.flow.is_empty()) {
            self.rows[arc.head].step += 1.0;
            self.rows[arc.tail].step += 1.0;
        }
        self.rows
            .iter_mut()
            .for_each(|row| row.step = 0.5 / row.step);

        let (weights, [first, second]) = (&self.potentials.weights[..], &mut round.surplus);
        let split = !second.is_empty();
        let rows = if split {
            self.rows.len() / 2
        } else {
            self.rows.len()
        };
        let cells = rows * weights.len();
        let (rows_a, rows_b) = self.rows.split_at_mut(rows);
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

/// Raises each potential where more of the client's flow leaves than arrives, and clears `surplus`.
#[inline(always)]
#[expect(
    clippy::too_many_arguments,
    reason = "the slices are the halves that each thread owns"
)]
fn raise_potentials<S: Simd>(
    simd: S,
    rows: &mut [Row],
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
