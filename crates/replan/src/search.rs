//! What every step of a search is given, and what it returns.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use replan_bounds::{Dual, Model, Techniques};
use replan_graph::SiteId;
use replan_model::{Budget, Cost, ReplicaSet, Stop};
use replan_treewidth::TreeDecomposition;

use crate::{Engine, Stage};

/// Rounded costs that differ by less than one part in this many count as equal. The multipliers
/// could not tell them apart, and rounding has already moved them further.
pub(crate) const TIE_SHARE: Cost = 1 << 40;

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Local search and the first bounds.
    Glance,
    /// All that needs no branching.
    Root,
    Proof,
}

/// A model, with what is known about it beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub model: &'a Model,
    pub effort: Effort,
    pub engine: Engine,
    /// A placement to start from; it may be empty, or break a row.
    pub start: &'a [SiteId],
    /// The best placement so far.
    pub incumbent: Option<&'a ReplicaSet>,
    /// No placement costs less.
    pub bound: Cost,
    /// Only placements that cost less are of interest. If there is none, the model counts as infeasible.
    pub upper_bound: Option<Cost>,
    /// Lists and multipliers from a model with the same clients.
    pub warm: Option<&'a Dual>,
    /// A decomposition of the model's graph, for an engine that runs on one.
    pub decomposition: Option<&'a TreeDecomposition>,
}

impl<'a> Job<'a> {
    pub fn new(model: &'a Model, effort: Effort) -> Self {
        Self {
            model,
            effort,
            engine: Engine::Auto,
            start: &[],
            incumbent: None,
            bound: 0,
            upper_bound: None,
            warm: None,
            decomposition: None,
        }
    }

    /// The job of a caller who has chosen `engine`.
    pub fn of_engine(model: &'a Model, engine: Engine) -> Self {
        let effort = if engine == Engine::Heuristic {
            Effort::Glance
        } else {
            Effort::Proof
        };
        Self {
            engine,
            ..Self::new(model, effort)
        }
    }

    /// No placement of interest costs so much.
    pub fn ceiling(&self) -> Cost {
        self.upper_bound.unwrap_or_else(|| self.model.dearest() + 1)
    }
}

/// How the search of a [`Model`] ended. With no placement and no stop, it has proven that none exists.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The cheapest placement that was found.
    pub best: Option<ReplicaSet>,
    /// No placement costs less.
    pub bound: Cost,
    /// Why the two do not meet.
    pub stopped: Option<Stop>,
    /// The width of the decomposition that a dynamic program ran on.
    pub width: Option<usize>,
}

impl Outcome {
    /// A finished search.
    pub(crate) fn proven(best: Option<ReplicaSet>) -> Self {
        let bound = best.as_ref().map_or(0, |best| best.cost);
        Self {
            best,
            bound,
            ..Self::default()
        }
    }

    /// A search that ended early. If the bound has met the cost all the same, it is finished.
    pub(crate) fn stopped(best: Option<ReplicaSet>, bound: Cost, stop: Stop) -> Self {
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
    pub(crate) fn plus(mut self, offset: Cost) -> Self {
        self.bound += offset;
        self.best.iter_mut().for_each(|best| best.cost += offset);
        self
    }

    /// A step that does not apply, or has nothing to add.
    pub(crate) fn nothing() -> Self {
        Self::stopped(None, 0, Stop::HeuristicOnly)
    }

    /// If this is unproven, the better of its and the `earlier` placements and bounds.
    pub(crate) fn or(self, earlier: Self) -> Self {
        let stop = match (self.stopped, earlier.stopped) {
            (None, _) => return self,
            (Some(Stop::HeuristicOnly), Some(stop @ Stop::MemoryLimit)) | (Some(stop), _) => stop,
        };
        let (best, bound) = (
            cheaper(earlier.best, self.best),
            self.bound.max(earlier.bound),
        );
        Self {
            width: self.width.or(earlier.width),
            ..Self::stopped(best, bound, stop)
        }
    }

    /// What this outcome of a relaxation says about the problem itself, whose placements `evaluate` prices.
    pub(crate) fn relaxing(self, evaluate: impl FnOnce(Vec<SiteId>) -> Option<ReplicaSet>) -> Self {
        match (self.best, self.stopped) {
            (None, None) => Self::proven(None),
            (best, stop) => {
                let stop = stop
                    .filter(|&it| it != Stop::GapReached)
                    .unwrap_or(Stop::HeuristicOnly);
                Self::stopped(
                    best.and_then(|best| evaluate(best.replicas)),
                    self.bound,
                    stop,
                )
            }
        }
    }
}

/// The clients' multipliers that the last search left, by site. They are kept for a unit of
/// the total demand, so that they outlast a change of that unit.
#[derive(Clone, Default)]
pub(crate) struct Memory(Arc<Mutex<Vec<f64>>>);

impl Memory {
    fn unit(model: &Model) -> f64 {
        let rates: Cost = model.reads.iter().chain(&model.writes).sum();
        rates.max(1) as f64
    }

    pub fn keep(&self, model: &Model, mut lambdas: Vec<f64>) {
        let unit = Self::unit(model);
        lambdas.iter_mut().for_each(|lambda| *lambda /= unit);
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = lambdas;
    }

    pub fn recall(&self, model: &Model) -> Option<Vec<f64>> {
        let shares = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let unit = (shares.len() == model.site_count()).then(|| Self::unit(model))?;
        Some(shares.iter().map(|share| share * unit).collect())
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
    pub memory: Memory,
    /// Whether costs were rounded, so that placements a hair apart count as ties.
    pub is_rounded: bool,
    /// For debugging: an optimum of this very instance, which no step may lose.
    pub witness: Option<Arc<ReplicaSet>>,
    pub gap: f64,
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
            memory: Memory::default(),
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
            memory: Memory::default(),
            ..self.clone()
        }
    }

    /// The search for another instance, whose figures say nothing about this one.
    pub fn apart(&self) -> Self {
        Self {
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

    /// The same search, which starts from the multipliers in `memory` and leaves its own there.
    pub fn remembering(self, memory: &Memory) -> Self {
        Self {
            memory: memory.clone(),
            ..self
        }
    }

    /// Whether its figures are the caller's own, and not those of a part or a relaxation.
    pub fn is_watched(&self) -> bool {
        self.observer.is_some()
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
        if self.gap > 0.0
            && least < Cost::MAX
            && (least - greatest) as f64 <= self.gap * least as f64
        {
            return Err(Stop::GapReached);
        }
        self.budget.check()
    }
}
