//! From the relaxation's fractions to a placement.

use replan_model::{Budget, Cost, ReplicaSet, Role};

use super::{Facility, tuning};
use crate::Relaxation;

impl Facility<'_> {
    /// A placement below `upper_bound` near the fractions, if one turns up.
    pub(super) fn round(&self, upper_bound: Cost, budget: &Budget) -> Option<ReplicaSet> {
        if self.is_cutting() && self.depth.is_multiple_of(tuning::DIVE_EVERY) {
            return self.clone().dive(upper_bound, budget);
        }
        self.round_at_once(upper_bound, budget)
    }

    /// Requires the likeliest candidate of each island and lets the relaxation answer, until no island
    /// is left. Rounding all at once would take both or neither of two halves that tie.
    fn dive(mut self, upper_bound: Cost, budget: &Budget) -> Option<ReplicaSet> {
        let _span = tracing::debug_span!("dive").entered();
        (self.setup.witness, self.depth, self.steps) = (None, self.depth.max(1), 0);
        loop {
            let (before, islands) = (self.clone(), self.islands());
            // A lesser island is fractional only for the count's sake, and rounding will settle that.
            let is_whole = |island: &&Vec<usize>| {
                island.iter().map(|&at| self.fraction(at)).sum::<f64>() > 0.9
            };
            let likeliest = |island: &Vec<usize>| {
                (island.iter().copied())
                    .max_by(|&a, &b| self.fractions[a].total_cmp(&self.fractions[b]))
            };
            let chosen: Vec<usize> = islands
                .iter()
                .filter(is_whole)
                .filter_map(likeliest)
                .collect();
            chosen.iter().for_each(|&at| self.role[at] = Role::Required);
            let goes_on = !chosen.is_empty()
                && (0..tuning::DIVE_ROUNDS).all(|_| self.advance(upper_bound, budget).is_ok())
                && self.tighten(upper_bound);
            if !goes_on {
                return before.round_at_once(upper_bound, budget);
            }
        }
    }

    fn round_at_once(&self, upper_bound: Cost, budget: &Budget) -> Option<ReplicaSet> {
        let mut open = self.rounded();
        let is_worth_a_search = match self.volume {
            Some(_) => self.depth == 0,
            None => {
                self.depth < tuning::DEEP
                    || (self
                        .lists
                        .cost(&open, upper_bound + (upper_bound - self.bound)))
                    .is_some()
            }
        };
        if is_worth_a_search {
            open = self.local_search(&open, &self.worth_a_move(&open), budget);
        }
        let first = self.placement(&open, upper_bound);
        let Some(volume) = &self.volume else {
            return first;
        };
        let mut chosen = self.required();
        (volume.chosen.iter()).for_each(|&at| chosen[at] = self.role[at] != Role::Forbidden);
        let upper_bound = first.as_ref().map_or(upper_bound, |first| first.cost);
        (open != chosen)
            .then(|| self.placement(&chosen, upper_bound))
            .flatten()
            .or(first)
    }

    pub(super) fn required(&self) -> Vec<bool> {
        self.role
            .iter()
            .map(|&role| role == Role::Required)
            .collect()
    }

    /// As many candidates as the fractions add up to, within the count and with room for the load.
    /// Those with the largest fractions go first.
    pub(super) fn rounded(&self) -> Vec<bool> {
        let (mut open, mut free) = (self.required(), Vec::from_iter(self.with_role(Role::Free)));
        free.sort_by(|&a, &b| self.fractions[b].total_cmp(&self.fractions[a]));
        let (held, sum) = (
            self.with_role(Role::Required).count(),
            free.iter().map(|&at| self.fractions[at]),
        );
        let wanted = (held + sum.sum::<f64>().round() as usize).max(self.rows[0].low);
        let mut load = if self.volume.is_some() {
            self.uncovered_load()
        } else {
            0
        };
        for (count, at) in (held..self.rows[0].high).zip(free) {
            if count >= wanted && load <= 0 {
                break;
            }
            (open[at], load) = (true, load - self.lists.room.get(at).unwrap_or(&0));
        }
        open
    }

    /// The `open` candidates with the settled replicas, if they are allowed and cost less than `upper_bound`.
    ///
    /// The lists lacks only assignments that no such placement uses, so its cost is then the true one.
    pub(super) fn placement(&self, open: &[bool], upper_bound: Cost) -> Option<ReplicaSet> {
        let cost = self
            .allows(open)
            .then(|| self.lists.cost(open, upper_bound))??;
        let replicas = self.sites_with((0..open.len()).filter(|&at| open[at]));
        match self.lists.is_in_doubt(open) {
            true => (self.setup.model.evaluate(replicas)).filter(|found| found.cost < upper_bound),
            false => Some(ReplicaSet { cost, replicas }),
        }
    }
}
