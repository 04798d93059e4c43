//! A minimum-cost flow from the sites to the replicas, by successive shortest paths.
//!
//! Every site starts at its cheapest replica. Load then moves from each overloaded replica to one with
//! room, along the cheapest chain of sites that change replicas. Sites are many and replicas few, so
//! paths are searched among the replicas alone: a heap for each pair holds the cheapest change.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use replan_graph::SiteId;

use super::offers::{Choice, Offers};
use crate::{Budget, Problem, Stop};

/// The digits of the dearest unit cost that paths keep, which leaves room for millions of steps.
const COST_DIGITS: i32 = 30;
/// What an arc takes in the offers, here, in a flow and in its heaps.
const BYTES_PER_ARC: usize = 112;

/// The ways from the sites to the replicas, numbered as the slots of the offers.
pub(super) struct Arcs {
    pub offers: Offers,
    sites: Vec<SiteId>,
    /// The replicas, by their positions.
    replicas: Vec<u32>,
    /// What a unit of load pays.
    costs: Vec<i128>,
}

impl Arcs {
    pub fn new(
        problem: &Problem,
        replicas: &[SiteId],
        offers: Offers,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let count = offers.slots.len();
        budget.check_memory(count * BYTES_PER_ARC)?;
        let of_site = |site| {
            offers
                .of(site)
                .iter()
                .max_by_key(|it| it.cost)
                .map(|it| problem.unit_cost(site, it))
        };
        let dearest = problem
            .clients()
            .filter_map(of_site)
            .max()
            .unwrap_or_default();
        let exponent = dearest.to_f64().max(1e-300).log10().ceil() as i32 - COST_DIGITS;
        let mut arcs = Self {
            sites: vec![SiteId::new(0); count],
            replicas: vec![0; count],
            costs: vec![0; count],
            offers,
        };
        for (step, site) in problem.clients().enumerate() {
            budget.check_at(step)?;
            for arc in arcs.usable(site) {
                let choice = &arcs.offers.slots[arc];
                arcs.sites[arc] = site;
                arcs.replicas[arc] = replicas.partition_point(|&it| it < choice.replica) as u32;
                arcs.costs[arc] = problem.unit_cost(site, choice).floor_units(exponent) as i128;
            }
        }
        Ok(arcs)
    }

    /// The arcs that `site` may use: those within the distance limit, or all if none is.
    fn usable(&self, site: SiteId) -> Range<usize> {
        let all = self.offers.range(site);
        match self
            .offers
            .of(site)
            .partition_point(|choice| !choice.is_too_far)
        {
            0 => all,
            near => all.start..all.start + near,
        }
    }

    fn replica(&self, arc: usize) -> usize {
        self.replicas[arc] as usize
    }
}

/// A site's change from one arc to another, after what that adds to the cost of a unit.
type Change = (i128, [u32; 2]);

/// A flow in which every site uses only its cheapest replicas, once their surcharges are added.
#[derive(Clone)]
pub(super) struct Flow<'a> {
    arcs: &'a Arcs,
    /// By arc.
    amounts: Vec<u128>,
    /// By replica: its load, and its capacity.
    pub held: Vec<u128>,
    room: Vec<u128>,
    /// By replica; zero while it has room.
    surcharges: Vec<i128>,
    /// By replica: the arcs that have begun to carry load and are not yet among its changes.
    arrivals: Vec<Vec<u32>>,
    /// By replica and then by another: the changes between them. Those of emptied arcs are skipped.
    changes: Vec<BTreeMap<usize, BinaryHeap<Reverse<Change>>>>,
    /// By replica: whether it is full, and so is every one that its load could move to.
    is_stuck: Vec<bool>,
    /// A replica that is gone.
    lost: Option<usize>,
}

impl<'a> Flow<'a> {
    /// Sends each site's load to replicas with this much `room`. Each must reach one.
    pub fn new(
        arcs: &'a Arcs,
        loads: &[u128],
        room: Vec<u128>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let count = room.len();
        let mut flow = Self {
            arcs,
            amounts: vec![0; arcs.costs.len()],
            held: vec![0; count],
            room,
            surcharges: vec![0; count],
            arrivals: vec![Vec::new(); count],
            changes: vec![BTreeMap::new(); count],
            is_stuck: vec![false; count],
            lost: None,
        };
        for (site, &load) in loads.iter().enumerate().filter(|it| *it.1 > 0) {
            flow.add(arcs.usable(SiteId::new(site)).start, load);
        }
        flow.relieve_all(budget)?;
        Ok(flow)
    }

    /// The flow once `replica` has no room. Only what that displaces is sent again.
    pub fn without(&self, replica: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut flow = self.clone();
        (flow.lost, flow.room[replica]) = (Some(replica), 0);
        flow.relieve_all(budget)?;
        Ok(flow)
    }

    fn add(&mut self, arc: usize, amount: u128) {
        let replica = self.arcs.replica(arc);
        if self.amounts[arc] == 0 {
            self.arrivals[replica].push(arc as u32);
        }
        self.amounts[arc] += amount;
        self.held[replica] += amount;
    }

