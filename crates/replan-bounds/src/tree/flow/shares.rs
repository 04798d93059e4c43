//! The shares in which candidates serve each client: it leans toward the cheapest, and they sum to one.

use std::ops::Range;

use super::mix::{Mix, Pulled};
use crate::tree::lanes::*;
use crate::tree::potentials::Potentials;
use crate::tree::tuning::SHARE_TOLERANCE;

/// The cost of an assignment that is gone.
pub(super) const PROHIBITIVE: Lanes = Lanes::splat(1e20);

/// One candidate's assignments for one block of clients.
#[derive(Clone, Debug)]
struct Block {
    /// In units of each client's weight.
    cost: Lanes,
    share: Pulled<Lanes>,
}

/// What one candidate serves after a step, reflected.
#[derive(Clone, Copy, Default)]
pub(super) struct Served {
    /// Its share of its own site.
    pub own: f32,
    pub load: f32,
    /// How far a unit of cost for each unit of load would move that load.
    pub inertia: f32,
}

/// The blocks that hold any assignment, row after row.
#[derive(Clone, Debug)]
pub(super) struct Shares {
    blocks: Vec<Block>,
    /// Each block's position within its row.
    positions: Vec<u32>,
    rows: Vec<Range<usize>>,
    /// Where a candidate serves itself: its row, the block and the column.
    own: Vec<(usize, usize, usize)>,
    /// What is taken off each client's shares to bring their sum to one.
    thresholds: Vec<Lanes>,
}

