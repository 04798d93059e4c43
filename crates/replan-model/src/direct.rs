//! What direct writes cost at each replica: the sum of every writer's distance to it.

use replan_graph::{Graph, SiteId};
use replan_paths::single_source;

use crate::{Budget, Cost, Metric, Stop};

/// `Σ weight(v)·δ(v, target)` for each target. All sites with weight, and the targets if there are
/// any such sites, must share one component.
pub fn weighted_distance_sums(
    metric: &Metric,
    weights: &[Cost],
    targets: &[SiteId],
    budget: &Budget,
) -> Result<Vec<Cost>, Stop> {
    let graph = metric.graph();
    let writers: Vec<SiteId> = graph
        .sites()
        .filter(|site| weights[site.index()] > 0)
        .collect();
    let Some(&first) = writers.first() else {
        return Ok(vec![0; targets.len()]);
    };
    if let Some(matrix) = metric.known_distances() {
        let sum = |&target| {
            writers
                .iter()
                .map(|&v| weights[v.index()] * matrix.distance(target, v))
                .sum()
        };
        return Ok(targets.iter().map(sum).collect());
    }
    if graph.link_count() + graph.components().count() == graph.site_count() {
        let sums = on_a_tree(graph, weights, first);
        return Ok(targets.iter().map(|target| sums[target.index()]).collect());
    }
    let mut sums = vec![0; targets.len()];
    if writers.len() < targets.len() {
        for &writer in &writers {
            budget.check()?;
            let cells = single_source(graph, writer);
            for (sum, &target) in sums.iter_mut().zip(targets) {
                *sum += weights[writer.index()] * cells.distance(target);
            }
        }
    } else {
        for (sum, &target) in sums.iter_mut().zip(targets) {
            budget.check()?;
            let cells = single_source(graph, target);
            *sum = writers
                .iter()
                .map(|&v| weights[v.index()] * cells.distance(v))
                .sum();
        }
    }
    Ok(sums)
}

/// A step down a link moves toward the weight below it and away from all the rest.
fn on_a_tree(graph: &Graph, weights: &[Cost], root: SiteId) -> Vec<Cost> {
    let cells = single_source(graph, root);
    let mut downward: Vec<(SiteId, SiteId)> = graph
        .sites()
        .filter_map(|site| Some((site, cells.next_hop(site)?)))
        .collect();
    downward.sort_unstable_by_key(|&(site, _)| cells.hops(site));
    let (mut below, mut sums) = (weights.to_vec(), vec![0; weights.len()]);
    for &(site, parent) in downward.iter().rev() {
        below[parent.index()] += below[site.index()];
        sums[root.index()] += weights[site.index()] * cells.distance(site);
    }
    for &(site, parent) in &downward {
        let length = cells.distance(site) - cells.distance(parent);
        sums[site.index()] =
            sums[parent.index()] + length * (below[root.index()] - 2 * below[site.index()]);
    }
    sums
}
