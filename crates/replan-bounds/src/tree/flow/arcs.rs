//! The step of the flows: each moves up its client's potentials, under the arc's common cap.

use super::mix::{Mix, Pulled};
use super::step::Surplus;
use super::{Arc, Slot};
use crate::tree::lanes::*;
use crate::tree::potentials::Potentials;
use crate::tree::tuning::CAP_TOLERANCE;

/// What all arcs share in one step.
#[derive(Clone, Copy)]
pub(super) struct ArcStep<'a> {
    pub potentials: &'a Potentials,
    pub offsets: &'a [u16],
    pub slots: &'a [Slot],
    /// The cost that moves an arc's level by one in a step.
    pub stiffness: f32,
    /// Whether to look at the arcs that carry nothing; few ever wake, so most steps need not.
    pub wake: bool,
    /// Whether the flows are too many for the cache, so that each arc fetches the next one's data.
    pub is_large: bool,
    pub mix: Mix,
}

impl ArcStep<'_> {
    /// Adds the reflected flows to `surplus`, which must have the heads of `arcs`.
    #[inline(always)]
    pub fn run<S: Simd>(self, simd: S, mut arcs: &mut [Arc], surplus: &mut Surplus) {
        let (weights, layout) = (&self.potentials.weights[..], &self.potentials.layout);
        let (zero, mix) = (Lanes::ZERO.load(simd), self.mix.in_lanes(simd));
        let mut wanted = std::mem::take(&mut surplus.wanted);
        wanted.resize(weights.len(), Lanes::ZERO);
        while let Some(arc) = arcs.split_off_first_mut() {
            if arc.flow.is_empty() && !self.wake {
                continue;
            }
            let (head, tail) = (self.potentials.row(arc.head), self.potentials.row(arc.tail));
            let width = head.len();
            let (blocks, offsets) = (
                &layout.blocks(arc.head)[..width],
                &self.offsets[arc.offsets..][..width],
            );
            let cost = arc.cost + self.slots[arc.head].charge;
            let ahead = if self.is_large { &*arcs } else { &[] };
            let tail_of =
                |arc: Option<&Arc>| arc.map_or(&[][..], |it| self.potentials.row(it.tail));
            if arc.flow.is_empty() {
                let (mut load, next_tail) = (zero, tail_of(ahead.first()));
                for at in 0..width {
                    prefetch(next_tail.get(at));
                    let rise = head[at].load(simd) - load_or_zero(simd, tail, offsets[at]);
                    load += rise.max(zero) * weights[blocks[at] as usize].load(simd);
                }
                if load.reduce_sum() <= cost {
                    continue;
                }
                arc.flow.resize(width, Pulled::default());
            }
            let (flows, wanted) = (&mut arc.flow[..width], &mut wanted[..width]);
            let [into, out_of] = surplus.ends(layout.tiles(arc.head), layout.tiles(arc.tail));
            let next = ahead.iter().find(|it| !it.flow.is_empty());
            let (next_flows, next_tail) = (next.map_or(&[][..], |it| &it.flow), tail_of(next));
            for at in 0..width {
                if let Some(next) = next_flows.get(at) {
                    prefetch(Some(&next.now));
                    prefetch(out_of.get(at));
                }
                let rise = head[at].load(simd) - load_or_zero(simd, tail, offsets[at]);
                wanted[at].store(flows[at].now.load(simd) + rise);
            }
            // The cap is where what it holds back pays for the arc. That is the zero of a convex,
            // falling, piecewise linear function, which Newton's method finds in a step or two.
            for _ in 0..8 {
                let (mut held, mut slope) = (zero, zero);
                for at in 0..width {
                    let over = wanted[at].load(simd) - arc.level;
                    let weight = weights[blocks[at] as usize].load(simd);
                    let weight = over.simd_gt(zero).select(weight, zero);
                    (held, slope) = (held + over * weight, slope + weight);
                }
                let residue =
                    held.reduce_sum() - cost - self.stiffness * (arc.level - arc.bought.now);
                let level = (arc.level + residue / (slope.reduce_sum() + self.stiffness)).max(0.0);
                if (level - std::mem::replace(&mut arc.level, level)).abs() <= CAP_TOLERANCE {
                    break;
                }
            }
            let into = &mut into[..width];
            for at in 0..width {
                if let Some(next) = next_flows.get(at) {
                    prefetch(Some(&next.start));
                    prefetch(next_tail.get(at));
                }
                let Pulled { now, start } = &mut flows[at];
                let reflected =
                    mix.apply(now, start, wanted[at].load(simd).max(zero).min(arc.level));
                into[at].store(into[at].load(simd) + reflected);
                // A flow from a candidate without a tile for it needs no source.
                if let Some(out_of) = out_of.get_mut(offsets[at] as usize) {
                    out_of.store(out_of.load(simd) - reflected);
                }
            }
            arc.reflected = self.mix.apply(&mut arc.bought, arc.level);
        }
        surplus.wanted = wanted;
    }
}

#[inline(always)]
fn load_or_zero<S: Simd>(simd: S, row: &[Lanes], offset: u16) -> f32x16<S> {
    row.get(offset as usize).unwrap_or(&Lanes::ZERO).load(simd)
}
