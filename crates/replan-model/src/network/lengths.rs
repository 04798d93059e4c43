//! Lengths in integers, behind the one question that a graph, a table and points can all answer.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::sync::Arc;

use replan_graph::{Graph, Length, SiteId};
use replan_paths::UNREACHABLE;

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
                for &other in points.strip(site, reach) {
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
    let (mut queue, mut done) = (BinaryHeap::from([Reverse((0, centre))]), HashSet::new());
    while let Some(Reverse((distance, site))) = queue.pop() {
        if done.insert(site) {
            visit(site, distance, distance);
            let onward = (graph.arcs(site)).map(|(next, length)| (distance + length, next));
            let fresh = onward.filter(|(far, next)| *far <= radius && !done.contains(next));
            queue.extend(fresh.map(Reverse));
        }
    }
}