    fn relieve_all(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut labels = vec![None; self.room.len()];
        for start in 0..self.room.len() {
            while self.held[start] > self.room[start] && !self.is_stuck[start] {
                budget.check()?;
                let path = self.cheapest_path(start, &mut labels);
                let Some(&[_, last]) = path.first() else {
                    break;
                };
                let end = self.arcs.replica(last);
                let most =
                    (self.held[start] - self.room[start]).min(self.room[end] - self.held[end]);
                let amount = path
                    .iter()
                    .fold(most, |most, step| most.min(self.amounts[step[0]]));
                for [from, to] in path {
                    self.amounts[from] -= amount;
                    self.held[self.arcs.replica(from)] -= amount;
                    self.add(to, amount);
                }
            }
        }
        Ok(())
    }

    /// The changes from `start` to a replica with room, the last first, by Dijkstra's algorithm. If
    /// there are none, all that it reaches are stuck. `labels` are empty before and after.
    fn cheapest_path(&mut self, start: usize, labels: &mut [Option<Change>]) -> Vec<[usize; 2]> {
        let (mut queue, mut reached) = (BinaryHeap::from([Reverse((0, true, start))]), vec![start]);
        labels[start] = Some((0, [0; 2]));
        let mut end = None;
        while let Some(Reverse((distance, is_full, replica))) = queue.pop() {
            if !is_full {
                end = Some((distance, replica));
                break;
            }
            if labels[replica].is_some_and(|label| label.0 < distance) {
                continue;
            }
            self.list_arrivals(replica);
            for (&next, heap) in &mut self.changes[replica] {
                while heap
                    .peek()
                    .is_some_and(|Reverse((_, [from, _]))| self.amounts[*from as usize] == 0)
                {
                    heap.pop();
                }
                let Some(&Reverse((cost, arcs))) = heap.peek().filter(|_| !self.is_stuck[next])
                else {
                    continue;
                };
                let onward = distance + cost + self.surcharges[next] - self.surcharges[replica];
                if labels[next].is_none_or(|label| onward < label.0) {
                    reached.extend(
                        labels[next]
                            .replace((onward, arcs))
                            .is_none()
                            .then_some(next),
                    );
                    queue.push(Reverse((onward, self.held[next] >= self.room[next], next)));
                }
            }
        }
        let (mut path, mut at) = (Vec::new(), end.map_or(start, |end| end.1));
        while let Some((_, arcs)) = labels[at].filter(|_| at != start) {
            path.push(arcs.map(|arc| arc as usize));
            at = self.arcs.replica(arcs[0] as usize);
        }
        for replica in reached {
            match end.zip(labels[replica].take()) {
                Some((end, label)) => self.surcharges[replica] += (end.0 - label.0).max(0),
                None => self.is_stuck[replica] = true,
            }
        }
        path
    }

    fn list_arrivals(&mut self, replica: usize) {
        let arcs = self.arcs;
        for from in self.arrivals[replica].drain(..).map(|arc| arc as usize) {
            for to in arcs.usable(arcs.sites[from]).filter(|&to| to != from) {
                let change = (arcs.costs[to] - arcs.costs[from], [from as u32, to as u32]);
                self.changes[replica]
                    .entry(arcs.replica(to))
                    .or_default()
                    .push(Reverse(change));
            }
        }
    }

    fn used_arcs(&self) -> impl Iterator<Item = usize> {
        (0..self.amounts.len()).filter(|&arc| self.amounts[arc] > 0)
    }

    fn sites_where(&self, holds: impl Fn(&usize) -> bool) -> Vec<SiteId> {
        let mut sites = Vec::from_iter(
            self.used_arcs()
                .filter(holds)
                .map(|arc| self.arcs.sites[arc]),
        );
        sites.dedup();
        sites
    }

    /// The sites that might do better at a replica which they do not list. Such a one costs at least
    /// as much as their last, and no surcharge is negative. Without any, no flow is better than this.
    pub fn doubtful(&self) -> Vec<SiteId> {
        let (arcs, is_short) = (self.arcs, self.unmet() > 0);
        self.sites_where(|&arc| {
            let (site, replica) = (arcs.sites[arc], arcs.replica(arc));
            let last = arcs.offers.range(site).end - 1;
            let might_move = match is_short {
                true => self.is_stuck[replica],
                false => arcs.costs[arc] + self.surcharges[replica] > arcs.costs[last],
            };
            might_move && arcs.offers.is_cut_short(site) && arcs.usable(site).contains(&last)
        })
    }

    /// The load that found no room.
    pub fn unmet(&self) -> u128 {
        (self.held.iter().zip(&self.room))
            .map(|(held, &room)| held.saturating_sub(room))
            .sum()
    }

    /// The sites that together ask for more than the replicas which they can use hold, in ascending order.
    pub fn competitors(&self) -> Vec<SiteId> {
        self.sites_where(|&arc| self.is_stuck[self.arcs.replica(arc)])
    }

    /// The parts of the load of `site`, each with its replica. One without load takes its cheapest,
    /// whatever room that has.
    pub fn parts(&self, site: SiteId) -> impl Iterator<Item = (u128, &'a Choice)> {
        let (arcs, usable) = (self.arcs, self.arcs.usable(site));
        let is_idle = self.amounts[usable.clone()]
            .iter()
            .all(|&amount| amount == 0);
        let is_part = move |&arc: &usize| {
            self.amounts[arc] > 0 || (is_idle && Some(arcs.replica(arc)) != self.lost)
        };
        let parts = usable
            .filter(is_part)
            .take(if is_idle { 1 } else { usize::MAX });
        parts.map(move |arc| (self.amounts[arc], &arcs.offers.slots[arc]))
    }
}
