//! One subproblem: raise its bound while that pays, and finish it with the label DP if that fits.

use replan_bounds::Relaxation;
use replan_dp::{Verdict, solve_shortlist};
use replan_model::{Cost, Instance, ReplicaSet, Stop};

use super::Context;
use super::pace::Pace;
use crate::Stage;
use crate::search::cheaper;

/// What became of a subproblem.
pub(super) enum End {
    /// It holds nothing cheaper than the incumbent.
    Closed,
    /// It needs branching.
    Open,
    Stopped(Stop),
}

/// Works on subproblems one after another, and keeps the incumbent between them.
pub(super) struct Node<'a> {
    context: &'a Context<'a>,
    pub best: Option<ReplicaSet>,
    /// The least bound of all open subproblems; `None` at the root.
    pub floor: Option<Cost>,
    /// The vector operations done so far.
    pub work: usize,
}

impl<'a> Node<'a> {
    pub fn new(context: &'a Context<'a>, best: Option<ReplicaSet>, floor: Option<Cost>) -> Self {
        Self {
            context,
            best,
            floor,
            work: 0,
        }
    }

    pub fn upper_bound(&self) -> Cost {
        self.context.upper_bound(self.best.as_ref())
    }

    pub fn offer(&mut self, found: Option<ReplicaSet>) {
        self.best = cheaper(self.best.take(), found);
    }

    fn report(&self, stage: Stage, bound: Cost) -> Result<(), Stop> {
        let (search, cost) = (
            self.context.search,
            self.best.as_ref().map(|best| best.cost),
        );
        match self.floor {
            None => search.report(stage, cost, bound),
            Some(floor) => search.report(Stage::Branching, cost, bound.min(floor)),
        }
    }

    /// Takes up to so many `rounds` of steps, counted from the first that shows a bound.
    pub fn bound(&mut self, relaxation: &mut impl Relaxation, rounds: usize) -> End {
        self.try_bound(relaxation, rounds)
            .unwrap_or_else(End::Stopped)
    }

    fn try_bound(&mut self, relaxation: &mut impl Relaxation, rounds: usize) -> Result<End, Stop> {
        let (search, mut pace) = (self.context.search, Pace::default());
        let (techniques, budget) = (search.techniques, &search.budget);
        let mut counted = 0;
        for round in 0.. {
            if let Some(lambdas) = self
                .floor
                .is_none()
                .then(|| relaxation.multipliers())
                .flatten()
            {
                search.memory.keep(self.context.model, lambdas);
            }
            if !relaxation.tighten(self.upper_bound()) {
                assert!(search.witness.is_none(), "the bound lost the known optimum");
                break;
            }
            if techniques.local_search && round > 0 {
                let upper_bound = self.upper_bound();
                self.offer(relaxation.suggest(upper_bound, budget));
                if self.upper_bound() < upper_bound && !relaxation.tighten(self.upper_bound()) {
                    break;
                }
            }
            self.report(Stage::Bounds, relaxation.bound())?;
            let has_stalled = !techniques.gradient || relaxation.has_stalled(self.upper_bound());
            if let Some(instance) = self
                .context
                .instance
                .filter(|_| techniques.dp && rounds == usize::MAX)
                && let Some(size) = relaxation.shortlist_size()
                && let Some(allowance) = pace.dp_allowance(
                    size,
                    instance.site_count(),
                    self.floor.is_none(),
                    has_stalled,
                )
                && self.run_dp(instance, relaxation, allowance)?
            {
                break;
            }
            if has_stalled || counted == rounds {
                return Ok(End::Open);
            }
            counted += usize::from(relaxation.bound() > 0);
            let work = relaxation.advance(self.upper_bound(), budget)?;
            self.work += work;
            pace.spend(work);
        }
        Ok(End::Closed)
    }

    /// Returns whether the DP finished within `allowance` units of work.
    fn run_dp(
        &mut self,
        instance: &Instance,
        relaxation: &impl Relaxation,
        mut allowance: u64,
    ) -> Result<bool, Stop> {
        self.report(Stage::DynamicProgram, relaxation.bound())?;
        let _span = tracing::debug_span!("dp", allowance).entered();
        let search = self.context.search;
        let budget = search.budget.less_memory(relaxation.bytes());
        let verdict = match relaxation.shortlist(self.upper_bound()) {
            Some(list) => solve_shortlist(instance, &list, &mut allowance, &budget),
            None => Ok(Verdict::NothingCheaper),
        };
        let found = match verdict {
            Ok(Verdict::Cheapest(found)) => Some(found),
            Ok(Verdict::NothingCheaper) => None,
            Ok(Verdict::TooLarge) | Err(Stop::MemoryLimit) => return Ok(false),
            Err(stop) => return Err(stop),
        };
        if let Some(witness) = &search.witness {
            let cost = found.as_ref().map(|found| found.cost);
            assert_eq!(
                cost,
                Some(witness.cost),
                "the label DP lost the known optimum"
            );
        }
        self.offer(found);
        Ok(true)
    }
}
