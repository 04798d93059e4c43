//! What sifting starts from: a model without a tree or capacities, and multipliers of about the right size.

use fastrand::Rng;
use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost};
use replan_paths::UNREACHABLE;

use crate::Model;

/// A relaxation of `model` without capacities or a write tree, and what every placement costs on top.
///
/// The tree joins the replicas nearest to any *terminals*, so it is no shorter than the shortest tree
/// that joins the terminals, less each one's way to its replica. That way is at most the terminal's way
/// to a client plus the client's own, which the client can pay for out of its demand. So each unit of
/// the tree's rate takes a unit of demand near each terminal, for as long as that leaves a gain.
pub(super) fn without_tree(model: &Model, terminals: &[SiteId]) -> (Model, Cost) {
    let mut relaxed = model.clone();
    (relaxed.tree_rate, relaxed.capacities) = (0, None);
    let is_worth_it = model.tree_rate > 0 && terminals.len() > 1 && model.unserved.is_none();
    let Some(span) = is_worth_it
        .then(|| model.lengths.spanning_length(terminals))
        .flatten()
    else {
        return (relaxed, 0);
    };
    // Rounding may shorten each link of either tree, and each of the ways to a terminal.
    let slack = model.lengths.triangle_slack().unwrap_or(0);
    let slack = slack * (3 * terminals.len() + model.rows.max) as Length;
    let steiner =
        (i128::from(span) * i128::from(model.lengths.steiner_percent()) / 100) as Length - slack;
    let nearest = model.lengths.nearest(terminals);
    let donors = model
        .clients()
        .filter(|&it| model.rate(it) > 0 && nearest[it.index()].0 < UNREACHABLE);
    let mut donors: Vec<_> = donors
        .map(|it| (nearest[it.index()].1, nearest[it.index()].0, it.index()))
        .collect();
    donors.sort_unstable();
    let mut cells: Vec<&[_]> = donors.chunk_by(|a, b| a.0 == b.0).collect();
    relaxed.reads = model.sites().map(|site| model.rate(site)).collect();
    relaxed.writes.fill(0);
    let (mut rate, mut constant) = (model.tree_rate, 0);
    while rate > 0 && cells.len() == terminals.len() {
        let ways: Length = cells.iter().map(|cell| cell[0].1).sum();
        // A client's own way is about as long as that to its terminal.
        if steiner <= 2 * ways {
            break;
        }
        let amount = cells
            .iter()
            .map(|cell| relaxed.reads[cell[0].2])
            .fold(rate, Cost::min);
        (rate, constant) = (rate - amount, constant + amount * (steiner - ways));
        for cell in &mut cells {
            relaxed.reads[cell[0].2] -= amount;
            *cell = &cell[usize::from(relaxed.reads[cell[0].2] == 0)..];
        }
        cells.retain(|cell| !cell.is_empty());
    }
    (relaxed, constant)
}

/// Multipliers with which each client reaches its nearest of `replicas`, and the rim of that one's clients.
pub(super) fn lambdas_around(model: &Model, replicas: &[SiteId]) -> Vec<f64> {
    /// The radius of a disc, as a multiple of the mean distance to its centre.
    const RIM: f64 = 1.5;
    let (nearest, mut sums) = (
        model.lengths.nearest(replicas),
        vec![[0.0; 2]; model.site_count()],
    );
    for (length, replica) in model.clients().map(|it| nearest[it.index()]) {
        let [sum, count] = &mut sums[replica.index()];
        (*sum, *count) = (*sum + length as f64, *count + 1.0);
    }
    let lambda = |site: SiteId| {
        let (length, replica) = nearest[site.index()];
        let [sum, count] = sums[replica.index()];
        model.rate(site) as f64 * (length as f64).max(RIM * sum / count)
    };
    model.sites().map(lambda).collect()
}

/// The same around sites that are drawn as k-means++ draws them: by what they pay so far. Their
/// number doubles for as long as that saves more than their prices.
pub(super) fn first_lambdas(model: &Model, rng: &mut Rng, budget: &Budget) -> Vec<f64> {
    let mut prices: Vec<Cost> = model
        .candidates()
        .map(|it| model.price[it.index()])
        .collect();
    prices.sort_unstable();
    let price = prices.get(prices.len() / 8).map_or(0.0, |&it| it as f64);
    let mut pays: Vec<f64> = model.sites().map(|site| model.rate(site) as f64).collect();
    let (mut seeds, mut access) = (Vec::new(), f64::INFINITY);
    while seeds.len() < model.rows.max.min(prices.len())
        && (seeds.is_empty() || budget.check().is_ok())
    {
        // The least of exponential draws, each at the rate of what its site pays, are a weighted sample.
        let mut order: Vec<_> = (model.sites().zip(&pays))
            .map(|(site, pays)| (-rng.f64().ln() / pays, site))
            .collect();
        let more = seeds.len().clamp(1, model.rows.max - seeds.len());
        order.select_nth_unstable_by(more - 1, |a, b| a.0.total_cmp(&b.0));
        let wider = Vec::from_iter(
            seeds
                .iter()
                .copied()
                .chain(order[..more].iter().map(|it| it.1)),
        );
        let nearest = model.lengths.nearest(&wider);
        (model.sites())
            .for_each(|it| pays[it.index()] = model.rate(it) as f64 * nearest[it.index()].0 as f64);
        let saving = std::mem::replace(&mut access, pays.iter().sum()) - access;
        let is_covered = model
            .clients()
            .all(|it| nearest[it.index()].0 / 2 <= model.reach[it.index()]);
        if saving <= price * more as f64 && seeds.len() >= model.rows.min && is_covered {
            break;
        }
        seeds = wider;
    }
    lambdas_around(model, &seeds)
}
