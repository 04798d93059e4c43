//! Exact Lagrangian values from any potentials.
//!
//! Each client `v` gives each candidate `j` a potential `p(v, j) ≥ 0`. In a placement, a chain of
//! arcs leads from the root to the client's replica, so that replica's potential is at most the
//! root's plus the rises along all arcs. Moving this inequality into the cost charges each
//! assignment its potential, and credits each arc with the sum of every client's rise along it.
//!
//! The same holds for a group's potential at the replica of any of its clients, and so for a
//! weighted mean of those: each client is charged its part, and the arcs are credited once.
//!
//! Any potentials give a true bound, so they may come from floating point. Here they are rounded to
//! integers and summed exactly.

use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost, Stop};

use super::Dense;
use super::clients::{Clients, slots};
use super::domain::{Assignment, Domain, Options};
use super::halves::{PARALLEL_FROM, for_each_part};
use super::lanes::*;
use super::potentials::{Layout, Potentials};
use super::scale::Scale;

/// A client's part of its group is a whole number of `2^-PART_BITS`.
const PART_BITS: u32 = 24;

/// What the multipliers on rows and capacities add to the values, by site.
pub(super) struct Charges {
    pub on_replica: Vec<Cost>,
    /// For each unit of load that the site's replica serves.
    pub on_load: Vec<Cost>,
    pub constant: i128,
}

impl Charges {
    /// Neither the rows nor a capacity may add or take more than this, so that no value overflows.
    pub const MOST: Cost = 1 << 57;

    pub fn none(site_count: usize) -> Self {
        Self {
            on_replica: vec![0; site_count],
            on_load: vec![0; site_count],
            constant: 0,
        }
    }
}

/// Potentials in a unit of `2^bits` values, which is coarse enough that no row's sum overflows.
pub(super) struct Values<'a> {
    pub dense: &'a Dense<'a>,
    pub clients: &'a Clients,
    pub layout: &'a Layout,
    pub scale: Scale,
    /// By site, its row.
    pub row_of: Vec<u32>,
    anchor: SiteId,
    charges: Charges,
    tiles: Vec<Lanes<i32>>,
    /// By column. Those of a group sum to no more than the whole.
    parts: Vec<i64>,
    bits: u32,
}

impl<'a> Values<'a> {
    /// `rows` are the candidates that the rows of `potentials` stand for.
    pub fn new(
        dense: &'a Dense<'a>,
        potentials: &'a Potentials,
        rows: impl Iterator<Item = SiteId>,
        anchor: SiteId,
        charges: Charges,
        scale: Scale,
    ) -> Self {
        let (tiles, bits) = vectorised!(simd => in_integers(simd, potentials, scale));
        let (clients, mut parts) = (&potentials.clients, Vec::new());
        for block in &potentials.weights[..clients.blocks() * usize::from(clients.are_grouped)] {
            let whole: f64 = block.0.iter().copied().map(f64::from).sum();
            let part = |weight| (f64::from(weight) / whole * f64::from(1 << PART_BITS)) as i64;
            parts.extend(block.0.map(part));
        }
        Self {
            dense,
            clients,
            layout: &potentials.layout,
            scale,
            row_of: slots(dense.site_count(), rows),
            anchor,
            charges,
            tiles,
            parts,
            bits,
        }
    }

    /// Sets the value of every assignment and arc.
    pub fn assign(&self, domain: &mut Domain, budget: &Budget) -> Result<(), Stop> {
        domain.constant = self.charges.constant;
        let width = self.tiles.len() / self.layout.row_count().max(1);
        let split = domain.arc_count() * width + domain.assignment_count() > 20 * PARALLEL_FROM;
        for_each_part(&mut domain.candidates, split, |candidates| {
            budget.check()?;
            let mut head = Head::new(self);
            vectorised!(simd => head.assign_all(simd, candidates));
            Ok(())
        })
    }

