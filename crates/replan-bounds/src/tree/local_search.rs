//! The matrices as local search takes them.

use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost, ReplicaSet};

use super::Dense;
use crate::local_search::{Costs, OUTSIDE, Search, TwoCheapest};
use crate::model::{NEVER, RowCounts};

impl Costs for Dense<'_> {
    fn client_count(&self) -> usize {
        self.clients.len()
    }

    fn price(&self, candidate: usize) -> Cost {
        self.model.price[candidate]
    }

    fn tree_rate(&self) -> Cost {
        self.model.tree_rate
    }

    #[inline]
    fn link(&self, from: usize, to: usize) -> Length {
        self.link_row(SiteId::new(from))[to]
    }

    #[inline]
    fn each_client(&self, candidate: usize, mut visit: impl FnMut(usize, Cost)) {
        let row = self.access_row(SiteId::new(candidate));
        for (client, &(site, rate, reach)) in self.clients.iter().enumerate() {
            if row[site] <= reach {
                visit(client, rate * row[site]);
            }
        }
    }

    fn two_cheapest(&self, client: usize, _: &[bool], replicas: &[usize]) -> TwoCheapest {
        let (site, rate, reach) = self.clients[client];
        replicas.iter().fold(
            [(NEVER, OUTSIDE); 2],
            |[first, second], &replica| match self.access_row(SiteId::new(replica))[site] {
                length if length > reach || rate * length >= second.0 => [first, second],
                length if rate * length < first.0 => [(rate * length, replica), first],
                length => [first, (rate * length, replica)],
            },
        )
    }

    fn client(&self, client: usize) -> (i64, Cost) {
        (self.load[self.clients[client].0], NEVER)
    }

    fn room(&self, candidate: usize) -> Option<i64> {
        Some(self.model.capacities.as_ref()?.room[candidate])
    }
}

impl Dense<'_> {
    fn search_from<'a>(&'a self, start: &[SiteId], budget: &'a Budget) -> Search<'a, Self> {
        let rows = &self.model.rows;
        let rules = (
            &rows.role[..],
            [rows.min, rows.max],
            RowCounts::of(self.model),
        );
        Search::new(self, rules, start.iter().map(|site| site.index()), budget)
    }

    /// Improves `start`, which need not keep the rows, by adding sites of `candidates` and dropping
    /// replicas. It adds the distances that it reads to `work`, and returns `None` if it ends without
    /// an allowed placement.
    pub fn local_search(
        &self,
        start: &[SiteId],
        candidates: &[SiteId],
        budget: &Budget,
        work: &mut usize,
    ) -> Option<ReplicaSet> {
        let candidates: Vec<usize> = candidates.iter().map(|site| site.index()).collect();
        let mut search = self.search_from(start, budget);
        let has_capacities = self.model.capacities.is_some();
        // A set that fits must not be traded for one that would be cheaper if it did.
        let is_ready = has_capacities && self.model.rows.allow(start);
        let turns = if is_ready {
            0
        } else {
            search.run(&candidates)?
        };
        if has_capacities {
            search.run_with_capacities(&candidates);
        }
        *work += search.tree.work + turns * self.clients.len();
        let mut replicas: Vec<SiteId> = search.replicas.iter().map(|&it| SiteId::new(it)).collect();
        replicas.sort_unstable();
        match self.is_metric() {
            true => search.cost().map(|cost| ReplicaSet { cost, replicas }),
            false => self.model.evaluate(replicas),
        }
    }

    /// By site: what dropping it from `replicas` would save, or else adding it, whatever the rows say.
    /// No saving is above `most`, and that of a move which cannot be made is far below zero.
    pub(super) fn savings(
        &self,
        replicas: &[SiteId],
        candidates: &[SiteId],
        most: Cost,
        budget: &Budget,
    ) -> Vec<f32> {
        let (mut savings, mut search) = (
            vec![f32::MIN; self.site_count()],
            self.search_from(replicas, budget),
        );
        // Moves from a set that is not allowed say nothing about the optimum.
        let is_allowed = self.model.rows.allow(replicas) && search.cost().is_some();
        for site in candidates.iter().take_while(|_| is_allowed) {
            let saving = search.saving(site.index());
            savings[site.index()] = saving.map_or(f32::MIN, |it| it.min(most.into()) as f32);
        }
        savings
    }
}
