//! A disconnected network. Its components share nothing but the replica count.

use std::sync::Arc;

use replan_bounds::Model;
use replan_graph::{Graph, Length, Link, SiteId};
use replan_model::{Instance, Metric, ReplicaSet, Role};
use replan_paths::{UNREACHABLE, nearest_sources};
use replan_treewidth::TreeDecomposition;

use crate::SolveError;
use crate::margins::instance_bytes;
use crate::search::{Job, Outcome, Search};

/// What a graph holds for the two directions of a link.
const BYTES_PER_LINK: usize = 24;

/// Solves the components apart. Only if their replicas together break a limit on the count are they
/// solved again as one.
pub(super) fn solve(job: &Job, whole: Instance, search: &Search) -> Result<Outcome, SolveError> {
    let (model, role) = (job.model, |site: &SiteId| whole.role[site.index()]);
    let is_needed = |site: &SiteId| model.is_client[site.index()] || role(site) == Role::Required;
    let (mut parts, idle): (Vec<_>, Vec<_>) = (whole.metric.components().0.members().into_iter())
        .partition(|sites| sites.iter().any(is_needed));
    let nearest = model.lengths.nearest(&Vec::from_iter(model.candidates()));
    let is_stranded =
        |at: usize| model.is_client[at] && nearest[at].0 > model.reach[at].min(UNREACHABLE - 1);
    if (0..nearest.len()).any(is_stranded)
        || parts.len() > whole.max
        || (whole.tree_rate > 0 && parts.len() > 1)
    {
        return Ok(Outcome::proven(None));
    }
    let order = job.decomposition.map(TreeDecomposition::elimination_order);
    // Writes cannot leave their component, so no other can hold a replica.
    if let [sites] = &parts[..]
        && (whole.tree_rate > 0 || idle.iter().flatten().all(|it| role(it) == Role::Forbidden))
    {
        return solve_part(
            job,
            &whole,
            sites,
            [whole.min, whole.max],
            order.as_deref(),
            search,
        );
    }
    let mut apart = Outcome::proven(Some(ReplicaSet {
        cost: 0,
        replicas: Vec::new(),
    }));
    parts.sort_by_key(Vec::len);
    // A part that runs out of its share of the time leaves no proof of the whole. With a count to
    // meet, half of the time is kept for the second solve.
    let is_counted = whole.min > parts.len() || whole.limits_max();
    let for_all = search
        .budget
        .share_of_time(if is_counted { 0.5 } else { 1.0 });
    let mut sites_left: usize = parts.iter().map(Vec::len).sum();
    for sites in parts.iter().filter(|_| order.is_none()) {
        let share = (2.0 * sites.len() as f64 / sites_left as f64).clamp(0.1, 1.0);
        let search = search.apart().within(for_all.share_of_time(share));
        sites_left -= sites.len();
        let part = solve_part(job, &whole, sites, [1, sites.len()], None, &search)?;
        apart.bound += part.bound;
        (apart.stopped, apart.width) =
            (apart.stopped.or(part.stopped), apart.width.max(part.width));
        apart.best = apart.best.zip(part.best).map(|(mut sum, part)| {
            sum.cost += part.cost;
            sum.replicas.extend(part.replicas);
            sum
        });
    }
    apart
        .best
        .iter_mut()
        .for_each(|best| best.replicas.sort_unstable());
    if apart
        .best
        .as_ref()
        .is_some_and(|it| model.rows.allow(&it.replicas))
    {
        return Ok(apart);
    }
    let joined = Model::from(&join(model, whole, order.as_deref())?);
    let graph = joined.lengths.metric().expect("it is a graph").graph();
    let decomposition = order.map(|order| TreeDecomposition::from_elimination_order(graph, &order));
    let start = apart.best.as_ref().map_or(job.start, |best| &best.replicas);
    let held = 2 * instance_bytes(graph) + BYTES_PER_LINK * graph.link_count();
    let joined = Job {
        model: &joined,
        start,
        decomposition: decomposition.as_ref(),
        ..*job
    };
    let outcome = super::solve(&joined, &search.within(search.budget.less_memory(held)))?;
    Ok(outcome.or(Outcome {
        best: None,
        ..apart
    }))
}

/// Solves the component of `sites` with `[min, max]` replicas. The result names sites of the whole network.
fn solve_part(
    job: &Job,
    whole: &Instance,
    sites: &[SiteId],
    [min, max]: [usize; 2],
    order: Option<&[SiteId]>,
    search: &Search,
) -> Result<Outcome, SolveError> {
    let part = whole.induced(sites);
    let mut model = Model::from(&part);
    model.rows.count(min, max);
    let local = |site: &SiteId| sites.binary_search(site).ok().map(SiteId::new);
    let decomposition = order.map(|order| {
        TreeDecomposition::from_elimination_order(
            part.graph(),
            &Vec::from_iter(order.iter().filter_map(local)),
        )
    });
    // By the part's own sites, since there may be very many parts.
    let is_start = |&at: &usize| job.start.binary_search(&sites[at]).is_ok();
    let start: Vec<SiteId> = (0..sites.len()).filter(is_start).map(SiteId::new).collect();
    let job = Job {
        start: &start,
        decomposition: decomposition.as_ref(),
        ..Job::of_engine(&model, job.engine)
    };
    let mut outcome = super::solve(&job, &search.shifted(0))?;
    for replica in outcome.best.iter_mut().flat_map(|best| &mut best.replicas) {
        *replica = sites[replica.index()];
    }
    Ok(outcome)
}

/// Links a site of each component to one hub, by links longer than any client is allowed to reach.
/// The sites are the last of their components in `order`, so that its width does not grow.
fn join(
    model: &Model,
    mut whole: Instance,
    order: Option<&[SiteId]>,
) -> Result<Instance, SolveError> {
    let graph = whole.graph();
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
    whole.metric = Arc::new(Metric::new(graph));
    for (reach, _) in whole
        .reach
        .iter_mut()
        .zip(&model.is_client)
        .filter(|it| *it.1)
    {
        *reach = farthest.min(*reach);
    }
    Ok(whole)
}
