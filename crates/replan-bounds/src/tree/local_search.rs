//! Add, drop and swap on the distance matrix.
//!
//! It steers by floating point and treats the distance limit and the rows as steep penalties; the
//! result is priced exactly and checked against every constraint before it is returned.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost, ReplicaSet, Role};
use replan_paths::UNREACHABLE;

use super::Dense;
use super::spanning::WriteTree;
use crate::model::RowCounts;

/// A site's nearest and second nearest replicas.
#[derive(Clone, Copy)]
struct Service {
    distance: [Length; 2],
    /// Positions among the replicas.
    replica: [u32; 2],
}

const UNSERVED: Service = Service {
    distance: [UNREACHABLE; 2],
    replica: [0; 2],
};

struct Search<'a> {
    dense: &'a Dense<'a>,
    rows: RowCounts,
    budget: &'a Budget,
    /// The sites that have demand or a distance limit.
    clients: Vec<SiteId>,
    service: Vec<Service>,
    replicas: Vec<SiteId>,
    is_replica: Vec<bool>,
    tree: WriteTree,
    /// For each replica, what its clients would pay more without it.
    loss: Vec<f64>,
    /// What it costs to leave a site beyond its reach, or a row one replica off: more than any move can save.
    penalty: f64,
    /// Savings below this may be rounding noise.
    noise: f64,
}

impl Dense<'_> {
    /// Improves `start`, which need not keep the rows, by adding sites of `candidates` and dropping
    /// replicas. Returns `None` if it ends without an allowed placement.
    pub fn local_search(
        &self,
        start: &[SiteId],
        candidates: &[SiteId],
        budget: &Budget,
    ) -> Option<ReplicaSet> {
        self.counted_search(start, candidates, budget, &mut 0)
    }

    /// The same, adding the distances that it reads to `work`.
    pub(super) fn counted_search(
        &self,
        start: &[SiteId],
        candidates: &[SiteId],
        budget: &Budget,
        work: &mut usize,
    ) -> Option<ReplicaSet> {
        let allowed = start
            .iter()
            .copied()
            .filter(|site| self.role[site.index()] == Role::Free);
        let mut replicas: Vec<SiteId> = self
            .model
            .rows
            .sites_with(Role::Required)
            .chain(allowed)
            .collect();
        if replicas.is_empty() {
            let alone = |&site: &SiteId| self.access_to(site) + self.price(site);
            replicas.push(candidates.iter().copied().min_by_key(alone)?);
        }
        let mut search = Search::new(self, replicas, budget);
        search.fit_count(candidates)?;
        let turns = search.descend(candidates);
        *work += search.tree.work + turns * search.clients.len();
        search.candidate()
    }
}

/// By site: what dropping it from `replicas` would save, or else adding it, whatever the rows say.
/// No saving is above `most`, and that of a move which cannot be made is far below zero.
pub(super) fn savings(
    dense: &Dense,
    replicas: &[SiteId],
    candidates: &[SiteId],
    most: Cost,
    budget: &Budget,
) -> Vec<f32> {
    let mut savings = vec![f32::MIN; dense.site_count()];
    // Moves from a set that is not allowed say nothing about the optimum.
    if dense.model.evaluate(replicas.to_vec()).is_none() {
        return savings;
    }
    let (mut search, mut scratch) = (Search::new(dense, replicas.to_vec(), budget), Vec::new());
    for &site in candidates {
        let change = match search.replicas.binary_search(&site) {
            Err(_) => search.add_change(site, &mut scratch) + search.tree_change(Some(site), None),
            Ok(at) if replicas.len() > 1 && search.may_drop(at) => {
                search.drop_change(at) - search.row_change(None, Some(at))
            }
            Ok(_) => continue,
        };
        savings[site.index()] = (-change as f32).min(most as f32);
    }
    savings
}

impl<'a> Search<'a> {
    fn new(dense: &'a Dense<'a>, mut replicas: Vec<SiteId>, budget: &'a Budget) -> Self {
        replicas.sort_unstable();
        replicas.dedup();
        let clients: Vec<SiteId> = dense.sites().filter(|&it| dense.is_client(it)).collect();
        let model = dense.model;
        let longest = |row: &[Length]| 2.0 * row.iter().copied().max().unwrap_or(0) as f64;
        let traffic = dense.rate.iter().sum::<i64>() as f64
            * longest(dense.access_row(replicas[0]))
            + model.tree_rate as f64 * longest(dense.link_row(replicas[0]));
        let dearest = model.price.iter().copied().max().unwrap_or(0) as f64;
        let others = model.rows.others.iter();
        let others = others.map(|row| {
            (
                row.terms().map(|it| (it.0.index(), it.1)),
                [row.low, row.high],
            )
        });
        let mut search = Self {
            dense,
            rows: RowCounts::new(model.site_count(), others),
            budget,
            service: vec![UNSERVED; clients.len()],
            clients,
            is_replica: vec![false; dense.site_count()],
            replicas,
            tree: WriteTree::default(),
            loss: Vec::new(),
            penalty: traffic + dearest + 1.0,
            noise: 0.0,
        };
        search.noise = 0.5 + 1e-12 * search.penalty;
        for site in &search.replicas {
            search.is_replica[site.index()] = true;
            search.rows.shift(site.index(), 1);
        }
        (0..search.replicas.len()).for_each(|at| search.offer(at));
        search.refresh();
        search
    }

