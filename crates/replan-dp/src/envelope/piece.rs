//! The table of a part that meets the rest of the network in two sites, and how such parts combine.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt};

use super::branch::Branch;
use super::context::{Context, FAR, add_capped, pay};
use super::hull::{Offer, Segment};
use super::scratch::Scratch;
use crate::trace::Trace;

/// Where an end of a piece gets its service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// From outside. Its number is the load that the piece sends through it.
    Open,
    /// From a replica inside. Its number is the distance.
    Served,
    /// From the other end, which is open, by the shortest way through. Its number is that length.
    Under,
}

/// What the rest of a solution must be compatible with. Only entries of one shape are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    pub source: [Source; 2],
    /// The partition of the ends: whether the spanning tree joins them inside the piece. Without
    /// writes no tree is needed, and this is always false.
    pub joined: bool,
}

/// A solution of a piece. It costs `cost`, and at each open end its load times the end's distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub cost: Cost,
    pub number: [i64; 2],
    /// How far an open end may be from its replica; [`FAR`] if no limit inside depends on it.
    pub reach: [Length; 2],
    pub shape: Shape,
    pub count: u32,
    pub trace: Trace,
}

/// The solutions of a piece that can be part of an optimum.
#[derive(Debug, Default)]
pub(super) struct Piece {
    pub ends: [SiteId; 2],
    /// Whether each end's own demand and its choice of a replica are inside.
    pub settled: [bool; 2],
    /// The shortest ways between the ends, inside and outside.
    pub through: Length,
    pub detour: Length,
    pub demand: Cost,
    pub entries: Vec<Entry>,
}

impl Entry {
    fn open(cost: Cost, loads: [Cost; 2]) -> Self {
        Self {
            cost,
            number: loads,
            reach: [FAR; 2],
            shape: Shape {
                source: [Source::Open; 2],
                joined: false,
            },
            count: 0,
            trace: Trace::EMPTY,
        }
    }

    fn serve(&mut self, end: usize, source: Source, offset: Length) {
        (self.shape.source[end], self.number[end], self.reach[end]) = (source, offset, FAR);
    }

    /// Pays for `load`, which has `reach`, to travel `offset`; `None` if it cannot.
    #[inline]
    fn carry(&mut self, load: Cost, reach: Length, offset: Length) -> Option<()> {
        self.cost = pay(self.cost, load, offset).filter(|_| offset <= reach)?;
        Some(())
    }

    /// Carries `load` over `offset` to the open `end`, and sends it on from there.
    #[inline]
    fn forward(&mut self, load: Cost, reach: Length, offset: Length, end: usize) -> Option<()> {
        self.carry(load, reach, offset)?;
        self.number[end] = add_capped(self.number[end], load);
        if reach < FAR {
            self.reach[end] = self.reach[end].min(reach - offset);
        }
        Some(())
    }

    /// The union of two solutions of pieces with the same ends. The caller has checked the shapes.
    #[inline]
    fn beside(&self, other: &Self, cx: &Context) -> Option<Self> {
        let (count, refund) = cx.add_counts(self.count, other.count)?;
        let mut both = Self::open(pay(self.cost + other.cost + refund, 0, 0)?, [0; 2]);
        (both.count, both.shape.joined) = (count, self.shape.joined || other.shape.joined);
        let mut sources = [(Source::Open, 0); 2];
        for part in [self, other] {
            for (end, source) in sources.iter_mut().enumerate() {
                match part.shape.source[end] {
                    Source::Open => both.forward(part.number[end], part.reach[end], 0, end)?,
                    given => *source = (given, part.number[end]),
                }
            }
        }
        for end in [0, 1] {
            if let (Source::Under, offset) = sources[end] {
                both.forward(both.number[end], both.reach[end], offset, 1 - end)?;
                match sources[1 - end] {
                    (Source::Served, beyond) => {
                        both.serve(end, Source::Served, add_capped(offset, beyond))
                    }
                    _ => both.serve(end, Source::Under, offset),
                }
            }
        }
        for end in [0, 1] {
            if let (Source::Served, offset) = sources[end] {
                both.carry(both.number[end], both.reach[end], offset)?;
                both.serve(end, Source::Served, offset);
            }
        }
        Some(both)
    }

