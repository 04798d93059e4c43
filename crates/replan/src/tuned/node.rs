//! One subproblem: raise its bound while that pays, finish it with the DP if it fits, else split it.

use replan_bounds::{Relaxation, knob};
use replan_model::{Candidate, Cost, Instance, Stop};

use super::cutoff;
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
        let (rules, budget) = (self.search.rules, &self.search.budget);
        let mut history: Vec<(usize, Cost)> = Vec::new();
        // The DP may spend a share of what the bounds have spent since it was last tried.
        let (mut credit, mut last_cap) = (0, 0);
        while relaxation.tighten(self.cutoff()) {
            tracing::trace!(
                steps = relaxation.steps(),
                bound = relaxation.bound(),
                cutoff = self.cutoff(),
                hosts = relaxation.host_count(),
                labels = relaxation.label_count()
            );
            if knob(63, 0.0) > 0.0 && (self.elsewhere.is_none() || knob(63, 0.0) > 1.0) {
                eprintln!(
                    "steps {} bound {} cutoff {} gap {:.4}% hosts {} labels {}",
                    relaxation.steps(),
                    relaxation.bound(),
                    self.cutoff(),
                    100.0 * (1.0 - relaxation.bound() as f64 / self.cutoff() as f64),
                    relaxation.host_count(),
                    relaxation.label_count()
                );
            }
            self.report(Stage::Bounds, relaxation.bound())?;
            history.push((relaxation.steps(), relaxation.bound()));
            let stalled = !rules.gradient || self.has_stalled(relaxation, &history);
            let labels = relaxation.label_count();
            let cap = knob(40, 8.0) as usize * labels + credit / knob(41, 50.0) as usize;
            if rules.dp
                && labels as f32 <= knob(42, 8.0) * self.instance.site_count() as f32
                && (stalled || cap > last_cap / 2)
            {
                (credit, last_cap) = (0, cap);
                if self.run_dp(relaxation, cap)? {
                    return Ok(true);
                }
            }
            if stalled {
                return Ok(false);
            }
            credit += relaxation.advance(self.cutoff(), budget)?;
            if rules.local_search && (self.elsewhere.is_none() || history.len() == 1) {
                self.offer(relaxation.suggest(budget));
            }
        }
        Ok(true)
    }

    /// Whether the later half of the steps closed too little of the gap to be worth repeating.
    fn has_stalled(&self, relaxation: &Relaxation, history: &[(usize, Cost)]) -> bool {
        let (steps, hosts) = (relaxation.steps(), relaxation.host_count() as f32);
        let (patience, share) = match (self.instance.tree_rate > 0, self.elsewhere) {
            (true, None) => (100.0 + knob(43, 4.0) * hosts, 0.8),
            (true, Some(_)) => (knob(44, 40.0) + knob(45, 2.0) * hosts, knob(46, 0.7)),
            (false, None) => (knob(47, 240.0), 0.9),
            (false, Some(_)) => (knob(48, 30.0), knob(49, 0.6)),
        };
        let halfway = history
            .iter()
            .rfind(|&&(then, _)| 2 * then <= steps)
            .map_or(0, |&(_, bound)| bound);
        steps as f32 >= patience
            && (self.cutoff() - relaxation.bound()) as f32
                >= share * (self.cutoff() - halfway) as f32
    }

    /// Returns whether the DP finished within `cap` entries.
    fn run_dp(&mut self, relaxation: &Relaxation, cap: usize) -> Result<bool, Stop> {
        self.report(Stage::DynamicProgram, relaxation.bound())?;
        let Some(shortlist) = relaxation.shortlist(self.cutoff()) else {
            return Ok(true);
        };
        let _ = (shortlist, cap);
        Ok(false)
    }
}
