//! What every engine is given, and what it returns.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use replan_bounds::{Techniques, sparse};
use replan_graph::SiteId;
use replan_model::{Budget, Cost, Instance, ReplicaSet, Stop};
use replan_treewidth::TreeDecomposition;

use crate::Stage;
use crate::margins::Speed;

/// Rounded costs that differ by less than one part in this many count as equal. The multipliers
/// could not tell them apart, and rounding has already moved them further.
pub(crate) const TIE_SHARE: Cost = 1 << 40;

/// An instance, with what is known about it beforehand.
pub(crate) struct Task<'a> {
    pub instance: &'a Instance,
    /// A placement to start from; it may be empty, or break a limit.
    pub start: &'a [SiteId],
    /// A decomposition of the instance's graph, if the caller has one.
    pub decomposition: Option<&'a TreeDecomposition>,
}

/// How a search ended. With no placement and no stop, it has proven that none exists.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    pub best: Option<ReplicaSet>,
    pub bound: Cost,
    pub stopped: Option<Stop>,
    /// The width of the decomposition that a dynamic program ran on.
    pub width: Option<usize>,
}

impl Outcome {
    /// A finished search.
    pub fn proven(best: Option<ReplicaSet>) -> Self {
        let bound = best.as_ref().map_or(0, |best| best.cost);
        Self {
            best,
            bound,
            ..Self::default()
        }
    }

    /// A search that ended early. If the bound has met the cost all the same, it is finished.
    pub fn stopped(best: Option<ReplicaSet>, bound: Cost, stop: Stop) -> Self {
        match best {
            Some(best) if best.cost <= bound => Self::proven(Some(best)),
            best => Self {
                best,
                bound,
                stopped: Some(stop),
                width: None,
            },
        }
    }

    /// The outcome of an equivalent search in which everything costs `offset` more.
    pub fn plus(mut self, offset: Cost) -> Self {
        self.bound += offset;
        self.best.iter_mut().for_each(|best| best.cost += offset);
        self
    }

    /// If this is unproven, the better of its and the `other`'s placements and bounds.
    pub fn or(self, other: Self) -> Self {
        match self.stopped {
            Some(stop) => Self::stopped(
                cheaper(self.best, other.best),
                self.bound.max(other.bound),
                stop,
            ),
            None => self,
        }
    }

    /// What this outcome of a relaxation says about the problem itself, whose unit of cost is
    /// `refinement` times as fine and whose placements `evaluate` prices.
    pub fn relaxing(
        self,
        refinement: Cost,
        evaluate: impl FnOnce(Vec<SiteId>) -> Option<ReplicaSet>,
    ) -> Self {
        match (self.best, self.stopped) {
            (None, None) => Self::proven(None),
            (best, stop) => Self::stopped(
                best.and_then(|best| evaluate(best.replicas)),
                self.bound * refinement,
                stop.unwrap_or(Stop::HeuristicOnly),
            ),
        }
    }

    /// The last resort, in near-linear time, of a search that ended before it had anything.
    pub fn fallback(task: &Task, search: &Search, stop: Stop) -> Self {
        let best = cheaper(
            task.instance.evaluate(task.start.to_vec()),
            sparse::first_placement(task.instance, &search.budget),
        );
        Self::stopped(best, sparse::quick_bound(task.instance), stop)
    }
}

/// The cheaper of two placements; the first if they tie.
pub(crate) fn cheaper(first: Option<ReplicaSet>, second: Option<ReplicaSet>) -> Option<ReplicaSet> {
    first
        .into_iter()
        .chain(second)
        .min_by_key(|candidate| candidate.cost)
}

type Observer<'a> = &'a (dyn Fn(Stage, Option<Cost>, Cost) + Sync);

/// The limits of a search, and where it reports.
#[derive(Clone)]
pub(crate) struct Search<'a> {
    pub budget: Budget,
    pub techniques: Techniques,
    pub speed: Speed,
    /// Whether costs were rounded, so that placements a hair apart count as ties.
    pub is_rounded: bool,
    /// For debugging: an optimum of this very instance, which no step may lose.
    pub witness: Option<Arc<ReplicaSet>>,
    gap: f64,
    /// What the rest of the problem costs, when the instance is only a part of it.
    offset: Cost,
    /// The least cost and the greatest bound reported.
    seen: Arc<[AtomicI64; 2]>,
    observer: Option<Observer<'a>>,
}

impl<'a> Search<'a> {
    pub fn new(
        budget: Budget,
        techniques: Techniques,
        gap: f64,
        observer: Option<Observer<'a>>,
    ) -> Self {
        let seen = Arc::new([Cost::MAX, 0].map(AtomicI64::new));
        Self {
            budget,
            techniques,
            is_rounded: false,
            witness: None,
            speed: Speed::default(),
            gap,
            offset: 0,
            seen,
            observer,
        }
    }

    /// The search for an equivalent instance in which everything costs `offset` less.
    pub fn shifted(&self, offset: Cost) -> Self {
        Self {
            offset: self.offset + offset,
            witness: None,
            ..self.clone()
        }
    }

    /// The search for another instance, whose figures say nothing about this one.
    pub fn apart(&self) -> Self {
        Self {
            speed: self.speed,
            is_rounded: self.is_rounded,
            ..Self::new(self.budget.clone(), self.techniques, self.gap, None)
        }
    }

    /// The same search with another budget.
    pub fn within(&self, budget: Budget) -> Self {
        Self {
            budget,
            ..self.clone()
        }
    }

    /// The budget of an engine that has no placement before its end, so that
    /// [`Outcome::fallback`] may have to follow it.
    pub fn before_fallback(&self, instance: &Instance) -> Budget {
        self.budget.less_time(self.speed.to_place(instance))
    }

    /// The same search, which does not end at a gap.
    pub fn without_gap(self) -> Self {
        self.with_gap(0.0)
    }

    /// The same search, which ends at this gap. A gap of 1 ends it at the first placement.
    pub fn with_gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// The same search, which panics at the first step that loses `witness`.
    pub fn watching(self, witness: Option<ReplicaSet>) -> Self {
        Self {
            witness: witness.map(Arc::new),
            ..self
        }
    }

    /// What a placement must cost less than to improve on one of `cost`.
    pub fn to_beat(&self, cost: Cost) -> Cost {
        cost - if self.is_rounded { cost / TIE_SHARE } else { 0 }
    }

    /// Tells the caller of a placement's cost and a true lower bound, which need not be the best so
    /// far. Fails when the search should end.
    pub fn report(&self, stage: Stage, cost: Option<Cost>, bound: Cost) -> Result<(), Stop> {
        let is_true = self
            .witness
            .as_ref()
            .is_none_or(|witness| bound <= witness.cost);
        assert!(is_true, "a bound from {stage} lost the known optimum");
        let (cost, bound) = (
            cost.map_or(Cost::MAX, |cost| cost + self.offset),
            bound + self.offset,
        );
        let least = self.seen[0].fetch_min(cost, Relaxed).min(cost);
        let greatest = self.seen[1].fetch_max(bound, Relaxed).max(bound).min(least);
        if let Some(observer) = self.observer {
            observer(stage, (least < Cost::MAX).then_some(least), greatest);
        }
        if self.gap > 0.0 && cost < Cost::MAX && (cost - bound) as f64 <= self.gap * cost as f64 {
            return Err(Stop::GapReached);
        }
        self.budget.check()
    }
}
