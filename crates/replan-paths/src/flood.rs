//! Dijkstra's algorithm in time that depends only on what it reaches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Graph, Length, SiteId};

use crate::UNREACHABLE;

/// Distances to a growing set of sources, without routes. One flood can serve many searches.
///
/// ```
/// use replan_paths::{Flood, Graph, SiteId};
///
/// let path = Graph::unweighted(4, [(0, 1), (1, 2), (2, 3)])?;
/// let mut flood = Flood::default();
/// flood.spread(&path, [(SiteId::new(0), 0)], |_| 2);
/// assert_eq!(flood.reached().map(|(_, distance)| distance).collect::<Vec<_>>(), [0, 1, 2]);
/// # Ok::<(), replan_graph::GraphError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Flood {
    distance: Vec<Length>,
    reached: Vec<SiteId>,
    queue: BinaryHeap<Reverse<(Length, SiteId)>>,
}

impl Flood {
    /// Spreads from each of `sources`, which starts at the given distance, to the sites that this
    /// brings nearer. It enters no site at more than that site's `limit`.
    pub fn spread(
        &mut self,
        graph: &Graph,
        sources: impl IntoIterator<Item = (SiteId, Length)>,
        limit: impl Fn(SiteId) -> Length,
    ) {
        let sites = graph.site_count().max(self.distance.len());
        self.distance.resize(sites, UNREACHABLE);
        self.reached.clear();
        let enter = |flood: &mut Self, site: SiteId, distance: Length| {
            if distance < flood.distance[site.index()] && distance <= limit(site) {
                flood.distance[site.index()] = distance;
                flood.queue.push(Reverse((distance, site)));
            }
        };
        sources
            .into_iter()
            .for_each(|(site, start)| enter(self, site, start));
        while let Some(Reverse((distance, site))) = self.queue.pop() {
            if distance == self.distance[site.index()] {
                self.reached.push(site);
                (graph.arcs(site)).for_each(|(head, length)| enter(self, head, distance + length));
            }
        }
    }

    /// The distance of `site`, or [`UNREACHABLE`].
    pub fn distance(&self, site: SiteId) -> Length {
        self.distance
            .get(site.index())
            .copied()
            .unwrap_or(UNREACHABLE)
    }

    /// The sites that the last spread brought nearer, with their distances, the nearest first.
    pub fn reached(&self) -> impl ExactSizeIterator<Item = (SiteId, Length)> + '_ {
        (self.reached.iter()).map(|&site| (site, self.distance[site.index()]))
    }

    /// Makes the sites of the last spread unreached again.
    pub fn recede(&mut self) {
        (self.reached.drain(..)).for_each(|site| self.distance[site.index()] = UNREACHABLE);
    }
}
