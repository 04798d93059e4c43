//! The constants that steer the tree relaxation. None can make a bound false.

/// A client's first weight is this share of the cost at stake for each client…
pub(super) const WEIGHT_SHARE: f64 = 0.3;
/// …times its demand as a multiple of the mean, plus this, so that idle sites move too.
pub(super) const IDLE_WEIGHT: f64 = 0.2;
/// Under capacities a candidate's own flow carries the value of all its room, so it weighs more.
pub(super) const CANDIDATE_WEIGHT: f64 = 2.0;
/// Under capacities, values are exact up to this many times the upper bound.
pub(super) const SLIVERS: i64 = 1024;
/// How much of the clients' total weight resists a change in an arc's level.
pub(super) const STIFFNESS: f32 = 0.01;
/// The step of the multiplier on the count or on a capacity, as a share of the largest that is sure to converge.
pub(super) const CAUTIOUS_STEP: f32 = 0.5;
/// The same for any other row, whose first guess is further off.
pub(super) const ROW_STEP: f32 = 1.0;
/// The passes over all single moves that make the guess.
pub(super) const GUESSING_SWEEPS: usize = 4;

/// Rounds start short, so that the core and the domain can follow the potentials, and grow by one
/// step for every so many taken.
pub(super) const FIRST_ROUND: usize = 20;
pub(super) const STEPS_PER_GROWTH: usize = 12;
pub(super) const LONGEST_ROUND: usize = 300;
/// Arcs that carry nothing seldom wake, so they are looked at only once in this many steps.
pub(super) const WAKE_EVERY: usize = 4;
/// An arc's cap that is further off than this keeps the potentials circling their optimum.
pub(super) const CAP_TOLERANCE: f32 = 1e-4;
/// The projection of the shares is close enough once no threshold moves by more than this.
pub(super) const SHARE_TOLERANCE: f32 = 0.02;

/// How the steps are shared between the potentials and the flows. The *gain* multiplies the weights.
pub(super) struct Pace {
    pub first_gain: f32,
    pub least_gain: f32,
    /// The gain rises when the potentials move far, but a higher gain itself makes them oscillate more.
    /// This ceiling stops that feedback. After `hot_steps` it falls in inverse proportion to the steps.
    pub most_gain: f32,
    pub hot_steps: f32,
    /// The gain is steady when the flows move this many times as far as the potentials.
    pub balance: f32,
    /// The idle arcs into each candidate that the core holds ready.
    pub spare_arcs: usize,
    /// [`STIFFNESS`] where a row has an upper side, whose multiplier may then take longer steps.
    pub capped_stiffness: f32,
}

/// After a dual ascent the potentials are nearly right, and the flows have farther to go.
pub(super) const FULL_ROWS: Pace = Pace {
    first_gain: 1.0,
    least_gain: 0.01,
    most_gain: 1e4,
    hot_steps: f32::INFINITY,
    balance: 0.5,
    spare_arcs: 4,
    capped_stiffness: 0.025,
};
/// Grouped potentials start from zero.
pub(super) const GROUPED: Pace = Pace {
    first_gain: 10.0,
    least_gain: 0.3,
    most_gain: 20.0,
    hot_steps: 400.0,
    balance: 1.0,
    spare_arcs: 3,
    capped_stiffness: STIFFNESS,
};
/// A round corrects the gain by this power of the imbalance, since one round says little.
pub(super) const GAIN_DAMPING: f32 = 0.3;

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
pub(super) const ON_A_SAMPLE: Patience = Patience {
    steps: 100,
    steps_per_candidate: 2,
    share: 0.8,
};
/// Potentials are `f32`, and cannot close a gap that is a smaller share of the cost than this.
pub(super) const FINEST_GAP: f64 = 1e-7;

/// From this many candidates on a graph, clients are grouped and have potentials only nearby.
pub(super) const GROUPED_FROM: usize = 500;
/// A block of clients starts with potentials at as many candidates as so many replicas of the
/// incumbent have to themselves, within these limits.
pub(super) const NEARBY_REPLICAS: usize = 2;
pub(super) const NEARBY_CANDIDATES: [usize; 2] = [64, 400];
/// A candidate that serves this share of a client gets a tile for the client's block.
pub(super) const SERVING_SHARE: f32 = 0.02;

/// So many grouped candidates or more are first solved on a sample of one in [`ONE_IN`].
pub(super) const SAMPLED_FROM: usize = 200;
pub(super) const ONE_IN: usize = 4;
/// A sample has done its part once its bound is within this share of the upper bound.
pub(super) const SAMPLE_GAP: f64 = 0.005;
/// A new candidate starts from the potentials of so many of the sample's.
pub(super) const NEIGHBOURS: usize = 3;

/// A partial domain lists an assignment that is dearer than the site's cheapest by less than one
/// part in this many, so that it is there before it matters.
pub(super) const LISTING_DIVISOR: i64 = 8;
/// The arcs into each candidate that it lists.
pub(super) const LISTED_ARCS: usize = 10;
/// A guess at them tries so many candidates near the head, the best few tails of each of those, and
/// the candidates near its own best few.
pub(super) const NEAR_CANDIDATES: usize = 6;
pub(super) const BORROWED_ARCS: usize = 3;
/// It also tries so many at random.
pub(super) const RANDOM_TAILS: usize = 16;
/// The exact search for them waits until the steps have matched the work of the last one. On a new
/// sample it waits for this much work for each tile, which is a few rounds.
pub(super) const FIRST_DEBT: usize = 500;
/// And on any but the last, until the bound is within this share of the upper bound.
pub(super) const EXACT_GAP: f64 = 0.05;
/// It does not wait once the guessed gap is this many times smaller than before the last one, since
/// it will then close many candidates.
pub(super) const EXACT_AFTER_SHRINKING: f64 = 8.0;
/// It is listed in full once that leaves this many choices for each tile of the potentials.
/// Valuing them then takes about as long as a few steps.
pub(super) const CHOICES_PER_TILE: usize = 12;
/// The candidates whose choices are counted to estimate that.
pub(super) const COUNTED_CANDIDATES: usize = 24;
/// Until then, closing candidates is worth a new listing if one in this many goes.
pub(super) const CLOSING_DIVISOR: usize = 10;

/// With grouped clients, local search tries only the candidates that are replicas to this extent.
pub(super) const LIKELY: f32 = 0.01;
/// It may read this many distances for each vector operation of the steps, which takes about a
/// fifth of their time. While it is ahead of that, the rounded placement is only priced.
pub(super) const READS_PER_OPERATION: usize = 1;

/// What full rows hold at their largest for each pair of a candidate and a site.
pub(super) const BYTES_PER_PAIR: usize = 130;
/// What grouped clients take for each such pair, and for each candidate's own tiles.
pub(super) const BYTES_PER_GROUPED_PAIR: usize = 4;
pub(super) const BYTES_PER_ROW: usize = 32 << 10;

/// The candidates that are branched on together are at most this much of a replica.
pub(super) const BALL_FRACTION: f32 = 0.95;
