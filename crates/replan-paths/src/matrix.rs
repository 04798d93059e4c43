//! Distances between all pairs of sites.

use rayon::prelude::*;
use replan_graph::{Graph, Length, SiteId};

use crate::eliminate::Elimination;
use crate::{UNREACHABLE, blocks, packed, single_source};

/// Below this many sites, waking a second thread costs more than it saves.
const PARALLEL_FROM: usize = 256;

/// The distance and the fewest hops of a shortest path for every pair of sites.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DistanceMatrix {
    site_count: usize,
    distances: Vec<Length>,
    hops: Vec<u32>,
}

/// All distances, in 12n² bytes. A thin graph of width w takes O(n²w) time; any other O(nm log n), in
/// parallel if it is large.
pub fn all_pairs(graph: &Graph) -> DistanceMatrix {
    all_pairs_until(graph, || false).expect("nothing stops it")
}

/// As [`all_pairs`], giving up as soon as `stop` returns true.
pub fn all_pairs_until(graph: &Graph, stop: impl Fn() -> bool + Sync) -> Option<DistanceMatrix> {
    let n = graph.site_count();
    let paths = match Elimination::of(graph) {
        Some(elimination) => Some(elimination.paths(&stop)?),
        None => blocks::paths(graph, &stop),
    };
    if let Some((distances, hops)) = paths.map(packed::unpack) {
        return Some(DistanceMatrix {
            site_count: n,
            distances,
            hops,
        });
    }
    let (mut distances, mut hops) = (vec![0; n * n], vec![0; n * n]);
    let fill = |(source, (distances, hops)): (usize, (&mut [Length], &mut [u32]))| {
        let cells = single_source(graph, SiteId::new(source));
        for site in graph.sites() {
            distances[site.index()] = cells.distance(site);
            hops[site.index()] = cells.hops(site);
        }
        (!stop()).then_some(())
    };
    if n >= PARALLEL_FROM {
        let rows = distances.par_chunks_mut(n).zip(hops.par_chunks_mut(n));
        rows.enumerate().try_for_each(fill)?;
    } else if n > 0 {
        let rows = distances.chunks_mut(n).zip(hops.chunks_mut(n));
        rows.enumerate().try_for_each(fill)?;
    }
    Some(DistanceMatrix {
        site_count: n,
        distances,
        hops,
    })
}

impl DistanceMatrix {
    /// The memory that the matrix of `site_count` sites takes.
    pub fn bytes_for(site_count: usize) -> usize {
        site_count.saturating_pow(2).saturating_mul(12)
    }

    /// Takes stored rows, laid end to end, if they are exactly the distances and hops of `graph`.
    /// The check takes O(nm) time.
    pub fn from_rows(graph: &Graph, distances: Vec<Length>, hops: Vec<u32>) -> Option<Self> {
        let site_count = graph.site_count();
        let cells = site_count.checked_mul(site_count)?;
        let sized = distances.len() == cells && hops.len() == cells;
        if !sized || distances.iter().any(|d| !(0..=UNREACHABLE).contains(d)) {
            return None;
        }
        let matrix = Self {
            site_count,
            distances,
            hops,
        };
        // Hops rise along every link, so Bellman's equations have one solution.
        let solves_bellman = |source| {
            let (row, hops) = (matrix.row(source), matrix.hops_row(source));
            graph.sites().all(|site| {
                let reached = graph
                    .arcs(site)
                    .filter(|(u, _)| row[u.index()] < UNREACHABLE);
                let offers =
                    reached.map(|(u, x)| (row[u.index()] + x, u64::from(hops[u.index()]) + 1));
                let alone = (if site == source { 0 } else { UNREACHABLE }, 0);
                offers.fold(alone, Ord::min) == (row[site.index()], hops[site.index()].into())
            })
        };
        graph.sites().all(solves_bellman).then_some(matrix)
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        self.site_count
    }

    /// The distances from `site` to every site.
    #[inline]
    pub fn row(&self, site: SiteId) -> &[Length] {
        &self.distances[site.index() * self.site_count..][..self.site_count]
    }

    /// The fewest links on a shortest path from `site` to every site; 0 where there is none.
    #[inline]
    pub fn hops_row(&self, site: SiteId) -> &[u32] {
        &self.hops[site.index() * self.site_count..][..self.site_count]
    }

    /// The distance between `a` and `b`, or [`UNREACHABLE`].
    #[inline]
    pub fn distance(&self, a: SiteId, b: SiteId) -> Length {
        self.row(a)[b.index()]
    }

    /// The tie rule as a key: `site` prefers the source with the least rank.
    #[inline]
    pub fn rank(&self, site: SiteId, source: SiteId) -> (Length, u32, SiteId) {
        let hops = self.hops_row(site)[source.index()];
        (self.distance(site, source), hops, source)
    }

    /// The next site from `site` toward `source`; `None` at the source or out of reach.
    pub fn next_hop(&self, graph: &Graph, site: SiteId, source: SiteId) -> Option<SiteId> {
        let (row, hops) = (self.row(source), self.hops_row(source));
        let wanted = (row[site.index()], hops[site.index()]);
        (graph.arcs(site))
            .find(|&(u, length)| (row[u.index()] + length, hops[u.index()] + 1) == wanted)
            .map(|(next, _)| next)
    }
}
