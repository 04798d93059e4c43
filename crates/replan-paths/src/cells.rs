//! Dijkstra's algorithm from one or many sources, and the spanning tree of the sources.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;
use replan_graph::{Graph, Length, SiteId};

use crate::UNREACHABLE;

/// How a site reaches its source. The derived order is the tie rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Route {
    distance: Length,
    hops: u32,
    source: SiteId,
    next: SiteId,
}

/// For each site, the nearest source and the way to it.
#[derive(Clone, Debug)]
pub struct Cells {
    routes: Vec<Route>,
}

/// A link of the sources' spanning tree, with the network link where it crosses between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Bridge {
    /// The distance between the two sources.
    pub length: Length,
    /// The two sources.
    pub sources: [SiteId; 2],
    /// The ends of the crossing link, in the cells of `sources[0]` and `sources[1]`.
    pub ends: [SiteId; 2],
}

/// Shortest paths from `source`, in O(m log n) time and O(n) space.
pub fn single_source(graph: &Graph, source: SiteId) -> Cells {
    nearest_sources(graph, &[source])
}

/// Assigns each site to the nearest of `sources`, in O(m log n) time and O(n) space.
pub fn nearest_sources(graph: &Graph, sources: &[SiteId]) -> Cells {
    let at = |site, distance| Route {
        distance,
        hops: 0,
        source: site,
        next: site,
    };
    let mut routes = vec![at(SiteId::default(), UNREACHABLE); graph.site_count()];
    for &source in sources {
        routes[source.index()] = at(source, 0);
    }
    // A queue over a million sites misses the cache at every step, so hanging trees are swept instead.
    let trees = graph.hanging_trees();
    for link in &trees.links {
        relax(&mut routes, link.a, link.b, link.length);
    }
    let key = |routes: &[Route], site: SiteId| {
        let route = &routes[site.index()];
        Reverse((route.distance, route.hops, site))
    };
    let is_start =
        |site: &SiteId| trees.in_core[site.index()] && routes[site.index()].distance < UNREACHABLE;
    let mut heap: BinaryHeap<_> = graph
        .sites()
        .filter(is_start)
        .map(|site| key(&routes, site))
        .collect();
    // Hops rise along every link, so all of a site's offers arrive before it leaves the heap.
    while let Some(popped @ Reverse((_, _, site))) = heap.pop() {
        if popped != key(&routes, site) {
            continue;
        }
        for (head, length) in graph.arcs(site) {
            if trees.in_core[head.index()] && relax(&mut routes, site, head, length) {
                heap.push(key(&routes, head));
            }
        }
    }
    for link in trees.links.iter().rev() {
        relax(&mut routes, link.b, link.a, link.length);
    }
    Cells { routes }
}

/// Offers `head` the route of its neighbour `tail`, and says whether that is shorter or has fewer hops.
#[inline]
fn relax(routes: &mut [Route], tail: SiteId, head: SiteId, length: Length) -> bool {
    let from = routes[tail.index()];
    let offer = Route {
        distance: from.distance + length,
        hops: from.hops + 1,
        source: from.source,
        next: tail,
    };
    if from.distance >= UNREACHABLE || offer >= routes[head.index()] {
        return false;
    }
    let held = std::mem::replace(&mut routes[head.index()], offer);
    (offer.distance, offer.hops) != (held.distance, held.hops)
}

impl Cells {
    /// The distance from `site` to its source, or [`UNREACHABLE`].
    #[inline]
    pub fn distance(&self, site: SiteId) -> Length {
        self.routes[site.index()].distance
    }

    /// The number of links from `site` to its source; 0 if it reaches none.
    #[inline]
    pub fn hops(&self, site: SiteId) -> u32 {
        self.routes[site.index()].hops
    }

    /// The source that `site` prefers, if it reaches any.
    #[inline]
    pub fn source(&self, site: SiteId) -> Option<SiteId> {
        let route = &self.routes[site.index()];
        (route.distance < UNREACHABLE).then_some(route.source)
    }

    /// The next site on the way to the source; `None` at a source or out of reach.
    #[inline]
    pub fn next_hop(&self, site: SiteId) -> Option<SiteId> {
        let route = &self.routes[site.index()];
        (route.hops > 0).then_some(route.next)
    }

    /// The sites from `site` to its source, both included.
    pub fn path(&self, site: SiteId) -> impl Iterator<Item = SiteId> + '_ {
        std::iter::successors(Some(site), |&at| self.next_hop(at))
    }

    /// A minimum spanning forest of the distance graph on the sources, shortest link first, in
    /// O(m log m) time. Mehlhorn (1988) showed that links between adjacent cells are enough.
    pub fn spanning_forest(&self, graph: &Graph) -> Vec<Bridge> {
        let mut bridges: Vec<Bridge> = (graph.links())
            .filter_map(|link| {
                let sources = [self.source(link.a)?, self.source(link.b)?];
                (sources[0] != sources[1]).then(|| Bridge {
                    length: self.distance(link.a) + link.length + self.distance(link.b),
                    sources,
                    ends: [link.a, link.b],
                })
            })
            .collect();
        bridges.sort_unstable();
        let mut trees = UnionFind::<u32>::new(graph.site_count());
        bridges.retain(
            |Bridge {
                 sources: [a, b], ..
             }| trees.union(a.index() as u32, b.index() as u32),
        );
        bridges
    }
}
