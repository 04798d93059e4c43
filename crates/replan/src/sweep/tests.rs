use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use replan_model::testing::random_instance;

use super::*;
use crate::Engine;
use crate::{Constraints, Network, Progress, SiteId, Workload};

fn random_problem(rng: &mut Rng, sites: usize) -> Problem {
    let network = Network::from_graph(random_instance(rng, sites, sites / 2).graph()).unwrap();
    let writes = rng.u64(0..2);
    let mut list = |most| (0..sites).map(|_| rng.u64(0..=most).into()).collect();
    let workload = Workload::new(list(9), list(writes), list(20));
    Problem::new(&network, &workload, &Constraints::default()).unwrap()
}

fn with_random_limits(rng: &mut Rng, problem: &Problem) -> Problem {
    let sites = problem.network().site_count();
    let mut limits = Constraints::default();
    limits.min = rng.usize(1..3);
    limits.max = rng.bool().then(|| rng.usize(limits.min..sites + 3));
    limits.max_distance = (rng.u8(0..3) == 0).then(|| rng.u64(0..8).into());
    for site in problem.graph().sites() {
        match rng.u8(0..12) {
            0 => limits.required.push(site),
            1 => limits.forbidden.push(site),
            _ => {}
        }
    }
    problem.with_constraints(&limits).unwrap()
}

/// The least cost of each count, by trying every set.
fn exhaustive(problem: &Problem) -> Vec<Option<Decimal>> {
    let mut instance = problem.instance(problem.scaled(), &problem.rows(&Default::default()));
    (instance.min, instance.max) = (1, instance.site_count());
    let mut least = vec![None; instance.site_count() + 1];
    for candidate in replan_model::testing::all_placements(&instance) {
        let (cost, known) = (
            problem.cost_value(candidate.cost),
            &mut least[candidate.replicas.len()],
        );
        *known = Some(cost.min(known.unwrap_or(cost)));
    }
    least
}

fn replicas(sweep: &Sweep) -> Vec<Option<&[SiteId]>> {
    let found = sweep.counts.iter().map(|at| at.result.as_ref().ok());
    found
        .map(|found| Some(&found?.0.placement.replicas[..]))
        .collect()
}

#[test]
fn each_count_is_the_optimum_on_any_number_of_threads() {
    let (mut placed, mut infeasible) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let problem = random_problem(rng, 2 + seed as usize % 8);
        let problem = with_random_limits(rng, &problem);
        let least = exhaustive(&problem);
        let allowed = |count: &usize| {
            *count >= problem.constraints().min
                && problem.constraints().max.is_none_or(|max| *count <= max)
        };
        let best = (0..least.len())
            .filter(allowed)
            .filter_map(|count| least[count])
            .min();
        let [one, three] = [1, 3].map(|threads| {
            let engine = if seed % 5 == 0 {
                Engine::Dp
            } else {
                Engine::Auto
            };
            sweep(
                &problem,
                &Options {
                    threads: Some(threads),
                    engine,
                    ..Options::default()
                },
            )
        });
        let Some(best) = best else {
            assert!(matches!(one, Err(SolveError::Infeasible(_))), "seed {seed}");
            continue;
        };
        let (one, three) = (one.unwrap(), three.unwrap());
        assert_eq!(replicas(&one), replicas(&three), "seed {seed}");
        assert_eq!(
            [one.cheapest().0.placement.cost.total, one.lower_bound],
            [best; 2]
        );
        assert!(one.counts.iter().map(|at| at.count).eq(one.wanted.clone()));
        for SweepCount { count, result } in &one.counts {
            match result {
                Ok((solution, _)) => {
                    assert!(solution.is_optimal());
                    assert_eq!(solution.placement.replicas.len(), *count);
                    assert_eq!(
                        Some(solution.placement.cost.total),
                        least[*count],
                        "seed {seed}"
                    );
                    placed += 1;
                }
                Err(error) => {
                    assert!(
                        matches!(error, SolveError::Infeasible(why) if !why.contains("--max is")),
                        "{error}"
                    );
                    assert_eq!(least[*count], None, "seed {seed}");
                    infeasible += 1;
                }
            }
        }
    }
    assert!(placed > 300 && infeasible > 20, "{placed} {infeasible}");
}

