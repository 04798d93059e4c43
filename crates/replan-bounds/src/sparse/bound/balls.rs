//! Each client's ball (the sites around it, nearest first) and its multipliers, the radii.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Instance, Meter, Stop};
use replan_paths::UNREACHABLE;

use super::groups::Member;
use super::layout::{Layout, Unit};
use crate::sparse::tuning::{
    LARGEST_BALL, LEAST_BALL, NEWEST_WEIGHT, SPARE_DIVISOR, SPARE_ENTRIES, STEEPEST,
};

/// No radius is larger, in units.
const LARGEST_RADIUS: i64 = 1 << 31;

/// Three ascending access costs. A client pays for storage between the first two, and for the write
/// tree in the rest of the range from zero to the last.
pub(super) type Radii = [f64; 3];

/// An item of the [`Layout`], and what the client would pay to reach its farthest site.
#[derive(Clone, Copy)]
struct Entry {
    item: u32,
    cost: u32,
}

pub(super) struct Client {
    /// In units.
    pub radii: Radii,
    /// The ball lists every site that costs less.
    limit: f64,
    /// How far a step of length 1 moves a radius, for each unit of slope.
    stride: f64,
    /// The running mean of the subgradients.
    direction: [f32; 3],
    entries: Range<usize>,
}

/// What all clients together pay toward an item.
#[derive(Clone, Copy, Default)]
pub(super) struct Payment {
    pub tree: i64,
    pub storage: i64,
}

/// What an item adds to a ball's count of pieces of the write tree, and to its count of replicas.
pub(super) type Presence = [i8; 2];

/// The clients that one thread looks after.
#[derive(Default)]
pub(super) struct Balls {
    pub clients: Vec<Client>,
    entries: Vec<Entry>,
    /// For each item, from the last [`Self::step`].
    pub payments: Vec<Payment>,
    /// The sum of the outer radii, in units.
    pub total: i64,
    /// The part of `total` from clients that would grow beyond their ball.
    pub at_limit: i64,
}

/// Scratch space for Dijkstra's algorithm.
pub(super) struct Explorer<'a> {
    instance: &'a Instance,
    layout: &'a Layout<'a>,
    unit: Unit,
    /// `SETTLED` once the site is in the ball.
    distance: Vec<Length>,
    touched: Vec<SiteId>,
    heap: BinaryHeap<Reverse<(Length, SiteId)>>,
}

const SETTLED: Length = -1;

impl<'a> Explorer<'a> {
    pub fn new(instance: &'a Instance, layout: &'a Layout<'a>, unit: Unit) -> Self {
        Self {
            instance,
            layout,
            unit,
            distance: vec![UNREACHABLE; instance.site_count()],
            touched: Vec::new(),
            heap: BinaryHeap::new(),
        }
    }

    /// Lists the ball of `radius` with some room to grow, and returns the least cost outside it.
    fn explore(
        &mut self,
        members: &[Member],
        radius: f64,
        entries: &mut Vec<Entry>,
        meter: &mut Meter,
    ) -> Result<i64, Stop> {
        let (instance, layout) = (self.instance, self.layout);
        let demand: Cost = (members.iter().map(|m| instance.demand[m.site.index()])).sum();
        let reach = match members {
            [only] => instance.reach[only.site.index()],
            _ => UNREACHABLE,
        };
        for site in self.touched.drain(..) {
            self.distance[site.index()] = UNREACHABLE;
        }
        self.heap.clear();
        for member in members {
            self.offer(member.site, member.offset);
        }
        let (start, mut room) = (entries.len(), 0);
        let (wide, widest) = ((LEAST_BALL * radius) as i64, (LARGEST_BALL * radius) as i64);
        while let Some(Reverse((distance, site))) = self.heap.pop() {
            if distance != self.distance[site.index()] {
                continue;
            }
            let (cost, listed) = (self.unit.of(demand, distance), entries.len() - start);
            if cost <= wide {
                room = listed + listed / SPARE_DIVISOR + SPARE_ENTRIES;
            } else if listed >= room || cost > widest || cost >= LARGEST_RADIUS {
                return Ok(cost.min(LARGEST_RADIUS));
            }
            self.distance[site.index()] = SETTLED;
            let mut list = |item: usize| {
                let (item, cost) = (item as u32, cost.min(LARGEST_RADIUS) as u32);
                entries.push(Entry { item, cost });
            };
            let mut is_listed = false;
            for ((head, arc), (_, length)) in layout.arcs_into(site).zip(layout.graph.arcs(site)) {
                let held = self.distance[head.index()];
                if held == SETTLED && instance.tree_rate > 0 {
                    list(if is_listed {
                        layout.link_item(arc / 2)
                    } else {
                        arc
                    });
                    is_listed = true;
                } else if distance + length < held && distance + length <= reach {
                    self.offer(head, distance + length);
                }
            }
            if !is_listed {
                list(layout.site_item(site));
            }
            meter.tick(1 + layout.graph.neighbours(site).len() / 8)?;
        }
        Ok(LARGEST_RADIUS)
    }