    /// `self` and `client` end to end. End 1 of each is the site between, which `self` serves; their
    /// ends 0 become ends 0 and 1.
    #[inline]
    fn serving(&self, client: &Self, cx: &Context) -> Option<Self> {
        let (count, refund) = cx.add_counts(self.count, client.count)?;
        let (source, offset) = (self.shape.source[1], self.number[1]);
        let mut both = Self {
            cost: self.cost + client.cost + refund,
            number: [self.number[0], client.number[0]],
            reach: [self.reach[0], client.reach[0]],
            shape: Shape {
                source: [self.shape.source[0], client.shape.source[0]],
                joined: self.shape.joined && client.shape.joined,
            },
            count,
            trace: Trace::EMPTY,
        };
        match source {
            Source::Under => both.forward(client.number[1], client.reach[1], offset, 0)?,
            _ => both.carry(client.number[1], client.reach[1], offset)?,
        }
        if client.shape.source[0] == Source::Under {
            both.serve(1, source, add_capped(offset, client.number[0]));
        }
        Some(both)
    }

    fn flip(&mut self) {
        self.number.swap(0, 1);
        self.reach.swap(0, 1);
        self.shape.source.swap(0, 1);
    }
}

fn shapes(entries: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    entries.chunk_by(|a, b| a.shape == b.shape)
}

