//! Each step of the exact solver, alone and together, against exhaustive search.

use replan_graph::{Graph, SiteId, generate};

use super::contract::Minor;
use super::decide::Decider;
use super::kernel::{Kernel, graph_of};
use super::minimal::minimal;
use super::windows::Windows;
use crate::search::{self, Verdict};
use crate::{Options, TreeDecomposition, exact, heuristic, lower_bound, width_at_most_two};

/// The treewidth by dynamic programming over the sets of sites that are eliminated first.
fn by_subsets(graph: &Graph) -> usize {
    let count = graph.site_count();
    let row = |site| graph.neighbours(site).iter().map(|v| 1 << v.index()).sum();
    let rows: Vec<usize> = graph.sites().map(row).collect();
    let mut best = vec![0; 1 << count];
    for set in 1..best.len() {
        let with_last = |last: usize| {
            let (mut done, mut reached) = (0, 1usize << last);
            while reached & set & !done != 0 {
                let v = (reached & set & !done).trailing_zeros() as usize;
                (done, reached) = (done | 1 << v, reached | rows[v]);
            }
            (reached & !set).count_ones().max(best[set ^ 1 << last])
        };
        let members = (0..count).filter(|v| set >> v & 1 == 1);
        best[set] = members.map(with_last).min().unwrap();
    }
    best[best.len() - 1] as usize
}

/// Graphs of 9 to 14 sites at all densities, with their seeds and widths.
fn small_graphs(count: u64) -> impl Iterator<Item = (u64, Graph, usize)> {
    (0..count).map(|seed| {
        let size = [9, 10, 10, 11, 11, 12, 13, 9, 10, 11, 14][seed as usize % 11];
        let graph = generate::random(size, 0.2 + 0.07 * (seed % 9) as f64, seed);
        let width = by_subsets(&graph);
        (seed, graph, width)
    })
}

fn width_of(graph: &Graph, order: &[SiteId]) -> usize {
    assert_eq!(order.len(), graph.site_count());
    TreeDecomposition::from_elimination_order(graph, order).width()
}

/// Whether the verdict says that `graph` fits `width`; its order is checked if so.
fn fits(graph: &Graph, width: usize, verdict: Verdict) -> bool {
    let Verdict::Fits(order) = verdict else {
        return false;
    };
    assert!(width_of(graph, &order) <= width);
    true
}

fn search_alone(graph: &Graph, width: usize) -> bool {
    let mut search = search::start(graph, width, graph.sites().collect()).unwrap();
    fits(graph, width, search.advance(u64::MAX / 2).unwrap())
}

fn poor_decomposition(graph: &Graph) -> TreeDecomposition {
    TreeDecomposition::from_elimination_order(graph, &graph.sites().collect::<Vec<_>>())
}

#[test]
fn the_public_functions_agree_with_exhaustive_search() {
    let options = Options::default();
    for (seed, graph, width) in small_graphs(1000) {
        let found = exact(&graph, &options);
        assert_eq!(found.decomposition.validate(&graph), Ok(()));
        assert_eq!(
            (found.lower_bound, found.width(), found.stopped),
            (width, width, None),
            "{seed}"
        );
        assert!(lower_bound(&graph) <= width, "{seed}");
        assert_eq!(
            width_at_most_two(&graph).map(|t| t.width()),
            (width <= 2).then_some(width)
        );
        if seed % 8 == 0 {
            let found = heuristic(&graph, &options);
            assert!(
                (found.lower_bound..=found.width()).contains(&width),
                "{seed}"
            );
        }
    }
}

#[test]
fn the_search_alone_decides_every_width() {
    for (seed, graph, width) in small_graphs(1500).filter(|case| case.1.components().count() == 1) {
        for asked in 1..=width + 1 {
            assert_eq!(
                search_alone(&graph, asked),
                asked >= width,
                "{seed} at {asked}"
            );
        }
    }
}

