//! Lengths in integers, behind the one question that a graph, a table and points can all answer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use replan_graph::{Graph, Length, SiteId};
use replan_paths::{UNREACHABLE, single_source};
use rustc_hash::FxHashMap;

use super::{Pairs, Points};
use crate::Metric;
use crate::units::Rounding;

/// The sizes of a network's lengths, from which a unit is chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The finest power of ten that is worth being the unit.
    pub finest: i32,
    /// No distance exceeds this.
    pub longest: f64,
    /// No minimum spanning tree of some sites is more than twice this long.
    pub span: f64,
    pub typical: f64,
    /// Whether some pair costs more one way than the other.
    pub is_directed: bool,
}

/// A network's lengths in whole units of `10^exponent`.
#[derive(Clone, Debug)]
pub(crate) struct ScaledLengths {
    pub lengths: Lengths,
    pub exponent: i32,
    /// How far that can move one distance.
    pub rounding: Rounding,
}

/// What it costs to send a unit of data between two sites.
#[derive(Clone, Debug)]
pub struct Lengths(pub(super) Source);

#[derive(Clone, Debug)]
pub(super) enum Source {
    Routed(Arc<Metric>),
    /// With the length of each link.
    Pairs(Arc<Pairs>, Arc<[Length]>),
    /// With the number of the points' own units in one of ours.
    Points(Arc<Points>, i64),
}

impl From<Arc<Metric>> for Lengths {
    fn from(metric: Arc<Metric>) -> Self {
        Self(Source::Routed(metric))
    }
}

impl Lengths {
    /// The graph, if traffic is routed.
    pub fn metric(&self) -> Option<&Arc<Metric>> {
        match &self.0 {
            Source::Routed(metric) => Some(metric),
            _ => None,
        }
    }

    /// No distance is longer.
    pub fn longest(&self) -> Length {
        match &self.0 {
            Source::Routed(metric) => {
                let lengths = metric.graph().links().map(|link| link.length);
                lengths.fold(0, Length::saturating_add).min(UNREACHABLE)
            }
            Source::Pairs(_, lengths) => lengths.iter().copied().max().unwrap_or(0),
            Source::Points(points, unit) => points.longest() / unit + 1,
        }
    }

    /// Whether every site can exchange data with every other.
    pub fn is_complete(&self) -> bool {
        match &self.0 {
            Source::Routed(metric) => metric.components().0.count() == 1,
            Source::Pairs(pairs, _) => pairs.is_complete(),
            Source::Points(..) => true,
        }
    }

    /// Whether [`around`](Self::around) takes less time for a smaller radius.
    pub fn is_local(&self) -> bool {
        match &self.0 {
            Source::Routed(metric) => metric.known_distances().is_none(),
            Source::Pairs(..) => false,
            Source::Points(..) => true,
        }
    }

    /// Calls `visit(other, there, back)` once for each site that is within `radius` of `site` in
    /// either direction, itself included, and perhaps for some that are farther.
    #[inline]
    pub fn around(
        &self,
        site: SiteId,
        radius: Length,
        mut visit: impl FnMut(SiteId, Length, Length),
    ) {
        let radius = radius.min(UNREACHABLE - 1);
        match &self.0 {
            Source::Routed(metric) => match metric.known_distances() {
                Some(matrix) => (matrix.row(site).iter().enumerate())
                    .filter(|&(_, &length)| length <= radius)
                    .for_each(|(other, &length)| visit(SiteId::new(other), length, length)),
                None if radius == UNREACHABLE - 1 => {
                    let cells = single_source(metric.graph(), site);
                    for other in metric
                        .graph()
                        .sites()
                        .filter(|&it| cells.source(it).is_some())
                    {
                        visit(other, cells.distance(other), cells.distance(other));
                    }
                }
                None => grow_ball(metric.graph(), site, radius, visit),
            },
            Source::Pairs(pairs, lengths) => {
                let length = |link: u32| lengths.get(link as usize).copied().unwrap_or(0);
                for pair in pairs.of(site) {
                    visit(pair.other, length(pair.there), length(pair.back));
                }
            }
            &Source::Points(ref points, unit) => {
                let reach = (radius + 1).saturating_mul(unit);
                for other in points.near(site, reach) {
                    let length = match (points.units(site, other), unit) {
                        (length, 1) => length,
                        (length, _) => (length + unit / 2) / unit,
                    };
                    visit(other, length, length);
                }
            }
        }
    }
}

/// Dijkstra's algorithm in time that depends on the ball alone.
fn grow_ball(
    graph: &Graph,
    centre: SiteId,
    radius: Length,
    mut visit: impl FnMut(SiteId, Length, Length),
) {
    let mut queue = BinaryHeap::from([Reverse((0, centre))]);
    let mut known = FxHashMap::from_iter([(centre, 0)]);
    while let Some(Reverse((distance, site))) = queue.pop() {
        if known[&site] < distance {
            continue;
        }
        visit(site, distance, distance);
        for (next, length) in graph.arcs(site).filter(|arc| distance + arc.1 <= radius) {
            let held = known.entry(next).or_insert(UNREACHABLE);
            if distance + length < *held {
                *held = distance + length;
                queue.push(Reverse((*held, next)));
            }
        }
    }
}