impl Piece {
    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
    }

    /// Becomes one link: unused, a bridge, or the way from either end to its replica.
    pub fn reset(&mut self, ends: [SiteId; 2], length: Length, detour: Length, rate: Cost) {
        (self.ends, self.settled, self.demand) = (ends, [false; 2], 0);
        (self.through, self.detour) = (length, detour);
        self.entries.clear();
        self.entries.push(Entry::open(0, [0; 2]));
        if length > detour {
            return;
        }
        let joined = |mut entry: Entry| {
            entry.shape.joined = rate > 0;
            entry
        };
        let bridge = pay(0, rate, length).filter(|_| rate > 0);
        self.entries
            .extend(bridge.map(|cost| joined(Entry::open(cost, [rate; 2]))));
        for end in [0, 1] {
            let mut under = Entry::open(0, [0; 2]);
            under.serve(end, Source::Under, length);
            self.entries.push(joined(under));
        }
    }

    /// Becomes the settled `branch` at end 1 of `beside`, with nothing at end 0.
    pub fn reset_to_branch(&mut self, branch: &Branch, beside: &Self, has_reach: bool) {
        (self.ends, self.settled, self.demand) = (beside.ends, [false, true], branch.demand);
        (self.through, self.detour) = (FAR, FAR);
        self.entries.clear();
        for &Segment {
            cost,
            load,
            until,
            count,
            trace,
        } in &branch.segments
        {
            let reach = [FAR, if has_reach { until } else { FAR }];
            self.entries.push(Entry {
                reach,
                count,
                trace,
                ..Entry::open(cost, [0, load])
            });
        }
        for &Offer {
            cost,
            offset,
            count,
            trace,
        } in &branch.offers
        {
            let mut entry = Entry {
                count,
                trace,
                ..Entry::open(cost, [0; 2])
            };
            entry.serve(1, Source::Served, offset);
            self.entries.push(entry);
        }
    }

    /// Makes `site` end 1.
    pub fn turn_to(&mut self, site: SiteId) {
        if self.ends[1] != site {
            self.ends.swap(0, 1);
            self.settled.swap(0, 1);
            self.entries.iter_mut().for_each(Entry::flip);
        }
    }

    /// Joins `other`, which has the same ends. No end is served twice, and no cycle closes.
    pub fn parallel(
        &mut self,
        other: &mut Self,
        out: &mut Vec<Entry>,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        other.turn_to(self.ends[1]);
        for ours in shapes(&self.entries) {
            for theirs in shapes(&other.entries) {
                let (a, b) = (ours[0].shape, theirs[0].shape);
                if (a.joined && b.joined)
                    || (0..2)
                        .any(|end| a.source[end] != Source::Open && b.source[end] != Source::Open)
                    || (a.source.contains(&Source::Under) && b.source.contains(&Source::Under))
                {
                    continue;
                }
                for x in ours {
                    for y in theirs {
                        if let Some(both) = x.beside(y, cx) {
                            out.push(Entry {
                                trace: cx.traces.union(x.trace, y.trace),
                                ..both
                            });
                        }
                    }
                    cx.spend(theirs.len(), size_of_val(&out[..]))?;
                }
            }
        }
        self.settled = [0, 1].map(|end| self.settled[end] || other.settled[end]);
        self.through = self.through.min(other.through);
        self.demand += other.demand;
        Ok(())
    }

    /// Joins `other` at `site`. Exactly one of them serves it, and it stays joined to an end.
    pub fn series(
        &mut self,
        other: &mut Self,
        site: SiteId,
        out: &mut Vec<Entry>,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        let far_end = |entry: &Entry| (entry.shape, entry.count, entry.number[0], entry.reach[0]);
        for piece in [&mut *self, &mut *other] {
            piece.turn_to(site);
            piece.entries.sort_unstable_by_key(far_end);
        }
        for (servers, clients, flipped) in [(&*self, &*other, false), (&*other, &*self, true)] {
            for servers in shapes(&servers.entries) {
                for clients in shapes(&clients.entries) {
                    let (a, b) = (servers[0].shape, clients[0].shape);
                    let stranded = cx.instance.tree_rate > 0 && !a.joined && !b.joined;
                    if a.source[1] == Source::Open || b.source[1] != Source::Open || stranded {
                        continue;
                    }
                    // Unless a way leads right through one side, the numbers at the middle site
                    // vanish, and of the pairs with the same far ends only the cheapest matters.
                    let vanish = a.source[1] != Source::Under && b.source[0] != Source::Under;
                    let alike = |x: &Entry, y: &Entry| vanish && far_end(x) == far_end(y);
                    for servers in servers.chunk_by(alike) {
                        for clients in clients.chunk_by(alike) {
                            if let Some((x, y)) = cheapest_pair(servers, clients)
                                && let Some(mut both) = x.serving(y, cx)
                            {
                                both.trace = cx.traces.union(x.trace, y.trace);
                                if flipped {
                                    both.flip();
                                }
                                out.push(both);
                            }
                        }
                        let pairs = servers.len() * clients.len();
                        cx.spend(clients.len() + pairs / 8, size_of_val(&out[..]))?;
                    }
                }
            }
        }
        (self.ends[1], self.settled) = (other.ends[0], [false; 2]);
        self.through = add_capped(self.through, other.through);
        self.demand += other.demand;
        Ok(())
    }

    /// Lists, as entries of a branch at end 0, the solutions in which the piece serves end 1.
    pub fn hang(&self, scratch: &mut Scratch, rate: Cost) {
        for &Entry {
            cost,
            number: [number, _],
            reach,
            shape,
            count,
            trace,
        } in &self.entries
        {
            match shape.source {
                _ if rate > 0 && !shape.joined => {}
                [_, Source::Open] | [Source::Under, _] => {}
                [Source::Open, _] => scratch.function([Segment {
                    cost,
                    load: number,
                    until: reach[0],
                    count,
                    trace,
                }]),
                [Source::Served, _] => scratch.offers.push(Offer {
                    cost,
                    offset: number,
                    count,
                    trace,
                }),
            }
        }
    }
}

#[inline]
fn cheapest_pair<'a>(servers: &'a [Entry], clients: &'a [Entry]) -> Option<(&'a Entry, &'a Entry)> {
    let (mut least, mut best) = (i128::MAX, None);
    for server in servers {
        for client in clients {
            let cost = super::context::value(
                server.cost + client.cost,
                client.number[1],
                server.number[1],
            );
            if cost < least && server.number[1] <= client.reach[1] {
                (least, best) = (cost, Some((server, client)));
            }
        }
    }
    best
}
