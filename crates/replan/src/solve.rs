//! The entry point: reduce the problem, run an engine, and check its answer.

use std::time::Instant;

use replan_model::{Budget, Candidate, Placement, Problem};

use crate::margins::{Speed, instance_bytes};
use crate::reduce::Reduced;
use crate::search::{Outcome, Search};
use crate::{Options, Progress, Solution, SolveError, infeasible, width};

/// Finds the cheapest placement that keeps the problem's limits, and proves it.
///
/// A search that a limit in `options` ends early returns the best placement so far with a true lower
/// bound. One that ends by proof returns the same placement whatever the number of threads.
///
/// # Errors
///
/// If no placement exists, if the search ends before it has found one, or if `options` do not suit
/// the problem.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    let budget = options.budget();
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(SolveError::InvalidOptions(format!(
            "the gap {} is not between 0 and 1",
            options.gap
        )));
    }
    let Some(threads) = options.threads else {
        return solve_within(problem, options, budget);
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| {
        SolveError::InvalidOptions(format!("cannot start {threads} threads: {error}"))
    })?;
    let span = tracing::Span::current();
    pool.install(|| span.in_scope(|| solve_within(problem, options, budget)))
}

fn solve_within(
    problem: &Problem,
    options: &Options,
    budget: Budget,
) -> Result<Solution, SolveError> {
    let _span = tracing::info_span!("solve").entered();
    let network = problem.network();
    if !network.is_routed()
        || network.latencies().is_some()
        || !problem.constraints().rules.is_empty()
        || !matches!(
            problem.policy(),
            crate::WritePolicy::Tree | crate::WritePolicy::Direct
        )
    {
        return Err(SolveError::InvalidOptions(
            "no engine takes this problem".into(),
        ));
    }
    if let Some(decomposition) = &options.decomposition {
        let unfit = |error| {
            SolveError::InvalidOptions(format!(
                "the decomposition does not fit the network: {error}"
            ))
        };
        decomposition.validate(problem.graph()).map_err(unfit)?;
    }
    let observer = |stage, cost: Option<_>, bound| {
        if let Some(callback) = &options.progress {
            let best_cost = cost.map(|cost| problem.cost_value(cost));
            callback(&Progress {
                stage,
                best_cost,
                lower_bound: problem.cost_value(bound),
                count: None,
            });
        }
    };
    let (graph, started) = (problem.graph(), Instant::now());
    let reduced = Reduced::new(problem, options)?;
    let speed = Speed::of_pass(graph, started.elapsed());
    let to_search = budget
        .less_time(speed.to_price(graph))
        .less_memory(instance_bytes(graph));
    let mut search = Search::new(to_search, options.rules, options.gap, Some(&observer));
    search.speed = speed;
    let Outcome {
        best,
        bound,
        stopped,
        width,
    } = reduced.solve(options.engine, &search)?;
    let Some(best) = best else {
        return Err(stopped.map_or_else(|| infeasible::out_of_reach(problem), SolveError::Stopped));
    };
    let placement = checked_placement(problem, &best)?;
    if bound > best.cost {
        return Err(SolveError::Internal(
            "the lower bound exceeds the cost of a placement".into(),
        ));
    }
    let given = options
        .decomposition
        .as_ref()
        .map(|decomposition| decomposition.width());
    Ok(Solution {
        lower_bound: match stopped {
            None => placement.cost.total,
            Some(_) => problem.cost_value(bound).min(placement.cost.total),
        },
        stopped,
        width: width
            .or(given)
            .or(options.known_width)
            .or_else(|| width::quick_width(graph, &search.budget)),
        rounding_error: (problem.rounding_error(placement.cost.total))
            .map(|error| error + 2.0 * problem.scaled().error(placement.cost.total)),
        placement,
    })
}

/// Prices an engine's answer again, on the problem as it was asked, and checks every limit.
fn checked_placement(problem: &Problem, claimed: &Candidate) -> Result<Placement, SolveError> {
    let _span = tracing::info_span!("price").entered();
    let placement = problem
        .price(&claimed.replicas)
        .map_err(|error| SolveError::Internal(error.to_string()))?;
    let (limits, replicas) = (problem.limits(), &placement.replicas);
    let holds = |site| replicas.binary_search(site).is_ok();
    let too_far = |limit| {
        problem
            .graph()
            .sites()
            .any(|site| problem.has_demand(site) && placement.distances[site.index()] > limit)
    };
    let is_exact = problem.scaled().is_exact();
    let fault = if is_exact && placement.cost.total != problem.cost_value(claimed.cost) {
        format!(
            "costs {}, not {}",
            placement.cost.total,
            problem.cost_value(claimed.cost)
        )
    } else if replicas.len() < limits.min || limits.max.is_some_and(|max| replicas.len() > max) {
        format!("has {} replicas", replicas.len())
    } else if !limits.required.iter().all(holds) || limits.forbidden.iter().any(holds) {
        "lacks a required site or holds a forbidden one".to_owned()
    } else if limits.max_distance.is_some_and(too_far) {
        "breaks the distance limit".to_owned()
    } else {
        return Ok(placement);
    };
    Err(SolveError::Internal(format!(
        "the engine's placement {fault}"
    )))
}

