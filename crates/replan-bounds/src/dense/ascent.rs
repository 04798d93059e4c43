//! Wong's dual ascent, which gives the flow method its first potentials.
//!
//! A client's *set* holds the hosts from which it can be reached along choices that are already paid
//! for. Raising its potential on that set raises the bound, and pays for the choices that enter the
//! set, until one of them is paid off and the set grows. Small sets share fewer feeds, so they go
//! first: in each round every client grows to the same size, by one run of Dijkstra's algorithm on
//! what is still unpaid. A client rests while its set holds the cheapest root.

use replan_graph::SiteId;
use replan_model::{Budget, Stop};

use super::domain::Dense;
use super::lanes::*;
use super::potentials::Clients;

/// What is unpaid of a choice that does not exist.
const NEVER: f32 = 1e30;

/// A row for each client, with a column for each host.
pub(crate) struct Ascent {
    blocks: usize,
    potentials: Vec<Lanes>,
    /// What is unpaid of each client's labels; [`NEVER`] for the hosts in its set.
    labels: Vec<Lanes>,
    /// Each client's set, as a list and as bits.
    sets: Vec<Vec<u32>>,
    members: Vec<u16>,
    /// A row for each host: what is unpaid of the feeds into it, and as bits those that are paid.
    feeds: Vec<Lanes>,
    paid: Vec<u16>,
    roots: Vec<Lanes>,
    /// Scratch rows: when each host would join the set, and its rise.
    joins: Vec<Lanes>,
    rises: Vec<Lanes>,
}

impl Ascent {
    /// Ascends with `price` added to each replica's own.
    pub fn run(
        dense: Dense,
        hosts: &[SiteId],
        anchor: SiteId,
        clients: &Clients,
        price: f32,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut ascent = Self::new(dense, hosts, anchor, clients, price);
        vectorised!(simd => ascent.ascend(simd, hosts.len(), budget))?;
        Ok(ascent)
    }

    /// The hosts of a client's set, with their potentials. All others have none.
    pub fn potentials(&self, client: usize) -> impl Iterator<Item = (usize, f32)> {
        let row = &self.potentials[client * self.blocks..];
        self.sets[client]
            .iter()
            .map(|&host| (host as usize, lane(row, host as usize)))
    }

    fn new(dense: Dense, hosts: &[SiteId], anchor: SiteId, clients: &Clients, price: f32) -> Self {
        let Dense {
            instance,
            distances,
        } = dense;
        let blocks = hosts.len().div_ceil(LANES);
        let never = |rows: usize| vec![Lanes::splat(NEVER); rows * blocks];
        let fill = |row: &mut [Lanes], from: SiteId, rate: i64, reach: i64, base: f32| {
            let from = distances.row(from);
            for (block, hosts) in row.iter_mut().zip(hosts.chunks(LANES)) {
                for (cost, host) in block.0.iter_mut().zip(hosts) {
                    let distance = from[host.index()];
                    *cost = if distance <= reach {
                        ((rate * distance) as f32 + base).max(0.0)
                    } else {
                        NEVER
                    };
                }
            }
        };
        let (mut labels, mut feeds, mut roots) =
            (never(clients.sites.len()), never(hosts.len()), never(1));
        for (row, &site) in labels.chunks_exact_mut(blocks).zip(&clients.sites) {
            let required = instance.role[site.index()] == replan_model::Role::Required;
            fill(
                row,
                site,
                instance.demand[site.index()],
                if required {
                    0
                } else {
                    instance.reach[site.index()]
                },
                0.0,
            );
        }
        for (row, &site) in feeds.chunks_exact_mut(blocks).zip(hosts) {
            fill(
                row,
                site,
                instance.tree_rate,
                i64::MAX,
                instance.price[site.index()] as f32 + price,
            );
        }
        fill(
            &mut roots,
            anchor,
            instance.demand[anchor.index()],
            instance.reach[anchor.index()],
            0.0,
        );
        let cheapest = hosts
            .iter()
            .map(|host| instance.price[host.index()])
            .min()
            .unwrap_or(0);
        for (at, host) in hosts.iter().enumerate() {
            *lane_mut(&mut roots, at) += (instance.price[host.index()] - cheapest) as f32;
        }
        if hosts[0] == anchor {
            feeds[..blocks].fill(Lanes::splat(NEVER));
        }
        Self {
            blocks,
            potentials: vec![Lanes::ZERO; labels.len()],
            sets: vec![Vec::new(); clients.sites.len()],
            members: vec![0; labels.len()],
            paid: vec![0; feeds.len()],
            labels,
            feeds,
            roots,
            joins: never(1),
            rises: never(1),
        }
    }

