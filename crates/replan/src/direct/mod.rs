//! Direct writes, as facility location: a replica's price includes every writer's distance to it.
//!
//! On a network that is both large and wide, those sums take too long to compute for every site. So
//! prices start as lower bounds, which makes every bound true, and are made exact for the sites that a
//! solution chooses, and for more and more others. A solution that is optimal and uses only exact
//! prices is the optimum.

mod prices;
mod sums;

use std::time::{Duration, Instant};

use replan_bounds::sparse;
use replan_graph::{Graph, SiteId};
use replan_model::{Budget, Cost, Stop};
use replan_paths::single_source;

use self::prices::Prices;
use crate::search::{Outcome, Search, Task, cheaper};
use crate::{Engine, SolveError, Stage, engine};

/// The share of the time left that one step may take: computing prices, or one round of solving.
/// Another step and the final pricing have to follow it.
const STEP_SHARE: f64 = 1.0 / 3.0;
/// The share of the time for the first lower bounds on the prices.
const LANDMARK_SHARE: f64 = 0.25;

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
    let budget = search.budget.share_of_time(STEP_SHARE);
    if search.techniques.exact_prices
        && let Ok(Some(sums)) = sums::if_quick(&instance.metric, writes, &budget)
    {
        (instance.price.iter_mut().zip(sums)).for_each(|(price, sum)| *price += sum);
        let searches = sums::writers(writes).min(instance.max);
        let pricing = time_to_price(graph, searches, &search.budget);
        let (instance, search) = (&instance, search.within(search.budget.less_time(pricing)));
        return engine::run(&Task { instance, ..*task }, engine, &search);
    }
    let prices = Prices::new(
        instance,
        writes,
        &search.budget.share_of_time(LANDMARK_SHARE),
    );
    solve_lazily(task, prices, engine, search)
}

/// The time to keep back for pricing the answer, which takes up to `searches` shortest-path
/// searches unless the network is a tree.
fn time_to_price(graph: &Graph, searches: usize, budget: &Budget) -> Duration {
    let Some(left) = budget.time_left() else {
        return Duration::ZERO;
    };
    let started = Instant::now();
    single_source(graph, SiteId::new(0));
    let searches = if sums::is_tree(graph) { 2 } else { searches };
    (started.elapsed().saturating_mul(searches as u32)).min(left.mul_f64(STEP_SHARE))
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
        let round = search.apart().within(budget.share_of_time(STEP_SHARE));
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
        let were_all_exact = prices.inexact().next().is_none();
        let priced = prices.evaluate(found.replicas, &budget);
        let too_slow = priced.as_ref().err().copied();
        best = cheaper(best, priced.ok().flatten());
        start = best.as_ref().map_or(start, |best| best.replicas.clone());

        let cost = best.as_ref().map(|best| best.cost);
        let ended = search.report(Stage::Bounds, cost, bound).err();
        let settled = match outcome.stopped {
            // The round only ran out of its own share of the time.
            Some(Stop::TimeLimit) => false,
            // More exact prices can still raise the bound, so a search that was given time uses it.
            Some(Stop::HeuristicOnly) if engine == Engine::Auto && budget.deadline.is_some() => {
                were_all_exact
            }
            _ => was_exact,
        };
        if ended.is_some() || settled || cost.is_some_and(|cost| cost <= bound) {
            let stop = ended.or(too_slow).or(outcome.stopped);
            return Ok(Outcome::stopped(
                best,
                bound,
                stop.unwrap_or(Stop::HeuristicOnly),
            ));
        }
        prices.learn_more(&budget.share_of_time(STEP_SHARE));
    }
}
