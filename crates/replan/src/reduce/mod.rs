//! From a problem to the integer model, and on to its write policy.

mod coverage;
mod model;

use replan_graph::SiteId;
use replan_model::{Cost, Problem, Role, Rows, Scaled, WritePolicy};

pub(crate) use self::model::Shares;
use crate::search::{Job, Outcome, Search};
use crate::{Options, SolveError};

/// A problem in integers, with its constraints as rows.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub scaled: &'a Scaled,
    pub rows: &'a Rows,
    /// Set if demand may be split. Costs are then finer than those of `scaled`, by its refinement.
    pub shares: Option<&'a Shares>,
    /// A placement to start from, in ascending order. It may break a constraint.
    pub start: &'a [SiteId],
}

impl Question<'_> {
    /// What takes it beyond the paper's model on a graph, if anything.
    pub fn extension(&self) -> Option<&'static str> {
        let (network, constraints) = (self.problem.network(), self.problem.constraints());
        let has_writes = || self.scaled.writes.iter().any(|&writes| writes > 0);
        let has_leader =
            self.problem.needs_majority() || (self.problem.policy().has_primary() && has_writes());
        [
            (!network.is_routed(), "costs that are not routed"),
            (
                network.latencies().is_some() && constraints.max_distance.is_some(),
                "a limit on latency",
            ),
            (self.problem.most_far_reads().is_some(), "a coverage"),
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
        let writes = match model::build(self, &search.budget) {
            Ok(writes) => writes,
            Err(stop) => return Ok(Outcome::stopped(None, 0, stop)),
        };
        let (options, mut search) = (self.options, search.shifted(constant));
        search.memory = options.memory.clone().unwrap_or_default();
        let most_far = self.problem.most_far_reads();
        if !options.witness.is_empty()
            && self.problem.policy() == WritePolicy::Tree
            && most_far.is_none()
        {
            search = search.watching(writes.evaluate(options.witness.clone()));
        }
        let job = Job {
            start: self.start,
            decomposition: (options.decomposition.as_deref())
                .filter(|_| options.engine.takes_decomposition()),
            ..Job::of_engine(&writes.model, options.engine)
        };
        let outcome = match self.problem.constraints().coverage().zip(most_far) {
            Some((rule, most)) => coverage::solve(
                coverage::Pricer::new(writes.clone(), self, rule.within, most),
                &job,
                &search,
            ),
            None => writes.solve(&job, &search),
        };
        Ok(outcome?.plus(constant))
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
}
