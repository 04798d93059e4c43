//! Wong's dual ascent, which gives the flow method its first potentials.
//!
//! A client's *set* holds the candidates from which it can be reached along choices that are already
//! paid for. Raising its potential on that set raises the bound, and pays for the choices that enter
//! the set, until one of them is paid off and the set grows. Small sets share fewer arcs, so they go
//! first: in each round every client grows to the same size, by one run of Dijkstra's algorithm on
//! what is still unpaid. A client rests while its set holds the cheapest root.

use replan_graph::SiteId;
use replan_model::{Budget, Role, Stop};

use super::Dense;
use super::clients::Clients;
use super::lanes::*;

/// What is unpaid of a choice that does not exist.
const NEVER: f32 = 1e30;

/// A row for each client, with a column for each candidate.
pub(super) struct Ascent {
    blocks: usize,
    potentials: Vec<Lanes>,
    /// What is unpaid of each client's assignments; [`NEVER`] for the candidates in its set.
    assignments: Vec<Lanes>,
    /// Each client's set, as a list and as bits.
    sets: Vec<Vec<u32>>,
    members: Vec<u16>,
    /// A row for each candidate: what is unpaid of the arcs into it, and as bits those that are paid.
    arcs: Vec<Lanes>,
    paid: Vec<u16>,
    roots: Vec<Lanes>,
    /// Scratch rows: when each candidate would join the set, and its rise.
    joins: Vec<Lanes>,
    rises: Vec<Lanes>,
}

impl Ascent {
    /// Ascends with each candidate's entry of `charges` added to its price.
    pub fn run(
        dense: &Dense,
        candidates: &[SiteId],
        anchor: SiteId,
        clients: &Clients,
        charges: (&[f32], &[f64]),
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut ascent = Self::new(dense, candidates, anchor, clients, charges);
        vectorised!(simd => ascent.ascend(simd, candidates.len(), budget))?;
        Ok(ascent)
    }

    /// The candidates of a client's set, with their potentials. All others have none.
    pub fn potentials(&self, client: usize) -> impl Iterator<Item = (usize, f32)> {
        let row = &self.potentials[client * self.blocks..];
        self.sets[client]
            .iter()
            .map(|&candidate| (candidate as usize, lane(row, candidate as usize)))
    }

    fn new(
        dense: &Dense,
        candidates: &[SiteId],
        anchor: SiteId,
        clients: &Clients,
        (charges, congestion): (&[f32], &[f64]),
    ) -> Self {
        let blocks = candidates.len().div_ceil(LANES);
        let never = |rows: usize| vec![Lanes::splat(NEVER); rows * blocks];
        let (mut assignments, mut arcs, mut roots) = (
            never(clients.sites.len()),
            never(candidates.len()),
            never(1),
        );
        // A metric's matrix is symmetric, and a row is quicker to read than a column.
        let access = |site: SiteId| {
            let row = dense.is_metric().then(|| dense.access_row(site));
            move |to: SiteId| {
                row.map_or_else(|| dense.access_row(to)[site.index()], |row| row[to.index()])
            }
        };
        for (row, &site) in assignments.chunks_exact_mut(blocks).zip(&clients.sites) {
            let (rate, reach) = (dense.rate[site.index()], dense.reach[site.index()]);
            match dense.role[site.index()] {
                Role::Required => fill(row, candidates, |to| i64::from(to != site), 0, 0, 0.0),
                _ => fill(row, candidates, access(site), rate, reach, 0.0),
            }
            for (at, to) in candidates
                .iter()
                .enumerate()
                .take_while(|_| dense.load[site.index()] > 0)
            {
                *lane_mut(row, at) +=
                    (congestion[to.index()] * dense.load[site.index()] as f64) as f32;
            }
        }
        for ((row, &site), charge) in arcs.chunks_exact_mut(blocks).zip(candidates).zip(charges) {
            let (links, base) = (dense.link_row(site), dense.price(site) as f32 + charge);
            fill(
                row,
                candidates,
                |to| links[to.index()],
                dense.model.tree_rate,
                dense.longest_link,
                base,
            );
        }
        let (rate, reach) = (dense.rate[anchor.index()], dense.reach[anchor.index()]);
        fill(&mut roots, candidates, access(anchor), rate, reach, 0.0);
        let cheapest = candidates
            .iter()
            .map(|&it| dense.price(it))
            .min()
            .unwrap_or(0);
        for (at, &candidate) in candidates.iter().enumerate() {
            *lane_mut(&mut roots, at) += (dense.price(candidate) - cheapest) as f32 + charges[at];
        }
        if candidates[0] == anchor {
            arcs[..blocks].fill(Lanes::splat(NEVER));
        }
        Self {
            blocks,
            potentials: vec![Lanes::ZERO; assignments.len()],
            sets: vec![Vec::new(); clients.sites.len()],
            members: vec![0; assignments.len()],
            paid: vec![0; arcs.len()],
            assignments,
            arcs,
            roots,
            joins: never(1),
            rises: never(1),
        }
    }

    #[inline(always)]
    fn ascend<S: Simd>(&mut self, simd: S, candidates: usize, budget: &Budget) -> Result<(), Stop> {
        let mut order: Vec<usize> = (0..self.sets.len()).collect();
        let mut size = 2;
        loop {
            let last = size > candidates;
            let mut root = least(simd, &self.roots).1;
            order.sort_by_key(|&client| self.sets[client].len());
            for (turn, &client) in order.iter().enumerate() {
                if turn % 64 == 63 {
                    budget.check()?;
                }
                if !self.holds(client, root) && !self.close(client, root, size) {
                    self.raise(simd, client, root, size, last);
                    root = if last {
                        root
                    } else {
                        least(simd, &self.roots).1
                    };
                }
            }
            if last {
                return Ok(());
            }
            size += ((size as f32 * 0.3) as usize).max(1);
        }
    }

