//! Distances as given, on a graph, in a table or between points.

use replan_graph::SiteId;

use super::exact::{Links, with_links};
use super::routes::{self, Forest};
use crate::network::{Layout, Points};
use crate::{Decimal, Network, WriteLink};

/// What lies between a site and a replica.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Way {
    /// The length from the replica to the site.
    pub read: Decimal,
    /// The length from the site to the replica.
    pub write: Decimal,
    /// The latency from the site to the replica if the network has one, and else that length.
    pub distance: Decimal,
}

impl Way {
    fn even(length: Decimal, distance: Decimal) -> Self {
        Self {
            read: length,
            write: length,
            distance,
        }
    }
}

/// Each site's nearest replica, on a network whose lengths are the same both ways.
pub(super) struct Cells {
    pub replica: Vec<Option<SiteId>>,
    pub length: Vec<Decimal>,
    /// On a graph, a minimum spanning forest of the replicas if one was asked for.
    pub forest: Vec<WriteLink>,
}

type TwoNearest = [Option<(SiteId, Decimal)>; 2];

impl Network {
    /// By site: its way to `replica`, if it has any.
    #[doc(hidden)]
    pub fn ways_to(&self, replica: SiteId) -> Vec<Option<Way>> {
        match self.layout() {
            Layout::Routed(_) => with_links!(self, links => {
                let way = |to: &_| Way::even(links.length(to), links.measure(to));
                let routes = Forest::grow(links, &[replica]).routes.into_iter();
                routes.map(|route| route.map(|route| way(&route.distance))).collect()
            }),
            Layout::Pairs(pairs) => {
                let mut ways = vec![None; self.site_count()];
                for pair in pairs.of(replica) {
                    ways[pair.other.index()] = Some(Way {
                        read: self.link_length(pair.there),
                        write: self.link_length(pair.back),
                        distance: self.link_measure(pair.back),
                    });
                }
                ways
            }
            Layout::Points(points) => (self.sites())
                .map(|site| points.length(points.units(site, replica)))
                .map(|length| Some(Way::even(length, length)))
                .collect(),
        }
    }

    /// A table's cell. The link that stands for a missing diagonal is past the end, and costs nothing.
    fn link_length(&self, link: u32) -> Decimal {
        (self.links().get(link as usize)).map_or(Decimal::ZERO, |link| link.2)
    }

    fn link_measure(&self, link: u32) -> Decimal {
        match self.latencies() {
            Some(latencies) => latencies.get(link as usize).copied().unwrap_or_default(),
            None => self.link_length(link),
        }
    }

    /// `None` on a table, where the nearest replica depends on the mix of reads and writes.
    pub(super) fn nearest(&self, replicas: &[SiteId], with_forest: bool) -> Option<Cells> {
        match self.layout() {
            Layout::Routed(_) => with_links!(self, links => {
                let forest = Forest::grow(links, replicas);
                let routes = || forest.routes.iter().map(Option::as_ref);
                let length = |route: &routes::Route<_>| links.length(&route.distance);
                Some(Cells {
                    replica: routes().map(|route| Some(route?.source)).collect(),
                    length: routes().map(|route| route.map_or(Decimal::ZERO, length)).collect(),
                    forest: if with_forest { forest.spanning_links() } else { Vec::new() },
                })
            }),
            Layout::Pairs(_) => None,
            Layout::Points(points) => {
                let found = nearest_points(points, self, replicas, None).into_iter();
                let (replica, length) = (found.map(|[first, _]| first.unzip()))
                    .map(|(replica, length)| (replica, length.unwrap_or_default()))
                    .unzip();
                let forest = Vec::new();
                Some(Cells {
                    replica,
                    length,
                    forest,
                })
            }
        }
    }

