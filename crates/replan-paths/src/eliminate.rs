//! All distances of a thin graph, by eliminating its sites.
//!
//! Taking a site out and linking its neighbours to each other keeps every distance among the rest. When
//! the sites are put back in reverse order, each one's row is the least of its few neighbours' rows plus
//! the link. That takes O(n²w) time for width w, in plain passes over arrays and with no heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::Graph;

use crate::packed::{self, NO_PATH};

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
        if graph.link_count() > 4 * n || !packed::fits(graph) {
            return None;
        }
        let paths = |site| {
            graph
                .arcs(site)
                .map(|(head, length)| (head.index(), packed::link(length)))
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

    /// The packed paths between all sites, row after row; `None` once `stop` returns true.
    pub fn paths(&self, stop: impl Fn() -> bool) -> Option<Vec<i64>> {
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
        Some(paths)
    }
}
