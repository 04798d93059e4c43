//! The steps that grow a branch: settling its site, lifting it by a link, and merging two at a site.
//!
//! Each takes time linear in its tables, bar a sort. On a long chain most entries wait in the
//! branch's backlog, and a step first borrows those that it needs.

use replan_graph::{Length, SiteId};
use replan_model::{Halt, Role};

use super::branch::Branch;
use super::context::{Context, FAR, add_capped, pay};
use super::hull::{Offer, Segment};
use super::scratch::{Scratch, functions};
use super::tuning::BACKLOG_FROM;
use crate::trace::Trace;

impl Branch {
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
            let ((one, price), replica) = (cx.replica(site), Trace::of(site));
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
    ) -> Result<(), Halt> {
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
    ) -> Result<(), Halt> {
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
    ) -> Result<(), Halt> {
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

    fn len(&self) -> usize {
        self.segments.len() + self.offers.len()
    }

    /// Takes back all that was set aside. The branch is at `site`, which is not settled.
    #[inline]
    fn catch_up(
        &mut self,
        site: SiteId,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        if self.backlog.len() == 0 {
            return Ok(());
        }
        self.backlog.take_all(scratch);
        self.adopt_also(site, false, scratch, cx)
    }

    /// Readies the branch for settling `site` and lifting it by `length`.
    #[inline]
    fn before_lift(
        &mut self,
        site: SiteId,
        length: Length,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        let is_required = cx.instance.role[site.index()] == Role::Required;
        if self.backlog.len() > 0
            && (is_required || self.len().pow(2) > 2 * self.backlog.len() + BACKLOG_FROM.pow(2) / 8)
        {
            self.catch_up(site, scratch, cx)?;
        }
        // Under a distance limit the offers are not convex.
        if self.backlog.len() == 0
            && self.len() >= BACKLOG_FROM
            && cx.rules.backlog
            && !cx.has_reach
            && !is_required
        {
            self.backlog.set_aside(&mut self.segments, &mut self.offers);
        }
        if self.backlog.len() == 0 {
            return Ok(());
        }
        // What a replica at the site builds on, and what a bridge from it does.
        let demand = cx.instance.demand[site.index()];
        self.backlog.lend_segments(0, scratch);
        self.backlog
            .lend_offers(cx.instance.tree_rate + demand, scratch);
        self.backlog.add_link(demand, length);
        self.adopt_also(site, false, scratch, cx)
    }

    /// Readies the branch for merging `side`, which has nothing set aside, at `site`.
    #[inline]
    fn before_merge(
        &mut self,
        side: &Self,
        site: SiteId,
        scratch: &mut Scratch,
        cx: &mut Context,
    ) -> Result<(), Halt> {
        if self.backlog.len() == 0 {
            return Ok(());
        }
        let Some(bare) = self
            .backlog
            .without_replica(&side.segments, cx.pricing.slack.unwrap_or(0))
        else {
            return self.catch_up(site, scratch, cx);
        };
        (side.offers.iter()).for_each(|offer| self.backlog.lend_segments(offer.offset, scratch));
        self.backlog.add_side_branch(bare);
        self.adopt_also(site, false, scratch, cx)
    }
}
