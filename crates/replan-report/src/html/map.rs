//! One placement as the map draws it, on the dots of a sketch.

use std::collections::BTreeMap;

use replan::{ReplicaService, SiteId};
use serde::Serialize;

use super::data::{Figure, Name, name};
use super::sketch::{Sketch, pair};
use crate::Report;
use crate::figures::Change;
use crate::report::Plan;

/// The replicas that a summarised network's table lists.
pub(super) const MOST_REPLICAS: usize = 100;

#[derive(Serialize)]
pub(super) struct Map {
    /// The busiest first.
    replicas: Vec<Replica>,
    /// The position in `replicas` of each dot's replica, if it has one that is listed.
    owners: Vec<Option<u32>>,
    /// Each dot's distance to its replica, unless dots are groups.
    distances: Vec<f32>,
    tree: Vec<[u32; 2]>,
    /// The dots of today's replicas that go.
    removed: Vec<u32>,
}

#[derive(Serialize)]
struct Replica {
    name: Name,
    dot: u32,
    sites: usize,
    reads: Figure,
    writes: Figure,
    storage: Figure,
    /// Its load and its capacity, if it has one.
    load: Option<[Figure; 2]>,
    /// The number is the greatest there is where the others cannot serve all demand.
    loss: Figure,
    primary: bool,
    added: bool,
}

impl Map {
    /// Its dots and rows, which is how much it adds to a page.
    pub fn size(&self) -> usize {
        self.owners.len() + 10 * self.replicas.len()
    }
}

pub(super) fn map(report: &Report, sketch: &Sketch, plan: &Plan) -> Map {
    let (placement, dot) = (plan.placement, |site: SiteId| sketch.dot_of[site.index()]);
    let listed = plan.busiest(if sketch.is_summary() {
        MOST_REPLICAS
    } else {
        usize::MAX
    });
    let positions: BTreeMap<SiteId, u32> = listed.iter().map(|at| at.site).zip(0..).collect();
    let mut served: Vec<(u32, Option<SiteId>)> = (sketch
        .dot_of
        .iter()
        .copied()
        .zip(placement.assignment.iter().copied()))
    .collect();
    served.sort_unstable();
    let owners = served.chunk_by(|a, b| a.0 == b.0).map(|sites| {
        let most = sites
            .chunk_by(|a, b| a == b)
            .max_by_key(|alike| alike.len())?;
        positions.get(&most[0].1?).copied()
    });
    let steps = (placement.write_tree.iter()).flat_map(|link| link.route.windows(2));
    let mut tree: Vec<_> = steps
        .filter_map(|step| pair(dot(step[0]), dot(step[1])))
        .collect();
    tree.sort_unstable();
    tree.dedup();
    let [added, removed] =
        (report.current).map_or_else(Default::default, |current| current.moves(placement));
    let mut removed: Vec<u32> = removed.into_iter().map(dot).collect();
    removed.sort_unstable();
    removed.dedup();
    let signed = |it: Change| it.size.to_f64() * if it.falls { -1.0 } else { 1.0 };
    let replica = |at: &ReplicaService| Replica {
        name: name(report, at.site),
        dot: dot(at.site),
        sites: at.sites,
        reads: at.reads.into(),
        writes: at.writes.into(),
        storage: report.problem.storage(at.site).into(),
        load: (report.capacity(at.site)).map(|capacity| [at.load.into(), capacity.into()]),
        loss: Figure(plan.loss(at).map_or(f64::MAX, signed), plan.if_lost(at)),
        primary: placement.primary == Some(at.site),
        added: added.binary_search(&at.site).is_ok(),
    };
    let distances = if sketch.is_summary() {
        &[]
    } else {
        &placement.distances[..]
    };
    Map {
        owners: owners.collect(),
        replicas: listed.into_iter().map(replica).collect(),
        distances: distances
            .iter()
            .map(|distance| distance.to_f64() as f32)
            .collect(),
        tree,
        removed,
    }
}