#[cfg(test)]
mod tests {
    use replan_graph::{Graph, SiteId};
    use replan_model::{Decimal, Limits, Network, Workload, WritePolicy};

    use super::*;
    use crate::Engine;

    fn problem(graph: &Graph, workload: &Workload, limits: &Limits) -> Problem {
        Problem::new(&Network::from_graph(graph).unwrap(), workload, limits).unwrap()
    }

    /// All demand times the spanning tree would overflow; times the diameter it does not.
    #[test]
    fn a_shallow_network_stays_exact_at_the_edge_of_the_integers() {
        const SITES: usize = 200;
        let rim = (2..SITES).map(|site| (site - 1, site));
        for links in [0, SITES] {
            let graph = Graph::unweighted(
                SITES,
                (1..SITES)
                    .map(|site| (0, site))
                    .chain(rim.clone().take(links)),
            )
            .unwrap();
            let (reads, price) = (Decimal::new(3, 14), Decimal::new(7, 13));
            let mut workload = Workload::uniform(SITES, reads + Decimal::ONE, Decimal::ONE, price);
            workload.storage[1..].fill(reads + price);
            for engine in [Engine::Auto, Engine::Heuristic] {
                let options = Options {
                    engine,
                    ..Options::default()
                };
                let solution =
                    solve(&problem(&graph, &workload, &Limits::default()), &options).unwrap();
                assert_eq!(solution.rounding_error, None);
                assert!(solution.lower_bound <= solution.placement.cost.total);
                if links == 0 {
                    assert_eq!(solution.placement.replicas, [SiteId::new(0)]);
                }
            }
        }
    }

    #[test]
    fn direct_writes_cost_the_same_with_prices_learnt_lazily() {
        let grid = (0..36).flat_map(|site| [(site, (site + 1) % 36), (site, (site + 6) % 36)]);
        let graph = Graph::unweighted(36, grid).unwrap();
        let mut workload = Workload::uniform(36, Decimal::ZERO, Decimal::ONE, Decimal::ONE);
        let mut rng = fastrand::Rng::with_seed(1);
        workload.reads.fill_with(|| rng.u64(..100).into());
        workload.policy = WritePolicy::Direct;
        let problem = problem(&graph, &workload, &Limits::default());
        let [eager, lazy] = [true, false].map(|exact_prices| {
            let mut options = Options::default();
            options.rules.exact_prices = exact_prices;
            solve(&problem, &options).unwrap()
        });
        assert!(eager.is_optimal() && lazy.is_optimal() && eager.placement.replicas.len() > 1);
        assert_eq!(eager.placement.cost.total, lazy.placement.cost.total);
    }

    #[test]
    fn an_infeasible_problem_says_why() {
        let pairs = Graph::unweighted(7, [(0, 1), (2, 3), (4, 5), (5, 6)]).unwrap();
        let reason = |writes: u64, set: fn(&mut Limits)| {
            let mut limits = Limits::default();
            set(&mut limits);
            let workload = Workload::uniform(7, Decimal::ONE, writes.into(), Decimal::ZERO);
            match solve(&problem(&pairs, &workload, &limits), &Options::default()) {
                Err(SolveError::Infeasible(reason)) => reason,
                other => panic!("{other:?}"),
            }
        };
        assert_eq!(
            reason(0, |limits| limits.max = Some(2)),
            "3 components have demand, but --max is 2"
        );
        assert!(reason(1, |_| {}).contains("3 components (such as \"0\" and \"2\")"));
        assert!(
            reason(0, |limits| limits.min = 8)
                .ends_with("is 8, but the sites that may hold one number 7")
        );
        let forbidden = reason(0, |limits| {
            limits.forbidden = [2, 3].map(SiteId::new).into()
        });
        assert_eq!(
            forbidden,
            "site \"2\" has demand, but every site in its component is forbidden"
        );
        let too_far = reason(0, |limits| {
            limits.forbidden = [4, 5].map(SiteId::new).into();
            limits.max_distance = Some(Decimal::ONE);
        });
        assert!(
            too_far.starts_with(
                "site \"4\" is 2 from the nearest site that may hold a replica, \"6\""
            )
        );
        let too_few = reason(0, |limits| {
            (limits.max, limits.max_distance) = (Some(6), Some(Decimal::ZERO))
        });
        assert!(too_few.starts_with("--max is 6") && too_few.ends_with("--max-distance 0"));
    }
}
