//! The vectorised part of a step, on one thread or two. Each owns the rows on one side of a split,
//! with their shares and the arcs into them.

use std::ops::Range;

use super::arcs::ArcStep;
use super::mix::Mix;
use super::shares::Tally;
use super::{Flow, Slot};
use crate::tree::halves::{PARALLEL_FROM, both};
use crate::tree::lanes::*;
use crate::tree::potentials::Layout;

/// For each tile of some rows: the flow that arrives, less what leaves or is used.
pub(super) struct Surplus {
    rows: Range<usize>,
    first_tile: usize,
    tiles: Vec<Lanes>,
    /// What this half has taken from rows of the other, and those rows' tiles.
    taken: Vec<Lanes>,
    taken_from: Vec<Range<usize>>,
    /// Scratch space of the same thread, since aligned memory is slow to allocate at every step.
    pub wanted: Vec<Lanes>,
    pub tally: Vec<Tally>,
}

impl Surplus {
    fn new(layout: &Layout, rows: Range<usize>) -> Self {
        let first_tile = layout.start(rows.start);
        Self {
            tiles: vec![Lanes::ZERO; layout.start(rows.end) - first_tile],
            rows,
            first_tile,
            taken: Vec::new(),
            taken_from: Vec::new(),
            wanted: Vec::new(),
            tally: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn row(&mut self, tiles: Range<usize>) -> &mut [Lanes] {
        &mut self.tiles[tiles.start - self.first_tile..tiles.end - self.first_tile]
    }

    /// Where to add what an arc brings to its `head`, and takes from its `tail`.
    #[inline(always)]
    pub fn ends(&mut self, head: Range<usize>, tail: Range<usize>) -> [&mut [Lanes]; 2] {
        let first = self.first_tile;
        let own = |tiles: &Range<usize>| tiles.start - first..tiles.end - first;
        if (first..first + self.tiles.len()).contains(&tail.start) {
            let ends = self.tiles.get_disjoint_mut([own(&head), own(&tail)]);
            return ends.expect("no arc is a loop");
        }
        let filled = self.taken.len();
        self.taken.resize(filled + tail.len(), Lanes::ZERO);
        self.taken_from.push(tail);
        [&mut self.tiles[own(&head)], &mut self.taken[filled..]]
    }

    #[inline(always)]
    fn settle_with<S: Simd>(&mut self, simd: S, other: &mut Self) {
        let mut taken = other.taken.drain(..);
        for tiles in other.taken_from.drain(..) {
            for (sum, part) in self.row(tiles).iter_mut().zip(&mut taken) {
                sum.store(sum.load(simd) + part.load(simd));
            }
        }
    }
}

/// The two threads' surpluses. The second has no rows if the work is too little to share.
pub(super) struct Halves(pub [Surplus; 2]);

impl Halves {
    /// Splits the rows of `flow` where each side has about half of the work.
    pub fn of(flow: &Flow) -> Self {
        let (layout, rows) = (&flow.potentials.layout, flow.slots.len());
        let mut middle = rows;
        if flow.work() >= PARALLEL_FROM {
            let of_row = |row| layout.tiles(row).len() + flow.shares.blocks_of(row).len() / 2;
            let mut by_row: Vec<usize> = (0..rows).map(of_row).collect();
            (flow.arcs.iter()).for_each(|arc| by_row[arc.head] += arc.flow.len());
            let (work, mut done) = (by_row.iter().sum(), 0);
            let is_past_half = |row_work: &usize| {
                done += row_work;
                2 * done >= work
            };
            middle = by_row.iter().position(is_past_half).unwrap_or(rows);
        }
        Self([0..middle, middle..rows].map(|rows| Surplus::new(layout, rows)))
    }

    /// The first row of the second half.
    pub fn middle(&self) -> usize {
        self.0[1].rows.start
    }

    pub fn is_split(&self) -> bool {
        !self.0[1].rows.is_empty()
    }
}

impl Flow {
    /// Moves the flows and the shares.
    pub(super) fn step_flows(&mut self, halves: &mut Halves, stiffness: f32, wake: bool, mix: Mix) {
        let step = ArcStep {
            potentials: &self.potentials,
            offsets: &self.offsets,
            slots: &self.slots,
            stiffness,
            wake,
            is_large: halves.is_split(),
            mix,
        };
        let (middle, split) = (halves.middle(), halves.is_split());
        let count = self.arcs.partition_point(|arc| arc.head < middle);
        let (arcs, shares) = (self.arcs.split_at_mut(count), self.shares.split_at(middle));
        let run = |arcs, mut shares: super::shares::Rows, surplus: &mut Surplus| vectorised!(simd => (step.run(simd, arcs, surplus), shares.step(simd, step.potentials, surplus, wake, mix)));
        let [first, second] = &mut halves.0;
        both(
            split,
            || run(arcs.0, shares.0, first),
            || split.then(|| run(arcs.1, shares.1, second)),
        );
        if split {
            vectorised!(simd => (first.settle_with(simd, second), second.settle_with(simd, first)));
        }
    }

    /// Raises each potential where more of its flow leaves than arrives, and clears the surplus.
    pub(super) fn step_potentials(
        &mut self,
        halves: &mut Halves,
        start: &[Lanes],
        roots: &[f32],
        mix: Mix,
    ) {
        // The method converges if a row's step is at most half the inverse of the flows that meet there.
        self.slots.iter_mut().for_each(|row| row.step = 1.0);
        for arc in self.arcs.iter().filter(|arc| !arc.flow.is_empty()) {
            self.slots[arc.head].step += 1.0;
            self.slots[arc.tail].step += 1.0;
        }
        (self.slots.iter_mut()).for_each(|row| row.step = 0.5 / row.step);

        let (middle, split) = (halves.middle(), halves.is_split());
        let rise = Rise {
            layout: &self.potentials.layout,
            weights: &self.potentials.weights,
            start,
            roots,
            mix,
        };
        let slots = self.slots.split_at_mut(middle);
        let tiles = (self.potentials.tiles).split_at_mut(rise.layout.start(middle));
        let [first, second] = &mut halves.0;
        both(
            split,
            || vectorised!(simd => rise.run(simd, slots.0, tiles.0, first)),
            || vectorised!(simd => rise.run(simd, slots.1, tiles.1, second)),
        );
    }
}

#[derive(Clone, Copy)]
struct Rise<'a> {
    layout: &'a Layout,
    weights: &'a [Lanes],
    /// The potentials at the restart.
    start: &'a [Lanes],
    /// By row: its reflected share of the root.
    roots: &'a [f32],
    mix: Mix,
}

impl Rise<'_> {
    /// `slots` and `tiles` are those of the rows of `surplus`.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, slots: &mut [Slot], tiles: &mut [Lanes], surplus: &mut Surplus) {
        let (zero, mix) = (Lanes::ZERO.load(simd), self.mix.in_lanes(simd));
        for (row, slot) in surplus.rows.clone().zip(slots) {
            let (range, blocks) = (self.layout.tiles(row), self.layout.blocks(row));
            let (width, root, mut total) = (blocks.len(), self.roots[row], zero);
            let now = &mut tiles[range.start - surplus.first_tile..][..width];
            let start = &self.start[range.start..][..width];
            let surplus = &mut surplus.row(range)[..width];
            for at in 0..width {
                let stepped = now[at].load(simd) - (surplus[at].load(simd) + root) * slot.step;
                mix.apply(&mut now[at], &start[at], stepped.max(zero));
                total += now[at].load(simd) * self.weights[blocks[at] as usize].load(simd);
                surplus[at].store(zero);
            }
            slot.total = total.reduce_sum();
        }
    }
}
