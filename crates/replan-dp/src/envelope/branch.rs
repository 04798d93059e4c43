//! The table of a part that meets the rest of the network in one site.
//!
//! Either the site is served from outside, and the part costs a piecewise linear function of its
//! distance, or the part serves it. Each step takes time linear in its tables, bar a sort.

use std::mem::swap;

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Role};

use super::EnvelopeError;
use super::backlog::Backlog;
use super::context::{Context, FAR, add_capped, pay};
use super::hull::{Loads, Offer, Segment, best_offers, comes_within, is_near_best, minimum};
use super::trace::Trace;

/// The solutions of a branch that can be part of an optimum.
#[derive(Debug, Default)]
pub(crate) struct Branch {
    /// By count, then by distance.
    pub segments: Vec<Segment>,
    /// By count, then by offset.
    pub offers: Vec<Offer>,
    /// The demand inside. The site's own joins it when the site is settled.
    pub demand: Cost,
    /// More entries, which only lifting and merging know about.
    pub(super) backlog: Backlog,
}

/// Buffers that are reused from step to step.
#[derive(Default)]
pub(super) struct Scratch {
    /// Functions laid end to end, of which a table keeps the minimum.
    pub segments: Vec<Segment>,
    /// Where each function starts and ends.
    pub functions: Vec<(usize, usize)>,
    pub offers: Vec<Offer>,
    least: Vec<Segment>,
    next: Vec<Segment>,
    best: Vec<Offer>,
}

pub(super) fn functions(segments: &[Segment]) -> impl Iterator<Item = &[Segment]> {
    segments.chunk_by(|a, b| a.count == b.count)
}

impl Scratch {
    /// Adds one function.
    #[inline]
    pub fn function(&mut self, segments: impl IntoIterator<Item = Segment>) {
        let start = self.segments.len();
        self.segments.extend(segments);
        if self.segments.len() > start {
            self.functions.push((start, self.segments.len()));
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.segments[..])
            + size_of_val(&self.functions[..])
            + size_of_val(&self.offers[..])
    }
}

