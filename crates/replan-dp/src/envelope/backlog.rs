//! Long chains with few replicas, in O(√entries) time a step.
//!
//! On such a chain a table has an entry for each place where the last replica could be, and a step
//! changes nearly all of them in the same way: it adds a length, a load and the cost of carrying it.
//! So they are set aside, and the changes are only added up. A step borrows the few that it would
//! treat differently, found by binary search, and works on those and the entries made since. When
//! these have grown too many, the two sets are pruned together and set aside again.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Role};

use super::EnvelopeError;
use super::branch::{Branch, Scratch, functions};
use super::context::{Context, FAR, add_capped, pay, value};
use super::hull::{Offer, Segment, comes_within};
use super::trace::Trace;

/// The size from which a table is set aside, and how many of each function's farthest segments stay.
/// Those hold at great distances, where even a small side branch would have a replica.
const SIZES: (usize, usize) = if cfg!(test) { (3, 1) } else { (96, 6) };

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
    fn lend_segments(&self, distance: Length, scratch: &mut Scratch) {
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
    fn lend_offers(&self, load: Cost, scratch: &mut Scratch) {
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

    /// The solution of `side` without a replica, if no other matters at any distance that an entry here can give it.
    fn plain<'a>(&self, side: &'a Branch, slack: Cost) -> Option<&'a Segment> {
        let range = (self.farthest[0] - self.passed.length)
            .max(add_capped(self.farthest[1], self.passed.length));
        let bare = side
            .segments
            .first()
            .filter(|first| first.trace == Trace::default() && first.until >= range)?;
        let matters = |other: &Segment| {
            let other = Segment {
                until: other.until.min(range),
                ..*other
            };
            other.count != bare.count && comes_within(&other, 0, &[*bare], slack)
        };
        (!side.segments.iter().any(matters)).then_some(bare)
    }
}

impl Branch {
    fn len(&self) -> usize {
        self.segments.len() + self.offers.len()
    }

    /// Takes back all that was set aside. The branch is at `site`, which is not settled.
    #[inline]
    pub(super) fn catch_up(
        &mut self,
        site: SiteId,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
        if self.backlog.len() == 0 {
            return Ok(());
        }
        let Backlog {
            segments,
            offers,
            passed,
            ..
        } = &mut self.backlog;
        for function in functions(segments) {
            scratch.function(function.iter().filter_map(|old| passed.segment(old)));
        }
        scratch
            .offers
            .extend(offers.drain(..).filter_map(|old| passed.offer(&old)));
        segments.clear();
        self.adopt_also(site, false, scratch, cx)
    }

    /// Readies the branch for settling `site` and lifting it by `length`.
    #[inline]
    pub(super) fn before_lift(
        &mut self,
        site: SiteId,
        length: Length,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
        let is_required = cx.instance.role[site.index()] == Role::Required;
        if self.backlog.len() > 0
            && (is_required || self.len().pow(2) > 2 * self.backlog.len() + SIZES.0.pow(2) / 8)
        {
            self.catch_up(site, scratch, cx)?;
        }
        // Under a distance limit the offers are not convex.
        if self.backlog.len() == 0
            && self.len() >= SIZES.0
            && cx.rules.backlog
            && !cx.has_reach
            && !is_required
        {
            self.set_aside();
        }
        if self.backlog.len() == 0 {
            return Ok(());
        }
        // What a replica at the site builds on, and what a bridge from it does.
        let demand = cx.instance.demand[site.index()];
        self.backlog.lend_segments(0, scratch);
        self.backlog
            .lend_offers(cx.instance.tree_rate + demand, scratch);
        let passed = &mut self.backlog.passed;
        passed.add(demand, 0);
        passed.forward += passed.demand * length;
        passed.length += length;
        self.adopt_also(site, false, scratch, cx)
    }

    /// Readies the branch for merging `side`, which has nothing set aside, at `site`.
    #[inline]
    pub(super) fn before_merge(
        &mut self,
        side: &Self,
        site: SiteId,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
        if self.backlog.len() == 0 {
            return Ok(());
        }
        let Some(bare) = self.backlog.plain(side, cx.pricing.slack.unwrap_or(0)) else {
            return self.catch_up(site, scratch, cx);
        };
        (side.offers.iter()).for_each(|offer| self.backlog.lend_segments(offer.offset, scratch));
        self.backlog.passed.add(bare.load, bare.cost);
        self.adopt_also(site, false, scratch, cx)
    }

    fn set_aside(&mut self) {
        let Self {
            segments,
            offers,
            backlog,
            ..
        } = self;
        let mut staying = Vec::new();
        for function in functions(segments) {
            let (near, far) = function.split_at(function.len().saturating_sub(SIZES.1));
            backlog.segments.extend_from_slice(near);
            staying.extend_from_slice(far);
        }
        *segments = staying;
        backlog.offers.append(offers);
        count_starts(
            &backlog.segments,
            |segment| segment.count,
            &mut backlog.starts[0],
        );
        count_starts(&backlog.offers, |offer| offer.count, &mut backlog.starts[1]);
        let until = backlog.segments.iter().map(|segment| segment.until).max();
        let offset = backlog.offers.iter().map(|offer| offer.offset).max();
        backlog.farthest = [until, offset].map(|farthest| farthest.unwrap_or(0));
        backlog.passed = Passed::default();
    }
}
