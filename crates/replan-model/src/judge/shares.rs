//! The cheapest way to split demand under capacities: a minimum-cost flow by successive shortest paths.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use replan_graph::SiteId;

use super::access::Choice;
use crate::units::Column;
use crate::{Decimal, Placement, PriceError, Problem, Share, Shortfall};

/// The digits of the total load that `u128` holds, with room to add.
const LOAD_DIGITS: f64 = 37.0;
/// The digits of the dearest unit cost that paths keep, which leaves room for millions of steps.
const COST_DIGITS: i32 = 30;

/// Every site's load and capacity in a unit in which all are whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loads {
    /// By site.
    pub load: Vec<u128>,
    /// By site; no more than the total load.
    pub capacity: Vec<u128>,
    exponent: i32,
}

impl Problem {
    /// `None` without capacities, or if they and the loads span too many digits.
    #[doc(hidden)]
    pub fn exact_loads(&self) -> Option<Loads> {
        let capacity = self.constraints().capacity()?;
        let loads = || self.network().sites().map(|site| self.load(site));
        let total = Column::of(loads()).sum;
        let binding = capacity.iter().filter(|it| it.to_f64() <= 2.0 * total);
        let exponent = Column::of(loads().chain(binding.copied()))
            .finest
            .unwrap_or(0);
        if total.log10() - f64::from(exponent) > LOAD_DIGITS {
            return None;
        }
        let load: Vec<u128> = loads().map(|load| load.floor_units(exponent)).collect();
        let total = load.iter().sum();
        let capacity = capacity
            .iter()
            .map(|it| it.floor_units(exponent).min(total));
        Some(Loads {
            capacity: capacity.collect(),
            load,
            exponent,
        })
    }

    /// Moves demand away from the cheapest replicas, as far as their capacities demand.
    pub(super) fn fit_capacities(&self, placement: &mut Placement) -> Result<(), PriceError> {
        let Some(exact) = self.exact_loads() else {
            return Ok(());
        };
        let value = |units: u128| Decimal::from_units(units, exact.exponent);
        let replicas = placement.replicas.clone();
        let room: Vec<u128> = replicas
            .iter()
            .map(|it| exact.capacity[it.index()])
            .collect();
        let mut held = vec![0; replicas.len()];
        for (load, replica) in exact.load.iter().zip(&placement.assignment) {
            if let Some(at) = replica.and_then(|it| replicas.binary_search(&it).ok()) {
                held[at] += load;
            }
        }
        if held.iter().zip(&room).any(|(held, room)| held > room) {
            let options = self.options(&replicas);
            let mut flow = Flow::new(self, &options, &replicas, room.clone());
            let unmet: Vec<(SiteId, u128)> = (self.clients())
                .map(|site| (site, flow.send(site, exact.load[site.index()])))
                .filter(|unmet| unmet.1 > 0)
                .collect();
            if let Some(&(site, _)) = unmet.first() {
                return Err(PriceError::OverCapacity(Shortfall {
                    sites: flow.competitors(unmet.iter().map(|unmet| unmet.0)),
                    example: self.id(site),
                    amount: value(unmet.iter().map(|unmet| unmet.1).sum()),
                }));
            }
            held = room
                .iter()
                .zip(&flow.room)
                .map(|(all, left)| all - left)
                .collect();
            self.adopt(placement, &flow, &options, value);
        }
        placement.loads = held.into_iter().map(value).collect();
        Ok(())
    }

    /// By site: the replicas within the distance limit, or all if none is, in ascending order.
    fn options(&self, replicas: &[SiteId]) -> Vec<Vec<Choice>> {
        let mut options = vec![Vec::new(); self.network().site_count()];
        for &replica in replicas {
            (options.iter_mut().zip(self.choices(replica))).for_each(|(all, it)| all.extend(it));
        }
        for all in &mut options {
            if all.iter().any(|choice| !choice.is_too_far) {
                all.retain(|choice| !choice.is_too_far);
            }
        }
        options
    }

