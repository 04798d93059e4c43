//! The entry points.

use std::time::{Duration, Instant};

use replan_model::{Budget, Problem};

use crate::infeasible::{counts_out, find_conflict, without_search};
use crate::{Conflict, Decision, Infeasibility, Options, Solution, SolveError, verify, width};

/// Narrowing a conflict may take this many times as long as its proof did, or else this long.
const CONFLICT_FACTOR: u32 = 10;
const CONFLICT_TIME: Duration = Duration::from_secs(5);

/// Finds the cheapest placement that keeps the problem's constraints, and proves it.
///
/// A search that a limit in `options` ends early returns the best placement so far with a true lower
/// bound. One that ends by proof returns the same placement whatever the number of threads.
///
/// # Errors
///
/// If no placement exists, if the search ends before it has found one, or if `options` do not suit
/// the problem.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    match decide(problem, options)? {
        Decision::Placed(solution) => Ok(*solution),
        Decision::Infeasible(why) => Err(SolveError::Infeasible(
            why.describe(problem, |name| options.spelled(name)),
        )),
    }
}

/// As [`solve`], but if no placement exists it gives the reason as a value.
///
/// ```
/// use replan::{Constraints, Decision, Graph, Infeasibility, Network, Options, Problem, Rule, Workload};
///
/// let path = Network::from_graph(&Graph::unweighted(5, [(0, 1), (1, 2), (2, 3), (3, 4)])?)?;
/// let rules = Constraints::from_iter([Rule::Max(1), Rule::MaxDistance(1.into())]);
/// let problem = Problem::new(&path, &Workload::uniform(5, 1.into(), 0.into(), 0.into()), &rules)?;
/// let Decision::Infeasible(Infeasibility::Conflict(why)) = replan::decide(&problem, &Options::default())?
/// else {
///     panic!("one replica cannot be next to all five sites");
/// };
/// assert_eq!((why.fewest_replicas, why.least_distance), (Some(2), Some(2.into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decide(problem: &Problem, options: &Options) -> Result<Decision, SolveError> {
    let budget = options.budget();
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(SolveError::InvalidOptions(format!(
            "the gap {} is not between 0 and 1",
            options.gap
        )));
    }
    let Some(threads) = options.threads else {
        return decide_within(problem, options, budget);
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| {
        SolveError::InvalidOptions(format!("cannot start {threads} threads: {error}"))
    })?;
    let span = tracing::Span::current();
    pool.install(|| span.in_scope(|| decide_within(problem, options, budget)))
}

fn decide_within(
    problem: &Problem,
    options: &Options,
    budget: Budget,
) -> Result<Decision, SolveError> {
    let (_span, started) = (tracing::info_span!("solve").entered(), Instant::now());
    if let Some(decomposition) = &options.decomposition {
        let unfit = |error| {
            SolveError::InvalidOptions(format!(
                "the decomposition does not fit the network: {error}"
            ))
        };
        decomposition.validate(problem.graph()).map_err(unfit)?;
    }
    let is_counted_out = tracing::info_span!("count").in_scope(|| counts_out(problem, &budget));
    if !is_counted_out && let Some(solution) = search_within(problem, options, budget.clone())? {
        return Ok(Decision::Placed(Box::new(solution)));
    }
    let conflict = || {
        let allowed = (CONFLICT_FACTOR * started.elapsed()).max(CONFLICT_TIME);
        let mut budget = budget;
        budget.deadline = budget
            .deadline
            .into_iter()
            .chain([Instant::now() + allowed])
            .min();
        match options.is_terse {
            true => Conflict {
                rules: problem.constraints().all(),
                ..Conflict::default()
            },
            false => tracing::info_span!("conflict")
                .in_scope(|| find_conflict(problem, is_counted_out, &budget)),
        }
    };
    let why =
        without_search(problem).unwrap_or_else(|| Infeasibility::Conflict(Box::new(conflict())));
    Ok(Decision::Infeasible(why))
}

/// The best placement, or `None` if there is none.
pub(crate) fn search_within(
    problem: &Problem,
    options: &Options,
    budget: Budget,
) -> Result<Option<Solution>, SolveError> {
    let Some(mut solution) = verify::search(problem, options, &budget)? else {
        return Ok(None);
    };
    let given = options.decomposition.as_ref().map(|given| given.width());
    let find = || width::quick_width(problem.graph(), &budget);
    if problem.network().is_routed() {
        solution.width = solution
            .width
            .or(given)
            .or(options.known_width)
            .or_else(find);
    }
    Ok(Some(solution))
}

#[cfg(test)]
mod tests {
    use replan_graph::{Graph, SiteId};
    use replan_model::{Constraints, Decimal, Network, Workload, WritePolicy};

    use super::*;
    use crate::Engine;

    fn problem(graph: &Graph, workload: &Workload, limits: &Constraints) -> Problem {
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
                let solution = solve(
                    &problem(&graph, &workload, &Constraints::default()),
                    &options,
                )
                .unwrap();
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
        let problem = problem(&graph, &workload, &Constraints::default());
        let [eager, lazy] = [true, false].map(|exact_prices| {
            let mut options = Options::default();
            options.techniques.exact_prices = exact_prices;
            solve(&problem, &options).unwrap()
        });
        assert!(eager.is_optimal() && lazy.is_optimal() && eager.placement.replicas.len() > 1);
        assert_eq!(eager.placement.cost.total, lazy.placement.cost.total);
    }

    #[test]
    fn an_infeasible_problem_says_why() {
        let pairs = Graph::unweighted(7, [(0, 1), (2, 3), (4, 5), (5, 6)]).unwrap();
        let reason = |writes: u64, set: fn(&mut Constraints)| {
            let mut limits = Constraints::default();
            set(&mut limits);
            let workload = Workload::uniform(7, Decimal::ONE, writes.into(), Decimal::ZERO);
            match solve(&problem(&pairs, &workload, &limits), &Options::default()) {
                Err(SolveError::Infeasible(reason)) => reason,
                other => panic!("{other:?}"),
            }
        };
        assert_eq!(
            reason(0, |limits| limits.max = Some(2)),
            "3 components have demand, but max is 2"
        );
        assert!(reason(1, |_| {}).contains("3 components (such as \"0\" and \"2\")"));
        assert!(
            reason(0, |limits| limits.min = 8)
                .ends_with("min is 8, but the sites that may hold a replica number 7")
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
        assert!(
            too_few.starts_with("max is 6")
                && too_few.contains("max_distance 0; it takes at least 7")
        );
        assert!(too_few.ends_with("the least distance that would do is 1"));
    }
}
