//! The step of the flows: each moves up its client's potentials, under the arc's common cap.

use super::mix::{Mix, Pulled};
use super::{Arc, Slot};
use crate::tree::lanes::*;
use crate::tree::potentials::Potentials;
use crate::tree::tuning::CAP_TOLERANCE;

/// What all arcs share in one step.
#[derive(Clone, Copy)]
pub(super) struct ArcStep<'a> {
    pub potentials: &'a Potentials,
    pub slots: &'a [Slot],
    /// The cost that moves an arc's level by one in a step.
    pub stiffness: f32,
    /// Whether to look at the arcs that carry nothing; few ever wake, so most steps need not.
    pub wake: bool,
    pub mix: Mix,
}

impl ArcStep<'_> {
    /// Adds the reflected flows to `surplus`.
    #[inline(always)]
    pub fn run<S: Simd>(self, simd: S, arcs: &mut [Arc], surplus: &mut [Lanes]) {
        let weights = &self.potentials.weights[..];
        let (blocks, zero, mix) = (
            weights.len(),
            Lanes::ZERO.load(simd),
            self.mix.in_lanes(simd),
        );
        let mut wanted = vec![Lanes::ZERO; blocks];
        let wanted = &mut wanted[..blocks];
        for arc in arcs {
            if arc.flow.is_empty() && !self.wake {
                continue;
            }
            let (heads, tails) = (
                arc.head * blocks..(arc.head + 1) * blocks,
                arc.tail * blocks..(arc.tail + 1) * blocks,
            );
            let (head, tail) = (
                &self.potentials.rows[heads.clone()][..blocks],
                &self.potentials.rows[tails.clone()][..blocks],
            );
            let cost = arc.cost + self.slots[arc.head].charge;
            if arc.flow.is_empty() {
                let mut load = zero;
                for at in 0..blocks {
                    load += (head[at].load(simd) - tail[at].load(simd)).max(zero)
                        * weights[at].load(simd);
                }
                if load.reduce_sum() <= cost {
                    continue;
                }
                arc.flow.resize(blocks, Pulled::default());
            }
            let flows = &mut arc.flow[..blocks];
            for at in 0..blocks {
                wanted[at]
                    .store(flows[at].now.load(simd) + head[at].load(simd) - tail[at].load(simd));
            }
            // The cap is where what it holds back pays for the arc. That is the zero of a convex,
            // falling, piecewise linear function, which Newton's method finds in a step or two.
            for _ in 0..8 {
                let (mut held, mut slope) = (zero, zero);
                for at in 0..blocks {
                    let over = wanted[at].load(simd) - arc.level;
                    let weight = over.simd_gt(zero).select(weights[at].load(simd), zero);
                    (held, slope) = (held + over * weight, slope + weight);
                }
                let residue =
                    held.reduce_sum() - cost - self.stiffness * (arc.level - arc.bought.now);
                let level = (arc.level + residue / (slope.reduce_sum() + self.stiffness)).max(0.0);
                if (level - std::mem::replace(&mut arc.level, level)).abs() <= CAP_TOLERANCE {
                    break;
                }
            }
            let [into, out_of] = surplus
                .get_disjoint_mut([heads, tails])
                .expect("no arc is a loop");
            let (into, out_of) = (&mut into[..blocks], &mut out_of[..blocks]);
            for at in 0..blocks {
                let Pulled { now, start } = &mut flows[at];
                let reflected =
                    mix.apply(now, start, wanted[at].load(simd).max(zero).min(arc.level));
                let sums = (
                    into[at].load(simd) + reflected,
                    out_of[at].load(simd) - reflected,
                );
                into[at].store(sums.0);
                out_of[at].store(sums.1);
            }
            arc.reflected = self.mix.apply(&mut arc.bought, arc.level);
        }
    }
}
