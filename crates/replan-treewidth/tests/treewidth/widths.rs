//! Graphs of known width, and the limits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use petgraph::stable_graph::StableDiGraph;
use replan_graph::{Graph, generate};
use replan_treewidth::{Options, Stop, Treewidth, exact, heuristic};

#[track_caller]
fn check(graph: &Graph, width: usize) {
    let found = exact(graph, &Options::default());
    assert_eq!(found.decomposition.validate(graph), Ok(()));
    assert_eq!((found.lower_bound, found.width()), (width, width));
    assert!(found.is_optimal());
}

fn from_rule(count: usize, linked: impl Fn(usize, usize) -> bool) -> Graph {
    let pairs = (0..count).flat_map(|b| (0..b).map(move |a| (a, b)));
    Graph::unweighted(count, pairs.filter(|&(a, b)| linked(a, b))).unwrap()
}

fn queens(side: usize) -> Graph {
    from_rule(side * side, |a, b| {
        let (rows, columns) = ((a / side).abs_diff(b / side), (a % side).abs_diff(b % side));
        rows == 0 || columns == 0 || rows == columns
    })
}

fn side_by_side(graphs: &[Graph]) -> Graph {
    let (mut count, mut pairs) = (0, Vec::new());
    for graph in graphs {
        pairs.extend(
            graph
                .links()
                .map(|link| (count + link.a.index(), count + link.b.index())),
        );
        count += graph.site_count();
    }
    Graph::unweighted(count, pairs).unwrap()
}

#[test]
fn degenerate_graphs() {
    check(&Graph::unweighted(0, []).unwrap(), 0);
    check(&Graph::unweighted(1, []).unwrap(), 0);
    check(&Graph::unweighted(4, [(2, 2)]).unwrap(), 0);
    check(&Graph::unweighted(4, [(2, 2), (0, 1), (1, 0)]).unwrap(), 1);
    let clique = from_rule(70, |_, _| true);
    check(&clique, 69);
    assert_eq!(
        exact(&clique, &Options::default())
            .decomposition
            .bag_count(),
        1
    );
}

#[test]
fn the_classes_of_bounded_width() {
    for seed in 0..12 {
        let (count, width) = (30 + 40 * seed as usize, 3 + seed as usize % 6);
        check(&generate::tree(count, seed), 1);
        check(&generate::series_parallel(count, seed), 2);
        check(&generate::outerplanar(count, seed), 2);
        check(&generate::halin(count, seed), 3);
        check(&generate::partial_k_tree(count, width, 0.6, seed), width);
        check(&generate::bandwidth(count, width, 0.6, seed), width);
        check(&generate::interval(count, width, seed), width);
    }
}

#[test]
fn graphs_whose_width_needs_a_search() {
    check(&generate::grid(7, 7, 1), 7);
    check(&generate::grid(6, 25, 1), 6);
    check(&queens(5), 18);
    check(&queens(6), 25);
    check(&from_rule(16, |a, b| (a ^ b).is_power_of_two()), 6);
    check(&from_rule(19, |a, b| a < 8 && b >= 8), 8);
}

#[test]
fn the_widest_component_decides() {
    let parts = [
        generate::grid(6, 6, 1),
        generate::tree(1, 1),
        queens(5),
        generate::halin(40, 1),
        queens(5),
    ];
    check(&side_by_side(&parts), 18);
}

#[test]
fn graphs_beyond_the_size_of_the_search() {
    check(&generate::grid(4, 2000, 1), 4);
    check(&generate::halin(20_000, 1), 3);
    check(&generate::partial_k_tree(20_000, 5, 0.7, 1), 5);
}

#[test]
fn a_limit_leaves_a_valid_decomposition_and_true_bounds() {
    let grid = generate::grid(16, 16, 1);
    let check = |found: Treewidth, reason| {
        assert_eq!(found.stopped, Some(reason));
        assert_eq!(found.decomposition.validate(&grid), Ok(()));
        assert!((3..16).contains(&found.lower_bound) && found.width() >= 16);
        found.width()
    };
    let mut interrupted = Options::default();
    interrupted.interrupt = Some(Arc::new(AtomicBool::new(true)));
    check(exact(&grid, &interrupted), Stop::Interrupted);
    for limit in [0, 50].map(Duration::from_millis) {
        check(
            exact(&grid, &Options::default().time_limit(limit)),
            Stop::TimeLimit,
        );
    }
    check(
        exact(&grid, &Options::default().memory_limit(0)),
        Stop::MemoryLimit,
    );
    let width = check(
        exact(&grid, &Options::default().memory_limit(1 << 20)),
        Stop::MemoryLimit,
    );
    assert_eq!(width, 16);
    assert_eq!(
        check(heuristic(&grid, &Options::default()), Stop::HeuristicOnly),
        16
    );
}

#[test]
fn threads_change_no_result() {
    let graph = generate::random(110, 0.028, 5);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| [exact, heuristic].map(|solve| solve(&graph, &Options::default())))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_stable_graph_keeps_its_node_ids() {
    let mut graph =
        StableDiGraph::<(), ()>::from_edges([(0, 1), (1, 2), (2, 3), (3, 1), (3, 3), (1, 3)]);
    graph.remove_node(0.into());
    let found = replan_treewidth::petgraph::exact(&graph, &Options::default());
    assert_eq!(
        found.bags().collect::<Vec<_>>(),
        [[1.into(), 2.into(), 3.into()]]
    );
    assert_eq!(
        found,
        replan_treewidth::petgraph::heuristic(&graph, &Options::default())
    );
}

#[test]
fn with_no_time_a_large_graph_is_not_filled_in() {
    let grid = generate::grid(200, 200, 1);
    for solve in [exact, heuristic] {
        let found = solve(&grid, &Options::default().time_limit(Duration::ZERO));
        assert_eq!(found.decomposition.validate(&grid), Ok(()));
        let entries: usize = found.decomposition.bags().map(<[_]>::len).sum();
        assert!(entries < 2 * grid.site_count(), "{entries}");
    }
}
