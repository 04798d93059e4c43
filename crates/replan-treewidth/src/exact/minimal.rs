//! Drops needless fill from a decomposition, which makes its bags potential maximal cliques.
//!
//! A chordal graph stays chordal without an edge exactly when the common neighbours of its ends
//! form a clique, and a triangulation is minimal when no single fill edge can go (Rose, Tarjan
//! and Lueker).

use replan_graph::{Graph, SiteId};

use super::kernel::{graph_of, pairs};
use crate::TreeDecomposition;
use crate::bits::ones;
use crate::search::MAX_VERTICES;

/// Decompositions with more pairs in their bags are left as they are.
const MAX_PAIRS: usize = 1 << 21;

/// A perfect elimination order of a chordal graph, by maximum cardinality search.
fn perfect_order(chordal: &Graph) -> Vec<SiteId> {
    const DONE: usize = usize::MAX;
    let mut count = vec![0; chordal.site_count()];
    let mut buckets = vec![chordal.sites().collect::<Vec<_>>()];
    let mut order = Vec::with_capacity(count.len());
    while let Some(top) = buckets.last_mut() {
        let Some(site) = top.pop() else {
            buckets.pop();
            continue;
        };
        if std::mem::replace(&mut count[site.index()], DONE) == DONE {
            continue;
        }
        order.push(site);
        for &other in chordal.neighbours(site) {
            let count = &mut count[other.index()];
            if *count != DONE {
                *count += 1;
                buckets.resize(buckets.len().max(*count + 1), Vec::new());
                buckets[*count].push(other);
            }
        }
    }
    order.reverse();
    order
}

/// A decomposition of `graph` by a minimal triangulation within the one that `order` gives.
/// Large graphs and partial orders keep their fill.
pub(super) fn minimal(graph: &Graph, order: &[SiteId]) -> TreeDecomposition {
    let found = TreeDecomposition::from_elimination_order(graph, order);
    let words = graph.site_count().div_ceil(64);
    let pair_count: usize = found.bags().map(|bag| bag.len().pow(2) / 2).sum();
    if graph.site_count() > MAX_VERTICES
        || pair_count > MAX_PAIRS
        || order.len() < graph.site_count()
    {
        return found;
    }
    let tree = found.rooted();
    let mut rows = vec![0u64; words * graph.site_count()];
    let mut fill = Vec::new();
    for &bag in tree.postorder.iter().rev() {
        for (a, b) in pairs(found.bag(bag as usize)) {
            let (x, y) = (a.index(), b.index());
            if rows[x * words + y / 64] >> (y % 64) & 1 == 0 {
                rows[x * words + y / 64] |= 1 << (y % 64);
                rows[y * words + x / 64] |= 1 << (x % 64);
                if graph.length(a, b).is_none() {
                    fill.push((x, y));
                }
            }
        }
    }
    let (mut common, all) = (vec![0; words], fill.len());
    loop {
        let before = fill.len();
        fill.retain(|&(a, b)| {
            let row = |v: usize| &rows[v * words..][..words];
            for (word, (x, y)) in common.iter_mut().zip(row(a).iter().zip(row(b))) {
                *word = x & y;
            }
            let needed = ones(common.iter().copied()).any(|v| {
                let own = |at: usize| u64::from(at == v / 64) << (v % 64);
                (0..words).any(|at| common[at] & !row(v)[at] != own(at))
            });
            if !needed {
                rows[a * words + b / 64] ^= 1 << (b % 64);
                rows[b * words + a / 64] ^= 1 << (a % 64);
            }
            needed
        });
        if fill.len() == before {
            break;
        }
    }
    if fill.len() == all {
        return found;
    }
    let links = graph.links().map(|link| (link.a.index(), link.b.index()));
    let chordal = graph_of(graph.site_count(), links.chain(fill));
    TreeDecomposition::from_elimination_order(graph, &perfect_order(&chordal))
}