    /// What `site` pays at `distance`.
    #[inline]
    fn pays(&self, site: SiteId, distance: Length) -> f64 {
        let beyond = if distance > self.dense.reach[site.index()] {
            self.penalty
        } else {
            0.0
        };
        self.dense.rate[site.index()] as f64 * distance as f64 + beyond
    }

    /// Lets every client consider the replica at position `at`.
    fn offer(&mut self, at: usize) {
        let row = self.dense.access_row(self.replicas[at]);
        for (service, site) in self.service.iter_mut().zip(&self.clients) {
            service.offer(row[site.index()], at as u32);
        }
    }

    fn insert(&mut self, site: SiteId) {
        self.is_replica[site.index()] = true;
        self.rows.shift(site.index(), 1);
        self.replicas.push(site);
        self.offer(self.replicas.len() - 1);
    }

    fn remove(&mut self, at: usize) {
        self.rows.shift(self.replicas[at].index(), -1);
        self.is_replica[self.replicas.swap_remove(at).index()] = false;
        let (gone, moved) = (at as u32, self.replicas.len() as u32);
        for (service, &site) in self.service.iter_mut().zip(&self.clients) {
            if service.replica.contains(&gone) {
                *service = UNSERVED;
                for (other, &replica) in (0..).zip(&self.replicas) {
                    service.offer(self.dense.access_row(replica)[site.index()], other);
                }
            } else {
                service.replica = service
                    .replica
                    .map(|other| if other == moved { gone } else { other });
            }
        }
    }

    fn refresh(&mut self) {
        if self.dense.model.tree_rate > 0 {
            self.tree.span(self.dense, &self.replicas);
        }
        let mut loss = std::mem::take(&mut self.loss);
        loss.clear();
        loss.resize(self.replicas.len(), 0.0);
        for (service, &site) in self
            .service
            .iter()
            .zip(&self.clients)
            .filter(|_| self.replicas.len() > 1)
        {
            loss[service.replica[0] as usize] +=
                self.pays(site, service.distance[1]) - self.pays(site, service.distance[0]);
        }
        self.loss = loss;
    }

    fn price(&self, site: SiteId) -> f64 {
        self.dense.price(site) as f64
    }

    /// The change in penalties for broken rows from adding `added` and dropping the replica at `dropped`.
    fn row_change(&self, added: Option<SiteId>, dropped: Option<usize>) -> f64 {
        let dropped = dropped.map(|at| self.replicas[at].index());
        self.penalty * self.rows.change(added.map(SiteId::index), dropped) as f64
    }

    fn may_drop(&self, at: usize) -> bool {
        self.dense.role[self.replicas[at].index()] != Role::Required
    }

    /// The change in the update cost from adding `added` and dropping the replica at `dropped`.
    fn tree_change(&mut self, added: Option<SiteId>, dropped: Option<usize>) -> f64 {
        match self.dense.model.tree_rate {
            0 => 0.0,
            rate => {
                rate as f64 * self.tree.change(self.dense, &self.replicas, added, dropped) as f64
            }
        }
    }

    /// With hundreds of replicas, spanning trees would take longer than the bounds that wait for them.
    fn is_spent(&self) -> bool {
        self.tree.work > 1_000_000 + 40 * self.is_replica.len().pow(2)
            || (self.replicas.len() > 256 && self.budget.check().is_err())
    }

    /// The change from dropping the replica at `at`. Once the search is spent, the tree is left out.
    fn drop_change(&mut self, at: usize) -> f64 {
        let tree = if self.is_spent() {
            0.0
        } else {
            self.tree_change(None, Some(at))
        };
        self.loss[at] - self.price(self.replicas[at]) + tree + self.row_change(None, Some(at))
    }

    /// The change in access and storage from adding `site`. `loss` becomes each replica's loss after that.
    fn add_change(&self, site: SiteId, loss: &mut Vec<f64>) -> f64 {
        loss.clone_from(&self.loss);
        let (row, alone) = (self.dense.access_row(site), self.replicas.len() == 1);
        let mut change = self.price(site);
        for (service, &client) in self.service.iter().zip(&self.clients) {
            let distance = row[client.index()];
            if distance < service.distance[1] {
                let (first, here) = (
                    self.pays(client, service.distance[0]),
                    self.pays(client, distance),
                );
                let second = if alone {
                    first
                } else {
                    self.pays(client, service.distance[1])
                };
                change += (here - first).min(0.0);
                loss[service.replica[0] as usize] += here.max(first) - second;
            }
        }
        change
    }

