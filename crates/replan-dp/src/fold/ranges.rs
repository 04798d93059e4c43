//! Narrowing each tree's table to the distances and loads that its neighbours in the core can give it.
//!
//! Take an optimal solution that uses one entry of each table. Each rule drops only entries that
//! could be changed for a gain of more than the slack, so none of that solution's is lost. What is
//! left bounds each root's distance to its replica, which in turn narrows its neighbours' tables.

use replan_graph::{Length, SiteId};
use replan_model::Cost;

use super::Forest;
use crate::envelope::branch::Branch;
use crate::envelope::context::{Context, FAR, add_capped, value};
use crate::envelope::hull::{Offer, Segment};
use crate::envelope::tuning::NARROWING_ROUNDS;
use crate::trace::Trace;

/// What is left of the table of the tree at `root`.
pub(super) struct Choices {
    pub root: SiteId,
    offers: Vec<Offer>,
    /// The solutions in which the root is served from outside, each with its least and greatest distance.
    spans: Vec<([Length; 2], Trace)>,
}

/// The greatest distance at which `segment` can be of use.
///
/// An offer from no farther away could serve the root instead, whose link toward its old server would
/// become a bridge. So a segment is useless where it costs more than such an offer and that bridge.
fn farthest_use(segment: &Segment, offers: &[Offer], rate: Cost, slack: Cost) -> Length {
    let net_load = i128::from(segment.load - rate);
    let limit = |offer: &Offer| {
        let room = value(offer.cost + slack - segment.cost, rate, offer.offset);
        let affordable = match net_load {
            1.. => room.div_euclid(net_load),
            0 if room < 0 => -1,
            _ => FAR.into(),
        };
        affordable.clamp((offer.offset - 1).into(), FAR.into()) as Length
    };
    offers.iter().map(limit).fold(segment.until, Length::min)
}

impl Choices {
    pub fn new(root: SiteId, table: Branch, cx: &Context) -> Self {
        let (rate, slack) = (cx.instance.tree_rate, cx.pricing.slack.unwrap_or(0));
        let mut spans = Vec::new();
        for function in table.segments.chunk_by(|a, b| a.count == b.count) {
            let mut from = 0;
            for segment in function {
                spans.push((
                    [from, farthest_use(segment, &table.offers, rate, slack)],
                    segment.trace,
                ));
                from = segment.until + 1;
            }
        }
        spans.retain(|([from, until], _)| from <= until);
        Self {
            root,
            offers: table.offers,
            spans,
        }
    }

    pub fn traces(&self) -> impl Iterator<Item = Trace> {
        let offers = self.offers.iter().map(|offer| offer.trace);
        offers.chain(self.spans.iter().map(|span| span.1))
    }

    fn range(&self) -> Range {
        let nearest = (self.offers.iter().map(|offer| offer.offset))
            .chain(self.spans.iter().map(|span| span.0[0]));
        let farthest = self.spans.iter().map(|span| span.0[1]).max();
        Range {
            nearest: nearest.min().unwrap_or(FAR),
            farthest_from_outside: farthest.unwrap_or(-1),
        }
    }

    fn narrow(&mut self, forest: &Forest, ranges: &[Range], cx: &Context) {
        let links = || {
            cx.instance
                .graph()
                .arcs(self.root)
                .filter(|(head, _)| forest.in_core[head.index()])
        };
        let through =
            links().map(|(head, length)| add_capped(ranges[head.index()].nearest, length));
        let nearest = through.min().unwrap_or(FAR + 1);
        self.spans.retain_mut(|([from, until], _)| {
            *from = nearest.max(*from);
            from <= until
        });
        // A farther offer may break a distance limit outside.
        if cx.has_reach {
            return;
        }
        // Each link of the core brings a bridge, or a neighbour that hangs under the root. An offer
        // that a farther one beats at the most load that this gives it loses at every lower load too.
        let (rivals, slack) = (self.offers.clone(), cx.pricing.slack.unwrap_or(0));
        self.offers.retain(|offer| {
            let loads = links().map(|(head, length)| match add_capped(offer.offset, length) {
                distance if distance <= ranges[head.index()].farthest_from_outside => {
                    cx.heaviest(head, distance)
                }
                _ => cx.instance.tree_rate,
            });
            let load = loads.fold(0, add_capped);
            let beats = |rival: &Offer| {
                value(
                    rival.cost + slack - offer.cost,
                    load,
                    rival.offset - offer.offset,
                ) < 0
            };
            !rivals
                .iter()
                .any(|rival| rival.offset > offer.offset && beats(rival))
        });
    }
}

/// Bounds on the distance from a site of the core to its replica.
#[derive(Clone, Copy)]
struct Range {
    nearest: Length,
    /// When it is served over a link of the core; negative if it never is.
    farthest_from_outside: Length,
}

/// Drops the entries that no neighbour can make use of.
pub(super) fn narrow(trees: &mut [Choices], forest: &Forest, cx: &Context) {
    let unknown = Range {
        nearest: 0,
        farthest_from_outside: FAR,
    };
    let last = forest
        .in_core
        .iter()
        .rposition(|&in_core| in_core)
        .unwrap_or(0);
    let mut ranges = vec![unknown; last + 1];
    trees
        .iter()
        .for_each(|tree| ranges[tree.root.index()] = tree.range());
    for _ in 0..NARROWING_ROUNDS {
        for tree in &mut *trees {
            tree.narrow(forest, &ranges, cx);
            ranges[tree.root.index()] = tree.range();
        }
    }
}
