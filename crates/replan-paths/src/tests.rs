//! Every function against Floyd and Warshall's algorithm, on graphs full of ties and zeros.

use crate::{
    DistanceMatrix, Graph, Length, Link, SiteId, UNREACHABLE, all_pairs, all_pairs_until,
    nearest_sources, single_source,
};
use fastrand::Rng;

struct Sample {
    graph: Graph,
    sources: Vec<SiteId>,
    /// The least (distance, hops) between each pair that a path joins.
    best: Vec<Vec<Option<(Length, u32)>>>,
}

impl Sample {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (n, longest) = (rng.usize(1..12), rng.i64(0..4));
        let site = |rng: &mut Rng| SiteId::new(rng.usize(..n));
        let links = (0..rng.usize(..3 * n))
            .map(|_| Link::new(site(&mut rng), site(&mut rng), rng.i64(0..=longest)));
        let graph = Graph::new(n, links).unwrap();
        let sources = (0..rng.usize(..6)).map(|_| site(&mut rng)).collect();
        let direct = |a, b| {
            graph
                .length(a, b)
                .map(|x| (x, 1))
                .or((a == b).then_some((0, 0)))
        };
        let row = |a| graph.sites().map(|b| direct(a, b)).collect();
        let mut best: Vec<Vec<_>> = graph.sites().map(row).collect();
        for (via, a, b) in (0..n * n * n).map(|at| (at / n / n, at / n % n, at % n)) {
            let joined = best[a][via].zip(best[via][b]);
            let offer = joined.map(|(x, y)| (x.0 + y.0, x.1 + y.1));
            best[a][b] = offer.into_iter().chain(best[a][b]).min();
        }
        Self {
            graph,
            sources,
            best,
        }
    }

    fn between(&self, a: SiteId, b: SiteId) -> Option<(Length, u32)> {
        self.best[a.index()][b.index()]
    }

    /// The lowest neighbour on a best path.
    fn next_hop(&self, site: SiteId, source: SiteId) -> Option<SiteId> {
        let whole = self.between(site, source)?;
        let on_path = |&(next, length): &(SiteId, Length)| {
            self.between(next, source) == Some((whole.0 - length, whole.1.wrapping_sub(1)))
        };
        self.graph.arcs(site).find(on_path).map(|arc| arc.0)
    }

    /// The lengths of a minimum spanning forest of the sources, by Prim's algorithm.
    fn prim(&self) -> Vec<Length> {
        let (mut outside, mut inside, mut lengths) = (self.sources.clone(), vec![], vec![]);
        outside.sort();
        outside.dedup();
        while !outside.is_empty() {
            let offers = (0..outside.len()).flat_map(|at| inside.iter().map(move |&b| (at, b)));
            let best = offers.filter_map(|(at, b)| Some((self.between(outside[at], b)?.0, at)));
            let best = best.min();
            lengths.extend(best.map(|best| best.0));
            inside.push(outside.swap_remove(best.map_or(0, |best| best.1)));
        }
        lengths.sort();
        lengths
    }
}

fn samples() -> impl Iterator<Item = Sample> {
    (0..3000).map(Sample::new)
}

#[test]
fn cells_follow_the_tie_rule() {
    let mut ties = 0;
    for sample in samples() {
        let cells = nearest_sources(&sample.graph, &sample.sources);
        for site in sample.graph.sites() {
            let rank = |&source| Some((sample.between(site, source)?, source));
            let ranks: Vec<_> = sample.sources.iter().filter_map(rank).collect();
            let Some(&(way, source)) = ranks.iter().min() else {
                assert_eq!(cells.distance(site), UNREACHABLE);
                assert_eq!((cells.source(site), cells.next_hop(site)), (None, None));
                continue;
            };
            ties += ranks.iter().filter(|x| x.0 == way && x.1 != source).count();
            assert_eq!((cells.distance(site), cells.hops(site)), way);
            assert_eq!(cells.next_hop(site), sample.next_hop(site, source));
            assert!(cells.path(site).all(|on| cells.source(on) == Some(source)));
            assert_eq!(cells.path(site).last(), Some(source));
        }
    }
    assert!(ties > 500, "only {ties} ties were met");
}

#[test]
fn the_matrix_follows_the_tie_rule() {
    for sample in samples() {
        let (graph, matrix) = (&sample.graph, all_pairs(&sample.graph));
        for (a, b) in graph
            .sites()
            .flat_map(|a| graph.sites().map(move |b| (a, b)))
        {
            let (distance, hops) = sample.between(a, b).unwrap_or((UNREACHABLE, 0));
            assert_eq!(matrix.rank(a, b), (distance, hops, b));
            assert_eq!(matrix.next_hop(graph, a, b), sample.next_hop(a, b));
        }
    }
}

#[test]
fn the_spanning_forest_equals_prims() {
    for sample in samples() {
        let forest = nearest_sources(&sample.graph, &sample.sources).spanning_forest(&sample.graph);
        assert!(forest.iter().map(|bridge| bridge.length).eq(sample.prim()));
        for bridge in forest {
            let [a, b] = bridge.sources;
            assert_eq!(sample.between(a, b).unwrap().0, bridge.length);
        }
    }
}

#[test]
fn stored_rows_are_taken_only_if_every_entry_is_right() {
    let mut rng = Rng::with_seed(1);
    for Sample { graph, .. } in samples() {
        let matrix = all_pairs(&graph);
        let distances: Vec<_> = graph.sites().flat_map(|x| matrix.row(x)).copied().collect();
        let hops: Vec<_> = graph
            .sites()
            .flat_map(|x| matrix.hops_row(x))
            .copied()
            .collect();
        let take = |d: &[Length], h: &[u32]| DistanceMatrix::from_rows(&graph, d.into(), h.into());
        assert_eq!(take(&distances, &hops), Some(matrix));
        assert_eq!(take(&distances[1..], &hops[1..]), None);

        let at = rng.usize(..hops.len());
        let (mut far, mut long) = (distances.clone(), hops.clone());
        far[at] = [0, -1, far[at] - 1, far[at] + 1, UNREACHABLE, i64::MAX][rng.usize(..6)];
        long[at] = [0, long[at] + 1, u32::MAX][rng.usize(..3)];
        assert_eq!(take(&far, &hops).is_some(), far == distances);
        assert_eq!(take(&distances, &long).is_some(), long == hops);
    }
}

#[test]
fn a_matrix_computed_in_parallel_is_the_same_and_can_be_stopped() {
    // Too dense to be eliminated.
    let pairs = (0..300).flat_map(|v| [v + 1, v * 7, v * 11, v * 13, v * 17].map(|u| (v, u % 300)));
    let graph = Graph::unweighted(300, pairs).unwrap();
    let matrix = all_pairs(&graph);
    for a in graph.sites() {
        let cells = single_source(&graph, a);
        assert!(
            graph
                .sites()
                .all(|b| matrix.distance(a, b) == cells.distance(b))
        );
    }
    assert_eq!(all_pairs_until(&graph, || true), None);
}
