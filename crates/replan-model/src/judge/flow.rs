//! A minimum-cost flow from the sites to the replicas, by successive shortest paths.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use replan_graph::SiteId;

use super::access::Choice;
use crate::{Decimal, Problem};

/// The digits of the dearest unit cost that paths keep, which leaves room for millions of steps.
const COST_DIGITS: i32 = 30;

/// The ways from every site to a set of replicas, which are named by their positions.
pub(super) struct Arcs {
    /// By site: how it values each replica that it reaches, the best first.
    pub choices: Vec<Vec<Choice>>,
    /// For each of those, the replica and the cost of a unit of load.
    costs: Vec<Vec<(usize, i128)>>,
}

/// Those of a site's `choices` that it may use: within the distance limit, or all if none is.
fn usable(choices: &[Choice]) -> usize {
    match choices.partition_point(|choice| !choice.is_too_far) {
        0 => choices.len(),
        near => near,
    }
}

impl Arcs {
    /// It keeps the arcs that a site could use once `losses` of the replicas are gone.
    pub fn new(problem: &Problem, replicas: &[SiteId], losses: usize) -> Self {
        let sites = || problem.network().sites();
        let mut choices = vec![Vec::new(); sites().len()];
        for &replica in replicas {
            let offers = sites().zip(problem.choices(replica));
            for (site, choice) in offers.filter(|offer| problem.has_demand(offer.0)) {
                choices[site.index()].extend(choice);
            }
        }
        for all in &mut choices {
            all.sort_unstable();
            if usable(all) > losses {
                all.truncate(usable(all));
            }
        }
        let of_site = |site: SiteId| {
            choices[site.index()]
                .iter()
                .map(move |it| problem.unit_cost(site, it))
        };
        let dearest: Decimal = sites().flat_map(of_site).max().unwrap_or_default();
        let exponent = dearest.to_f64().max(1e-300).log10().ceil() as i32 - COST_DIGITS;
        let costs = |(site, all): (SiteId, &Vec<Choice>)| {
            let arc = |choice: &Choice| {
                let cost = problem.unit_cost(site, choice).floor_units(exponent);
                let at = replicas.partition_point(|&other| other < choice.replica);
                (at, cost as i128)
            };
            all.iter().map(arc).collect()
        };
        let costs = sites().zip(&choices).map(costs).collect();
        Self { choices, costs }
    }
}

/// A flow that is the cheapest for the demand sent so far.
#[derive(Clone)]
pub(super) struct Flow<'a> {
    pub arcs: &'a Arcs,
    /// By replica: the sites that it serves, with the arc and the amount.
    pub served: Vec<BTreeMap<SiteId, (usize, u128)>>,
    pub room: Vec<u128>,
    /// The load that found no room.
    pub unmet: Vec<(SiteId, u128)>,
    /// By replica: a surcharge under which every site uses only its cheapest; zero while it has room.
    potential: Vec<i128>,
    /// A replica that is gone.
    lost: Option<usize>,
}

/// How a path enters a replica: `site` takes its `arc`, and gives up as much at the replica `from`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    site: SiteId,
    arc: usize,
    from: Option<usize>,
}

impl<'a> Flow<'a> {
    /// Sends each site's load to replicas with this much `room`.
    pub fn new(arcs: &'a Arcs, loads: &[u128], room: Vec<u128>) -> Self {
        let mut flow = Self {
            arcs,
            served: vec![BTreeMap::new(); room.len()],
            potential: vec![0; room.len()],
            room,
            unmet: Vec::new(),
            lost: None,
        };
        (0..)
            .map(SiteId::new)
            .zip(loads)
            .for_each(|(site, &load)| flow.send(site, load));
        flow
    }

    /// The flow once `replica` is gone. What the others serve stays the cheapest way to serve that
    /// much, so only the rest is sent again.
    pub fn without(&self, replica: usize) -> Self {
        let mut flow = self.clone();
        flow.lost = Some(replica);
        let orphans = std::mem::take(&mut flow.served[replica]);
        let orphans = orphans.into_iter().map(|(site, (_, load))| (site, load));
        for (site, load) in orphans.chain(std::mem::take(&mut flow.unmet)) {
            flow.send(site, load);
        }
        flow
    }

