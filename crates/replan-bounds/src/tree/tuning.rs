//! The constants that steer the tree relaxation. None can make a bound false.

/// A client's first weight is this share of the cost at stake for each client…
pub(super) const WEIGHT_SHARE: f64 = 0.3;
/// …times its demand as a multiple of the mean, plus this, so that idle sites move too.
pub(super) const IDLE_WEIGHT: f64 = 0.2;
/// Under capacities a candidate's own flow carries the value of all its room, so it weighs more.
pub(super) const CANDIDATE_WEIGHT: f64 = 2.0;
/// How much of the clients' total weight resists a change in an arc's level.
pub(super) const STIFFNESS: f32 = 0.01;
/// The step of a row's multiplier, as a share of the largest that is sure to converge.
pub(super) const ROW_STEP: f32 = 0.5;

/// Rounds start short, so that the core and the domain can follow the potentials, and grow by one
/// step for every so many taken.
pub(super) const FIRST_ROUND: usize = 20;
pub(super) const STEPS_PER_GROWTH: usize = 12;
pub(super) const LONGEST_ROUND: usize = 300;
/// The idle arcs into each candidate that the core holds ready.
pub(super) const SPARE_ARCS: usize = 4;
/// Arcs that carry nothing seldom wake, so they are looked at only once in this many steps.
pub(super) const WAKE_EVERY: usize = 4;
/// An arc's cap that is further off than this keeps the potentials circling their optimum.
pub(super) const CAP_TOLERANCE: f32 = 1e-4;
/// The projection of the shares is close enough once no threshold moves by more than this.
pub(super) const SHARE_TOLERANCE: f32 = 0.02;

/// When a subproblem has stalled.
pub(super) struct Patience {
    /// A step moves a change by one arc, so the steps before the bound rises grow with the candidates.
    pub steps: usize,
    pub steps_per_candidate: usize,
    /// It has stalled once the later half of its steps leaves this share of the gap open.
    pub share: f64,
}

/// The root is worth more steps, since all that it fixes stays fixed.
pub(super) const AT_THE_ROOT: Patience = Patience {
    steps: 100,
    steps_per_candidate: 4,
    share: 0.8,
};
pub(super) const BELOW_THE_ROOT: Patience = Patience {
    steps: 40,
    steps_per_candidate: 2,
    share: 0.7,
};
/// Potentials are `f32`, and cannot close a gap that is a smaller share of the cost than this.
pub(super) const FINEST_GAP: f64 = 1e-7;