    /// What a unit of the load of `site` pays for `choice`.
    fn unit_cost(&self, site: SiteId, choice: &Choice) -> Decimal {
        choice.cost.checked_div(self.load(site)).unwrap_or_default()
    }

    fn adopt(
        &self,
        placement: &mut Placement,
        flow: &Flow,
        options: &[Vec<Choice>],
        value: impl Fn(u128) -> Decimal,
    ) {
        let mut parts = vec![Vec::new(); options.len()];
        for (site, &(arc, units)) in flow.served.iter().flatten() {
            parts[site.index()].push((value(units), options[site.index()][arc]));
        }
        placement.cost.access = Decimal::ZERO;
        for site in self.clients() {
            let parts = &parts[site.index()];
            let largest = parts
                .iter()
                .min_by_key(|&&(load, choice)| (Reverse(load), choice));
            // A site without load takes its cheapest replica, whatever room that has.
            let Some(main) = largest
                .map(|it| &it.1)
                .or(options[site.index()].iter().min())
            else {
                continue;
            };
            placement.assignment[site.index()] = Some(main.replica);
            placement.distances[site.index()] = main.distance;
            let mut cost = main.cost;
            if parts.len() > 1 {
                cost = (parts
                    .iter()
                    .map(|(load, it)| *load * self.unit_cost(site, it)))
                .sum();
                placement
                    .shares
                    .extend(parts.iter().map(|&(load, choice)| Share {
                        site,
                        replica: choice.replica,
                        load,
                        distance: choice.distance,
                    }));
            }
            placement.cost.access = placement.cost.access + cost;
        }
    }
}

/// A flow that is the cheapest for the demand sent so far. Replicas are named by their positions.
struct Flow {
    /// By site: each replica that it may use, with the cost of a unit.
    arcs: Vec<Vec<(usize, i128)>>,
    /// By replica: the sites that it serves, with the arc and the amount.
    served: Vec<BTreeMap<SiteId, (usize, u128)>>,
    room: Vec<u128>,
    /// By replica: a surcharge under which every site uses only its cheapest; zero while it has room.
    potential: Vec<i128>,
}

/// How a path enters a replica: `site` takes its `arc`, and gives up as much at the replica `from`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    site: SiteId,
    arc: usize,
    from: Option<usize>,
}

impl Flow {
    fn new(
        problem: &Problem,
        options: &[Vec<Choice>],
        replicas: &[SiteId],
        room: Vec<u128>,
    ) -> Self {
        let costs = |site: SiteId| {
            let choices = options[site.index()].iter();
            choices.map(move |choice| (choice.replica, problem.unit_cost(site, choice)))
        };
        let dearest = problem.clients().flat_map(costs).map(|arc| arc.1).max();
        let magnitude = dearest.unwrap_or_default().to_f64().max(1e-300).log10();
        let exponent = magnitude.ceil() as i32 - COST_DIGITS;
        let arc = |(replica, cost): (SiteId, Decimal)| {
            let at = replicas.partition_point(|&other| other < replica);
            (at, cost.floor_units(exponent) as i128)
        };
        Self {
            arcs: (problem
                .network()
                .sites()
                .map(|site| costs(site).map(arc).collect()))
            .collect(),
            served: vec![BTreeMap::new(); room.len()],
            potential: vec![0; room.len()],
            room,
        }
    }

    /// Sends `load` from `site`, and returns what found no room.
    fn send(&mut self, site: SiteId, mut load: u128) -> u128 {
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
        load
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
            for (arc, &(replica, cost)) in self.arcs[site.index()].iter().enumerate() {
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
                    let paid = self.arcs[site.index()][arc].1 + self.potential[replica];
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

    /// `unmet` and every site that fills a replica which one of them could use, in ascending order.
    fn competitors(&self, unmet: impl Iterator<Item = SiteId>) -> Vec<SiteId> {
        let (mut open, mut sites): (Vec<SiteId>, _) = (unmet.collect(), Vec::new());
        let mut seen = vec![false; self.room.len()];
        while let Some(site) = open.pop() {
            sites.push(site);
            for &(replica, _) in &self.arcs[site.index()] {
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