    /// The arcs that `site` may use, the best first, each with its replica and its unit cost.
    pub fn open_arcs(
        &self,
        site: SiteId,
    ) -> impl Iterator<Item = (usize, (usize, i128))> + use<'a> {
        let (choices, costs) = (
            &self.arcs.choices[site.index()],
            &self.arcs.costs[site.index()],
        );
        let lost = self.lost;
        let first = usize::from(costs.first().is_some_and(|arc| Some(arc.0) == lost));
        let open = costs[..first + usable(&choices[first..])]
            .iter()
            .copied()
            .enumerate();
        open.filter(move |(_, arc)| Some(arc.0) != lost)
    }

    fn send(&mut self, site: SiteId, mut load: u128) {
        while load > 0
            && let Some(path) = self.cheapest_path(site)
        {
            let end = path[0].0;
            let given_up = |(_, step): &(usize, Step)| Some(self.served[step.from?][&step.site].1);
            let amount =
                (path.iter().filter_map(given_up)).fold(load.min(self.room[end]), u128::min);
            for (replica, Step { site, arc, from }) in path {
                self.served[replica].entry(site).or_insert((arc, 0)).1 += amount;
                if let Some(from) = from
                    && let Some((arc, held)) = self.served[from].remove(&site)
                    && held > amount
                {
                    self.served[from].insert(site, (arc, held - amount));
                }
            }
            (self.room[end], load) = (self.room[end] - amount, load - amount);
        }
        self.unmet.extend((load > 0).then_some((site, load)));
    }

    /// The steps from `start` to a replica with room, the last first, by Dijkstra's algorithm.
    fn cheapest_path(&mut self, start: SiteId) -> Option<Vec<(usize, Step)>> {
        let mut labels: Vec<Option<(i128, Step)>> = vec![None; self.room.len()];
        let mut queue = BinaryHeap::new();
        let offer = |labels: &mut [Option<(i128, Step)>],
                     queue: &mut BinaryHeap<_>,
                     site: SiteId,
                     from,
                     base| {
            for (arc, (replica, cost)) in self.open_arcs(site) {
                let distance: i128 = base + cost + self.potential[replica];
                if labels[replica].is_none_or(|held| distance < held.0) {
                    labels[replica] = Some((distance, Step { site, arc, from }));
                    queue.push(Reverse((distance, self.room[replica] == 0, replica)));
                }
            }
        };
        offer(&mut labels, &mut queue, start, None, 0);
        let (length, end) = loop {
            let Reverse((distance, is_full, replica)) = queue.pop()?;
            if !is_full {
                break (distance, replica);
            }
            if labels[replica].is_some_and(|held| held.0 == distance) {
                for (&site, &(arc, _)) in &self.served[replica] {
                    let paid = self.arcs.costs[site.index()][arc].1 + self.potential[replica];
                    offer(
                        &mut labels,
                        &mut queue,
                        site,
                        Some(replica),
                        distance - paid,
                    );
                }
            }
        };
        for (potential, label) in self.potential.iter_mut().zip(&labels) {
            *potential += label.map_or(0, |label| (length - label.0).max(0));
        }
        let step_into = |replica: usize| Some((replica, labels[replica]?.1));
        Some(std::iter::successors(step_into(end), |(_, step)| step_into(step.from?)).collect())
    }

    /// The sites with unmet load, and every site that fills a replica which one of them could use, in
    /// ascending order.
    pub fn competitors(&self) -> Vec<SiteId> {
        let unmet = self.unmet.iter().map(|unmet| unmet.0);
        let (mut open, mut sites): (Vec<SiteId>, _) = (unmet.collect(), Vec::new());
        let mut seen = vec![false; self.room.len()];
        while let Some(site) = open.pop() {
            sites.push(site);
            for (_, (replica, _)) in self.open_arcs(site) {
                if !std::mem::replace(&mut seen[replica], true) {
                    open.extend(self.served[replica].keys());
                }
            }
        }
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}
