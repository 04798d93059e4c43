//! Pruning a piece's table, given what the rest of the network (the *outside*) can choose.
//!
//! At an open end the outside chooses the distance, and at a served end the load. The total cost is
//! linear in those two, so an entry can be exchanged for one of the same shape that is no dearer at
//! that point, and the solution stays optimal. Every bound here holds in *all* optimal solutions, so
//! it still holds after such exchanges.
//!
//! The one case that is not linear is an open end that hangs, outside, under a served one: it costs
//! load times offset. For that case the entries are compared again, with the product added.

use replan_graph::Length;
use replan_model::{Cost, Halt};

use super::context::{Context, FAR, add_capped, pay};
use super::piece::{Entry, Piece, Shape, Source};
use super::polygon::HalfPlane;
use super::sieve::{Plane, Sieve};

/// One kind of outside.
#[derive(Clone, Copy)]
enum Outside {
    /// It sends at least these loads to the served ends, beyond their own demand.
    Sends([Cost; 2]),
    /// It has no replica, so the two served ends share its whole demand.
    Bare,
    /// The open end hangs under this served end, by the detour.
    Loops(usize),
}

/// Buffers that are reused from table to table.
#[derive(Default)]
pub(super) struct Pruner {
    /// The entries that the next table is chosen from.
    pub candidates: Vec<Entry>,
    sieve: Sieve,
    needed: Vec<bool>,
}

impl Pruner {
    /// Replaces the table of `piece` by the candidates that it needs.
    pub fn prune(&mut self, piece: &mut Piece, cx: &mut Context) -> Result<(), Halt> {
        let ends = Ends::new(piece, cx);
        // A way to a replica is a shortest path.
        let shortest = piece.through <= piece.detour;
        self.candidates
            .retain(|entry| shortest || !entry.shape.source.contains(&Source::Under));
        self.candidates.sort_unstable_by_key(|entry| entry.shape);
        let mut kept = std::mem::take(&mut piece.entries);
        kept.clear();
        for rivals in self.candidates.chunk_by(|a, b| a.shape == b.shape) {
            self.needed.clear();
            self.needed.resize(rivals.len(), false);
            for outside in ends.outsides(rivals[0].shape).into_iter().flatten() {
                let planes = (rivals.iter().enumerate())
                    .filter_map(|(at, entry)| ends.plane(entry, at, outside, cx));
                self.sieve.planes.extend(planes);
                let cuts = ends.cuts(rivals[0].shape, outside);
                self.sieve
                    .sift(cuts.as_ref().map_or(&[], |cuts| cuts), &mut self.needed, cx)?;
            }
            let needed = rivals
                .iter()
                .zip(&self.needed)
                .filter(|(_, needed)| **needed);
            kept.extend(needed.map(|(entry, _)| entry));
        }
        piece.entries = kept;
        self.candidates.clear();
        Ok(())
    }
}

/// What is known about a piece's ends and beyond.
struct Ends {
    sites: [replan_graph::SiteId; 2],
    /// The demand of each end, if that is still outside.
    own: [Cost; 2],
    /// The load of a bridge, if the rule that uses it is on.
    bridge: Cost,
    demand_outside: Cost,
    /// The length of the detour, if it is a shortest path.
    detour: Option<Length>,
    /// How much the ends' distances can differ. An optimal solution may send a site without demand
    /// the long way, so this is known only if both have some.
    spread: Option<Length>,
}

impl Ends {
    fn new(piece: &Piece, cx: &Context) -> Self {
        let demand = piece.ends.map(|end| cx.instance.demand[end.index()]);
        let is_tight = cx.rules.triangle && demand[0] > 0 && demand[1] > 0;
        Self {
            sites: piece.ends,
            own: [0, 1].map(|end| if piece.settled[end] { 0 } else { demand[end] }),
            bridge: if cx.rules.outside_load {
                cx.instance.tree_rate
            } else {
                0
            },
            demand_outside: cx.total_demand - piece.demand,
            detour: Some(piece.detour).filter(|&detour| detour <= piece.through),
            spread: is_tight.then_some(piece.through.min(piece.detour)),
        }
    }