#[test]
fn an_interrupt_keeps_what_was_found_and_names_the_rest() {
    let problem = random_problem(&mut Rng::with_seed(3), 30);
    let flag = Arc::new(AtomicBool::new(false));
    let options = Options {
        threads: Some(1),
        interrupt: Some(Arc::clone(&flag)),
        progress: Some(Arc::new(move |progress: &Progress| {
            flag.fetch_or(progress.count.is_some(), Ordering::Relaxed);
        })),
        ..Options::default()
    };
    let sweep = sweep(&problem, &options).unwrap();
    assert!(sweep.cheapest().0.is_optimal());
    let errors: Vec<_> = (sweep
        .counts
        .iter()
        .filter_map(|at| at.result.as_ref().err()))
    .collect();
    assert!(errors.len() >= sweep.counts.len() - 2 && !errors.is_empty());
    assert!(
        errors
            .iter()
            .all(|&error| *error == SolveError::Stopped(Stop::Interrupted))
    );
}

#[test]
fn a_range_that_does_not_fit_is_cut_around_the_cheapest() {
    assert_eq!(around(50, &(1..=60), 5), 48..=52);
    assert_eq!(around(2, &(1..=60), 5), 1..=5);
    assert_eq!(around(60, &(1..=60), 5), 56..=60);
    assert_eq!(around(4, &(3..=6), usize::MAX), 3..=6);
}

#[test]
fn free_replicas_end_the_sweep_where_the_cost_levels_off() {
    // On a path of 60 sites that each read once, k replicas cost about 900 / k.
    let path = crate::Graph::unweighted(60, (1..60).map(|site| (site - 1, site))).unwrap();
    let network = Network::from_graph(&path).unwrap();
    let swept = |writes: Decimal, max, threads| {
        let workload = Workload::uniform(60, 1.into(), writes, 0.into());
        let mut constraints = Constraints::default();
        constraints.max = max;
        let problem = Problem::new(&network, &workload, &constraints).unwrap();
        let options = Options {
            threads: Some(threads),
            ..Options::default()
        };
        sweep(&problem, &options).unwrap()
    };
    let cost = |at: &SweepCount| at.result.as_ref().unwrap().0.placement.cost.total;
    let (short, long) = (swept(0.into(), None, 1), swept(0.into(), Some(20), 1));
    let costs: Vec<_> = long.counts.iter().map(cost).collect();
    let saves_little = |count: usize| costs[count - 2].saturating_sub(costs[count - 1]) < 9.into();
    let end = (1..).find(|count| saves_little(count + 1) && saves_little(count + 2));
    let end = end.unwrap();
    assert!(
        short
            .counts
            .iter()
            .map(cost)
            .eq(costs[..end].iter().copied())
    );
    assert_eq!(short.wanted, 1..=end);
    assert_eq!(
        short.next_saving,
        Some(costs[end - 1].saturating_sub(costs[end]))
    );
    assert_eq!((short.lower_bound, long.next_saving), (0.into(), None));
    assert_eq!(replicas(&short), replicas(&swept(0.into(), None, 3)));
    // Heavy writes give a cheapest count of their own, which the sweep passes as usual.
    let held_back = swept(100.into(), None, 1);
    assert!(held_back.replicas_are_free && held_back.next_saving.is_none());
    assert!(held_back.counts.len() > held_back.cheapest().0.placement.replicas.len());
}

#[test]
fn a_high_maximum_leaves_room_for_the_counts_near_the_cheapest() {
    let star = crate::Graph::unweighted(1000, (1..1000).map(|site| (0, site))).unwrap();
    let network = Network::from_graph(&star).unwrap();
    let workload = Workload::uniform(1000, 1.into(), 0.into(), 5.into());
    let mut limits = Constraints::default();
    limits.max = Some(1000);
    let problem = Problem::new(&network, &workload, &limits).unwrap();
    let options = Options {
        memory_limit: Some(400_000),
        ..Options::default()
    };
    // Half the memory holds five answers of few replicas, but not one of a thousand.
    let sweep = sweep(&problem, &options).unwrap();
    let kept: Vec<_> = sweep.counts.iter().map(|at| at.count).collect();
    assert_eq!((kept, sweep.wanted), (vec![1, 2, 3, 4, 5], 1..=1000));
}