    #[inline(always)]
    fn row(&self, candidate: SiteId) -> (&[u16], &[Lanes<i32>]) {
        let row = self.row_of[candidate.index()] as usize;
        (self.layout.blocks(row), &self.tiles[self.layout.tiles(row)])
    }

    /// The tiles of `candidate`.
    #[inline(always)]
    pub fn width(&self, candidate: SiteId) -> usize {
        self.row(candidate).0.len()
    }

    /// The part of its group's potential in `groups` that the client of `column` is charged.
    #[inline(always)]
    fn group_part(&self, groups: &[Lanes<i32>], column: usize) -> Cost {
        let part = |part: &i64| (i64::from(lane(groups, column / LANES)) * part) >> PART_BITS;
        self.parts.get(column).map_or(0, part) << self.bits
    }

    /// What `site` is charged at `candidate`.
    pub fn potential(&self, site: SiteId, candidate: SiteId) -> Cost {
        let (blocks, tiles) = self.row(candidate);
        self.clients.column_of(site).map_or(0, |column| {
            let tile = blocks.binary_search(&((column / LANES) as u16));
            let own = tile.map_or(0, |at| tiles[at].0[column % LANES]);
            let groups = &tiles[tiles.len() - self.clients.group_blocks()..];
            (Cost::from(own) << self.bits) + self.group_part(groups, column)
        })
    }
}

/// One candidate at a time, with its row spread out.
pub(super) struct Head<'a> {
    values: &'a Values<'a>,
    site: SiteId,
    /// By block.
    row: Vec<Lanes<i32>>,
    has_tile: Vec<bool>,
    total: i32,
    /// What the multipliers and its own potential add to its being a replica.
    as_replica: Cost,
}

impl<'a> Head<'a> {
    pub fn new(values: &'a Values<'a>) -> Self {
        let blocks = values.clients.blocks() + values.clients.group_blocks();
        Self {
            values,
            site: SiteId::default(),
            row: vec![Lanes::default(); blocks],
            has_tile: vec![false; blocks],
            total: 0,
            as_replica: 0,
        }
    }

    #[inline(always)]
    pub fn turn_to<S: Simd>(&mut self, simd: S, site: SiteId) {
        let ((blocks, tiles), mut sum) = (self.values.row(site), i32x16::splat(simd, 0));
        if tiles.len() < self.row.len() {
            for (tile, is_set) in self.row.iter_mut().zip(&mut self.has_tile) {
                if std::mem::take(is_set) {
                    *tile = Lanes::default();
                }
            }
        }
        for (&block, tile) in blocks.iter().zip(tiles) {
            (self.row[block as usize], self.has_tile[block as usize]) = (*tile, true);
            sum += tile.load(simd);
        }
        (self.site, self.total) = (site, sum.reduce_sum());
        self.as_replica = self.values.charges.on_replica[site.index()] + self.potential(site);
    }

    /// A number that changes with the candidate and with its potentials.
    pub fn fingerprint(&self) -> u64 {
        (self.site.index() as u64) << 32 | self.total as u64
    }

    /// Whether `site` has a potential of its own here.
    #[inline(always)]
    pub fn has_tile(&self, site: SiteId) -> bool {
        (self.values.clients.column_of(site)).is_some_and(|column| self.has_tile[column / LANES])
    }

    /// The assignment of `site`, which is `distance` away.
    #[inline(always)]
    pub fn assignment(&self, site: SiteId, distance: Length) -> Assignment {
        let Values {
            dense,
            scale,
            charges,
            ..
        } = self.values;
        let access = dense.rate[site.index()] * distance;
        let value = if site == self.values.anchor {
            let total = Cost::from(self.total) << self.values.bits;
            scale.up(access + dense.price(self.site)) + self.as_replica - total
        } else {
            let on_load = charges.on_load[self.site.index()] * dense.load[site.index()];
            scale.up(access) + on_load + self.potential(site)
        };
        Assignment {
            value,
            ..Assignment::new(site, self.site)
        }
    }