    /// The cases that together cover every outside.
    fn outsides(&self, Shape { source, joined }: Shape) -> [Option<Outside>; 3] {
        use Source::{Open, Served};
        let bridge = self.bridge;
        match source {
            // A replica outside is bridged to the cell of one end or the other.
            [Served, Served] if joined && bridge > 0 => {
                let is_light = self.demand_outside < 2 * bridge + self.own[0] + self.own[1];
                [
                    Some(Outside::Sends([bridge, 0])),
                    Some(Outside::Sends([0, bridge])),
                    is_light.then_some(Outside::Bare),
                ]
            }
            _ if joined => [Some(Outside::Sends([0; 2])), None, None],
            // The outside joins the ends: by a bridge out of each served end's cell, or within one cell.
            [Served, Open] | [Open, Served] => {
                let served = usize::from(source[1] == Served);
                [
                    Some(Outside::Sends([bridge; 2])),
                    self.detour.map(|_| Outside::Loops(served)),
                    None,
                ]
            }
            _ => [Some(Outside::Sends([bridge; 2])), None, None],
        }
    }

    /// Bounds on the difference of two distances, or on the sum of two loads.
    fn cuts(&self, shape: Shape, outside: Outside) -> Option<[HalfPlane; 2]> {
        let (slope, low, high) = match (outside, shape.source) {
            (Outside::Bare, _) => ([1, 1], self.demand_outside, self.demand_outside),
            (_, [Source::Open, Source::Open]) => ([1, -1], -self.spread?, self.spread?),
            _ => return None,
        };
        Some([
            HalfPlane {
                slope,
                constant: -high,
            },
            HalfPlane {
                slope: slope.map(|x| -x),
                constant: low,
            },
        ])
    }

    /// `None` if no optimal solution has `entry` inside and `outside` outside.
    #[inline]
    fn plane(&self, entry: &Entry, at: usize, outside: Outside, cx: &Context) -> Option<Plane> {
        let mut plane = Plane {
            cost: entry.cost,
            slope: entry.number,
            low: [0; 2],
            high: [0; 2],
            strain: [0; 2],
            tolerance: [0; 2],
            count: entry.count,
            entry: at as u32,
        };
        for end in [0, 1] {
            let (site, number) = (self.sites[end], entry.number[end]);
            // The distances that the other end's offset leaves for this one.
            let (near, far) = match (entry.shape.source[1 - end], self.spread) {
                (Source::Served, Some(spread)) => {
                    let other = entry.number[1 - end];
                    ((other - spread).max(0), add_capped(other, spread))
                }
                _ => (0, FAR),
            };
            match entry.shape.source[end] {
                Source::Under => plane.slope[end] = 0,
                Source::Open => {
                    let far = far
                        .min(entry.reach[end])
                        .min(cx.farthest(site, number + self.own[end]));
                    if let Outside::Loops(served) = outside {
                        let distance = add_capped(entry.number[served], self.detour?);
                        plane.cost =
                            pay(plane.cost, number, distance).filter(|_| distance <= far)?;
                        plane.slope[end] = 0;
                    } else {
                        (plane.low[end], plane.high[end]) = (near, far);
                        (plane.strain[end], plane.tolerance[end]) = (-entry.reach[end], -far);
                    }
                }
                Source::Served => {
                    if number > far.min(cx.farthest(site, 0)) {
                        return None;
                    }
                    let sent = if let Outside::Sends(loads) = outside {
                        loads[end]
                    } else {
                        0
                    };
                    (plane.low[end], plane.high[end]) =
                        (sent + self.own[end], cx.heaviest(site, number));
                    if cx.has_reach {
                        (plane.strain[end], plane.tolerance[end]) = (number, number);
                    }
                }
            }
        }
        (plane.low[0] <= plane.high[0] && plane.low[1] <= plane.high[1]).then_some(plane)
    }
}
