//! Long chains with few replicas, in O(√entries) time a step.
//!
//! On such a chain a table has an entry for each place where the last replica could be, and a step
//! changes nearly all of them in the same way: it adds a length, a load and the cost of carrying it.
//! So they are set aside, and the changes are only added up. A step borrows the few that it would
//! treat differently, found by binary search, and works on those and the entries made since. When
//! these have grown too many, the two sets are pruned together and set aside again.

use replan_graph::Length;
use replan_model::Cost;

use super::context::{FAR, add_capped, pay, value};
use super::hull::{Offer, Segment, comes_within};
use super::scratch::{Scratch, functions};
use super::tuning::SEGMENTS_THAT_STAY;
use crate::trace::Trace;

/// Entries as they were at an earlier site of the chain.
#[derive(Debug, Default)]
pub(super) struct Backlog {
    pub segments: Vec<Segment>,
    /// Convex within each count.
    pub offers: Vec<Offer>,
    /// Where each count starts in `segments` and in `offers`, and then their ends.
    starts: [Vec<usize>; 2],
    /// The greatest `until` and the greatest offset.
    farthest: [Length; 2],
    passed: Passed,
}

/// The part of the chain since the entries were set aside.
#[derive(Clone, Copy, Debug, Default)]
struct Passed {
    length: Length,
    demand: Cost,
    /// What it costs to carry that demand to the current site, and to the earlier one.
    forward: Cost,
    backward: Cost,
}

impl Passed {
    fn add(&mut self, demand: Cost, cost: Cost) {
        self.demand += demand;
        self.forward += cost;
        self.backward += cost + demand * self.length;
    }

    fn segment(&self, old: &Segment) -> Option<Segment> {
        let until = if old.until == FAR {
            FAR
        } else {
            old.until - self.length
        };
        let cost = pay(old.cost + self.forward, old.load, self.length)?;
        (until >= 0).then_some(Segment {
            cost,
            load: add_capped(old.load, self.demand),
            until,
            ..*old
        })
    }

    fn offer(&self, old: &Offer) -> Option<Offer> {
        let cost = pay(old.cost + self.backward, self.demand, old.offset)?;
        Some(Offer {
            cost,
            offset: add_capped(old.offset, self.length),
            ..*old
        })
    }
}

fn count_starts<T>(entries: &[T], count: impl Fn(&T) -> u32, starts: &mut Vec<usize>) {
    let is_start = |&at: &usize| at == 0 || count(&entries[at - 1]) != count(&entries[at]);
    starts.clear();
    starts.extend((0..entries.len()).filter(is_start).chain([entries.len()]));
}

impl Backlog {
    pub fn len(&self) -> usize {
        self.segments.len() + self.offers.len()
    }

    /// Lends the best segment of each count at `distance`.
    pub fn lend_segments(&self, distance: Length, scratch: &mut Scratch) {
        for span in self.starts[0].windows(2) {
            let function = &self.segments[span[0]..span[1]];
            let at = function
                .partition_point(|old| old.until < add_capped(distance, self.passed.length));
            let best = function.get(at).and_then(|old| self.passed.segment(old));
            scratch.function(best.map(|best| Segment {
                until: distance,
                ..best
            }));
        }
    }

    /// Lends the best offer of each count for `load`.
    pub fn lend_offers(&self, load: Cost, scratch: &mut Scratch) {
        let at = |old: &Offer| value(old.cost, load + self.passed.demand, old.offset);
        for span in self.starts[1].windows(2) {
            let (mut low, mut high) = (span[0], span[1] - 1);
            while low < high {
                let middle = low.midpoint(high);
                match at(&self.offers[middle + 1]) < at(&self.offers[middle]) {
                    true => low = middle + 1,
                    false => high = middle,
                }
            }
            scratch.offers.extend(self.passed.offer(&self.offers[low]));
        }
    }

    /// A side branch's solution without a replica, if none of its other segments can be optimal at
    /// any distance that an entry here can give it.
    pub fn without_replica<'a>(&self, side: &'a [Segment], slack: Cost) -> Option<&'a Segment> {
        let range = (self.farthest[0] - self.passed.length)
            .max(add_capped(self.farthest[1], self.passed.length));
        let bare = side
            .first()
            .filter(|first| first.trace == Trace::EMPTY && first.until >= range)?;
        let matters = |other: &Segment| {
            let other = Segment {
                until: other.until.min(range),
                ..*other
            };
            other.count != bare.count && comes_within(&other, 0, &[*bare], slack)
        };
        (!side.iter().any(matters)).then_some(bare)
    }

    /// Moves along the chain, past a site with `demand` and then over a link of `length`.
    pub fn add_link(&mut self, demand: Cost, length: Length) {
        let passed = &mut self.passed;
        passed.add(demand, 0);
        passed.forward += passed.demand * length;
        passed.length += length;
    }

    /// Adds a side branch's solution without a replica at the current site.
    pub fn add_side_branch(&mut self, solution: &Segment) {
        self.passed.add(solution.load, solution.cost);
    }

    /// Brings every entry up to date, and moves it to `scratch`.
    pub fn take_all(&mut self, scratch: &mut Scratch) {
        let Self {
            segments,
            offers,
            passed,
            ..
        } = self;
        for function in functions(segments) {
            scratch.function(function.iter().filter_map(|old| passed.segment(old)));
        }
        scratch
            .offers
            .extend(offers.drain(..).filter_map(|old| passed.offer(&old)));
        segments.clear();
    }

    /// Takes most of a table's entries. The backlog must be empty.
    pub fn set_aside(&mut self, segments: &mut Vec<Segment>, offers: &mut Vec<Offer>) {
        let mut staying = Vec::new();
        for function in functions(segments) {
            let (near, far) = function.split_at(function.len().saturating_sub(SEGMENTS_THAT_STAY));
            self.segments.extend_from_slice(near);
            staying.extend_from_slice(far);
        }
        *segments = staying;
        self.offers.append(offers);
        count_starts(&self.segments, |segment| segment.count, &mut self.starts[0]);
        count_starts(&self.offers, |offer| offer.count, &mut self.starts[1]);
        let until = self.segments.iter().map(|segment| segment.until).max();
        let offset = self.offers.iter().map(|offer| offer.offset).max();
        self.farthest = [until, offset].map(|farthest| farthest.unwrap_or(0));
        self.passed = Passed::default();
    }
}
