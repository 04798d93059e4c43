//! A sample of the clients, for models so large that the lists would have room for hardly any candidates.

use std::sync::Arc;

use fastrand::Rng;
use replan_graph::SiteId;
use replan_model::Cost;
use replan_paths::UNREACHABLE;

use crate::Model;

/// `model` with about one client in `stride`. Each is kept with a chance that grows with its demand,
/// and then stands for those that were not. Its costs only steer.
pub(super) fn of_clients(mut model: Model, stride: usize, rng: &mut Rng) -> Model {
    if stride == 1 {
        return model;
    }
    let total: f64 = model.clients().map(|it| model.rate(it) as f64).sum();
    let full = total * stride as f64 / model.clients().count() as f64;
    let mut capacities = model.capacities.as_deref().cloned();
    for at in 0..model.site_count() {
        let weight = (full / model.rate(SiteId::new(at)).max(1) as f64)
            .ceil()
            .max(1.0) as Cost;
        let weight = if rng.i64(0..weight) == 0 { weight } else { 0 };
        (model.reads[at], model.writes[at]) = (weight * model.reads[at], weight * model.writes[at]);
        capacities
            .iter_mut()
            .for_each(|it| it.load[at] = it.load[at].saturating_mul(weight));
        if weight == 0 {
            (model.is_client[at], model.reach[at]) = (false, UNREACHABLE);
        }
    }
    model.capacities = capacities.map(Arc::new);
    model
}

/// The multipliers of `from` for the clients of `to`: each reaches as far as the nearest one of `from` does.
pub(super) fn carry_over(lambdas: &[f64], from: &Model, to: &Model) -> Vec<f64> {
    let scaled = |site: SiteId, known: SiteId| {
        lambdas[known.index()] * to.rate(site) as f64 / from.rate(known).max(1) as f64
    };
    let is_missing = |site: SiteId| to.rate(site) > 0 && from.rate(site) == 0;
    let known = || Vec::from_iter(from.sites().filter(|&it| from.rate(it) > 0));
    let nearest = to
        .sites()
        .any(is_missing)
        .then(|| from.lengths.nearest(&known()));
    let lambda = |site: SiteId| match &nearest {
        Some(nearest) if is_missing(site) => scaled(site, nearest[site.index()].1),
        _ if to.rate(site) == from.rate(site) && to.is_client[site.index()] => {
            lambdas[site.index()]
        }
        _ => scaled(site, site),
    };
    to.sites().map(lambda).collect()
}