    /// By site: the nearest of `replicas`, and the nearest that has another number in `domains`.
    /// Distances are in latency if the network has one.
    #[doc(hidden)]
    pub fn two_nearest(&self, replicas: &[SiteId], domains: &[usize]) -> Vec<TwoNearest> {
        match self.layout() {
            Layout::Routed(_) if self.latencies().is_none() => {
                with_links!(self, links => routes::two_nearest(links, replicas, domains))
            }
            Layout::Points(points) => nearest_points(points, self, replicas, Some(domains)),
            _ => {
                let mut found = vec![[None; 2]; self.site_count()];
                for &replica in replicas {
                    for (found, way) in found.iter_mut().zip(self.ways_to(replica)) {
                        if let Some(way) = way {
                            offer(found, (way.distance, replica), Some(domains));
                        }
                    }
                }
                let flip = |held: Option<(Decimal, SiteId)>| held.map(|held| (held.1, held.0));
                found.into_iter().map(|both| both.map(flip)).collect()
            }
        }
    }

    /// The sites that are within `limit` of `site`, in latency if the network has one; with no limit,
    /// all that it reaches. They are in ascending order.
    #[doc(hidden)]
    pub fn within(&self, site: SiteId, limit: Option<Decimal>) -> Vec<SiteId> {
        match self.layout() {
            Layout::Routed(_) => with_links!(self, links => routes::ball(links, site, limit)),
            Layout::Pairs(pairs) => (pairs.of(site).iter())
                .filter(|pair| limit.is_none_or(|limit| self.link_measure(pair.there) <= limit))
                .map(|pair| pair.other)
                .collect(),
            Layout::Points(points) => {
                let units = limit.map_or(u128::MAX, |it| it.floor_units(points.extent.finest));
                let units = i64::try_from(units).unwrap_or(i64::MAX);
                let mut near = Vec::from_iter(points.near(site, units));
                near.retain(|&other| points.units(site, other) <= units);
                near.sort_unstable();
                near
            }
        }
    }

    /// Whether a site reaches all that the sites which it reaches do.
    pub(crate) fn reach_is_transitive(&self) -> bool {
        !matches!(self.layout(), Layout::Pairs(_))
    }

    /// Each of `centres` that lies in no earlier one's ball, with the sites [`within`](Self::within) `limit`.
    pub(crate) fn spread_balls(
        &self,
        centres: impl Iterator<Item = SiteId>,
        limit: Option<Decimal>,
    ) -> impl Iterator<Item = (SiteId, Vec<SiteId>)> {
        let mut covered = vec![false; self.site_count()];
        centres.filter_map(move |centre| {
            let ball = (!covered[centre.index()]).then(|| self.within(centre, limit))?;
            ball.iter().for_each(|site| covered[site.index()] = true);
            Some((centre, ball))
        })
    }
}

/// Keeps the least of all offers, and the least from another domain if there are `domains`.
fn offer<D: Ord + Copy>(
    [first, second]: &mut [Option<(D, SiteId)>; 2],
    mut new: (D, SiteId),
    domains: Option<&[usize]>,
) {
    let best = first.get_or_insert(new);
    if new < *best {
        std::mem::swap(&mut new, best);
    }
    let differs = domains.is_some_and(|of| of[new.1.index()] != of[best.1.index()]);
    if differs && second.is_none_or(|second| new < second) {
        *second = Some(new);
    }
}

/// Scans the replicas outward along one axis, until that axis alone puts them too far.
fn nearest_points(
    points: &Points,
    network: &Network,
    replicas: &[SiteId],
    domains: Option<&[usize]>,
) -> Vec<TwoNearest> {
    let mut sorted = replicas.to_vec();
    sorted.sort_by(|&a, &b| points.key(a).total_cmp(&points.key(b)));
    let search = |site: SiteId| {
        let (mut found, key) = ([None; 2], points.key(site));
        let (left, right) = sorted.split_at(sorted.partition_point(|&it| points.key(it) < key));
        for side in [
            &mut right.iter() as &mut dyn Iterator<Item = _>,
            &mut left.iter().rev(),
        ] {
            for &replica in side {
                let last: Option<((i64, bool), _)> = found[usize::from(domains.is_some())];
                let least = (points.key(replica) - key).abs() - 2.0;
                if last.is_some_and(|((units, _), _)| least > units as f64) {
                    break;
                }
                // Of replicas in one place, a site takes its own.
                let rank = (points.units(site, replica), replica != site);
                offer(&mut found, (rank, replica), domains);
            }
        }
        found.map(|held| held.map(|((units, _), replica)| (replica, points.length(units))))
    };
    network.sites().map(search).collect()
}