impl Shares {
    pub fn new(width: usize) -> Self {
        Self {
            blocks: Vec::new(),
            positions: Vec::new(),
            rows: Vec::new(),
            own: Vec::new(),
            thresholds: vec![Lanes::ZERO; width],
        }
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Takes new rows. `describe(row, costs)` writes that row's costs over prohibitive ones, and returns
    /// the row that it was before and the column of the candidate itself.
    pub fn refit(
        &mut self,
        rows: usize,
        mut describe: impl FnMut(usize, &mut [Lanes]) -> (usize, Option<usize>),
    ) {
        let mut costs = vec![PROHIBITIVE; self.thresholds.len()];
        let old_rows = std::mem::take(&mut self.rows);
        self.own.clear();
        // Rows keep their order and assignments only go, so the arrays shrink in place.
        let mut filled = 0;
        for row in 0..rows {
            let ((was, own), first) = (describe(row, &mut costs), filled);
            if old_rows.is_empty() {
                for (position, cost) in costs
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, cost)| **cost != PROHIBITIVE)
                {
                    self.blocks.push(Block {
                        cost: std::mem::replace(cost, PROHIBITIVE),
                        share: Pulled::default(),
                    });
                    self.positions.push(position as u32);
                    filled += 1;
                }
            }
            for old in old_rows.get(was).cloned().unwrap_or_default() {
                let (position, share) = (self.positions[old], self.blocks[old].share);
                let cost = std::mem::replace(&mut costs[position as usize], PROHIBITIVE);
                if cost != PROHIBITIVE {
                    (self.blocks[filled], self.positions[filled]) =
                        (Block { cost, share }, position);
                    filled += 1;
                }
            }
            self.rows.push(first..filled);
            self.own
                .extend(own.and_then(|column| Some((row, self.find(row, column)?, column))));
        }
        self.blocks.truncate(filled);
        self.positions.truncate(filled);
    }

    fn find(&self, row: usize, column: usize) -> Option<usize> {
        let at = self.positions[self.rows[row].clone()]
            .binary_search(&((column / LANES) as u32))
            .ok()?;
        Some(self.rows[row].start + at)
    }

    /// Lets the candidate of `row` serve the client of `column` in full, if it may.
    pub fn assign(&mut self, row: usize, column: usize) {
        if let Some(at) = self.find(row, column) {
            self.blocks[at].share.fill_lane(column % LANES);
        }
    }

    /// Everything that is measured in the clients' weights.
    pub fn weighted(&mut self) -> impl Iterator<Item = &mut Lanes> {
        self.blocks
            .iter_mut()
            .map(|block| &mut block.cost)
            .chain(&mut self.thresholds)
    }

    /// Adds `change[row]` for each unit of `loads` to the costs of every row.
    pub fn charge_loads(&mut self, change: &[f32], loads: &[Lanes], weights: &[Lanes]) {
        for (row, &change) in self.rows.iter().zip(change).filter(|it| *it.1 != 0.0) {
            for (block, &at) in self.blocks[row.clone()]
                .iter_mut()
                .zip(&self.positions[row.clone()])
            {
                let units = loads[at as usize].0.iter().zip(weights[at as usize].0);
                for (cost, (load, weight)) in block.cost.0.iter_mut().zip(units) {
                    *cost += change * load / weight.max(f32::MIN_POSITIVE);
                }
            }
        }
    }

    /// Takes the reflected shares from `surplus`. Given each row's `rewards` for serving itself, it
    /// returns for each what it then serves: its own site, the `loads`, and their inertia.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        potentials: &Potentials,
        rewards: &[f32],
        loads: &[Lanes],
        surplus: &mut [Lanes],
        mix: Mix,
    ) -> Vec<Served> {
        let (width, zero) = (self.thresholds.len(), Lanes::ZERO.load(simd));
        let rewarded = if rewards.is_empty() {
            0
        } else {
            self.own.len()
        };
        for &(row, at, column) in &self.own[..rewarded] {
            self.blocks[at].cost.0[column % LANES] =
                -rewards[row] / lane(&potentials.weights, column);
        }
        for _ in 0..4 {
            if self.improve_thresholds(simd, potentials) < SHARE_TOLERANCE {
                break;
            }
        }
        let mut served = vec![Served::default(); rewards.len()];
        for &(row, at, column) in &self.own[..rewarded] {
            let (now, cost) = (
                self.blocks[at].share.now.0[column % LANES],
                self.blocks[at].cost.0[column % LANES],
            );
            let wanted = now - cost - lane(&potentials.rows[row * width..], column);
            served[row].own = 2.0 * (wanted - lane(&self.thresholds, column)).max(0.0) - now;
        }
        for (row, served) in served.iter_mut().enumerate().filter(|_| !loads.is_empty()) {
            let (mut load, mut inertia) = (zero, zero);
            for block in self.rows[row].clone() {
                let (at, block) = (self.positions[block] as usize, &self.blocks[block]);
                let wanted = block.wanted(simd, &potentials.rows[row * width + at]);
                let share = (wanted - self.thresholds[at].load(simd)).max(zero);
                let (own, weight) = (loads[at].load(simd), potentials.weights[at].load(simd));
                load += own * (share + share - block.share.now.load(simd));
                inertia += (share * own).simd_gt(zero).select(own * own / weight, zero);
            }
            (served.load, served.inertia) = (load.reduce_sum(), inertia.reduce_sum());
        }
        let mix = mix.in_lanes(simd);
        let dense_rows = potentials
            .rows
            .chunks_exact(width)
            .zip(surplus.chunks_exact_mut(width));
        for (row, (potentials, surplus)) in self.rows.iter().zip(dense_rows) {
            for (block, &at) in self.blocks[row.clone()]
                .iter_mut()
                .zip(&self.positions[row.clone()])
            {
                let at = at as usize;
                let over = block.wanted(simd, &potentials[at]) - self.thresholds[at].load(simd);
                let left = surplus[at].load(simd)
                    - mix.apply(&mut block.share.now, &block.share.start, over.max(zero));
                surplus[at].store(left);
            }
        }
        served
    }

    /// One Newton step toward the thresholds of the projection onto the simplex. Returns the largest move.
    #[inline(always)]
    fn improve_thresholds<S: Simd>(&mut self, simd: S, potentials: &Potentials) -> f32 {
        let (zero, one) = (Lanes::ZERO.load(simd), f32x16::splat(simd, 1.0));
        // For each client: the sum over the threshold, the number over it, and the most.
        let mut tally = vec![[zero, zero, f32x16::splat(simd, f32::MIN)]; self.thresholds.len()];
        for (row, potentials) in self
            .rows
            .iter()
            .zip(potentials.rows.chunks_exact(tally.len()))
        {
            for (block, &at) in self.blocks[row.clone()]
                .iter()
                .zip(&self.positions[row.clone()])
            {
                let at = at as usize;
                let over = block.wanted(simd, &potentials[at]) - self.thresholds[at].load(simd);
                let [sum, count, most] = tally[at];
                tally[at] = [
                    sum + over.max(zero),
                    count + over.simd_gt(zero).select(one, zero),
                    most.max(over),
                ];
            }
        }
        let mut moved = zero;
        for ((threshold, [sum, count, most]), weights) in self
            .thresholds
            .iter_mut()
            .zip(tally)
            .zip(&potentials.weights)
        {
            let shift = ((sum - one) / count.max(one) + most.min(zero)).max(most - one);
            let shift = weights.load(simd).simd_gt(zero).select(shift, zero);
            threshold.store(threshold.load(simd) + shift);
            moved = moved.max(shift.abs());
        }
        moved.reduce_max()
    }

    /// Returns the weighted square of the move since the last restart.
    #[inline(always)]
    pub fn restart<S: Simd>(&mut self, simd: S, weights: &[Lanes]) -> f32x16<S> {
        let mut moved = Lanes::ZERO.load(simd);
        for (block, &at) in self.blocks.iter_mut().zip(&self.positions) {
            moved += block.share.restart(simd) * weights[at as usize].load(simd);
        }
        moved
    }
}

impl Block {
    #[inline(always)]
    fn wanted<S: Simd>(&self, simd: S, potentials: &Lanes) -> f32x16<S> {
        self.share.now.load(simd) - self.cost.load(simd) - potentials.load(simd)
    }
}
