//! Settling an optimum that rounding has left in doubt.
//!
//! Usually every other placement is dearer by more than the error, which two more searches show.
//! Where placements tie, or huge numbers have taken the digits, the problem is asked again with each
//! term of its cost worked out beforehand.

use std::sync::Arc;

use replan_graph::SiteId;
use replan_model::{Decimal, Role, Stop};

use super::{Claim, Integers, Verifier, better, decimal, internal, prices, settled};
use crate::{Engine, Solution, SolveError};

/// How often a placement that turns out cheaper may take the place of the one that is tested.
const MOST_TESTS: usize = 3;

impl Verifier<'_> {
    /// Tries to show that no placement comes within the rounding error of that of `solution`.
    ///
    /// A surcharge on each of its replicas makes any placement that lacks one cheaper beside it by at
    /// least that much. If it is still the cheapest, those were all dearer by the surcharge before.
    /// The placements that hold all of its replicas and more are searched apart.
    pub(super) fn separate(
        &mut self,
        mut solution: Solution,
        integers: &Integers,
        claim: &Claim,
    ) -> Result<Solution, SolveError> {
        let (problem, error) = (self.problem, claim.error.unwrap_or(0.0));
        let (mut quiet, left_out) = (self.clone(), prices(problem, integers.unpriced.iter()));
        (quiet.options.progress, quiet.options.gap) = (None, 0.0);
        quiet.options.witness.clear();
        for _ in 0..MOST_TESTS {
            let (own, replicas) = (
                integers.own_cost(problem, &solution.placement),
                solution.placement.replicas.clone(),
            );
            let is_free = |site: &&SiteId| self.rows.role[site.index()] == Role::Free;
            let free: Vec<SiteId> = replicas.iter().filter(is_free).copied().collect();
            let needed = own.saturating_sub(claim.cost) + decimal(2.0 * error);
            // Among k replicas, the least that a change costs is about the cost over k².
            let is_hopeless = needed.to_f64() * (free.len() as f64 + 3.0).powi(2) > own.to_f64();
            let dearer = integers.scaled.with_surcharge(&free, needed);
            let Some((scaled, surcharge)) =
                dearer.filter(|_| !is_hopeless && claim.outcome.stopped.is_none())
            else {
                break;
            };
            let surcharged = Integers {
                scaled: Arc::new(scaled),
                unpriced: integers.unpriced.clone(),
                ..*integers
            };
            let refund = surcharge * Decimal::from(free.len().saturating_sub(1) as u64);
            let mut with_more = quiet.clone();
            free.iter()
                .for_each(|&site| with_more.rows.decide(site, Role::Required));
            with_more.rows.count(replicas.len() + 1, usize::MAX);
            with_more.rows.simplify();
            let mut floor = own;
            for (mut verifier, integers, refund) in [
                (quiet.clone(), &surcharged, refund),
                (with_more, integers, Decimal::ZERO),
            ] {
                verifier.options.start.clone_from(&replicas);
                match verifier.place(integers, false) {
                    Ok(Some((claim, placement))) => {
                        floor = floor.min(claim.floor().saturating_sub(refund));
                        if placement.cost.total < solution.placement.cost.total {
                            solution.placement = placement;
                        }
                    }
                    Ok(None) => {}
                    Err(SolveError::Stopped(_)) => floor = Decimal::ZERO,
                    Err(error) => return Err(error),
                }
            }
            solution.lower_bound = solution.lower_bound.max(floor + left_out);
            if solution.placement.replicas == replicas {
                break;
            }
        }
        Ok(self.concluded(solution))
    }

    /// If rounding still leaves `solution` in doubt, asks the itemised problem, where that is not too large.
    pub(super) fn itemise(&self, solution: Solution) -> Result<Solution, SolveError> {
        let (problem, total) = (self.problem, solution.placement.cost.total);
        let is_due =
            solution.stopped == Some(Stop::Rounding) && self.options.engine == Engine::Auto;
        let Some(itemised) = is_due
            .then(|| problem.itemised(total, self.budget))
            .flatten()
        else {
            return Ok(self.concluded(solution));
        };
        let _span = tracing::info_span!("itemised").entered();
        let mut options = self.options.clone();
        options.start.clone_from(&solution.placement.replicas);
        (options.decomposition, options.progress, options.witness) = (None, None, Vec::new());
        let found =
            match Verifier::new(&itemised, &options, self.budget).search(Some(total + total)) {
                Err(SolveError::Stopped(_)) => return Ok(self.concluded(solution)),
                found => found?.ok_or_else(|| internal("the itemised problem has no placement"))?,
            };
        let mut rows = self.rows.clone();
        let placement =
            match super::judge(problem, &found.placement.replicas, &mut rows, self.budget) {
                Ok(Some(placement)) => placement,
                Err(SolveError::Stopped(_)) => return Ok(self.concluded(solution)),
                _ => return Err(internal("the itemised problem's placement breaks a rule")),
            };
        // Its terms were cut to 19 digits, like those of any price.
        let error = found.rounding_error.unwrap_or(0.0)
            + problem.rounding_error(placement.cost.total).unwrap_or(0.0);
        let found = Solution {
            lower_bound: found.lower_bound.saturating_sub(decimal(error)),
            stopped: found
                .stopped
                .filter(|&stop| stop != Stop::GapReached)
                .or(Some(Stop::Rounding)),
            placement,
            ..solution.clone()
        };
        Ok(self.concluded(better(found, solution, problem)))
    }

    /// `solution` as proven if its bound now is close enough, or else as stopped if the budget has ended.
    fn concluded(&self, solution: Solution) -> Solution {
        let mut solution = settled(self.problem, solution, self.wanted_gap);
        if let (Some(Stop::Rounding), Err(stop)) = (solution.stopped, self.budget.check()) {
            solution.stopped = Some(stop);
        }
        solution
    }
}