    /// Adds or drops greedily until the number of replicas keeps the count.
    fn fit_count(&mut self, candidates: &[SiteId]) -> Option<()> {
        let mut scratch = Vec::new();
        while self.replicas.len() > self.dense.model.rows.max {
            self.budget.check().ok()?;
            let free: Vec<usize> = (0..self.replicas.len())
                .filter(|&at| self.may_drop(at))
                .collect();
            let (_, at) = free
                .into_iter()
                .map(|at| (self.drop_change(at), at))
                .min_by(|a, b| a.0.total_cmp(&b.0))?;
            self.remove(at);
            self.refresh();
        }
        // A site's change seldom falls as others are added, so only the front runner is priced again.
        let mut queue: BinaryHeap<_> = candidates
            .iter()
            .map(|&site| Reverse((i64::MIN, 0, site)))
            .collect();
        while self.replicas.len() < self.dense.model.rows.min {
            let Reverse((_, priced_at, site)) = queue.pop()?;
            if self.is_replica[site.index()] {
                continue;
            }
            if priced_at == self.replicas.len() {
                self.budget.check().ok()?;
                self.insert(site);
                self.refresh();
            } else {
                let change = self.add_change(site, &mut scratch)
                    + self.tree_change(Some(site), None)
                    + self.row_change(Some(site), None);
                queue.push(Reverse((change as i64, self.replicas.len(), site)));
            }
        }
        Some(())
    }

    /// Takes the first move that saves anything, until a whole round of `candidates` offers none.
    /// Returns the candidates tried.
    fn descend(&mut self, candidates: &[SiteId]) -> usize {
        let (mut loss, mut idle) = (Vec::new(), 0);
        for (turn, &site) in candidates.iter().cycle().enumerate() {
            if idle == candidates.len()
                || self.is_spent()
                || (turn % 32 == 31 && self.budget.check().is_err())
            {
                return turn;
            }
            let moved = match self.is_replica[site.index()] {
                true => self.try_drop(site),
                false => self.try_add_or_swap(site, &mut loss),
            };
            idle = if moved { 0 } else { idle + 1 };
            if moved {
                self.refresh();
            }
        }
        0
    }

    fn try_drop(&mut self, site: SiteId) -> bool {
        let at = self
            .replicas
            .iter()
            .position(|&replica| replica == site)
            .expect("it is a replica");
        let saves = self.replicas.len() > self.dense.model.rows.min
            && self.may_drop(at)
            && self.drop_change(at) < -self.noise;
        if saves {
            self.remove(at);
        }
        saves
    }

    fn try_add_or_swap(&mut self, site: SiteId, loss: &mut Vec<f64>) -> bool {
        let opening = self.add_change(site, loss);
        let adding = opening + self.tree_change(Some(site), None);
        let may_add = self.replicas.len() < self.dense.model.rows.max;
        let mut best = (
            if may_add {
                adding + self.row_change(Some(site), None)
            } else {
                0.0
            },
            None,
        );
        let (row, rate) = (self.dense.link_row(site), self.dense.model.tree_rate as f64);
        for (at, &loss) in loss.iter().enumerate() {
            let replica = self.replicas[at];
            // Dropping a replica shortens the tree by at most the distance to its nearest neighbour.
            let nearest = if rate > 0.0 {
                self.tree.nearest(at).min(row[replica.index()])
            } else {
                0
            };
            let may_win =
                |closing| adding + closing - rate * (nearest as f64) < best.0.min(-self.noise);
            let closing = loss - self.price(replica);
            if !may_win(closing + self.penalty * self.rows.least_change() as f64) {
                continue;
            }
            let closing = closing + self.row_change(Some(site), Some(at));
            if may_win(closing) && self.may_drop(at) && !self.is_spent() {
                let change = opening + closing + self.tree_change(Some(site), Some(at));
                if change < best.0 {
                    best = (change, Some(at));
                }
            }
        }
        if best.0 < -self.noise {
            self.insert(site);
            best.1.into_iter().for_each(|at| self.remove(at));
        }
        best.0 < -self.noise
    }

    fn candidate(mut self) -> Option<ReplicaSet> {
        let dense = self.dense;
        if dense.routes().is_none() || !self.rows.are_kept() {
            return dense.model.evaluate(self.replicas);
        }
        let mut cost = dense.model.tree_rate * self.tree.length();
        for (service, site) in self.service.iter().zip(&self.clients) {
            if service.distance[0] > dense.reach[site.index()] {
                return None;
            }
            cost += dense.rate[site.index()] * service.distance[0];
        }
        cost += self
            .replicas
            .iter()
            .map(|&site| dense.price(site))
            .sum::<i64>();
        self.replicas.sort_unstable();
        Some(ReplicaSet {
            cost,
            replicas: self.replicas,
        })
    }
}

impl Service {
    #[inline]
    fn offer(&mut self, distance: Length, replica: u32) {
        if distance < self.distance[0] {
            *self = Self {
                distance: [distance, self.distance[0]],
                replica: [replica, self.replica[0]],
            };
        } else if distance < self.distance[1] {
            (self.distance[1], self.replica[1]) = (distance, replica);
        }
    }
}
