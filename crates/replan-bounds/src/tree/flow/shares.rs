//! The shares in which candidates serve each client: it leans toward the cheapest, and they sum to one.

use std::ops::Range;

use super::mix::{Mix, Pulled};
use super::step::{Halves, Surplus};
use crate::tree::halves::both;
use crate::tree::lanes::*;
use crate::tree::potentials::{ABSENT, Layout, Potentials};
use crate::tree::tuning::SHARE_TOLERANCE;

/// The cost of an assignment that is gone.
const PROHIBITIVE: Lanes = Lanes::splat(1e20);

/// One candidate's assignments for one block of clients.
#[derive(Clone, Debug)]
struct Block {
    /// In units of each client's weight.
    cost: Lanes,
    share: Pulled<Lanes>,
}

/// Which block of clients that is, and where it is within the candidate's row of potentials.
#[derive(Clone, Copy, Debug)]
struct Place {
    block: u16,
    offset: u16,
    /// Most blocks have no share and want none, and are then looked at only now and then.
    is_awake: bool,
}

/// The costs of one row, by block.
pub(super) struct Costs(Vec<Lanes>, Vec<bool>);

impl Costs {
    #[inline(always)]
    pub fn set(&mut self, column: usize, cost: f32) {
        *lane_mut(&mut self.0, column) = cost;
        self.1[column / LANES] = true;
    }
}

/// What one candidate serves at the extrapolated point of a step: twice the new shares less the old.
#[derive(Clone, Copy, Default)]
pub(super) struct Served {
    /// Its share of its own site.
    pub own: f32,
    pub load: f32,
    /// How far a unit of cost for each unit of load would move that load.
    pub inertia: f32,
}

/// The tiles that hold any assignment, row after row.
#[derive(Clone, Debug)]
pub(super) struct Shares {
    blocks: Vec<Block>,
    places: Vec<Place>,
    /// Each row's first block, and then the end.
    starts: Vec<usize>,
    /// Where a candidate serves itself: its row, the block and the column.
    own: Vec<(usize, usize, usize)>,
    /// What is taken off each client's shares to bring their sum to one.
    thresholds: Vec<Lanes>,
    /// Each client's part of its group's weight; empty without groups.
    parts: Vec<Lanes>,
}

/// For each client of a block: the sum over its threshold, the number over it, and the most.
pub(super) type Tally = [Lanes; 3];