    /// The sum of every column's rise along the arc from `tail`.
    #[inline(always)]
    pub fn rise<S: Simd>(&self, simd: S, tail: SiteId) -> Cost {
        let ((blocks, tiles), mut shared) = (self.values.row(tail), i32x16::splat(simd, 0));
        for (&block, tile) in blocks.iter().zip(tiles) {
            shared += self.row[block as usize].load(simd).min(tile.load(simd));
        }
        Cost::from(self.total - shared.reduce_sum()) << self.values.bits
    }

    /// No less than that, from the groups' columns alone. It is exact if the two are far apart.
    #[inline(always)]
    pub fn most_rise<S: Simd>(&self, simd: S, tail: SiteId) -> Cost {
        let (groups, tiles) = (
            &self.row[self.values.clients.blocks()..],
            self.values.row(tail).1,
        );
        let mut shared = i32x16::splat(simd, 0);
        for (own, tile) in groups.iter().zip(&tiles[tiles.len() - groups.len()..]) {
            shared += own.load(simd).min(tile.load(simd));
        }
        Cost::from(self.total - shared.reduce_sum()) << self.values.bits
    }

    #[inline(always)]
    fn potential(&self, site: SiteId) -> Cost {
        let values = self.values;
        values.clients.column_of(site).map_or(0, |column| {
            let groups = &self.row[values.clients.blocks()..];
            (Cost::from(lane(&self.row, column)) << values.bits) + values.group_part(groups, column)
        })
    }

    #[inline(always)]
    pub fn assign_all<S: Simd>(&mut self, simd: S, candidates: &mut [Options]) {
        let values = self.values;
        let (dense, scale) = (values.dense, values.scale);
        for candidate in candidates {
            self.turn_to(simd, candidate.site);
            let price = dense.price(self.site);
            let distances = dense.fetched_access_row(self.site, candidate.assignments.len());
            let links = dense.link_row(self.site);
            for Assignment { site, value, .. } in &mut candidate.assignments {
                *value = self.assignment(*site, distances[site.index()]).value;
            }
            for arc in &mut candidate.arcs {
                let cost = dense.model.tree_rate * links[arc.tail.index()] + price;
                arc.value = scale.up(cost) + self.as_replica - self.rise(simd, arc.tail);
            }
        }
    }
}

/// Returns the tiles in integers, and the bits by which their unit is coarser than that of values.
#[inline(always)]
fn in_integers<S: Simd>(simd: S, potentials: &Potentials, scale: Scale) -> (Vec<Lanes<i32>>, u32) {
    const LARGEST_SUM: f32 = (1u32 << 30) as f32;
    /// Keeps every value below 2^59.
    const COARSEST: u32 = 28;
    let zero = Lanes::ZERO.load(simd);
    let (mut largest, mut costs) = (1.0f32, Vec::with_capacity(potentials.tiles.len()));
    for row in 0..potentials.layout.row_count() {
        let mut sum = zero;
        for (tile, &block) in potentials
            .row(row)
            .iter()
            .zip(potentials.layout.blocks(row))
        {
            let cost = tile.load(simd) * potentials.weights[block as usize].load(simd);
            // The comparison also turns NaN into zero.
            let cost = cost.simd_gt(zero).select(cost.min(1e30), zero);
            costs.push(Lanes(cost.to_array()));
            sum += cost;
        }
        largest = largest.max(sum.reduce_sum());
    }
    let finest = LARGEST_SUM / largest;
    let bits = ((scale.factor() as f32 / finest).log2().ceil() as u32).min(COARSEST);
    let per_cost = (scale.factor() as f32 / (1u32 << bits) as f32).min(finest);
    let mut tiles = Vec::with_capacity(costs.len());
    for cost in &costs {
        let units = (cost.load(simd) * per_cost).to_int::<i32x16<S>>();
        tiles.push(Lanes(units.to_array()));
    }
    (tiles, bits)
}
