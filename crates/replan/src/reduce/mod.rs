//! From a problem to the forms that engines take.
//!
//! The paper's model on a graph goes to `routed.rs`, where every engine is at hand. Anything else
//! becomes a table for branch and bound.

mod components;
mod large;
mod routed;
mod table;

use replan_graph::SiteId;
use replan_model::{Cost, Problem, Role, Rows, Scaled, WritePolicy};

pub(crate) use self::table::Shares;
use crate::branch_and_bound::{Effort, MATRIX_UP_TO, fits_dense};
use crate::search::{Outcome, Search};
use crate::{Engine, Options, SolveError};

/// The share of the time for a solve without capacities, which may be the answer.
const UNCAPACITATED_SHARE: f64 = 0.5;

/// A problem in integers, with its constraints as rows.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub scaled: &'a Scaled,
    pub rows: &'a Rows,
    /// The capacities, if they count. Costs are then finer than those of `scaled`, by its refinement.
    pub shares: Option<&'a Shares>,
    /// A placement to start from, in ascending order. It may break a constraint.
    pub start: &'a [SiteId],
}

impl Question<'_> {
    /// What takes it beyond the paper's model on a graph, if anything.
    pub fn extension(&self) -> Option<&'static str> {
        let (network, constraints) = (self.problem.network(), self.problem.constraints());
        let has_leader = match self.problem.policy() {
            WritePolicy::Tree | WritePolicy::Direct => false,
            WritePolicy::Primary => self.scaled.writes.iter().any(|&writes| writes > 0),
            _ => true,
        };
        [
            (!network.is_routed(), "costs that are not routed"),
            (
                network.latencies().is_some() && constraints.max_distance.is_some(),
                "a limit on latency",
            ),
            (self.shares.is_some(), "capacities"),
            (has_leader, "writes through a primary or a quorum"),
            (
                !self.rows.others.is_empty(),
                "rules on groups of sites, on failover or on migration",
            ),
        ]
        .into_iter()
        .find_map(|(applies, name)| applies.then_some(name))
    }

    /// Finds the cheapest placement. With no placement and no stop, none exists.
    pub fn solve(&self, search: &Search) -> Result<Outcome, SolveError> {
        if self.rows.is_contradictory {
            return Ok(Outcome::proven(None));
        }
        // What every placement pays would only set the scale of the search.
        let required = self.rows.sites_with(Role::Required);
        let constant = self.refinement()
            * required
                .map(|it| self.scaled.price[it.index()])
                .sum::<Cost>();
        let search = search.shifted(constant);
        let outcome = match self.extension() {
            None => routed::solve(self, self.options.engine, &search)?,
            Some(_) => self.solve_as_table(&search)?,
        };
        Ok(outcome.plus(constant))
    }

    pub fn refinement(&self) -> Cost {
        self.shares.map_or(1, |shares| shares.refinement)
    }

    /// Each site's price, but none for a site whose role is decided.
    fn prices(&self) -> Vec<Cost> {
        let price = |(&price, &role): (&Cost, &Role)| if role == Role::Free { price } else { 0 };
        self.scaled
            .price
            .iter()
            .zip(&self.rows.role)
            .map(price)
            .collect()
    }

    fn solve_as_table(&self, search: &Search) -> Result<Outcome, SolveError> {
        let effort = match self.options.engine {
            Engine::Heuristic => Effort::Glance,
            _ => Effort::Proof,
        };
        let writes = match table::build(self, &search.budget) {
            Ok(writes) => writes,
            Err(stop) => return Ok(Outcome::stopped(None, 0, stop)),
        };
        let is_large = self.problem.network().is_routed() && self.rows.role.len() > MATRIX_UP_TO;
        let known = if self.shares.is_some() {
            let apart = search
                .apart()
                .within(search.budget.share_of_time(UNCAPACITATED_SHARE));
            let free = Question {
                shares: None,
                ..*self
            };
            let outcome = match free.extension() {
                None => routed::solve(&free, self.options.engine, &apart)?,
                Some(_) => free.solve_as_table(&apart)?,
            };
            outcome.relaxing(self.refinement(), |replicas| writes.evaluate(replicas))
        } else if is_large {
            large::solve(self, &writes, search)?
        } else {
            let search = search
                .clone()
                .watching(self.witness(|it| writes.evaluate(it)));
            return Ok(writes.solve(self.start, effort, &search));
        };
        let is_too_large = is_large
            && writes.model.tree_rate > 0
            && (effort == Effort::Glance || !fits_dense(&writes.model, search));
        if known.stopped.is_none() || (is_too_large && self.shares.is_none()) {
            return Ok(known);
        }
        let start = known
            .best
            .as_ref()
            .map_or(self.start, |best| &best.replicas);
        Ok(writes.solve(start, effort, search).or(known))
    }

    /// The optimum that the caller wants watched, if the search takes the question as one table.
    fn witness(
        &self,
        price: impl FnOnce(Vec<SiteId>) -> Option<replan_model::ReplicaSet>,
    ) -> Option<replan_model::ReplicaSet> {
        let is_watched =
            !self.options.witness.is_empty() && self.problem.policy() == WritePolicy::Tree;
        is_watched.then(|| price(self.options.witness.clone()))?
    }
}