    #[inline(always)]
    fn ascend<S: Simd>(&mut self, simd: S, hosts: usize, budget: &Budget) -> Result<(), Stop> {
        let mut order: Vec<usize> = (0..self.sets.len()).collect();
        let mut size = 2;
        loop {
            let last = size > hosts;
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
    fn holds(&self, client: usize, host: usize) -> bool {
        self.members[client * self.blocks + host / LANES] >> (host % LANES) & 1 == 1
    }

    #[inline(always)]
    fn admit(&mut self, client: usize, host: usize) {
        self.members[client * self.blocks + host / LANES] |= 1 << (host % LANES);
        *lane_mut(&mut self.labels[client * self.blocks..], host) = NEVER;
        self.sets[client].push(host as u32);
    }

    /// Adds what others have paid for to the client's set. Returns whether that gives it `size` hosts or the root.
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

    /// Grows the client's set to `size` hosts or to the root. In the last round, any root that becomes
    /// as cheap will do.
    #[inline(always)]
    fn raise<S: Simd>(&mut self, simd: S, client: usize, root: usize, size: usize, last: bool) {
        let (blocks, first) = (self.blocks, client * self.blocks);
        let (zero, never) = (Lanes::ZERO.load(simd), f32x16::splat(simd, NEVER));
        // Until the end, `rises` holds when each member joined, and NEVER for the rest.
        self.joins.copy_from_slice(&self.labels[first..][..blocks]);
        self.rises.fill(Lanes::splat(NEVER));
        let (mut now, mut end, mut done) = (0.0, NEVER / 2.0, 0);
        let cheapest_root = lane(&self.roots, root);
        loop {
            for &host in &self.sets[client][done..] {
                *lane_mut(&mut self.rises, host as usize) = now;
                for (join, feed) in self
                    .joins
                    .iter_mut()
                    .zip(&self.feeds[host as usize * blocks..][..blocks])
                {
                    join.store(join.load(simd).min(feed.load(simd) + now));
                }
                if last {
                    end =
                        end.min(now + (lane(&self.roots, host as usize) - cheapest_root).max(0.0));
                }
            }
            done = self.sets[client].len();
            for (join, &members) in self.joins.iter_mut().zip(&self.members[first..][..blocks]) {
                join.store(
                    fearless_simd::mask32x16::from_bitmask(simd, members.into())
                        .select(never, join.load(simd)),
                );
            }
            let (next, host) = least(simd, &self.joins);
            if next > end {
                now = if last && end < NEVER / 4.0 { end } else { now };
                break;
            }
            now = next;
            self.admit(client, host);
            if host == root || done + 1 >= size {
                break;
            }
        }
        for at in 0..blocks {
            let rise = (f32x16::splat(simd, now) - self.rises[at].load(simd)).max(zero);
            self.rises[at].store(rise);
            for (row, change) in [
                (&mut self.potentials[first + at], rise),
                (&mut self.roots[at], -rise),
                (&mut self.labels[first + at], zero - now),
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
            let row = self.feeds[first..][..blocks]
                .iter_mut()
                .zip(&mut self.paid[first..][..blocks]);
            for ((feed, paid), tail) in row.zip(&self.rises) {
                let unpaid = (feed.load(simd) - (rise - tail.load(simd)).max(zero)).max(zero);
                feed.store(unpaid);
                *paid |= unpaid.simd_le(noise).to_bitmask() as u16;
            }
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
