//! The constants that steer the relaxation without a tree. None can make a bound false.

pub(super) fn par(name: &str, default: f64) -> f64 {
    static VARS: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let vars = VARS.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    vars.iter()
        .find(|it| it.0 == name)
        .map_or(default, |it| it.1)
}

/// The clients whose whole lists suggest how long all lists must be.
pub(super) const SAMPLED_CLIENTS: usize = 12;
/// A first list is this many times as long as the sample's bids reach, and this many entries more.
pub(super) const LIST_MARGIN: usize = 2;
pub(super) const SHORTEST_LIST: usize = 24;
/// The model is rebuilt without its decided candidates once no more than this share is free.
pub(super) const REDUCE_AT: f64 = 0.8;

/// The sweeps between two exact bounds.
pub(super) const SWEEPS: usize = 8;
/// A candidate's fraction moves by this much when its offers change by all that is at stake there.
/// It starts low, while the bids are far off, and doubles each round.
pub(super) const FIRST_PENALTY: f64 = 0.5;
pub(super) const PENALTY: f64 = 4.0;
/// How far past its target a fraction moves after each sweep. The method converges below about 1.6.
pub(super) const OVERSHOOT: f64 = 1.4;
/// A candidate this close to a positive fraction already damps a step.
pub(super) const NEARLY_ACTIVE: f64 = -0.02;

/// The steps of the volume algorithm between two exact bounds.
pub(super) const VOLUME_STEPS: usize = 20;
/// The share of the gap that its first step aims at, and how that grows on a gain and shrinks after
/// so many steps without one.
pub(super) const FIRST_STRIDE: f64 = 0.3;
pub(super) const GROWTH: f64 = 1.2;
pub(super) const SHRINKAGE: f64 = 0.66;
pub(super) const FAILURES: usize = 5;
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

/// The root is worth more steps, since all that it fixes stays fixed.
pub(super) fn patience(has_capacities: bool, is_root: bool) -> Patience {
    let (steps, share) = match (has_capacities, is_root) {
        (false, true) => (64, 0.9),
        (false, false) => (par("NS", 16.0) as usize, par("NH", 0.7)),
        (true, true) => (200, 0.9),
        (true, false) => (par("CS", 40.0) as usize, par("CH", 0.7)),
    };
    Patience { steps, share }
}
