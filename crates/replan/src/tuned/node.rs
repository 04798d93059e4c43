//! One subproblem: raise its bound while that pays, finish it with the DP if it fits, else split it.

use replan_bounds::Relaxation;
use replan_dp::{Verdict, solve_shortlist};
use replan_model::{Candidate, Cost, Instance, Stop};

use super::cutoff;
use super::pace::Pace;
use crate::Stage;
use crate::search::{Search, cheaper};

/// What became of a subproblem.
pub(super) enum End<'a> {
    /// It holds nothing cheaper than the best placement.
    Closed,
    Split(Box<[Relaxation<'a>; 2]>),
    /// The search must end, with this bound on the subproblem.
    Stopped(Cost, Stop),
}

pub(super) struct Node<'a> {
    pub instance: &'a Instance,
    pub search: &'a Search<'a>,
    pub best: Option<Candidate>,
    /// The least bound of all other open subproblems; `None` at the root.
    pub elsewhere: Option<Cost>,
}

impl Node<'_> {
    fn cutoff(&self) -> Cost {
        cutoff(self.instance, self.best.as_ref())
    }

    fn offer(&mut self, found: Option<Candidate>) {
        self.best = cheaper(self.best.take(), found);
    }

    fn report(&self, stage: Stage, bound: Cost) -> Result<(), Stop> {
        let cost = self.best.as_ref().map(|best| best.cost);
        match self.elsewhere {
            None => self.search.report(stage, cost, bound),
            Some(elsewhere) => self
                .search
                .report(Stage::Branching, cost, bound.min(elsewhere)),
        }
    }

    pub fn work<'a>(&mut self, mut relaxation: Relaxation<'a>) -> End<'a> {
        match self.close(&mut relaxation) {
            Ok(true) => End::Closed,
            Err(stop) => End::Stopped(relaxation.bound(), stop),
            Ok(false) => relaxation.split().map_or_else(
                |replicas| {
                    self.offer(self.instance.evaluate(replicas));
                    End::Closed
                },
                |children| End::Split(Box::new(children)),
            ),
        }
    }

    /// Returns whether the subproblem could be closed without a split.
    fn close(&mut self, relaxation: &mut Relaxation) -> Result<bool, Stop> {
        let (rules, budget, is_root) = (
            self.search.rules,
            &self.search.budget,
            self.elsewhere.is_none(),
        );
        let mut pace = Pace::new(self.instance, is_root);
        while relaxation.tighten(self.cutoff()) {
            let (steps, bound, labels) = (
                relaxation.steps(),
                relaxation.bound(),
                relaxation.label_count(),
            );
            tracing::trace!(
                steps,
                bound,
                cutoff = self.cutoff(),
                hosts = relaxation.host_count(),
                labels
            );
            self.report(Stage::Bounds, bound)?;
            let stalled = !rules.gradient || pace.has_stalled(relaxation, self.cutoff());
            if let Some(allowance) = pace.dp_allowance(labels, stalled).filter(|_| rules.dp)
                && self.run_dp(relaxation, allowance)?
            {
                return Ok(true);
            }
            if stalled {
                return Ok(false);
            }
            pace.spend(relaxation.advance(self.cutoff(), budget)?);
            if rules.local_search && (is_root || steps == 0) {
                self.offer(relaxation.suggest(budget));
            }
        }
        Ok(true)
    }

    /// Returns whether the DP finished within `allowance` units of work.
    fn run_dp(&mut self, relaxation: &Relaxation, mut allowance: u64) -> Result<bool, Stop> {
        self.report(Stage::DynamicProgram, relaxation.bound())?;
        let Some(shortlist) = relaxation.shortlist(self.cutoff()) else {
            return Ok(true);
        };
        let _span =
            tracing::debug_span!("dp", labels = shortlist.labels.len(), allowance).entered();
        let budget = self.search.budget.less_memory(relaxation.bytes());
        match solve_shortlist(self.instance, &shortlist, &mut allowance, &budget) {
            Ok(Verdict::Cheapest(found)) => self.offer(Some(found)),
            Ok(Verdict::NothingCheaper) => {}
            Ok(_) | Err(Stop::MemoryLimit) => return Ok(false),
            Err(stop) => return Err(stop),
        }
        Ok(true)
    }
}
