//! The single-run heuristics.

use replan_graph::{Graph, generate};
use replan_treewidth::{Greedy, min_degree, min_fill, width_at_most_two};

#[test]
fn every_rule_gives_a_valid_decomposition() {
    let small = (0..200).map(|seed| generate::random(seed as usize % 70, 0.1, seed));
    let large = [
        generate::grid(12, 200, 1),
        generate::partial_k_tree(5000, 6, 0.6, 1),
    ];
    for graph in small.chain(large) {
        let weights: Vec<f64> = graph.sites().map(|v| (v.index() % 5) as f64).collect();
        let table = Greedy::min_table(&weights).seed(3).run(&graph).unwrap();
        for found in [min_degree(&graph), min_fill(&graph), table] {
            assert_eq!(found.validate(&graph), Ok(()));
        }
    }
}

#[test]
fn min_fill_adds_nothing_to_a_chordal_graph() {
    for count in [50, 4000] {
        assert_eq!(min_fill(&generate::interval(count, 9, 1)).width(), 9);
        let full = generate::partial_k_tree(count, 30, 1.0, 1);
        assert_eq!(min_fill(&full).width(), 30);
    }
}

#[test]
fn weights_keep_heavy_sites_apart() {
    let ring = Graph::unweighted(4, [(0, 1), (1, 2), (2, 3), (3, 0)]).unwrap();
    for weights in [[10.0, 1.0, 10.0, 1.0], [1.0, 10.0, 1.0, 10.0]] {
        let found = Greedy::min_table(&weights).run(&ring).unwrap();
        assert_eq!(found.table_size(&weights), 2.0 * 4096.0);
    }
}

#[test]
fn limits_end_a_run() {
    let grid = generate::grid(40, 40, 1);
    for rule in [Greedy::min_degree(), Greedy::min_fill()] {
        assert!(rule.max_width(39).run(&grid).is_none());
        assert!(rule.stop_when(&|| true).run(&grid).is_none());
        assert!(rule.max_memory(1000).run(&grid).is_none());
        assert!(rule.max_width(100).run(&grid).unwrap().width() <= 100);
    }
}

#[test]
fn thin_graphs_are_recognised() {
    let star = Graph::unweighted(100_000, (1..100_000).map(|v| (0, v))).unwrap();
    let two_hubs = Graph::unweighted(100_000, (2..100_000).flat_map(|v| [(0, v), (1, v)])).unwrap();
    for (graph, width) in [
        (generate::tree(0, 1), Some(0)),
        (Graph::unweighted(3, [(1, 1)]).unwrap(), Some(0)),
        (generate::tree(500, 1), Some(1)),
        (star, Some(1)),
        (two_hubs, Some(2)),
        (generate::series_parallel(500, 1), Some(2)),
        (generate::outerplanar(500, 1), Some(2)),
        (generate::halin(500, 1), None),
        (generate::grid(3, 3, 1), None),
    ] {
        let found = width_at_most_two(&graph);
        assert_eq!(found.as_ref().map(|found| found.width()), width);
        assert!(found.is_none_or(|found| found.validate(&graph).is_ok()));
    }
}
