//! One placement as the map draws it, on the dots of a sketch.

use std::collections::{BTreeMap, BTreeSet};

use replan::{Placement, Problem, ReplicaService, SiteId, single_source};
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
    /// The steps that writes take between replicas.
    routes: Vec<[u32; 2]>,
    /// The dot and the replica's dot of each share of a site that is split.
    shares: Vec<[u32; 2]>,
    /// The dot of the site with the worst read distance.
    worst: Option<u32>,
    /// The dots of the sites that read from afar.
    outside: Vec<u32>,
    /// The dots of the replicas that go: today's, or those of the best if this is an alternative.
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
        self.owners.len() + self.routes.len() + 10 * self.replicas.len()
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
    let [added, removed] = report.changes(placement).unwrap_or_default();
    let [removed, outside] = [removed, report.outside(plan).unwrap_or_default()]
        .map(|sites| Vec::from_iter(BTreeSet::from_iter(sites.into_iter().map(dot))));
    let replica = |at: &ReplicaService| Replica {
        name: name(report, at.site),
        dot: dot(at.site),
        sites: at.sites,
        reads: at.reads.into(),
        writes: at.writes.into(),
        storage: report.problem.storage(at.site).into(),
        load: (report.capacity(at.site)).map(|capacity| [at.load.into(), capacity.into()]),
        loss: Figure(
            plan.loss(at).map_or(f64::MAX, Change::signed),
            plan.if_lost(at),
        ),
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
        routes: write_routes(report.problem, placement, sketch),
        shares: between_dots(
            sketch,
            placement.shares.iter().map(|it| [it.site, it.replica]),
        ),
        worst: plan.service.worst_read.map(|[site, _]| dot(site)),
        outside,
        removed,
    }
}

/// The write tree, or the ways from the primary to the other replicas; nothing if no site writes.
fn write_routes(problem: &Problem, placement: &Placement, sketch: &Sketch) -> Vec<[u32; 2]> {
    if problem.clients().all(|site| problem.writes(site).is_zero()) {
        return Vec::new();
    }
    let Some(primary) = placement.primary else {
        let steps = (placement.write_tree.iter()).flat_map(|link| link.route.windows(2));
        return between_dots(sketch, steps.map(|step| [step[0], step[1]]));
    };
    if !problem.network().is_routed() {
        return between_dots(sketch, placement.replicas.iter().map(|&it| [primary, it]));
    }
    let routes = single_source(problem.graph(), primary);
    let mut is_passed = vec![false; placement.assignment.len()];
    let mut steps = Vec::new();
    for &replica in &placement.replicas {
        let fresh = (routes.path(replica))
            .take_while(|at| !std::mem::replace(&mut is_passed[at.index()], true));
        steps.extend(fresh.filter_map(|at| Some([at, routes.next_hop(at)?])));
    }
    between_dots(sketch, steps.into_iter())
}

/// Each pair of different dots that some of `pairs` lie in, once.
fn between_dots(sketch: &Sketch, pairs: impl Iterator<Item = [SiteId; 2]>) -> Vec<[u32; 2]> {
    let dots = |[a, b]: [SiteId; 2]| pair(sketch.dot_of[a.index()], sketch.dot_of[b.index()]);
    pairs
        .filter_map(dots)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}
