//! All distances of a thin graph, by eliminating its sites.
//!
//! Taking a site out and linking its neighbours to each other keeps every distance among the rest. When
//! the sites are put back in reverse order, each one's row is the least of its few neighbours' rows plus
//! the link. That takes O(n²w) time for width w, in plain passes over arrays and with no heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Graph, Length};

use crate::UNREACHABLE;

/// A path is one number, its length above its hops, so that sums and comparisons follow the tie rule.
const HOP_BITS: u32 = 17;
const NO_PATH: i64 = 1 << 61;
/// Past this many neighbours, Dijkstra's algorithm is quicker.
const WIDEST: usize = 48;

/// Each site in the order of elimination, with the paths to the neighbours that it had by then.
pub(crate) struct Elimination {
    steps: Vec<(usize, Vec<(usize, i64)>)>,
}

impl Elimination {
    /// `None` if the graph is too wide, or its paths too long to share a number with their hops.
    pub fn of(graph: &Graph) -> Option<Self> {
        let n = graph.site_count();
        let total: i128 = graph.links().map(|link| i128::from(link.length)).sum();
        if 2 * n >= 1 << HOP_BITS
            || total >= i128::from(NO_PATH >> (HOP_BITS + 2))
            || graph.link_count() > 4 * n
        {
            return None;
        }
        let paths = |site| {
            graph
                .arcs(site)
                .map(|(head, length)| (head.index(), length << HOP_BITS | 1))
                .collect()
        };
        let mut around: Vec<Vec<(usize, i64)>> = graph.sites().map(paths).collect();
        let mut queue: BinaryHeap<_> = (0..n)
            .map(|site| Reverse((around[site].len(), site)))
            .collect();
        let (mut gone, mut steps) = (vec![false; n], Vec::with_capacity(n));
        while let Some(Reverse((degree, site))) = queue.pop() {
            if gone[site] || degree != around[site].len() {
                continue;
            }
            if degree > WIDEST {
                return None;
            }
            gone[site] = true;
            let own = std::mem::take(&mut around[site]);
            for &(a, to_a) in &own {
                around[a].retain(|&(other, _)| other != site);
                for &(b, to_b) in own.iter().filter(|&&(b, _)| b != a) {
                    match around[a].iter_mut().find(|(other, _)| *other == b) {
                        Some((_, path)) => *path = (to_a + to_b).min(*path),
                        None => around[a].push((b, to_a + to_b)),
                    }
                }
                queue.push(Reverse((around[a].len(), a)));
            }
            steps.push((site, own));
        }
        Some(Self { steps })
    }

    /// The rows of distances and of hops, end to end; `None` once `stop` returns true.
    pub fn rows(&self, stop: impl Fn() -> bool) -> Option<(Vec<Length>, Vec<u32>)> {
        let n = self.steps.len();
        let (mut paths, mut row) = (vec![NO_PATH; n * n], vec![0; n]);
        for (at, (site, neighbours)) in self.steps.iter().enumerate().rev() {
            if at % 64 == 0 && stop() {
                return None;
            }
            row.fill(NO_PATH);
            for &(neighbour, link) in neighbours {
                for (best, onward) in row.iter_mut().zip(&paths[neighbour * n..][..n]) {
                    *best = (link + onward).min(*best);
                }
            }
            row[*site] = 0;
            paths[site * n..][..n].copy_from_slice(&row);
            for &(back, _) in &self.steps[at..] {
                paths[back * n + site] = row[back];
            }
        }
        // The hop bits of `NO_PATH` are zero.
        let hops = paths
            .iter()
            .map(|path| (path & ((1 << HOP_BITS) - 1)) as u32)
            .collect();
        for path in &mut paths {
            *path = if *path < NO_PATH {
                *path >> HOP_BITS
            } else {
                UNREACHABLE
            };
        }
        Some((paths, hops))
    }
}