impl Shares {
    pub fn new(weights: &[Lanes], rows: usize, are_grouped: bool) -> Self {
        let parts = |block: &Lanes| {
            let whole = block.0.iter().sum::<f32>().max(f32::MIN_POSITIVE);
            Lanes(block.0.map(|weight| weight / whole))
        };
        Self {
            blocks: Vec::new(),
            places: Vec::new(),
            starts: vec![0; rows + 1],
            own: Vec::new(),
            thresholds: vec![Lanes::ZERO; weights.len()],
            parts: weights.iter().filter(|_| are_grouped).map(parts).collect(),
        }
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    #[inline(always)]
    pub fn blocks_of(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The part of its group that the client of `column` is.
    pub fn part(&self, column: usize) -> f32 {
        lane(&self.parts, column)
    }

    /// Takes the rows of `layout`, which were `old_rows`. `describe(row, costs)` writes the costs of
    /// that row's tiles over prohibitive ones, and returns the column of the candidate itself.
    pub fn refit(
        &mut self,
        layout: &Layout,
        old_rows: &[usize],
        mut describe: impl FnMut(usize, &mut Costs) -> Option<usize>,
    ) {
        let mut new = Self {
            blocks: Vec::with_capacity(self.blocks.len()),
            places: Vec::with_capacity(self.blocks.len()),
            starts: vec![0],
            own: Vec::new(),
            thresholds: std::mem::take(&mut self.thresholds),
            parts: std::mem::take(&mut self.parts),
        };
        let width = new.thresholds.len();
        let mut costs = Costs(vec![PROHIBITIVE; width], vec![false; width]);
        for (row, &was) in old_rows.iter().enumerate() {
            let (own, mut old) = (describe(row, &mut costs), self.blocks_of(was).peekable());
            let mut tiles = (0..).zip(layout.blocks(row)).peekable();
            for (block, (cost, is_set)) in (0..).zip(costs.0.iter_mut().zip(&mut costs.1)) {
                let kept = old.next_if(|&at| self.places[at].block == block);
                let tile = tiles.next_if(|tile| *tile.1 == block);
                if std::mem::take(is_set) {
                    new.blocks.push(Block {
                        cost: std::mem::replace(cost, PROHIBITIVE),
                        share: kept.map_or(Pulled::default(), |at| self.blocks[at].share),
                    });
                    new.places.push(Place {
                        block,
                        offset: tile.map_or(ABSENT, |tile| tile.0),
                        is_awake: true,
                    });
                }
            }
            new.starts.push(new.blocks.len());
            let own = own.and_then(|column| Some((row, new.find(row, column)?, column)));
            new.own.extend(own);
        }
        *self = new;
    }

    /// Inserts an empty row wherever `is_new` says so.
    pub fn spread(&mut self, is_new: impl Iterator<Item = bool>) {
        let mut old = 0;
        let end = |is_new: bool| {
            old += usize::from(!is_new);
            self.starts[old]
        };
        self.starts = std::iter::once(0).chain(is_new.map(end)).collect();
    }

    /// Raises the potentials of a new `row` until no client wants a share of it.
    pub fn lift(&self, row: usize, potentials: &mut Potentials) {
        for at in self.blocks_of(row) {
            let (pull, block, place) =
                (Pull::of(potentials, row), &self.blocks[at], self.places[at]);
            if place.offset == ABSENT {
                continue;
            }
            let over =
                vectorised!(simd => pull.over(simd, block, place, &self.thresholds).to_array());
            let tile = &mut potentials.tiles[potentials.layout.start(row) + place.offset as usize];
            (tile.0.iter_mut().zip(over)).for_each(|(it, over)| *it += over.max(0.0));
        }
    }

    /// The blocks in which `row` has a share above `least`.
    pub fn served_blocks(&self, row: usize, least: f32) -> impl Iterator<Item = u16> {
        let is_served = move |&at: &usize| {
            self.places[at].is_awake && self.blocks[at].share.now.0.iter().any(|&it| it > least)
        };
        (self.blocks_of(row).filter(is_served)).map(|at| self.places[at].block)
    }

    pub fn awake_count(&self, rows: Range<usize>) -> usize {
        let places = &self.places[self.starts[rows.start]..self.starts[rows.end]];
        places.iter().filter(|it| it.is_awake).count()
    }

    fn find(&self, row: usize, column: usize) -> Option<usize> {
        let places = &self.places[self.blocks_of(row)];
        let at = places.binary_search_by_key(&(column / LANES), |it| it.block as usize);
        Some(self.starts[row] + at.ok()?)
    }

    /// Lets the candidate of `row` serve the client of `column` in full, if it may.
    pub fn assign(&mut self, row: usize, column: usize) {
        if let Some(at) = self.find(row, column) {
            self.blocks[at].share.add_to_lane(column % LANES, 1.0);
        }
    }

    /// Everything that is measured in the clients' weights.
    pub fn weighted(&mut self) -> impl Iterator<Item = &mut Lanes> {
        (self.blocks.iter_mut().map(|block| &mut block.cost)).chain(&mut self.thresholds)
    }

    /// Adds `change[row]` for each unit of `loads` to the costs of every row.
    pub fn charge_loads(&mut self, change: &[f32], loads: &[Lanes], weights: &[Lanes]) {
        for (row, &change) in change.iter().enumerate().filter(|it| *it.1 != 0.0) {
            for at in self.blocks_of(row) {
                let block = self.places[at].block as usize;
                let units = loads[block].0.iter().zip(weights[block].0);
                for (cost, (load, weight)) in self.blocks[at].cost.0.iter_mut().zip(units) {
                    *cost += change * load / weight.max(f32::MIN_POSITIVE);
                }
            }
        }
    }

    /// Pays each row its reward for serving itself.
    pub fn reward(&mut self, reward: impl Fn(usize) -> f32, weights: &[Lanes]) {
        for &(row, at, column) in &self.own {
            self.blocks[at].cost.0[column % LANES] = -reward(row) / lane(weights, column);
        }
    }

    /// Finds the thresholds of the projection onto the simplex, by Newton's method.
    pub fn project(&mut self, potentials: &Potentials, halves: &mut Halves) {
        let (middle, rows) = (halves.middle(), potentials.layout.row_count());
        let (split, [first, second]) = (
            halves.is_split(),
            halves.0.each_mut().map(|it| &mut it.tally),
        );
        for _ in 0..4 {
            let tally =
                |rows, into: &mut _| vectorised!(simd => self.tally(simd, potentials, rows, into));
            both(
                split,
                || tally(0..middle, first),
                || split.then(|| tally(middle..rows, second)),
            );
            let weights = &potentials.weights;
            if vectorised!(simd => self.shift(simd, weights, first, second)) < SHARE_TOLERANCE {
                break;
            }
        }
    }

    #[inline(always)]
    fn tally<S: Simd>(
        &self,
        simd: S,
        potentials: &Potentials,
        rows: Range<usize>,
        tally: &mut Vec<Tally>,
    ) {
        let (zero, one) = (Lanes::ZERO.load(simd), f32x16::splat(simd, 1.0));
        let none = [Lanes::ZERO, Lanes::ZERO, Lanes::splat(f32::MIN)];
        tally.clear();
        tally.resize(self.thresholds.len(), none);
        for row in rows {
            let (pull, range) = (Pull::of(potentials, row), self.blocks_of(row));
            for (block, &place) in self.blocks[range.clone()].iter().zip(&self.places[range]) {
                if !place.is_awake {
                    continue;
                }
                let over = pull.over(simd, block, place, &self.thresholds);
                let [sum, count, most] = &mut tally[place.block as usize];
                sum.store(sum.load(simd) + over.max(zero));
                count.store(count.load(simd) + over.simd_gt(zero).select(one, zero));
                most.store(most.load(simd).max(over));
            }
        }
    }

    /// Moves the thresholds by the tallies of both halves. Returns the largest move.
    #[inline(always)]
    fn shift<S: Simd>(&mut self, simd: S, weights: &[Lanes], a: &[Tally], b: &[Tally]) -> f32 {
        let (zero, one) = (Lanes::ZERO.load(simd), f32x16::splat(simd, 1.0));
        let mut moved = zero;
        for (at, threshold) in self.thresholds.iter_mut().enumerate() {
            let [sum, count, most] = &a[at];
            let (mut sum, mut count, mut most) =
                (sum.load(simd), count.load(simd), most.load(simd));
            if let Some(more) = b.get(at) {
                (sum, count) = (sum + more[0].load(simd), count + more[1].load(simd));
                most = most.max(more[2].load(simd));
            }
            let shift = ((sum - one) / count.max(one) + most.min(zero)).max(most - one);
            let shift = weights[at].load(simd).simd_gt(zero).select(shift, zero);
            threshold.store(threshold.load(simd) + shift);
            moved = moved.max(shift.abs());
        }
        moved.reduce_max()
    }

    /// What each row will serve after the step: its own site, the `loads`, and their inertia.
    #[inline(always)]
    pub fn served<S: Simd>(
        &self,
        simd: S,
        potentials: &Potentials,
        loads: &[Lanes],
    ) -> Vec<Served> {
        let zero = Lanes::ZERO.load(simd);
        let mut served = vec![Served::default(); potentials.layout.row_count()];
        for &(row, at, column) in &self.own {
            let (block, pull) = (&self.blocks[at], Pull::of(potentials, row));
            let over = pull.over(simd, block, self.places[at], &self.thresholds);
            let reflected = over.max(zero) * 2.0 - block.share.now.load(simd);
            served[row].own = reflected.to_array()[column % LANES];
        }
        for (row, served) in served.iter_mut().enumerate().filter(|_| !loads.is_empty()) {
            let (pull, mut load, mut inertia) = (Pull::of(potentials, row), zero, zero);
            for at in self.blocks_of(row) {
                let (block, place) = (&self.blocks[at], self.places[at]);
                let share = pull.over(simd, block, place, &self.thresholds).max(zero);
                let own = loads[place.block as usize].load(simd);
                let weight = potentials.weights[place.block as usize].load(simd);
                load += own * (share + share - block.share.now.load(simd));
                inertia += (share * own).simd_gt(zero).select(own * own / weight, zero);
            }
            (served.load, served.inertia) = (load.reduce_sum(), inertia.reduce_sum());
        }
        served
    }

    /// The rows before `middle`, and the rest.
    pub fn split_at(&mut self, middle: usize) -> (Rows<'_>, Rows<'_>) {
        let (first, second) = self.blocks.split_at_mut(self.starts[middle]);
        let places = self.places.split_at_mut(self.starts[middle]);
        let rows = |rows, blocks, places| Rows {
            rows,
            blocks,
            starts: &self.starts,
            places,
            thresholds: &self.thresholds,
            parts: &self.parts,
        };
        let end = self.starts.len() - 1;
        (
            rows(0..middle, first, places.0),
            rows(middle..end, second, places.1),
        )
    }

    /// Returns the weighted square of the move since the last restart.
    #[inline(always)]
    pub fn restart<S: Simd>(&mut self, simd: S, weights: &[Lanes]) -> f32x16<S> {
        let mut moved = Lanes::ZERO.load(simd);
        for (block, place) in self.blocks.iter_mut().zip(&self.places) {
            if place.is_awake {
                moved += block.share.restart(simd) * weights[place.block as usize].load(simd);
            }
        }
        moved
    }
}

/// The shares of some rows, for one thread to move.
pub(super) struct Rows<'a> {
    rows: Range<usize>,
    blocks: &'a mut [Block],
    starts: &'a [usize],
    places: &'a mut [Place],
    thresholds: &'a [Lanes],
    parts: &'a [Lanes],
}

impl Rows<'_> {
    /// Moves the shares, and takes their reflections from `surplus`.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        potentials: &Potentials,
        surplus: &mut Surplus,
        wake: bool,
        mix: Mix,
    ) {
        let (zero, mix) = (Lanes::ZERO.load(simd), mix.in_lanes(simd));
        let mut blocks = self.blocks.iter_mut().zip(self.places.iter_mut());
        for row in self.rows.clone() {
            let (pull, surplus) = (
                Pull::of(potentials, row),
                surplus.row(potentials.layout.tiles(row)),
            );
            let (own, groups) = surplus.split_at_mut(pull.own.len());
            for (block, place) in blocks
                .by_ref()
                .take(self.starts[row + 1] - self.starts[row])
            {
                if !place.is_awake {
                    // It joins the projection of the next step.
                    place.is_awake =
                        wake && pull.gain(simd, block, *place, self.thresholds).reduce_max() > 0.0;
                    continue;
                }
                let over = pull.over(simd, block, *place, self.thresholds);
                if wake && over.reduce_max() < 0.0 && block.share.is_zero(simd) {
                    place.is_awake = false;
                    continue;
                }
                let reflected = mix.apply(&mut block.share.now, &block.share.start, over.max(zero));
                if let Some(tile) = own.get_mut(place.offset as usize) {
                    tile.store(tile.load(simd) - reflected);
                }
                if let Some(parts) = self.parts.get(place.block as usize) {
                    let mean = (reflected * parts.load(simd)).reduce_sum();
                    *lane_mut(groups, place.block as usize) -= mean;
                }
            }
        }
    }
}

