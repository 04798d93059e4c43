//! Small random models and exhaustive search, for the tests of this crate and of those built on it.

use std::sync::Arc;

use fastrand::Rng;
use replan_graph::SiteId;
use replan_model::ReplicaSet;
use replan_model::testing::{random_instance, random_points};

use crate::{Capacities, Model, NEVER, Surcharge};

/// A graph or points, with ties and zeros, and some of the time each thing that a model can have.
pub fn random_model(rng: &mut Rng, sites: usize) -> Model {
    let extra_links = rng.usize(..=sites);
    let mut model = Model::from(&random_instance(rng, sites, extra_links));
    if rng.u8(..4) == 0 {
        model.lengths = random_points(rng, sites);
        let unit = model.lengths.longest() / 30 + 1;
        model.price.iter_mut().for_each(|price| *price *= unit);
        (model.reach.iter_mut()).for_each(|reach| *reach = reach.saturating_mul(unit).min(NEVER));
    }
    let subset = |rng: &mut Rng, share: u8| {
        Vec::from_iter((0..sites).map(SiteId::new).filter(|_| rng.u8(..4) < share))
    };
    for _ in 0..[0, 0, 1, 3][rng.usize(..4)] {
        let (members, low) = (subset(rng, 2), rng.usize(..3));
        model
            .rows
            .add(members, low, low + [0, 1, sites][rng.usize(..3)]);
    }
    if rng.u8(..5) == 0 {
        let ((near, far), low) = (model.sites().partition(|_| rng.bool()), rng.i64(-2..3));
        model
            .rows
            .add_signed(near, far, low, low + [0, 1, 99][rng.usize(..3)]);
    }
    if rng.u8(..6) == 0 {
        model.allowed = Some((0..sites).map(|_| subset(rng, 3)).collect());
    }
    if rng.u8(..8) == 0 {
        let near = (0..sites).map(|_| subset(rng, 1)).collect();
        let cost = (0..sites).map(|_| rng.i64(0..40)).collect();
        model.surcharge = Some(Surcharge { near, cost });
    }
    if rng.u8(..5) == 0 {
        let total: i64 = model.reads.iter().sum();
        let room = (0..sites)
            .map(|_| rng.i64(0..=total.min(5 * total / sites as i64 + 1)))
            .collect();
        let load = model.reads.clone();
        model.capacities = Some(Arc::new(Capacities { load, room }));
    } else if rng.u8(..6) == 0 {
        model.unserved = Some(
            (0..sites)
                .map(|_| [0, 7, 50, NEVER][rng.usize(..4)])
                .collect(),
        );
    }
    model
}

/// Every allowed replica set.
pub fn every_placement(model: &Model) -> impl Iterator<Item = ReplicaSet> {
    let members = |set: u32| {
        model
            .sites()
            .filter(|it| set >> it.index() & 1 == 1)
            .collect()
    };
    (1..1 << model.site_count()).filter_map(move |set| model.evaluate(members(set)))
}
