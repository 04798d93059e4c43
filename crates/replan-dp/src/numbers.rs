//! What the dynamic programs need of an instance's numbers: its distances, and room in 64 bits.

use replan_graph::SiteId;
use replan_model::{Cost, Halt, Instance, MAX_COST, Meter};
use replan_paths::{DistanceMatrix, nearest_sources};

/// The distance matrix, counted as held if this run has to compute it.
pub(crate) fn distances<'a>(
    instance: &'a Instance,
    meter: &mut Meter,
) -> Result<&'a DistanceMatrix, Halt> {
    if let Some(known) = instance.metric.known_distances() {
        return Ok(known);
    }
    let matrix = instance.metric.distances(&meter.budget_left())?;
    meter.hold(DistanceMatrix::bytes_for(instance.site_count()))?;
    Ok(matrix)
}

/// Whether the instance keeps the bound on its numbers that engines rely on.
pub(crate) fn fits_integers(instance: &Instance) -> bool {
    fits_on_any_path(instance) || {
        let graph = instance.graph();
        let sites: Vec<SiteId> = graph.sites().collect();
        let tree = nearest_sources(graph, &sites).spanning_forest(graph);
        let span: i128 = tree.iter().map(|link| i128::from(link.length)).sum();
        let cells = nearest_sources(graph, &sites[..1]);
        let radius = sites.iter().map(|&site| cells.distance(site)).max();
        fits(
            instance,
            span.min(2 * i128::from(radius.unwrap_or(0))),
            span,
        )
    }
}

/// Whether it would keep that bound even if every route took every link.
fn fits_on_any_path(instance: &Instance) -> bool {
    let all_links = instance
        .graph()
        .links()
        .map(|link| i128::from(link.length))
        .sum();
    fits(instance, all_links, all_links)
}

/// For routes of at most the length `path`, and a spanning tree of the length `span`.
fn fits(instance: &Instance, path: i128, span: i128) -> bool {
    let total = |values: &[Cost]| values.iter().map(|&value| i128::from(value)).sum::<i128>();
    let access = total(&instance.demand).saturating_mul(path.max(1));
    let update = (2 * i128::from(instance.tree_rate)).saturating_mul(span.max(1));
    let storage = total(&instance.price);
    access.saturating_add(update).saturating_add(storage) <= (4 * MAX_COST).into()
}