/// The potentials of one row: the clients' own, and their groups'.
struct Pull<'a> {
    own: &'a [Lanes],
    groups: &'a [Lanes],
}

impl<'a> Pull<'a> {
    #[inline(always)]
    fn of(potentials: &'a Potentials, row: usize) -> Self {
        let tiles = potentials.row(row);
        let (own, groups) = tiles.split_at(tiles.len() - potentials.clients.group_blocks());
        Self { own, groups }
    }

    /// How far the shares that the clients of `block` want lie above their thresholds.
    #[inline(always)]
    fn over<S: Simd>(&self, simd: S, block: &Block, at: Place, thresholds: &[Lanes]) -> f32x16<S> {
        block.share.now.load(simd) + self.gain(simd, block, at, thresholds)
    }

    /// The same for a block without shares.
    #[inline(always)]
    fn gain<S: Simd>(&self, simd: S, block: &Block, at: Place, thresholds: &[Lanes]) -> f32x16<S> {
        let group = (self.groups.get(at.block as usize / LANES))
            .map_or(0.0, |it| it.0[at.block as usize % LANES]);
        -block.cost.load(simd)
            - (self
                .own
                .get(at.offset as usize)
                .unwrap_or(&Lanes::ZERO)
                .load(simd)
                + group)
            - thresholds[at.block as usize].load(simd)
    }
}