/// Leaves the minimum of `all` in `least`, and returns the work done.
fn least_of<'a>(
    all: impl Iterator<Item = &'a [Segment]>,
    least: &mut Vec<Segment>,
    next: &mut Vec<Segment>,
) -> usize {
    least.clear();
    let mut work = 0;
    for function in all {
        next.clear();
        minimum(least, function, next);
        swap(least, next);
        work += least.len();
    }
    work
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
            trace: Trace::default(),
        });
        self.offers.clear();
        self.demand = 0;
    }

    /// Adds the demand and the limits of `site` itself, and the choice of a replica there.
    /// The offers are left unsorted.
    fn settle(&mut self, site: SiteId, cx: &mut Context) {
        let (instance, at) = (cx.instance, site.index());
        let (demand, reach, role) = (instance.demand[at], instance.reach[at], instance.role[at]);
        self.demand += demand;
        self.offers.retain_mut(|offer| {
            let cost = pay(offer.cost, demand, offer.offset);
            let allowed = offer.offset <= reach && role != Role::Required;
            allowed && cost.map(|cost| offer.cost = cost).is_some()
        });
        if role != Role::Forbidden {
            let ((one, price), replica) = (cx.replica(site), cx.traces.site(site));
            for nearest in functions(&self.segments).map(|function| function[0]) {
                if let Some((count, refund)) = cx.add_counts(nearest.count, one)
                    && let Some(cost) = pay(nearest.cost + price + refund, 0, 0)
                {
                    let trace = cx.traces.union(nearest.trace, replica);
                    self.offers.push(Offer {
                        cost,
                        offset: 0,
                        count,
                        trace,
                    });
                }
            }
        }
        let mut done = None;
        self.segments.retain_mut(|segment| {
            let wanted = role != Role::Required && done != Some(segment.count);
            if segment.until >= reach {
                (segment.until, done) = (reach, Some(segment.count));
            }
            segment.load = add_capped(segment.load, demand);
            wanted
        });
    }

    /// Settles `site`, and leaves the table whole and pruned.
    pub(super) fn close(
        &mut self,
        site: SiteId,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
        self.catch_up(site, scratch, cx)?;
        self.settle(site, cx);
        self.adopt_also(site, true, scratch, cx)
    }

    /// Settles `site` and adds the link to `parent`: the site hangs under the parent, the parent hangs
    /// under the site, or the link is a bridge.
    pub(super) fn lift(
        &mut self,
        site: SiteId,
        parent: SiteId,
        length: Length,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
        self.before_lift(site, length, scratch, cx)?;
        self.settle(site, cx);
        for function in functions(&self.segments) {
            scratch.function(function.iter().filter_map(|segment| {
                let until = if segment.until == FAR {
                    FAR
                } else {
                    segment.until - length
                };
                let cost = pay(segment.cost, segment.load, length)?;
                (until >= 0).then_some(Segment {
                    cost,
                    until,
                    ..*segment
                })
            }));
        }
        let load = cx.instance.tree_rate;
        for offer in &self.offers {
            let offset = add_capped(offer.offset, length);
            scratch.offers.push(Offer { offset, ..*offer });
        }
        for offers in self.offers.chunk_by(|a, b| a.count == b.count) {
            let bridges = offers.iter().filter_map(
                |&Offer {
                     cost,
                     offset,
                     count,
                     trace,
                 }| {
                    let cost = pay(cost, load, offset + length)?;
                    Some(Segment {
                        cost,
                        load,
                        until: FAR,
                        count,
                        trace,
                    })
                },
            );
            scratch.function(bridges.min_by_key(|bridge| bridge.cost));
        }
        self.adopt(parent, false, scratch, cx)
    }

    /// Joins `other`, which hangs at the same `site`. At most one of the two serves it.
    pub(super) fn merge(
        &mut self,
        other: &mut Self,
        site: SiteId,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
        other.catch_up(site, scratch, cx)?;
        self.before_merge(other, site, scratch, cx)?;
        let other = &*other;
        for ours in functions(&self.segments) {
            for theirs in functions(&other.segments) {
                let Some((count, refund)) = cx.add_counts(ours[0].count, theirs[0].count) else {
                    break;
                };
                let (mut a, mut b) = (ours, theirs);
                let sums = std::iter::from_fn(|| {
                    let (x, y) = (a.first()?, b.first()?);
                    let until = x.until.min(y.until);
                    a = &a[usize::from(x.until == until)..];
                    b = &b[usize::from(y.until == until)..];
                    Some(pay(x.cost + y.cost + refund, 0, 0).map(|cost| {
                        let (load, trace) = (
                            add_capped(x.load, y.load),
                            cx.traces.union(x.trace, y.trace),
                        );
                        Segment {
                            cost,
                            load,
                            until,
                            count,
                            trace,
                        }
                    }))
                });
                scratch.function(sums.flatten());
                cx.spend(ours.len() + theirs.len(), scratch.bytes())?;
            }
        }
        for (server, client) in [(&*self, other), (other, &*self)] {
            for function in functions(&client.segments) {
                for offer in &server.offers {
                    let at = function.partition_point(|segment| segment.until < offer.offset);
                    if let Some(segment) = function.get(at)
                        && let Some((count, refund)) = cx.add_counts(offer.count, segment.count)
                        && let Some(cost) = pay(
                            offer.cost + segment.cost + refund,
                            segment.load,
                            offer.offset,
                        )
                    {
                        let trace = cx.traces.union(offer.trace, segment.trace);
                        scratch.offers.push(Offer {
                            cost,
                            count,
                            trace,
                            ..*offer
                        });
                    }
                }
                cx.spend(server.offers.len(), scratch.bytes())?;
            }
        }
        self.demand += other.demand;
        self.adopt(site, false, scratch, cx)
    }

    /// Adds what `scratch` holds to the table, and prunes it.
    pub(super) fn adopt_also(
        &mut self,
        site: SiteId,
        settled: bool,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), EnvelopeError> {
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
    ) -> Result<(), EnvelopeError> {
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
    ) -> Result<(), EnvelopeError> {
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
