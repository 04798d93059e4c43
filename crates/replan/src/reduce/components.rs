//! Disconnected networks without writes, whose components share nothing but the replica count.

use std::sync::Arc;

use replan_graph::{Graph, Length, Link, SiteId};
use replan_model::{Instance, Metric, ReplicaSet};
use replan_paths::nearest_sources;
use replan_treewidth::TreeDecomposition;

use super::routed::Reduced;
use crate::margins::instance_bytes;
use crate::search::{Outcome, Search, Task, cheaper};
use crate::{Engine, SolveError, engine};

/// What a graph holds for the two directions of a link.
const BYTES_PER_LINK: usize = 24;

/// Solves the components apart. Only if their replicas together break a limit on the count are they
/// solved again as one.
pub(super) fn solve(
    reduced: &Reduced,
    engine: Engine,
    search: &Search,
) -> Result<Outcome, SolveError> {
    let whole = &reduced.whole;
    let order = reduced.given_order();
    let (mut bound, mut start) = (0, reduced.question.start.to_vec());
    if order.is_none() {
        let apart = solve_apart(reduced, engine, search)?;
        match apart.best {
            Some(ref best) if (whole.min..=whole.max).contains(&best.replicas.len()) => {
                return Ok(apart);
            }
            best => (bound, start) = (apart.bound, best.map_or(start, |best| best.replicas)),
        }
    }
    let joined = join(reduced, order.as_deref())?;
    let decomposition =
        order.map(|order| TreeDecomposition::from_elimination_order(joined.graph(), &order));
    let task = Task {
        instance: &joined,
        start: &start,
        decomposition: decomposition.as_ref(),
    };
    let held = instance_bytes(joined.graph()) + BYTES_PER_LINK * joined.graph().link_count();
    let outcome = engine::run(
        &task,
        engine,
        &search.within(search.budget.less_memory(held)),
    )?;
    Ok(match outcome.stopped {
        Some(stop) => Outcome::stopped(
            cheaper(
                outcome.best,
                joined.evaluate(reduced.question.start.to_vec()),
            ),
            outcome.bound.max(bound),
            stop,
        ),
        None => outcome,
    })
}

/// The optimum with no limit on the count, which is also a lower bound under any.
fn solve_apart(reduced: &Reduced, engine: Engine, search: &Search) -> Result<Outcome, SolveError> {
    let mut parts: Vec<&[SiteId]> = reduced
        .parts
        .iter()
        .filter(|part| part.1)
        .map(|part| &part.0[..])
        .collect();
    parts.sort_by_key(|sites| sites.len());
    // With a count to meet, half of the time is kept for the second solve.
    let counted = reduced.whole.min > parts.len() || reduced.whole.limits_max();
    let for_all = search.budget.share_of_time(if counted { 0.5 } else { 1.0 });
    let mut sites_left: usize = parts.iter().map(|sites| sites.len()).sum();
    let mut total = Outcome::proven(Some(ReplicaSet {
        cost: 0,
        replicas: Vec::new(),
    }));
    for sites in parts {
        let share = (2.0 * sites.len() as f64 / sites_left as f64).clamp(0.1, 1.0);
        let search = search.apart().within(for_all.share_of_time(share));
        sites_left -= sites.len();
        let part = reduced.solve_part(sites, [1, sites.len()], engine, &search)?;
        total.bound += part.bound;
        total.stopped = total.stopped.or(part.stopped);
        total.width = total.width.max(part.width);
        total.best = total.best.zip(part.best).map(|(mut sum, part)| {
            sum.cost += part.cost;
            sum.replicas.extend(part.replicas);
            sum
        });
    }
    Ok(total)
}

/// Links a site of each component to one hub, by links longer than any client is allowed to reach.
/// The sites are the last of their components in `order`, so that its width does not grow.
fn join(reduced: &Reduced, order: Option<&[SiteId]>) -> Result<Instance, SolveError> {
    let (whole, graph) = (&reduced.whole, reduced.whole.graph());
    let sites: Vec<SiteId> = graph.sites().collect();
    let (components, order) = (graph.components(), order.unwrap_or(&sites));
    let (mut ports, mut span) = (
        vec![SiteId::default(); components.count()],
        vec![0; components.count()],
    );
    order
        .iter()
        .for_each(|&site| ports[components.of(site)] = site);
    for bridge in nearest_sources(graph, &sites).spanning_forest(graph) {
        span[components.of(bridge.ends[0])] += bridge.length;
    }
    let farthest: Length = span.into_iter().max().unwrap_or(0);
    let hub = order.last().copied().unwrap_or_default();
    let links = graph
        .links()
        .chain(ports.iter().map(|&port| Link::new(port, hub, farthest + 1)));
    let graph =
        Graph::new(sites.len(), links).map_err(|error| SolveError::Internal(error.to_string()))?;
    let mut joined = whole.clone();
    joined.metric = Arc::new(Metric::new(graph));
    for (reach, _) in joined
        .reach
        .iter_mut()
        .zip(&whole.demand)
        .filter(|&(_, &demand)| demand > 0)
    {
        *reach = farthest.min(*reach);
    }
    Ok(joined)
}
