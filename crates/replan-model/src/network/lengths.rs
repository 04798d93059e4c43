//! Lengths in integers, behind the one question that a graph, a table and points can all answer.

use std::cell::Cell;
use std::sync::Arc;

use replan_graph::{Graph, Length, SiteId};
use replan_paths::{Flood, UNREACHABLE, nearest_sources};

use super::kd_tree::KdTree;
use super::points::Unit;
use super::{Pairs, Points};
use crate::units::Rounding;
use crate::{Decimal, Metric};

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
    Points(Arc<Points>, Unit),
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
            Source::Points(points, unit) => unit.longest(points),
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
                None => flood(metric.graph(), &[site], |_| radius, visit),
            },
            Source::Pairs(pairs, lengths) => {
                let length = |link: u32| lengths.get(link as usize).copied().unwrap_or(0);
                for pair in pairs.of(site) {
                    visit(pair.other, length(pair.there), length(pair.back));
                }
            }
            &Source::Points(ref points, unit) => {
                let reach = points.chord_in(radius, unit);
                points.tree().search(
                    points.place(site),
                    |_| reach,
                    |other, square| {
                        if square <= reach * reach {
                            let length = points.length_in(unit, site, other);
                            visit(other, length, length);
                        }
                    },
                );
            }
        }
    }

    /// For points: the same lengths but for a unit just past `limit`, and a reach that holds exactly
    /// the sites within `limit` as given.
    pub fn exact_at(&self, limit: Decimal) -> Option<(Self, Length)> {
        let Source::Points(points, unit) = &self.0 else {
            return None;
        };
        let (unit, reach) = unit.limited(
            limit
                .floor_units(points.extent.finest)
                .min(points.longest() as u128) as i64,
        );
        Some((Self(Source::Points(Arc::clone(points), unit)), reach))
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        match &self.0 {
            Source::Routed(metric) => metric.graph().site_count(),
            Source::Pairs(pairs, _) => pairs.count(),
            Source::Points(points, _) => points.count(),
        }
    }

    /// If lengths are those of a metric: by how much rounding lets a detour beat the direct way.
    pub fn triangle_slack(&self) -> Option<Length> {
        match &self.0 {
            Source::Routed(_) => Some(0),
            Source::Pairs(..) => None,
            Source::Points(..) => Some(4),
        }
    }

    /// In a metric, no tree that joins some sites by way of others is shorter than this many
    /// hundredths of their own spanning tree. The figure for a plane is Chung and Graham's (1985).
    pub fn steiner_percent(&self) -> Length {
        match &self.0 {
            Source::Points(points, _) if points.is_plane() => 82,
            _ => 50,
        }
    }

    /// By site: the nearest of `sources` in either direction, after its length, which is
    /// [`UNREACHABLE`] if there is none. In a metric the time is near-linear.
    pub fn nearest(&self, sources: &[SiteId]) -> Vec<(Length, SiteId)> {
        let sites = (0..self.site_count()).map(SiteId::new);
        match &self.0 {
            Source::Routed(metric) if self.is_local() => {
                let cells = nearest_sources(metric.graph(), sources);
                sites
                    .map(|it| (cells.distance(it), cells.source(it).unwrap_or(it)))
                    .collect()
            }
            &Source::Points(ref points, unit) => {
                let tree = KdTree::new(sources.iter().map(|&it| (it, points.place(it))).collect());
                let nearest = |site: SiteId| {
                    let (mut best, reach) = ((UNREACHABLE, site), Cell::new(f64::INFINITY));
                    tree.search(
                        points.place(site),
                        |_| reach.get(),
                        |source, square| {
                            if square <= reach.get().powi(2) {
                                best = best.min((points.length_in(unit, site, source), source));
                                reach.set(points.chord_in(best.0, unit));
                            }
                        },
                    );
                    best
                };
                sites.map(nearest).collect()
            }
            _ => {
                let mut nearest: Vec<_> = sites.map(|site| (UNREACHABLE, site)).collect();
                for &source in sources {
                    self.around(source, UNREACHABLE, |site, there, back| {
                        nearest[site.index()] =
                            nearest[site.index()].min((there.min(back), source));
                    });
                }
                nearest
            }
        }
    }

    /// Shares `sites` out among the first `count` of them, each to the nearest. That comes first in its group.
    pub fn groups(&self, sites: &[SiteId], count: usize) -> Vec<Vec<SiteId>> {
        let (centres, others) = sites.split_at(count.min(sites.len()));
        let mut groups: Vec<Vec<SiteId>> = centres.iter().map(|&centre| vec![centre]).collect();
        if !others.is_empty() {
            let (nearest, mut group) = (self.nearest(centres), vec![0; self.site_count()]);
            (centres.iter().enumerate()).for_each(|(at, centre)| group[centre.index()] = at);
            (others.iter()).for_each(|&it| groups[group[nearest[it.index()].1.index()]].push(it));
        }
        groups
    }

    /// The length of a link of the write tree from `site` to each of `others`: the mean of its two
    /// directions, or [`UNREACHABLE`].
    pub fn links(&self, site: SiteId, others: &[SiteId]) -> Vec<Length> {
        if let &Source::Points(ref points, unit) = &self.0 {
            return others
                .iter()
                .map(|&it| points.length_in(unit, site, it))
                .collect();
        }
        let mut row = vec![UNREACHABLE; self.site_count()];
        self.around(site, UNREACHABLE, |other, there, back| {
            row[other.index()] = there.midpoint(back)
        });
        others.iter().map(|other| row[other.index()]).collect()
    }

    /// The length of a minimum spanning tree of the distinct `sites`, if they can be joined.
    pub fn spanning_length(&self, sites: &[SiteId]) -> Option<Length> {
        if let Source::Routed(metric) = &self.0 {
            let tree = nearest_sources(metric.graph(), sites).spanning_forest(metric.graph());
            return (tree.len() + 1 == sites.len()).then(|| tree.iter().map(|it| it.length).sum());
        }
        // Prim's algorithm.
        let mut outside = sites.to_vec();
        let (mut newest, mut length) = (outside.pop()?, 0);
        let mut to_tree = vec![UNREACHABLE; outside.len()];
        while !outside.is_empty() {
            let links = to_tree.iter_mut().zip(self.links(newest, &outside));
            links.for_each(|(least, link)| *least = link.min(*least));
            let nearest = (0..outside.len()).min_by_key(|&at| to_tree[at])?;
            newest = outside.swap_remove(nearest);
            length += Some(to_tree.swap_remove(nearest)).filter(|&link| link < UNREACHABLE)?;
        }
        Some(length)
    }
}

/// Visits what a flood from `sources` reaches, in time that depends on that alone.
#[inline]
pub(super) fn flood(
    graph: &Graph,
    sources: &[SiteId],
    limit: impl Fn(SiteId) -> Length,
    mut visit: impl FnMut(SiteId, Length, Length),
) {
    thread_local!(static SCRATCH: Cell<Flood> = Cell::default());
    let mut flood = SCRATCH.take();
    flood.spread(graph, sources.iter().map(|&site| (site, 0)), limit);
    flood
        .reached()
        .for_each(|(site, length)| visit(site, length, length));
    flood.recede();
    SCRATCH.set(flood);
}
