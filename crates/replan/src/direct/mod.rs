//! Direct writes, as facility location: a replica's price includes every writer's distance to it.
//!
//! Those sums take a shortest-path search for each site. On a large network that is too much, so
//! prices start as lower bounds, which makes every bound true, and are made exact only for the sites
//! that a solution chooses. A solution that is optimal and uses only exact prices is the optimum.

mod prices;

use std::time::Instant;

use replan_bounds::sparse;

use replan_model::{Cost, Stop, weighted_distance_sums};

use self::prices::Prices;
use crate::search::{Outcome, Search, Task, cheaper};
use crate::{Engine, SolveError, Stage, engine};

/// The links that the searches for all exact prices may scan.
const EXACT_UP_TO: usize = 50_000_000;

pub(crate) fn solve(
    task: &Task,
    writes: &[Cost],
    engine: Engine,
    search: &Search,
) -> Result<Outcome, SolveError> {
    let graph = task.instance.graph();
    let mut instance = task.instance.clone();
    instance.tree_rate = 0;
    (instance.demand.iter_mut().zip(writes)).for_each(|(demand, writes)| *demand -= writes);
    let writers = writes.iter().filter(|&&writes| writes > 0).count();
    let is_tree = graph.link_count() < graph.site_count();
    if search.rules.exact_prices
        && (is_tree || writers.saturating_mul(graph.link_count()) <= EXACT_UP_TO)
    {
        let (sites, started) = (Vec::from_iter(graph.sites()), Instant::now());
        let budget = search.budget.share_of_time(1.0 / 3.0);
        if let Ok(sums) = weighted_distance_sums(&instance.metric, writes, &sites, &budget) {
            (instance.price.iter_mut().zip(sums)).for_each(|(price, sum)| *price += sum);
            // Pricing the answer may repeat all of those searches.
            let search = search.within(search.budget.less_time(started.elapsed()));
            let instance = &instance;
            return engine::run(&Task { instance, ..*task }, engine, &search);
        }
    }
    let prices = Prices::new(instance, writes, &search.budget.share_of_time(0.25));
    solve_lazily(task, prices, engine, search)
}

fn solve_lazily(
    task: &Task,
    mut prices: Prices,
    engine: Engine,
    search: &Search,
) -> Result<Outcome, SolveError> {
    // A first placement has few replicas, so it is the quickest to price.
    let first = sparse::first_placement(&prices.instance, &search.budget);
    let mut best = first.and_then(|first| prices.evaluate(first.replicas, &search.budget).ok()?);
    let (mut start, mut bound) = (task.start.to_vec(), sparse::quick_bound(&prices.instance));
    loop {
        let budget = prices.before_pricing(best.as_ref(), &search.before_fallback(task.instance));
        if let Err(stop) = budget.check() {
            return Ok(Outcome::stopped(best, bound, stop));
        }
        let round = search.apart().within(budget.share_of_time(1.0 / 3.0));
        let relaxed = Task {
            instance: &prices.instance,
            start: &start,
            ..*task
        };
        let outcome = engine::run(&relaxed, engine, &round)?;
        let Some(found) = outcome.best else {
            let stopped = |stop| Outcome::stopped(best, bound, stop);
            return Ok(outcome.stopped.map_or(Outcome::proven(None), stopped));
        };
        bound = bound.max(outcome.bound);
        let was_exact = found.replicas.iter().all(|&site| prices.is_exact(site));
        let priced = prices.evaluate(found.replicas, &budget);
        let too_slow = priced.as_ref().err().copied();
        best = cheaper(best, priced.ok().flatten());
        start = best.as_ref().map_or(start, |best| best.replicas.clone());

        let cost = best.as_ref().map(|best| best.cost);

        let ended = search.report(Stage::Bounds, cost, bound).err();
        // A round that only ran out of its share of the time can still gain from another.
        let settled = was_exact && outcome.stopped != Some(Stop::TimeLimit);
        if ended.is_some() || settled || cost.is_some_and(|cost| cost <= bound) {
            let stop = ended.or(too_slow).or(outcome.stopped);
            return Ok(Outcome::stopped(
                best,
                bound,
                stop.unwrap_or(Stop::HeuristicOnly),
            ));
        }
    }
}
