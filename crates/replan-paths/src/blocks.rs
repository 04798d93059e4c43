//! All distances of a dense graph, for a block of sources at a time.
//!
//! A site passes its paths from the whole block to a neighbour in one pass over an array, with no heap,
//! and does so again whenever one has improved. Few links of a dense graph lie on any shortest path.
//! So it starts with each site's shortest ones, and then adds only those that beat the paths found.

use std::collections::VecDeque;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use replan_graph::{Graph, SiteId};

use crate::packed::{self, NO_PATH};

/// The sources of a block. Their paths to a thousand sites fit in a processor's second cache.
const BLOCK: usize = 32;
/// The links of each site that it starts with.
const FIRST_LINKS: usize = 6;
/// Paths with many links make sites take turn after turn. Past this many each, Dijkstra's algorithm is quicker.
const MOST_TURNS: usize = 24;

/// By site, its paths from each source of a block.
type Block = Vec<[i64; BLOCK]>;

/// The packed paths between all sites, row after row. It is `None` if the graph does not suit this
/// method, or once `stop` returns true.
pub(crate) fn paths(graph: &Graph, stop: impl Fn() -> bool + Sync) -> Option<Vec<i64>> {
    let n = graph.site_count();
    if graph.link_count() < 3 * n || !packed::fits(graph) {
        return None;
    }
    let mut arcs = vec![Vec::new(); n];
    let join = |arcs: &mut [Vec<(usize, i64)>], a: SiteId, b: SiteId, length| {
        arcs[a.index()].push((b.index(), packed::link(length)));
        arcs[b.index()].push((a.index(), packed::link(length)));
    };
    for site in graph.sites() {
        let mut own: Vec<_> = graph
            .arcs(site)
            .map(|(head, length)| (length, head))
            .collect();
        own.sort_unstable();
        (own.iter().take(FIRST_LINKS))
            .for_each(|&(length, head)| join(&mut arcs, site, head, length));
    }
    for own in &mut arcs {
        own.sort_unstable();
        own.dedup();
    }
    let start = |first: usize| {
        let (mut block, sources) = (vec![[NO_PATH; BLOCK]; n], first..n.min(first + BLOCK));
        sources
            .clone()
            .for_each(|source| block[source][source - first] = 0);
        (!stop() && settle(&mut block, &arcs, sources.collect())).then_some(block)
    };
    let mut blocks: Vec<Block> = (0..n)
        .into_par_iter()
        .step_by(BLOCK)
        .map(start)
        .collect::<Option<_>>()?;

    let mut ends = Vec::new();
    for link in graph.links() {
        let [a, b] = [link.a.index(), link.b.index()];
        if packed::link(link.length) < blocks[a / BLOCK][b][a % BLOCK] {
            join(&mut arcs, link.a, link.b, link.length);
            ends.extend([a, b]);
        }
    }
    ends.sort_unstable();
    ends.dedup();
    let resume = |block: &mut Block| !stop() && settle(block, &arcs, ends.clone().into());
    blocks.par_iter_mut().all(resume).then_some(())?;
    // Distances are the same both ways, so a site's paths from all blocks are its own row.
    let mut paths = Vec::with_capacity(n * n + BLOCK);
    for site in 0..n {
        blocks.iter().for_each(|block| paths.extend(block[site]));
        paths.truncate((site + 1) * n);
    }
    Some(paths)
}

/// Improves paths from the sites in `queue` on, until none can be. Returns false if that takes too long.
fn settle(block: &mut Block, arcs: &[Vec<(usize, i64)>], queue: VecDeque<usize>) -> bool {
    // This compiles the loop for the widest vectors that the processor has.
    dispatch!(Level::new(), _simd => take_turns(block, arcs, queue))
}

#[inline(always)]
fn take_turns(block: &mut Block, arcs: &[Vec<(usize, i64)>], mut queue: VecDeque<usize>) -> bool {
    let mut is_queued = vec![false; block.len()];
    queue.iter().for_each(|&site| is_queued[site] = true);
    for _ in 0..MOST_TURNS * block.len() {
        let Some(site) = queue.pop_front() else {
            return true;
        };
        is_queued[site] = false;
        let own = block[site];
        for &(head, link) in &arcs[site] {
            // Shifts and masks, since plain x86 has no vector comparison of such wide numbers.
            let mut gains = 0;
            for (path, own) in block[head].iter_mut().zip(own) {
                let change = own + link - *path;
                let gain = change & (change >> 63);
                (*path, gains) = (*path + gain, gains | gain);
            }
            if gains != 0 && !std::mem::replace(&mut is_queued[head], true) {
                queue.push_back(head);
            }
        }
    }
    queue.is_empty()
}

#[cfg(test)]
mod tests {
    use replan_graph::Link;

    use super::*;
    use crate::single_source;

    #[test]
    fn every_path_is_the_one_that_dijkstra_finds() {
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (n, longest) = (rng.usize(30..90), [1, 3, 1000][rng.usize(..3)]);
            // The last sites have no links.
            let mut link = || {
                Link::new(
                    SiteId::new(rng.usize(..n - 2)),
                    SiteId::new(rng.usize(..n - 2)),
                    rng.i64(0..=longest),
                )
            };
            let graph = Graph::new(n, (0..8 * n).map(|_| link())).unwrap();
            let (distances, hops) = packed::unpack(paths(&graph, || false).unwrap());
            for (source, site) in graph
                .sites()
                .flat_map(|a| graph.sites().map(move |b| (a, b)))
            {
                let (cells, at) = (
                    single_source(&graph, source),
                    source.index() * n + site.index(),
                );
                assert_eq!(
                    (distances[at], hops[at]),
                    (cells.distance(site), cells.hops(site)),
                    "seed {seed}"
                );
            }
        }
    }
}
