//! Exact Lagrangian values from any potentials.
//!
//! Each client `v` gives each candidate `j` a potential `p(v, j) ≥ 0`. In a placement, a chain of arcs
//! leads from the root to the client's replica, so that replica's potential is at most the root's plus
//! the rises along all arcs. Moving this inequality into the cost charges each assignment its potential,
//! and credits each arc with the sum of every client's rise along it. That holds for any potentials, so
//! they may come from floating point; here they are cut to integers and summed exactly.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Stop};

use super::Dense;
use super::domain::{Domain, Options};
use super::halves::{PARALLEL_FROM, for_each_part};
use super::lanes::*;
use super::scale::Scale;

pub(crate) const NO_SLOT: u32 = u32::MAX;

/// The sites that must be connected to the root, each with its column among the potentials.
#[derive(Clone, Debug)]
pub(crate) struct Clients {
    pub sites: Vec<SiteId>,
    /// By site; [`NO_SLOT`] for a site that is not a client.
    pub column: Vec<u32>,
}

impl Clients {
    pub fn new(site_count: usize, sites: Vec<SiteId>) -> Self {
        let column = slots(site_count, sites.iter().copied());
        Self { sites, column }
    }

    /// The number of [`Lanes`] in a row.
    pub fn blocks(&self) -> usize {
        self.sites.len().div_ceil(LANES).max(1)
    }

    pub fn column_of(&self, site: SiteId) -> Option<usize> {
        Some(self.column[site.index()])
            .filter(|&column| column != NO_SLOT)
            .map(|column| column as usize)
    }
}

/// By site, its position in `sites`, or [`NO_SLOT`].
pub(crate) fn slots(site_count: usize, sites: impl Iterator<Item = SiteId>) -> Vec<u32> {
    let mut slots = vec![NO_SLOT; site_count];
    sites
        .enumerate()
        .for_each(|(slot, site)| slots[site.index()] = slot as u32);
    slots
}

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

/// Potentials in floating point: a row for each candidate of a domain, in order, and a column for each client.
#[derive(Clone, Debug)]
pub(crate) struct Potentials {
    pub clients: Clients,
    /// The cost that one unit stands for in each column; zero in unused lanes.
    pub weights: Vec<Lanes>,
    pub rows: Vec<Lanes>,
}

impl Potentials {
    /// Sets the value of every assignment and arc.
    pub(super) fn assign_values(
        &self,
        dense: &Dense,
        domain: &mut Domain,
        charges: &Charges,
        scale: Scale,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let exact = vectorised!(simd => self.cut_to_integers(simd, scale));
        domain.constant = charges.constant;
        let row_of = slots(
            dense.site_count(),
            domain.candidates.iter().map(|candidate| candidate.site),
        );
        let (anchor, split) = (
            domain.anchor,
            domain.arc_count() * self.weights.len() > 20 * PARALLEL_FROM,
        );
        for_each_part(&mut domain.candidates, split, |candidates| {
            budget.check()?;
            vectorised!(simd => exact.assign(simd, dense, charges, candidates, anchor, &row_of));
            Ok(())
        })
    }

    #[inline(always)]
    fn cut_to_integers<S: Simd>(&self, simd: S, scale: Scale) -> Exact<'_> {
        const LARGEST_SUM: f32 = (1u32 << 30) as f32;
        /// Keeps every value below 2^59.
        const COARSEST: u32 = 28;
        let zero = Lanes::ZERO.load(simd);
        let (mut largest, mut costs) = (1.0f32, Vec::with_capacity(self.rows.len()));
        for row in self.rows.chunks_exact(self.weights.len()) {
            let mut sum = zero;
            for (block, weight) in row.iter().zip(&self.weights) {
                let cost = block.load(simd) * weight.load(simd);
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
        let mut rows = Vec::with_capacity(costs.len());
        for cost in &costs {
            rows.push(Lanes(
                (cost.load(simd) * per_cost)
                    .to_int::<i32x16<S>>()
                    .to_array(),
            ));
        }
        Exact {
            clients: &self.clients,
            rows,
            bits,
            scale,
        }
    }
}

/// Potentials in a unit of `2^bits` values, which is coarse enough that no row's sum overflows.
struct Exact<'a> {
    clients: &'a Clients,
    rows: Vec<Lanes<i32>>,
    bits: u32,
    scale: Scale,
}

impl Exact<'_> {
    #[inline(always)]
    fn assign<S: Simd>(
        &self,
        simd: S,
        dense: &Dense,
        charges: &Charges,
        candidates: &mut [Options],
        anchor: Option<SiteId>,
        row_of: &[u32],
    ) {
        let (blocks, scale) = (self.clients.blocks(), self.scale);
        let row = |site: SiteId| &self.rows[row_of[site.index()] as usize * blocks..][..blocks];
        let value = |units: i32| Cost::from(units) << self.bits;
        for candidate in candidates {
            let (own, from_candidate) = (row(candidate.site), dense.access_row(candidate.site));
            let (at, links) = (candidate.site.index(), dense.link_row(candidate.site));
            let potential = |site| {
                self.clients
                    .column_of(site)
                    .map_or(0, |column| lane(own, column))
            };
            let (price, own_potential) = (dense.price(candidate.site), potential(candidate.site));
            let (charge, on_load) = (charges.on_replica[at], charges.on_load[at]);
            let mut sum = i32x16::splat(simd, 0);
            for block in own {
                sum += block.load(simd);
            }
            let total = sum.reduce_sum();
            for assignment in &mut candidate.assignments {
                let at = assignment.site.index();
                let access = dense.rate[at] * from_candidate[at];
                assignment.value = match Some(assignment.site) == anchor {
                    true => scale.up(access + price) + charge + value(own_potential - total),
                    false => {
                        scale.up(access)
                            + on_load * dense.load[at]
                            + value(potential(assignment.site))
                    }
                };
            }
            for arc in &mut candidate.arcs {
                let mut shared = i32x16::splat(simd, 0);
                for (head, tail) in own.iter().zip(row(arc.tail)) {
                    shared += head.load(simd).min(tail.load(simd));
                }
                let cost = dense.table.tree_rate * links[arc.tail.index()] + price;
                arc.value =
                    scale.up(cost) + charge + value(own_potential - (total - shared.reduce_sum()));
            }
        }
    }
}