    #[inline]
    fn offer(&mut self, site: SiteId, distance: Length) {
        if std::mem::replace(&mut self.distance[site.index()], distance) == UNREACHABLE {
            self.touched.push(site);
        }
        self.heap.push(Reverse((distance, site)));
    }
}

impl Balls {
    pub const BYTES_PER_ENTRY: usize = size_of::<Entry>();

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.clients.clear();
        self.entries.clear();
    }

    /// Adds a client whose radii and stride are given in units.
    pub fn push(
        &mut self,
        members: &[Member],
        (radii, stride): (Radii, f64),
        explorer: &mut Explorer,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let start = self.entries.len();
        let limit = explorer.explore(members, radii[2], &mut self.entries, meter)? as f64;
        self.clients.push(Client {
            radii: radii.map(|radius| radius.min(limit)),
            limit,
            stride,
            direction: [0.0; 3],
            entries: start..self.entries.len(),
        });
        Ok(())
    }

    /// Moves the radii by `step` along the subgradient of the solution in `presence`, and adds up what
    /// the clients then pay. Each ball is read twice in a row, so it is fetched from memory once.
    pub fn step(
        &mut self,
        presence: &[Presence],
        step: f64,
        has_tree: bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.payments.clear();
        self.payments.resize(presence.len(), Payment::default());
        (self.total, self.at_limit) = (0, 0);
        for client in &mut self.clients {
            let entries = &self.entries[client.entries.clone()];
            let slopes = client.slopes(entries, presence, has_tree);
            for (direction, slope) in client.direction.iter_mut().zip(slopes) {
                *direction +=
                    NEWEST_WEIGHT * (slope.clamp(-STEEPEST, STEEPEST) as f32 - *direction);
            }
            client.advance(step, has_tree);
            let [inner, outer, radius] = client.radii.map(|radius| radius as i64);
            for entry in entries.iter().take_while(|e| i64::from(e.cost) < radius) {
                let cost = i64::from(entry.cost);
                let storage = (outer - cost.max(inner)).max(0);
                let payment = &mut self.payments[entry.item as usize];
                payment.tree += radius - cost - storage;
                payment.storage += storage;
            }
            self.total += radius;
            if client.radii[2] >= client.limit && radius < LARGEST_RADIUS {
                self.at_limit += radius;
            }
            meter.tick(1 + entries.len() / 16)?;
        }
        Ok(())
    }
}

impl Client {
    /// How the bound changes as each radius grows, if the subproblem's solution stays as it is.
    fn slopes(&self, entries: &[Entry], presence: &[Presence], has_tree: bool) -> [i32; 3] {
        let (mut at, mut pieces, mut replicas) = (0, 0, 0);
        let [inner, outer, last] = self.radii.map(|radius| {
            let radius = radius as u32;
            while let Some(entry) = entries.get(at).filter(|entry| entry.cost <= radius) {
                let [piece, replica] = presence[entry.item as usize];
                pieces += i32::from(piece);
                replicas += i32::from(replica);
                at += 1;
            }
            (pieces, replicas)
        });
        match has_tree {
            true => [inner.1 - inner.0, outer.0 - outer.1, 1 - last.0],
            false => [0, 0, 1 - last.1],
        }
    }

    /// Takes a step, then the nearest radii that ascend and stay within the ball.
    fn advance(&mut self, step: f64, has_tree: bool) {
        let [a, b, c] = std::array::from_fn(|at| {
            self.radii[at] + step * self.stride * f64::from(self.direction[at])
        });
        let radii = if has_tree {
            let (low, high, all) = ((a + b) / 2.0, (b + c) / 2.0, (a + b + c) / 3.0);
            let (first, last) = (a.min(low).min(all), c.max(high).max(all));
            [
                first,
                (a + b + c - first - last).clamp(first, last.max(first)),
                last.max(first),
            ]
        } else {
            [0.0, c, c]
        };
        self.radii = radii.map(|radius| radius.clamp(0.0, self.limit));
    }
}