#[test]
fn each_reduction_alone_keeps_the_answer() {
    let options = Options::default();
    let mut applied = [0; 3];
    for (seed, graph, width) in small_graphs(300) {
        for (asked, rule) in [width.max(2) - 1, width.max(1)]
            .into_iter()
            .flat_map(|w| (0..3).map(move |r| (w, r)))
        {
            let mut kernel = Kernel::new(&graph);
            let mut possible = true;
            match rule {
                0 => kernel.eliminate_simplicial(asked, &options).unwrap(),
                1 => _ = kernel.improve(asked, &options).unwrap(),
                _ => {
                    let (whole, guide) = (kernel.rest(), poor_decomposition(&graph));
                    let mut decider = Decider::new(asked, &options, seed);
                    possible = decider.split_off(&mut kernel, &whole, &guide).unwrap();
                }
            }
            let rest = kernel.rest();
            applied[rule] += usize::from(rest.graph != graph);
            let still_fits = possible && by_subsets(&rest.graph) <= asked;
            assert_eq!(still_fits, width <= asked, "{seed}, rule {rule} at {asked}");
            if still_fits {
                let order = exact(&rest.graph, &options)
                    .decomposition
                    .elimination_order();
                kernel.order.extend(rest.outer(&order));
                assert!(
                    width_of(&graph, &kernel.order) <= asked,
                    "{seed}, rule {rule}"
                );
            }
        }
    }
    assert!(applied.iter().all(|&times| times > 50), "{applied:?}");
}

#[test]
fn a_minor_is_no_wider_and_lifts_to_at_most_twice_the_bags() {
    for (seed, graph, width) in small_graphs(200) {
        let blame = vec![0; graph.site_count()];
        let minor = Minor::new(
            &graph,
            1 + seed as usize % 7,
            &blame,
            &mut fastrand::Rng::with_seed(seed),
        );
        let found = exact(&minor.graph, &Options::default());
        assert!(found.width() <= width, "{seed}");
        let lifted = minor.lift(&found.decomposition.elimination_order());
        assert!(width_of(&graph, &lifted) <= 2 * found.width() + 1, "{seed}");
    }
}

#[test]
fn the_recursion_agrees_with_the_search_alone() {
    let options = Options::default();
    for seed in 0..150 {
        // Two dense halves that a few links join, so that separators have wide sides.
        let half = 10 + seed as usize % 9;
        let halves = [0, 1].map(|side| generate::random(half, 4.5 / half as f64, 2 * seed + side));
        let inner = (0..2).flat_map(|side| {
            halves[side]
                .links()
                .map(move |link| (side * half + link.a.index(), side * half + link.b.index()))
        });
        let across = (0..=seed as usize % 8).map(|v| (v, half + v));
        let graph = graph_of(2 * half, inner.chain(across));
        if graph.components().count() > 1 {
            continue;
        }
        let width = (1..).find(|&width| search_alone(&graph, width)).unwrap();
        for asked in [width - 1, width] {
            let mut decider = Decider::new(asked, &options, seed);
            decider.head_start = 0;
            let whole = decider.decide(&graph).unwrap();
            let by_minors = decider
                .decide_by_minors(&graph, poor_decomposition(&graph))
                .unwrap();
            for verdict in [whole, by_minors] {
                assert_eq!(
                    fits(&graph, asked, verdict),
                    asked == width,
                    "{seed} at {asked}"
                );
            }
        }
    }
}

#[test]
fn minimal_triangulations_of_chordal_graphs_add_nothing() {
    for seed in 0..50 {
        let graph = generate::interval(80, 5, seed);
        let found = minimal(&graph, &graph.sites().collect::<Vec<_>>());
        assert_eq!((found.validate(&graph), found.width()), (Ok(()), 5));
    }
}

#[test]
fn windows_keep_a_decomposition_valid_and_narrow_it() {
    for seed in 0..6 {
        let graph = generate::grid(5, 30, seed);
        let mut windows = Windows::new(poor_decomposition(&graph));
        let before = windows.width();
        for pass in 0..40 {
            windows
                .narrow(&graph, &Options::default(), usize::MAX, pass)
                .unwrap();
            assert_eq!(windows.best().check_tree(), Ok(()));
            assert_eq!(windows.best().validate(&graph), Ok(()));
            if windows.width() == 5 {
                break;
            }
        }
        assert!(
            before > 10 && windows.width() <= 6,
            "{before} to {}",
            windows.width()
        );
    }
}
