//! Forests and series-parallel graphs.
//!
//! Eliminating a site with at most two neighbours leaves a minor, and a graph of width at most 2
//! always has such a site. So these eliminations empty a graph exactly when its width is at most 2.

use replan_graph::{Graph, SiteId};
use rustc_hash::FxHashSet;

use crate::TreeDecomposition;

/// A neighbourhood in constant space, from which the last two members can be told.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: u32,
    sum: u32,
    squares: u64,
}

impl Sums {
    fn add(&mut self, site: SiteId) {
        self.count += 1;
        self.sum = self.sum.wrapping_add(site.index() as u32);
        self.squares = self.squares.wrapping_add((site.index() as u64).pow(2));
    }

    fn remove(&mut self, site: SiteId) {
        self.count -= 1;
        self.sum = self.sum.wrapping_sub(site.index() as u32);
        self.squares = self.squares.wrapping_sub((site.index() as u64).pow(2));
    }

    /// The two members, ascending, from (a - b)² = 2(a² + b²) - (a + b)². A graph has fewer than
    /// 2³¹ sites wherever it fits in memory, so the sums of two are exact.
    fn pair(self) -> (SiteId, SiteId) {
        let sum = u64::from(self.sum);
        let gap = (2 * self.squares - sum * sum).isqrt();
        let half = |twice: u64| SiteId::new((twice / 2) as usize);
        (half(sum - gap), half(sum + gap))
    }
}

/// A decomposition of least width if that is 0, 1 or 2, and otherwise `None`.
///
/// It takes linear space, and for each site one hash look-up and one binary search among another
/// site's neighbours.
///
/// ```
/// use replan_graph::Graph;
///
/// let ring = Graph::unweighted(5, (0..5).map(|v| (v, (v + 1) % 5)))?;
/// assert_eq!(replan_treewidth::width_at_most_two(&ring).map(|found| found.width()), Some(2));
/// # Ok::<(), replan_graph::GraphError>(())
/// ```
pub fn width_at_most_two(graph: &Graph) -> Option<TreeDecomposition> {
    let count = graph.site_count();
    if graph.link_count() > 2 * count {
        return None;
    }
    let mut around = vec![Sums::default(); count];
    // Sites with at most one neighbour go first, so that a forest gets width 1.
    let (mut leaves, mut series) = (Vec::new(), Vec::new());
    for site in graph.sites() {
        let sums = &mut around[site.index()];
        graph.neighbours(site).iter().for_each(|&v| sums.add(v));
        match sums.count {
            0 | 1 => leaves.push(site),
            2 => series.push(site),
            _ => {}
        }
    }
    let mut added = FxHashSet::default();
    let mut gone = vec![false; count];
    let mut order = Vec::with_capacity(count);
    while let Some(site) = leaves.pop().or_else(|| series.pop()) {
        if std::mem::replace(&mut gone[site.index()], true) {
            continue;
        }
        order.push(site);
        let sums = around[site.index()];
        let ends: &[SiteId] = match sums.count {
            0 => &[],
            1 => &[SiteId::new(sums.sum as usize)],
            _ => {
                let (a, b) = sums.pair();
                if graph.length(b, a).is_none() && added.insert((a, b)) {
                    for (end, other) in [(a, b), (b, a)] {
                        around[end.index()].remove(site);
                        around[end.index()].add(other);
                    }
                    continue;
                }
                &[a, b]
            }
        };
        for &end in ends {
            around[end.index()].remove(site);
            match around[end.index()].count {
                1 => leaves.push(end),
                2 => series.push(end),
                _ => {}
            }
        }
    }
    (order.len() == count).then(|| TreeDecomposition::from_elimination_order(graph, &order))
}
