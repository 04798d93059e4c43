//! Direct writes, as facility location: a replica's price includes every writer's distance to it.
//!
//! Those sums take a shortest-path search for each site. On a large network that is too much, so
//! prices start as lower bounds, which makes every bound true, and are made exact only for the sites
//! that a solution chooses. A solution that is optimal and uses only exact prices is the optimum.

use replan_graph::SiteId;
use replan_model::{Cost, Instance, Role, Stop, weighted_distance_sums};
use replan_paths::single_source;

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
    instance
        .demand
        .iter_mut()
        .zip(writes)
        .for_each(|(demand, writes)| *demand -= writes);
    let writers = writes.iter().filter(|&&writes| writes > 0).count();
    let is_tree = graph.link_count() < graph.site_count();
    if search.rules.exact_prices
        && (is_tree || writers.saturating_mul(graph.link_count()) <= EXACT_UP_TO)
    {
        let sites: Vec<SiteId> = graph.sites().collect();
        if let Ok(sums) = weighted_distance_sums(&instance.metric, writes, &sites, &search.budget) {
            instance
                .price
                .iter_mut()
                .zip(sums)
                .for_each(|(price, sum)| *price += sum);
            return engine::run(
                &Task {
                    instance: &instance,
                    ..*task
                },
                engine,
                search,
            );
        }
    }
    solve_lazily(
        task,
        Prices {
            instance,
            storage: &task.instance.price,
            writes,
            exact: vec![false; writes.len()],
        },
        engine,
        search,
    )
}

struct Prices<'a> {
    /// Its prices are no more than the true ones.
    instance: Instance,
    storage: &'a [Cost],
    writes: &'a [Cost],
    exact: Vec<bool>,
}

impl Prices<'_> {
    /// Makes the price of `landmark` exact and raises the others: by the triangle inequality, two
    /// sites are at least as far apart as their distances to the landmark differ.
    fn learn(&mut self, landmark: SiteId) {
        let graph = self.instance.graph();
        let cells = single_source(graph, landmark);
        let mut sites: Vec<_> = graph
            .sites()
            .map(|site| (cells.distance(site), site.index()))
            .collect();
        sites.sort_unstable();
        let mut sum: Cost = sites
            .iter()
            .map(|&(distance, at)| distance * self.writes[at])
            .sum();
        let (mut slope, mut previous) = (-self.writes.iter().sum::<Cost>(), 0);
        for (distance, at) in sites {
            sum += slope * (distance - previous);
            (slope, previous) = (slope + 2 * self.writes[at], distance);
            self.instance.price[at] = self.instance.price[at].max(self.storage[at] + sum);
        }
        self.exact[landmark.index()] = true;
    }
}

fn solve_lazily(
    task: &Task,
    mut prices: Prices,
    engine: Engine,
    search: &Search,
) -> Result<Outcome, SolveError> {
    let (mut best, mut bound) = (None, 0);
    // Landmarks far from each other give good first prices.
    let mut landmarks: Vec<SiteId> = Vec::new();
    while landmarks.len() < (task.instance.site_count() / 4).clamp(1, 16)
        && (landmarks.is_empty() || search.budget.check().is_ok())
    {
        let cells = replan_paths::nearest_sources(task.instance.graph(), &landmarks);
        let sites = task
            .instance
            .graph()
            .sites()
            .filter(|site| task.instance.role[site.index()] != Role::Forbidden);
        landmarks.extend(sites.max_by_key(|&site| cells.distance(site)));
        prices.learn(landmarks[landmarks.len() - 1]);
    }
    let mut start = task.start.to_vec();
    loop {
        let (mut round, now) = (search.apart(), std::time::Instant::now());
        round.budget.deadline = round
            .budget
            .deadline
            .map(|end| now + end.saturating_duration_since(now) / 3);
        let outcome = engine::run(
            &Task {
                instance: &prices.instance,
                start: &start,
                ..*task
            },
            engine,
            &round,
        )?;
        let Some(found) = outcome.best else {
            return Ok(outcome.stopped.map_or(Outcome::proven(None), |stop| {
                Outcome::stopped(best, bound, stop)
            }));
        };
        bound = bound.max(outcome.bound);
        let mut learnt = false;
        for &replica in &found.replicas {
            // Without a first placement there is nothing to return, so that one is priced in full.
            if let (Err(stop), Some(_)) = (search.budget.check(), &best) {
                return Ok(Outcome::stopped(best, bound, stop));
            }
            if !prices.exact[replica.index()] {
                prices.learn(replica);
                learnt = true;
            }
        }
        best = cheaper(best, prices.instance.evaluate(found.replicas));
        start = best.as_ref().map_or(start, |best| best.replicas.clone());
        let ended = search
            .report(Stage::Bounds, best.as_ref().map(|best| best.cost), bound)
            .err();
        // A round that only ran out of its share of the time can still gain from another.
        let settled = !learnt && outcome.stopped != Some(Stop::TimeLimit);
        if ended.is_some() || settled || best.as_ref().is_some_and(|best| best.cost <= bound) {
            return Ok(Outcome::stopped(
                best,
                bound,
                ended.or(outcome.stopped).unwrap_or(Stop::HeuristicOnly),
            ));
        }
    }
}
