//! The table of a part that meets the rest of the network in one site.
//!
//! Either the site is served from outside, and the part costs a piecewise linear function of its
//! distance, or the part serves it. This file prunes such tables, and `grow` builds them.
//!
//! A site is *settled* once its own demand, its limits and the choice of a replica there are in the
//! table.

use replan_graph::SiteId;
use replan_model::{Cost, Halt};

use super::backlog::Backlog;
use super::context::{Context, FAR};
use super::hull::{Loads, Offer, Segment, best_offers, comes_within, is_near_best};
use super::scratch::{Scratch, functions, least_of};
use crate::trace::Trace;

/// The solutions of a branch that can be part of an optimum.
#[derive(Debug, Default)]
pub(crate) struct Branch {
    /// By count, then by distance.
    pub segments: Vec<Segment>,
    /// By count, then by offset.
    pub offers: Vec<Offer>,
    /// The demand inside. The site's own joins it when the site is settled.
    pub demand: Cost,
    /// More entries, whose updates are put off on a long chain.
    pub(super) backlog: Backlog,
}

impl Branch {
    pub fn bytes(&self) -> usize {
        let segments = self.segments.capacity() + self.backlog.segments.capacity();
        let offers = self.offers.capacity() + self.backlog.offers.capacity();
        segments * size_of::<Segment>() + offers * size_of::<Offer>()
    }

    pub fn traces(&mut self) -> impl Iterator<Item = &mut Trace> {
        let offers = self.offers.iter_mut().chain(&mut self.backlog.offers);
        let segments = self.segments.iter_mut().chain(&mut self.backlog.segments);
        (offers.map(|offer| &mut offer.trace)).chain(segments.map(|segment| &mut segment.trace))
    }

    /// Becomes the branch with nothing in it.
    pub(super) fn reset(&mut self) {
        self.segments.clear();
        self.segments.push(Segment {
            cost: 0,
            load: 0,
            until: FAR,
            count: 0,
            trace: Trace::EMPTY,
        });
        self.offers.clear();
        self.demand = 0;
    }

    /// Adds what `scratch` holds to the table, and prunes it.
    pub(super) fn adopt_also(
        &mut self,
        site: SiteId,
        settled: bool,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        functions(&self.segments).for_each(|function| scratch.function(function.iter().copied()));
        scratch.offers.append(&mut self.offers);
        self.adopt(site, settled, scratch, cx)
    }

    /// Replaces the table by the useful part of what `scratch` holds, and empties that.
    pub(super) fn adopt(
        &mut self,
        site: SiteId,
        settled: bool,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        let own = if settled {
            0
        } else {
            cx.instance.demand[site.index()]
        };
        self.adopt_segments(site, own, scratch, cx)?;
        self.adopt_offers(own, scratch, cx);
        cx.spend(1 + scratch.offers.len(), scratch.bytes())?;
        scratch.segments.clear();
        scratch.functions.clear();
        scratch.offers.clear();
        Ok(())
    }

    fn adopt_segments(
        &mut self,
        site: SiteId,
        own: Cost,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        let bytes = scratch.bytes();
        let Scratch {
            segments,
            functions: spans,
            least,
            next,
            ..
        } = scratch;
        let count = |&(start, _): &(usize, usize)| segments[start].count;
        spans.sort_unstable_by_key(|span| (count(span), span.0));
        self.segments.clear();
        for rivals in spans.chunk_by(|a, b| count(a) == count(b)) {
            let all = rivals.iter().map(|&(start, end)| &segments[start..end]);
            cx.spend(least_of(all, least, next), bytes)?;
            while let [.., before, last] = least[..]
                && before.until >= cx.farthest(site, last.load + own)
            {
                least.pop();
            }
            self.segments.extend_from_slice(least);
        }
        if let Some(slack) = cx.pricing.slack {
            cx.spend(least_of(functions(&self.segments), least, next), bytes)?;
            let mut previous: Option<Segment> = None;
            self.segments.retain(|segment| {
                let before = previous
                    .replace(*segment)
                    .filter(|before| before.count == segment.count);
                comes_within(
                    segment,
                    before.map_or(0, |before| before.until + 1),
                    least,
                    slack,
                )
            });
        }
        Ok(())
    }

    /// If there is a replica outside, a bridge toward it hangs under the site, so the offer carries
    /// the tree rate at least. If there is none, it carries exactly the demand outside.
    fn adopt_offers(&mut self, own: Cost, scratch: &mut Scratch, cx: &Context) {
        let floor = if cx.rules.outside_load {
            cx.instance.tree_rate + own
        } else {
            0
        };
        let alone = floor.min(cx.total_demand - self.demand);
        let loads = Loads {
            floor,
            alone,
            limited: cx.has_reach,
        };
        let Scratch { offers, best, .. } = scratch;
        offers.sort_unstable_by_key(|offer| (offer.count, offer.offset, offer.cost));
        self.offers.clear();
        for rivals in offers.chunk_by(|a, b| a.count == b.count) {
            best_offers(rivals, loads, &mut self.offers);
        }
        if let Some(slack) = cx.pricing.slack {
            offers.clone_from(&self.offers);
            offers.sort_unstable_by_key(|offer| (offer.offset, offer.cost));
            best.clear();
            let end = best_offers(offers, loads, best);
            self.offers
                .retain(|offer| is_near_best(offer, best, end, loads, slack));
        }
    }
}
