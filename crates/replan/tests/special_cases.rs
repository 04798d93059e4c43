//! The default engine on the kinds of instance that have a method of their own, and against the
//! paper's DP where exhaustive search is out of reach.

use std::time::Duration;

use fastrand::Rng;
use replan::{
    Constraints, Decimal, Engine, Graph, Network, Options, Problem, Solution, Workload,
    WritePolicy, solve,
};
use replan_graph::generate;

/// A solution that must be proven. The time limit only turns a stall into a failure.
fn proven(graph: &Graph, workload: &Workload, limits: &Constraints, engine: Engine) -> Solution {
    let problem = Problem::new(&Network::from_graph(graph).unwrap(), workload, limits).unwrap();
    let mut options = Options::default();
    (options.engine, options.time_limit) = (engine, Some(Duration::from_secs(60)));
    let solution = solve(&problem, &options).unwrap();
    assert!(solution.is_optimal(), "{engine:?}: {:?}", solution.stopped);
    solution
}

fn counts(min: usize, max: usize) -> Constraints {
    let mut limits = Constraints::default();
    (limits.min, limits.max) = (min, Some(max));
    limits
}

fn ring(sites: usize) -> Graph {
    Graph::unweighted(sites, (0..sites).map(|site| (site, (site + 1) % sites))).unwrap()
}

#[test]
fn the_default_engine_equals_the_papers_dp_on_thin_networks() {
    for seed in 0..16 {
        let mut rng = Rng::with_seed(seed);
        let graph = match seed % 4 {
            0 => generate::tree(40, seed),
            1 => generate::outerplanar(22, seed),
            2 => generate::series_parallel(24, seed),
            _ => ring(24),
        };
        let mut workload = Workload::uniform(graph.site_count(), 0.into(), 0.into(), 0.into());
        workload.reads.fill_with(|| rng.u64(..60).into());
        workload.writes.fill_with(|| rng.u64(..3).into());
        workload.storage.fill_with(|| rng.u64(..500).into());
        if rng.bool() {
            workload.reads[0] = Decimal::new(1, 8);
        }
        let limits = [Constraints::default(), counts(1, 3), counts(4, 4)][rng.usize(..3)].clone();
        let [default, paper] = [Engine::Auto, Engine::Paper].map(|engine| {
            proven(&graph, &workload, &limits, engine)
                .placement
                .cost
                .total
        });
        assert_eq!(default, paper, "seed {seed}");
    }
}

#[test]
fn a_uniform_ring_gets_evenly_spaced_replicas() {
    let workload = Workload::uniform(900, 1.into(), 0.into(), 0.into());
    let solution = proven(&ring(900), &workload, &counts(9, 9), Engine::Auto);
    // The sites of a gap of 100 links are 50² links from their replicas in all.
    assert_eq!(solution.placement.cost.total, (9 * 50 * 50).into());
}

#[test]
fn a_uniform_ring_with_barely_enough_replicas_for_its_distance_limit_is_proven() {
    let workload = Workload::uniform(222, 1.into(), 0.into(), 0.into());
    let mut limits = counts(1, 32);
    limits.max_distance = Some(3.into());
    let solution = proven(&ring(222), &workload, &limits, Engine::Auto);
    // Thirty gaps of 7 links, whose sites are 12 links from their replicas in all, and two of 6.
    assert_eq!(solution.placement.cost.total, (30 * 12 + 2 * 9).into());
}

#[test]
fn a_uniform_ring_with_writes_is_proven() {
    let workload = Workload::uniform(292, 100.into(), 10.into(), 500.into());
    let solution = proven(&ring(292), &workload, &Constraints::default(), Engine::Auto);
    assert_eq!(solution.placement.cost.total, 830_540.into());
}

#[test]
fn one_replica_on_a_grid_too_large_for_a_matrix_is_at_its_centre() {
    let across = (0..61 * 61)
        .filter(|site| site % 61 < 60)
        .map(|site| (site, site + 1));
    let down = (0..60 * 61).map(|site| (site, site + 61));
    let grid = Graph::unweighted(61 * 61, across.chain(down)).unwrap();
    let workload = Workload::uniform(61 * 61, 5.into(), 1.into(), 0.into());
    let solution = proven(&grid, &workload, &counts(1, 1), Engine::Auto);
    assert_eq!(solution.placement.replicas[0].index(), 30 * 61 + 30);
}

#[test]
fn direct_writes_on_a_long_ring_cost_what_the_same_prices_cost_as_storage() {
    let (graph, limits) = (ring(8000), Constraints::default());
    let mut direct = Workload::uniform(8000, 1_000_000.into(), 1.into(), 0.into());
    direct.policy = WritePolicy::Direct;
    let stored = Workload::uniform(8000, 1_000_000.into(), 0.into(), (4000 * 4000).into());
    let [direct, stored] = [direct, stored].map(|workload| {
        proven(&graph, &workload, &limits, Engine::Auto)
            .placement
            .cost
            .total
    });
    assert_eq!(direct, stored);
}
