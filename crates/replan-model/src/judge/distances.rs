//! Distances as given, on a graph, in a table or between points.

use rayon::prelude::*;
use replan_graph::SiteId;

use super::exact::{Links, with_links};
use super::routes::{self, Forest};
use super::space::{Space, anywhere};
use crate::network::{Layout, Pair, Points};
use crate::{Budget, Decimal, Network, Stop, WriteLink};

/// A second thread is woken only for twice as many sites.
const SITES_A_THREAD: usize = 5000;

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
    /// From a site to itself.
    pub(super) const NONE: Self = Self {
        read: Decimal::ZERO,
        write: Decimal::ZERO,
        distance: Decimal::ZERO,
    };

    fn even(length: Decimal, distance: Decimal) -> Self {
        Self {
            read: length,
            write: length,
            distance,
        }
    }

    fn along<L: Links>(links: &L, distance: &L::Distance) -> Self {
        Self::even(links.length(distance), links.measure(distance))
    }

    pub(super) fn straight(points: &Points, units: i64) -> Self {
        let length = points.length(units);
        Self::even(length, length)
    }

    /// What a link of the write tree costs: the mean of the two directions.
    pub(super) fn mean(&self) -> Decimal {
        match self.read == self.write {
            true => self.read,
            false => (self.read + self.write) * Decimal::new(5, -1),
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
    pub fn ways_to(&self, replica: SiteId) -> Vec<Option<Way>> {
        self.sites().map(self.way_finder(replica)).collect()
    }

    /// Gives the way of a site to `replica`. Only a graph takes a search beforehand.
    pub(crate) fn way_finder(&self, replica: SiteId) -> Box<dyn Fn(SiteId) -> Option<Way> + '_> {
        match self.layout() {
            Layout::Routed(_) => with_links!(self, links => {
                let routes = Forest::grow(&links, &[replica]).routes;
                Box::new(move |site| Some(Way::along(&links, &routes[site.index()].as_ref()?.distance)))
            }),
            Layout::Pairs(pairs) => Box::new(move |site| {
                let pairs = pairs.of(replica);
                let at = pairs.binary_search_by_key(&site, |pair| pair.other);
                Some(self.way_of(&pairs[at.ok()?]))
            }),
            Layout::Points(points) => {
                Box::new(move |site| Some(Way::straight(points, points.units(site, replica))))
            }
        }
    }

    /// Gives the distance from `site` to another, in latency if the network has one.
    pub(crate) fn distance_finder(
        &self,
        site: SiteId,
    ) -> Box<dyn Fn(SiteId) -> Option<Decimal> + '_> {
        if let Layout::Pairs(_) = self.layout() {
            return Box::new(move |other| Some(self.way_finder(other)(site)?.distance));
        }
        let way_of = self.way_finder(site);
        Box::new(move |other| Some(way_of(other)?.distance))
    }

    /// Shows `visit` each site that is within `limit` of `replica`, with its way there. The time
    /// depends on how many those are.
    pub(super) fn each_way(
        &self,
        replica: SiteId,
        limit: Option<Decimal>,
        visit: &mut dyn FnMut(SiteId, Way),
    ) {
        match (self.layout(), limit) {
            (Layout::Pairs(pairs), _) => (pairs.of(replica).iter())
                .map(|pair| (pair.other, self.way_of(pair)))
                .filter(|(_, way)| limit.is_none_or(|limit| way.distance <= limit))
                .for_each(|(site, way)| visit(site, way)),
            (_, None) => {
                let way_of = self.way_finder(replica);
                (self.sites().filter_map(|site| Some((site, way_of(site)?))))
                    .for_each(|(site, way)| visit(site, way));
            }
            (Layout::Routed(_), Some(limit)) => with_links!(self, links => {
                let visit = &mut |site, distance: &_| visit(site, Way::along(&links, distance));
                routes::ball(&links, replica, limit, visit);
            }),
            (Layout::Points(points), Some(limit)) => {
                let most =
                    i64::try_from(limit.floor_units(points.extent.finest)).unwrap_or(i64::MAX);
                (points.near(replica, most))
                    .map(|site| (site, points.units(site, replica)))
                    .filter(|&(_, units)| units <= most)
                    .for_each(|(site, units)| visit(site, Way::straight(points, units)));
            }
        }
    }

    /// Shows `visit(site, replica, way)` the `count` nearest of `replicas` for each site of a graph,
    /// by length, no two of which share a `domain`.
    pub(super) fn several_nearest(
        &self,
        replicas: &[SiteId],
        domain: &dyn Fn(SiteId) -> usize,
        count: usize,
        budget: &Budget,
        visit: &mut dyn FnMut(SiteId, SiteId, Way),
    ) -> Result<(), Stop> {
        with_links!(self, links => {
            let visit = &mut |site, replica, to: &_| visit(site, replica, Way::along(&links, to));
            routes::several_nearest(&links, replicas, domain, count, budget, visit)
        })
    }

    /// The way from the other site of a replica's `pair`.
    fn way_of(&self, pair: &Pair) -> Way {
        Way {
            read: self.link_length(pair.there),
            write: self.link_length(pair.back),
            distance: self.link_measure(pair.back),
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
                let forest = Forest::grow(&links, replicas);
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
                let space = Space::new(points, replicas);
                let nearest = |site| {
                    let (units, replica) = nearest_point(&space, replicas, site);
                    (Some(replica), points.length(units))
                };
                let (replica, length) = self.sites_in_parallel().map(nearest).unzip();
                let forest = Vec::new();
                Some(Cells {
                    replica,
                    length,
                    forest,
                })
            }
        }
    }

    fn sites_in_parallel(&self) -> impl IndexedParallelIterator<Item = SiteId> {
        let sites = (0..self.site_count()).into_par_iter();
        sites.with_min_len(SITES_A_THREAD).map(SiteId::new)
    }

    /// By site: the nearest of `replicas`, and the nearest that has another number in `domains`.
    /// Distances are in latency if the network has one.
    pub fn two_nearest(&self, replicas: &[SiteId], domains: &[usize]) -> Vec<TwoNearest> {
        let mut replicas = replicas.to_vec();
        replicas.sort_unstable();
        let domain = |site: SiteId| domains[site.index()];
        if let (Layout::Points(points), false) = (self.layout(), replicas.is_empty()) {
            let mut space = Space::new(points, &replicas);
            space.label(domain);
            let both = |site: SiteId| {
                let first = nearest_point(&space, &replicas, site);
                let second = space.nearest(site, Some(domain(first.1)), anywhere());
                [Some(first), second].map(|it| it.map(|(units, at)| (at, points.length(units))))
            };
            return self.sites_in_parallel().map(both).collect();
        }
        let mut found: Vec<TwoNearest> = vec![[None; 2]; self.site_count()];
        let mut limit = None;
        if self.is_routed() {
            let visit = &mut |site: SiteId, replica, way: Way| {
                offer(&mut found[site.index()], (replica, way.distance), domains);
            };
            // Nothing stops an unlimited budget.
            let _ = self.several_nearest(&replicas, &domain, 2, &Budget::default(), visit);
            if self.latencies().is_none() {
                return found;
            }
            // The nearest by length need not be the quickest, but the quickest are no slower.
            limit = found.iter().flatten().flatten().map(|it| it.1).max();
        }
        for replica in replicas {
            self.each_way(replica, limit, &mut |site, way| {
                offer(&mut found[site.index()], (replica, way.distance), domains);
            });
        }
        found
    }

    /// The sites that are within `limit` of `site`, in latency if the network has one; with no limit,
    /// all that it reaches. They are in ascending order.
    pub fn within(&self, site: SiteId, limit: Option<Decimal>) -> Vec<SiteId> {
        let mut near = Vec::new();
        match (self.layout(), limit) {
            (Layout::Pairs(pairs), _) => near.extend(
                (pairs.of(site).iter())
                    .filter(|pair| limit.is_none_or(|limit| self.link_measure(pair.there) <= limit))
                    .map(|pair| pair.other),
            ),
            (Layout::Points(_), None) => near.extend(self.sites()),
            (_, None) if self.metric().components().0.count() == 1 => near.extend(self.sites()),
            // No route is so long, and a ball takes only the time of its own component.
            (_, limit) => {
                let limit = limit.unwrap_or(Decimal::new(1, 200));
                self.each_way(site, Some(limit), &mut |other, _| near.push(other));
            }
        }
        near.sort_unstable();
        near
    }

    /// The sites that are [`within`](Self::within) `limit` of any of the ascending `sites`.
    pub fn within_any(&self, sites: &[SiteId], limit: Decimal) -> impl Iterator<Item = SiteId> {
        let is_symmetric = self.reach_is_transitive() && self.latencies().is_none();
        let near: Vec<SiteId> = match (is_symmetric && !sites.is_empty())
            .then(|| self.nearest(sites, false))
            .flatten()
        {
            Some(Cells {
                replica, length, ..
            }) => (self.sites())
                .filter(|site| replica[site.index()].is_some() && length[site.index()] <= limit)
                .collect(),
            None => {
                let mut is_near = vec![false; self.site_count()];
                let all = sites
                    .iter()
                    .flat_map(|&site| self.within(site, Some(limit)));
                all.filter(|site| !std::mem::replace(&mut is_near[site.index()], true))
                    .collect()
            }
        };
        near.into_iter()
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

/// Keeps the least of all offers, and the least from another of the `domains`.
fn offer([first, second]: &mut TwoNearest, mut new: (SiteId, Decimal), domains: &[usize]) {
    let rank = |(replica, distance): (SiteId, Decimal)| (distance, replica);
    let best = first.get_or_insert(new);
    if rank(new) < rank(*best) {
        std::mem::swap(&mut new, best);
    }
    let differs = domains[new.0.index()] != domains[best.0.index()];
    if differs && second.is_none_or(|second| rank(new) < rank(second)) {
        *second = Some(new);
    }
}

/// Of replicas in one place, a site takes its own. `space` holds the ascending `replicas`.
fn nearest_point(space: &Space, replicas: &[SiteId], site: SiteId) -> (i64, SiteId) {
    match replicas.binary_search(&site) {
        Ok(_) => (0, site),
        Err(_) => space
            .nearest(site, None, anywhere())
            .unwrap_or_else(anywhere),
    }
}
