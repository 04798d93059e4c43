//! The step of the shares: each client leans toward its cheapest hosts, and its shares sum to one.

use super::step::Mix;
use super::{Flow, LabelBlock};
use crate::dense::lanes::*;

impl Flow {
    /// The label block and the column in which the host of `row` serves itself.
    fn own_label(&self, row: usize) -> Option<(usize, usize)> {
        let column = self.potentials.clients.column_of(self.rows[row].site)?;
        let labels = self.rows[row].labels.clone();
        let at = self.label_block[labels.clone()]
            .binary_search(&((column / LANES) as u32))
            .ok()?;
        Some((labels.start + at, column))
    }

    /// Takes the reflected shares from `surplus`. Under a least count, returns the reflected number of
    /// sites that serve themselves.
    #[inline(always)]
    pub(super) fn step_shares<S: Simd>(&mut self, simd: S, surplus: &mut [Lanes], mix: Mix) -> f32 {
        let (blocks, zero) = (self.threshold.len(), Lanes::ZERO.load(simd));
        let counted = if self.counts[0].is_some() {
            self.rows.len()
        } else {
            0
        };
        let own: Vec<_> = (0..counted)
            .filter_map(|row| Some((row, self.own_label(row)?)))
            .collect();
        for &(_, (at, column)) in &own {
            self.labels[at].cost.0[column % LANES] =
                -self.count_prices[0].now / lane(&self.potentials.weights, column);
        }
        for _ in 0..crate::knob(8, 4.0) as usize {
            if self.improve_thresholds(simd) < crate::knob(9, 0.05) {
                break;
            }
        }
        let mut own_shares = 0.0;
        for &(row, (at, column)) in &own {
            let LabelBlock { cost, share } = &self.labels[at];
            let (now, cost) = (share.now.0[column % LANES], cost.0[column % LANES]);
            let wanted = now - cost - lane(&self.potentials.rows[row * blocks..], column);
            own_shares += 2.0 * (wanted - lane(&self.threshold, column)).max(0.0) - now;
        }
        let mix = mix.in_lanes(simd);
        let rows = self
            .potentials
            .rows
            .chunks_exact(blocks)
            .zip(surplus.chunks_exact_mut(blocks));
        for (row, (potentials, surplus)) in self.rows.iter().zip(rows) {
            for (labels, &block) in self.labels[row.labels.clone()]
                .iter_mut()
                .zip(&self.label_block[row.labels.clone()])
            {
                let block = block as usize;
                let over =
                    labels.wanted(simd, &potentials[block]) - self.threshold[block].load(simd);
                let left = surplus[block].load(simd)
                    - mix.apply(&mut labels.share.now, &labels.share.start, over.max(zero));
                surplus[block].store(left);
            }
        }
        own_shares
    }

    /// One Newton step toward the thresholds of the projection onto the simplex. Returns the largest
    /// move that may not have been the last.
    #[inline(always)]
    fn improve_thresholds<S: Simd>(&mut self, simd: S) -> f32 {
        let (zero, one) = (Lanes::ZERO.load(simd), f32x16::splat(simd, 1.0));
        // For each block: the sum over the threshold, the number over it, and the most.
        let mut tally = vec![[zero, zero, f32x16::splat(simd, f32::MIN)]; self.threshold.len()];
        for (row, potentials) in self
            .rows
            .iter()
            .zip(self.potentials.rows.chunks_exact(tally.len()))
        {
            for (labels, &block) in self.labels[row.labels.clone()]
                .iter()
                .zip(&self.label_block[row.labels.clone()])
            {
                let block = block as usize;
                let over =
                    labels.wanted(simd, &potentials[block]) - self.threshold[block].load(simd);
                let [sum, count, most] = tally[block];
                tally[block] = [
                    sum + over.max(zero),
                    count + over.simd_gt(zero).select(one, zero),
                    most.max(over),
                ];
            }
        }
        let mut doubt = zero;
        for ((threshold, [sum, count, most]), weights) in self
            .threshold
            .iter_mut()
            .zip(tally)
            .zip(&self.potentials.weights)
        {
            let shift = ((sum - one) / count.max(one) + most.min(zero)).max(most - one);
            let shift = weights.load(simd).simd_gt(zero).select(shift, zero);
            threshold.store(threshold.load(simd) + shift);
            doubt = doubt.max(shift.abs());
        }
        doubt.reduce_max()
    }
}

impl LabelBlock {
    #[inline(always)]
    fn wanted<S: Simd>(&self, simd: S, potentials: &Lanes) -> f32x16<S> {
        self.share.now.load(simd) - self.cost.load(simd) - potentials.load(simd)
    }
}