    #[inline(always)]
    fn holds(&self, client: usize, candidate: usize) -> bool {
        self.members[client * self.blocks + candidate / LANES] >> (candidate % LANES) & 1 == 1
    }

    #[inline(always)]
    fn admit(&mut self, client: usize, candidate: usize) {
        self.members[client * self.blocks + candidate / LANES] |= 1 << (candidate % LANES);
        *lane_mut(&mut self.assignments[client * self.blocks..], candidate) = NEVER;
        self.sets[client].push(candidate as u32);
    }

    /// Adds what others have paid for to the client's set. Returns whether that gives it `size` candidates or the root.
    #[inline(always)]
    fn close(&mut self, client: usize, root: usize, size: usize) -> bool {
        let mut done = 0;
        while self.sets[client].len() < size && !self.holds(client, root) {
            let Some(&head) = self.sets[client].get(done) else {
                return false;
            };
            done += 1;
            let (paid, members) = (
                &self.paid[head as usize * self.blocks..][..self.blocks],
                &self.members[client * self.blocks..][..self.blocks],
            );
            if paid
                .iter()
                .zip(members)
                .fold(0, |new, (paid, members)| new | paid & !members)
                == 0
            {
                continue;
            }
            for block in 0..self.blocks {
                let mut new = self.paid[head as usize * self.blocks + block]
                    & !self.members[client * self.blocks + block];
                while new != 0 {
                    self.admit(client, block * LANES + new.trailing_zeros() as usize);
                    new &= new - 1;
                }
            }
        }
        true
    }

    /// Grows the client's set to `size` candidates or to the root. In the last round, any root that becomes
    /// as cheap will do.
    #[inline(always)]
    fn raise<S: Simd>(&mut self, simd: S, client: usize, root: usize, size: usize, last: bool) {
        let (blocks, first) = (self.blocks, client * self.blocks);
        let (zero, never) = (Lanes::ZERO.load(simd), f32x16::splat(simd, NEVER));
        // Until the end, `rises` holds when each member joined, and NEVER for the rest.
        self.joins
            .copy_from_slice(&self.assignments[first..][..blocks]);
        self.rises.fill(Lanes::splat(NEVER));
        let (mut now, mut end, mut done) = (0.0, NEVER / 2.0, 0);
        let cheapest_root = lane(&self.roots, root);
        loop {
            for &candidate in &self.sets[client][done..] {
                *lane_mut(&mut self.rises, candidate as usize) = now;
                for (join, arc) in self
                    .joins
                    .iter_mut()
                    .zip(&self.arcs[candidate as usize * blocks..][..blocks])
                {
                    join.store(join.load(simd).min(arc.load(simd) + now));
                }
                if last {
                    end = end.min(
                        now + (lane(&self.roots, candidate as usize) - cheapest_root).max(0.0),
                    );
                }
            }
            done = self.sets[client].len();
            for (join, &members) in self.joins.iter_mut().zip(&self.members[first..][..blocks]) {
                join.store(
                    fearless_simd::mask32x16::from_bitmask(simd, members.into())
                        .select(never, join.load(simd)),
                );
            }
            let (next, candidate) = least(simd, &self.joins);
            if next > end {
                now = if last && end < NEVER / 4.0 { end } else { now };
                break;
            }
            now = next;
            self.admit(client, candidate);
            if candidate == root || done + 1 >= size {
                break;
            }
        }
        for at in 0..blocks {
            let rise = (f32x16::splat(simd, now) - self.rises[at].load(simd)).max(zero);
            self.rises[at].store(rise);
            for (row, change) in [
                (&mut self.potentials[first + at], rise),
                (&mut self.roots[at], -rise),
                (&mut self.assignments[first + at], zero - now),
            ] {
                row.store(row.load(simd) + change);
            }
        }
        let noise = now * 1e-6;
        for &head in &self.sets[client][..done] {
            let (rise, first) = (
                f32x16::splat(simd, lane(&self.rises, head as usize)),
                head as usize * blocks,
            );
            let row = self.arcs[first..][..blocks]
                .iter_mut()
                .zip(&mut self.paid[first..][..blocks]);
            for ((arc, paid), tail) in row.zip(&self.rises) {
                let unpaid = (arc.load(simd) - (rise - tail.load(simd)).max(zero)).max(zero);
                arc.store(unpaid);
                *paid |= unpaid.simd_le(noise).to_bitmask() as u16;
            }
        }
    }
}

/// Sets each candidate's entry to `base` plus `rate` times its length, if that is within `reach`.
fn fill(
    row: &mut [Lanes],
    candidates: &[SiteId],
    length: impl Fn(SiteId) -> i64,
    rate: i64,
    reach: i64,
    base: f32,
) {
    for (block, candidates) in row.iter_mut().zip(candidates.chunks(LANES)) {
        for (cost, candidate) in block.0.iter_mut().zip(candidates) {
            let distance = length(*candidate);
            *cost = if distance <= reach {
                ((rate * distance) as f32 + base).max(0.0)
            } else {
                NEVER
            };
        }
    }
}

/// The least entry of a row, and its position.
#[inline(always)]
fn least<S: Simd>(simd: S, row: &[Lanes]) -> (f32, usize) {
    let mut least = row[0].load(simd);
    for block in row {
        least = least.min(block.load(simd));
    }
    let least = least.reduce_min();
    for (at, block) in row.iter().enumerate() {
        let found = block.load(simd).simd_eq(least).to_bitmask();
        if found != 0 {
            return (least, at * LANES + found.trailing_zeros() as usize);
        }
    }
    (least, 0)
}
