//! What branch and bound asks of a relaxation.

use replan_model::{Budget, Cost, ReplicaSet, Shortlist, Stop};

use crate::{Model, Techniques};

/// What all subproblems of one search share.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    /// What is being solved.
    pub model: &'a Model,
    /// Which techniques run.
    pub techniques: Techniques,
    /// For debugging: a known optimum, which every step is checked not to lose.
    pub witness: Option<&'a ReplicaSet>,
}

impl<'a> Setup<'a> {
    /// For a relaxation that only takes steps.
    pub(crate) fn plain(model: &'a Model) -> Self {
        Self {
            model,
            techniques: Techniques::NONE,
            witness: None,
        }
    }

    /// Panics, naming `step`, unless the witness is still there.
    pub fn audit(&self, step: &str, keeps: impl FnOnce(&ReplicaSet) -> bool) {
        if let Some(witness) = self.witness {
            assert!(keeps(witness), "{step} lost the known optimum");
        }
    }
}

/// No placement that is cheaper than the upper bound is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

/// What branching makes of a subproblem.
pub enum Split<R> {
    /// Each of its placements is in one of these. The first is the likelier to hold a good one. There
    /// is only one if it has found another way to raise its bound.
    Children(Vec<R>),
    /// Nothing is left to decide, and this is the one placement if it is allowed.
    Leaf(Option<ReplicaSet>),
}

/// A subproblem with a Lagrangian bound on its placements that cost less than an *upper bound*.
/// That may only fall from one call to the next.
///
/// Call [`tighten`](Self::tighten) and [`advance`](Self::advance) in turn until the former returns
/// false or the bound stalls. Then solve the [`shortlist`](Self::shortlist), or [`split`](Self::split).
pub trait Relaxation: Sized + Send {
    /// No placement of this subproblem costs less, unless it costs the upper bound or more.
    fn bound(&self) -> Cost;

    /// The memory that it holds.
    fn bytes(&self) -> usize;

    /// Takes the exact bound of the present multipliers, and removes what that rules out. Returns
    /// false if no placement below `upper_bound` is left.
    fn tighten(&mut self, upper_bound: Cost) -> bool;

    /// Improves the multipliers by one round of steps. Returns the work done, in vector operations.
    fn advance(&mut self, upper_bound: Cost, budget: &Budget) -> Result<usize, Stop>;

    /// Whether more rounds are unlikely to pay.
    fn has_stalled(&self, upper_bound: Cost) -> bool;

    /// A placement near the relaxation's solution, at those rounds where looking for one pays.
    fn suggest(&mut self, upper_bound: Cost, budget: &Budget) -> Option<ReplicaSet>;

    /// About how many assignments a [`shortlist`](Self::shortlist) would have, if one can be made.
    fn shortlist_size(&self) -> Option<usize> {
        None
    }

    /// What is left for the label DP; `None` if nothing below `upper_bound` is.
    fn shortlist(&self, _upper_bound: Cost) -> Option<Shortlist> {
        None
    }

    /// By site: the multipliers from which a search of a similar model could start, while it has them all.
    fn multipliers(&self) -> Option<Vec<f64>> {
        None
    }

    /// Branches.
    fn split(self, upper_bound: Cost, budget: &Budget) -> Result<Split<Self>, Stop>;

    /// Whether `optimum` is among its placements.
    fn keeps(&self, optimum: &ReplicaSet) -> bool;
}

/// The bound after each round of a subproblem, to tell when it has stalled.
#[derive(Clone, Debug, Default)]
pub(crate) struct History(Vec<(usize, f64)>);

impl History {
    pub fn note(&mut self, steps: usize, bound: f64) {
        let best = self.0.last().map_or(bound, |last| last.1.max(bound));
        self.0.push((steps, best));
    }

    /// Whether the later half of at least `patience` steps left `share` or more of the gap open.
    pub fn has_stalled(&self, upper_bound: Cost, patience: usize, share: f64) -> bool {
        let Some(&(steps, bound)) = self.0.last().filter(|last| last.0 >= patience) else {
            return false;
        };
        let halfway = self.0.iter().rfind(|&&(then, _)| 2 * then <= steps);
        let gap = |bound: f64| upper_bound as f64 - bound;
        gap(bound) <= 0.0 || gap(bound) >= share * gap(halfway.map_or(0.0, |then| then.1))
    }
}
