//! The constants that steer the relaxation without a tree. None can make a bound false.

use super::Cutting;

/// The clients whose whole lists suggest how long all lists must be.
pub(super) const SAMPLED_CLIENTS: usize = 12;
/// A first list is this many times as long as the sample's λ reach, and this many entries more.
pub(super) const LIST_MARGIN: usize = 2;
pub(super) const SHORTEST_LIST: usize = 24;
/// A list that starts from a known multiplier reaches this many times as far.
pub(super) const LIST_REACH: f64 = 1.3;
/// The entries that sifting lists at once: so many for each site, within these limits.
pub(super) const ENTRIES_PER_SITE: usize = 150;
pub(super) const ENTRIES: [usize; 2] = [2_000_000, 12_000_000];
/// The lists are rebuilt without their decided candidates once no more than this share is free.
pub(super) const REDUCE_AT: f64 = 0.8;

/// The sweeps between two exact bounds.
pub(super) const SWEEPS: usize = 8;
/// A candidate's fraction moves by this much when its contributions change by all that is at stake there.
/// It starts low, while the λ are far off, and doubles each round.
pub(super) const FIRST_PENALTY: f64 = 0.5;
pub(super) const PENALTY: f64 = 4.0;
/// Cuts are found from the fractions, so those must then settle sooner.
pub(super) const PENALTY_WITH_CUTS: f64 = 12.0;
/// How far past its target a fraction moves after each sweep. The method converges below about 1.6.
pub(super) const OVERSHOOT: f64 = 1.4;
/// A step after which its client is served this many times over is shortened.
pub(super) const OVERSERVED: f64 = 1.5;
/// A candidate this close to a positive fraction already damps a step.
pub(super) const NEARLY_ACTIVE: f64 = -0.02;

/// A fraction this far from both 0 and 1 counts as one.
pub(super) const FRACTIONAL: f64 = 0.03;
/// Cuts are looked for once in this many rounds, and added if they are broken by this much.
pub(super) const SEPARATE_EVERY: usize = 3;
pub(super) const LEAST_BREACH: f64 = 0.05;
/// What an edge's length gains for a gap that leaves its multiplier no room, and for each entry that
/// weakens the cut.
pub(super) const NARROW_GAP: f64 = 0.02;
pub(super) const LONG_LIST: f64 = 0.002;
/// The most fractional candidates of one client that edges are drawn between.
pub(super) const MOST_MET: usize = 6;
/// The share of the root's gap that cuts must close to be looked for below it.
pub(super) const CUTS_PAY_FROM: f64 = 0.03;
/// The candidates that are tried before branching, and the rounds that each side of a trial takes.
pub(super) const TRIALS_AT_THE_ROOT: usize = 24;
pub(super) const TRIALS: usize = 5;
pub(super) const TRIAL_ROUNDS: usize = 2;
/// So many of the trials go to the candidates that did best before.
pub(super) const REPEATED_TRIALS: usize = 2;
/// A dive for a placement starts at every so many levels, and takes so many rounds after each choice.
pub(super) const DIVE_EVERY: usize = 4;
pub(super) const DIVE_ROUNDS: usize = 3;
/// From this depth on, local search improves only a rounding that comes close.
pub(super) const DEEP: usize = 4;
/// Cuts mend the ties between many replicas that each have few candidates. With fewer free replicas
/// than this, and more candidates for each than that, branching is quicker.
pub(super) const CUTS_FROM_REPLICAS: f64 = 15.0;
pub(super) const CUTS_UP_TO_CANDIDATES: f64 = 4.0;
/// Local search adds only the candidates of most gain: this many for each replica, and some more.
pub(super) const SHORTLISTED: [usize; 2] = [4, 40];

/// The steps of the volume algorithm between two exact bounds.
pub(super) const VOLUME_STEPS: usize = 20;
/// Its rounds where it only gives the relaxation with a write tree a start.
pub(super) const ROUNDS_FOR_A_TREE: usize = 15;
/// The share of the gap that its first step aims at, and how that grows on a gain and shrinks after
/// so many steps without one.
pub(super) const FIRST_STRIDE: f64 = 0.1;
pub(super) const GROWTH: f64 = 1.2;
pub(super) const SHRINKAGE: f64 = 0.66;
pub(super) const FAILURES: usize = 5;
/// A step aims at no less than this share of the bound, so that it does not vanish with the gap.
pub(super) const LEAST_AIM: f64 = 0.0005;
/// A λ's step is its client's load as a multiple of the mean, plus this, so that small clients move too.
pub(super) const IDLE_WEIGHT: f64 = 1.0;
/// A row's step is this share of the clients that one replica has.
pub(super) const ROW_WEIGHT: f64 = 0.5;
/// The least and the most that a new subgradient counts in the direction.
pub(super) const MIX: [f64; 2] = [0.05, 0.3];
/// The nodes after which a knapsack settles for its linear bound.
pub(super) const KNAPSACK_NODES: usize = 2000;
/// Up to this many free candidates, each is fixed by a knapsack of its own.
pub(super) const PROBED_CANDIDATES: usize = 400;

/// A subproblem has stalled once the later half of at least `steps` leaves `share` of the gap open.
pub(super) struct Patience {
    pub steps: usize,
    pub share: f64,
}

/// The root is worth more steps, since all that it fixes stays fixed. Cuts and the volume algorithm
/// both take longer to show a gain.
pub(super) fn patience(has_capacities: bool, is_root: bool, cutting: Cutting) -> Patience {
    let (steps, share) = match (has_capacities, is_root) {
        (false, true) if cutting != Cutting::NotYet => (160, 0.9),
        (false, false) if cutting == Cutting::On => (48, 0.8),
        (false, true) => (64, 0.9),
        (false, false) => (16, 0.55),
        (true, true) => (200, 0.9),
        (true, false) => (80, 0.85),
    };
    Patience { steps, share }
}
