//! Narrowing a shortlist to a fixed point before any table is made.
//!
//! Each rule holds for the nearest-replica assignment of the optimal set that the shortlist promises.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt, Meter};

use super::lists::Lists;
use super::rules::Rule;

/// What the rounds know about each site.
struct Sites {
    /// The distance to its last label. No replica farther away can take a label from it.
    farthest: Vec<Length>,
    /// It is known to hold a replica, and the labels that rank after it are gone.
    opened: Vec<bool>,
    /// The least reduced cost of its links, were it a replica; above the slack if it can have none.
    link_reduced_cost: Vec<Cost>,
}

impl Lists<'_> {
    /// Applies the rules until none drops a label, and returns the network links at which a listed
    /// write-tree link can cross from one cell to the next.
    pub fn propagate(&mut self, meter: &mut Meter) -> Result<Vec<[SiteId; 2]>, Halt> {
        let n = self.instance.site_count();
        let mut sites = Sites {
            farthest: vec![0; n],
            opened: vec![false; n],
            link_reduced_cost: vec![0; n],
        };
        let mut outward: Vec<u32> = (0..self.labels.len() as u32).collect();
        outward.sort_unstable_by_key(|&label| self.labels[label as usize].rank.1);
        let mut bridges = Vec::new();
        loop {
            meter.spend_steps(4 * self.labels.len())?;
            self.spend_least_reduced_cost(&mut sites)?;
            if self.follow_next_hops(&outward) | self.open_certain(&mut sites, meter)? {
                continue;
            }
            if self.instance.tree_rate > 0 {
                bridges = self.keep_usable_links(meter)?;
                self.least_link_reduced_cost(&mut sites.link_reduced_cost);
            }
            if !self.probe(&sites, meter)? {
                return Ok(bridges);
            }
        }
    }

    /// Every site takes some label, so its least reduced cost is paid for sure and comes off the slack.
    fn spend_least_reduced_cost(&mut self, sites: &mut Sites) -> Result<(), Halt> {
        for site in self.instance.graph().sites() {
            let last = self.alive(site).next_back().ok_or(Halt::Infeasible)?;
            sites.farthest[site.index()] = last.rank.0;
            let least = self
                .alive(site)
                .map(|it| it.reduced_cost)
                .min()
                .unwrap_or(0);
            let alive = self.of_mut(site).iter_mut().filter(|label| label.alive);
            alive.for_each(|label| label.reduced_cost -= least);
            self.slack -= least;
            if self.slack < 0 {
                return Err(Halt::Infeasible);
            }
        }
        Ok(())
    }

    /// A site's label is also that of every site on its way to the replica, so all of them must list
    /// it, and the slack must cover them together. `outward` has parents before their children.
    fn follow_next_hops(&mut self, outward: &[u32]) -> bool {
        let mut dropped = false;
        for &index in outward {
            let label = self.labels[index as usize];
            if !label.alive {
                continue;
            }
            let parent = label.parent.map(|at| &self.labels[at as usize]);
            let onward = match parent.filter(|parent| parent.alive) {
                _ if !self.may_open(label.replica()) => None,
                _ if label.parent == Some(index) || !self.rules.has(Rule::NextHop) => Some(0),
                parent => parent.map(|parent| parent.path_reduced_cost),
            };
            let total = onward.map(|onward| onward + label.reduced_cost);
            let label = &mut self.labels[index as usize];
            match total.filter(|&total| total <= self.slack) {
                Some(total) => label.path_reduced_cost = total,
                None => (label.alive, dropped) = (false, true),
            }
        }
        dropped
    }

    /// A site's only label is a replica for certain, so no site keeps a label that ranks after it.
    fn open_certain(&mut self, sites: &mut Sites, meter: &mut Meter) -> Result<bool, Halt> {
        let mut dropped = false;
        if !self.rules.has(Rule::NearerReplica) {
            return Ok(false);
        }
        for client in self.instance.graph().sites() {
            let mut replicas = self.alive(client).map(|label| label.replica());
            let (Some(replica), None) = (replicas.next(), replicas.next()) else {
                continue;
            };
            drop(replicas);
            if std::mem::replace(&mut sites.opened[replica.index()], true) {
                continue;
            }
            meter.spend_steps(sites.farthest.len() / 4)?;
            let distances = self.distances;
            for site in within(distances.row(replica), &sites.farthest) {
                let rank = distances.rank(site, replica);
                let worse = self.of_mut(site).iter_mut().filter(|it| it.rank > rank);
                worse.for_each(|label| dropped |= std::mem::take(&mut label.alive));
            }
        }
        Ok(dropped)
    }

    /// With a replica open, every site has a label that ranks no later, and the replica has
    /// a link unless it is the only one. If the slack cannot cover that, the replica stays closed.
    fn probe(&mut self, sites: &Sites, meter: &mut Meter) -> Result<bool, Halt> {
        let mut dropped = false;
        if !self.rules.has(Rule::Probing) {
            return Ok(false);
        }
        for replica in self.instance.graph().sites() {
            if !self.may_open(replica) || sites.opened[replica.index()] {
                continue;
            }
            let (mut total, mut steps) = (sites.link_reduced_cost[replica.index()], 0);
            for site in within(self.distances.row(replica), &sites.farthest) {
                let rank = self.distances.rank(site, replica);
                let as_good = self.alive(site).take_while(|label| label.rank <= rank);
                let least = as_good.map(|label| label.reduced_cost).min();
                total = total.saturating_add(least.unwrap_or(Cost::MAX));
                steps += self.of(site).len();
                if total > self.slack {
                    break;
                }
            }
            meter.spend_steps(steps + sites.farthest.len() / 4)?;
            if total > self.slack {
                (self.of_mut(replica)[0].alive, dropped) = (false, true);
            }
        }
        Ok(dropped)
    }
}

/// The sites whose entry in `distances` is at most that in `limits`.
pub(super) fn within(distances: &[Length], limits: &[Length]) -> impl Iterator<Item = SiteId> {
    let sites = distances.iter().zip(limits).enumerate();
    sites.filter_map(|(site, (distance, limit))| (distance <= limit).then_some(SiteId::new(site)))
}
