//! The tuning constants of the sparse search and bound. The bound is true whatever their values.
//!
//! A *step* of work is about as dear as settling one site in Dijkstra's algorithm.

// The first placement.

/// The greedy cover may scan the network this many times before it settles for nearest sites, which
/// keeps its time near-linear.
pub(super) const COVER_SCANS: usize = 12;
/// The steps that it may take whatever the network and the budget: a few hundredths of a second.
pub(super) const FREE_STEPS: usize = 1 << 18;

// Taking turns.

/// The steps of one turn, for each site and at the least and most: long enough to hide the cost of
/// meeting the other thread, and short enough to report several times a second.
pub(super) const TURN_PER_SITE: u64 = 64;
pub(super) const SHORTEST_TURN: u64 = 1 << 14;
pub(super) const LONGEST_TURN: u64 = 1 << 21;
/// The memory of the search, for each site and each link.
pub(super) const SEARCH_BYTES_PER_SITE: usize = 190;
pub(super) const SEARCH_BYTES_PER_LINK: usize = 96;
/// The memory of the bound beside its balls, for each site and each link.
pub(super) const BOUND_BYTES_PER_SITE: usize = 330;
pub(super) const BOUND_BYTES_PER_LINK: usize = 160;

// Simulated annealing.

/// Moves for each replica in the first cycle. It is short, so that the bound can start soon.
pub(super) const FIRST_CYCLE: u64 = 24;
/// Temperatures, as shares of the mean cost for each replica: the first of a cycle from the
/// incumbent, the first of one from a suggested placement, and the last of both.
pub(super) const HOTTEST: f64 = 0.05;
pub(super) const WARM: f64 = 0.01;
pub(super) const COLDEST: f64 = 0.0005;
/// The share of a cycle that cools. The rest only descends, to end in a local optimum.
pub(super) const COOLING_SHARE: f64 = 0.9;
/// The search ends after this many cycles in a row that each gained less than the share `SLIGHT`
/// of the cost. Cycles double in length, so each further one would double the time.
pub(super) const CYCLE_PATIENCE: u32 = 4;
pub(super) const SLIGHT: f64 = 1e-4;
/// A cycle of more steps, which is several seconds, counts as two of those.
pub(super) const LONG_CYCLE: u64 = 20_000_000;
/// Steps for each site between two exact pricings, which keeps them to a small share of the time.
pub(super) const PRICING_INTERVAL: u64 = 24;
/// After this many of those intervals the incumbent has about its final number of replicas, and
/// can guide the bound even if the first cycle is not over.
pub(super) const PRICINGS_TO_SETTLE: u64 = 3;
/// The most replicas that one move drops, which bounds the time of a move.
pub(super) const LARGEST_CUT: usize = 48;
/// The fewest replicas of the write tree that a move may rearrange. With fewer, the tree's length
/// is overstated more often.
pub(super) const SMALLEST_WINDOW: usize = 8;

// The subgradient method. A step length is a share of a radius.

/// The clients are split among this many threads. Sums are exact, so the split changes no result.
pub(super) const SHARES: usize = 2;
/// The first radii, as a share of the incumbent's distances. Small radii have small balls.
pub(super) const FIRST_RADIUS: f64 = 0.4;
/// The first multiplier on the count, as a share of the incumbent's access cost for each replica:
/// a guess at what one more replica would save.
pub(super) const FIRST_MULTIPLIER: f64 = 0.25;
/// The first step length, the factor by which it shrinks on a stall, and the one at which the
/// method ends.
pub(super) const FIRST_STEP: f64 = 0.05;
pub(super) const STEP_DECAY: f64 = 0.6;
pub(super) const LAST_STEP: f64 = 2e-4;
/// The step with which it goes on after that, if there is time to spare.
pub(super) const RESUMED_STEP: f64 = 2e-3;
/// A stall is this many steps that did not close the share `NOTABLE` of the gap. The finest
/// groups get more, as no later stage makes up for an early end.
pub(super) const STEP_PATIENCE: u32 = 8;
pub(super) const FINAL_PATIENCE: u32 = 30;
pub(super) const NOTABLE: f64 = 0.02;
/// A gain below this share of the cost counts as a stall however small the gap is.
pub(super) const NEGLIGIBLE: f64 = 2e-5;
/// Steps scale with a multiplier's size plus this share of the mean cost, so that zero can grow.
pub(super) const LEAST_STRIDE: f64 = 0.1;
/// The weight of the newest subgradient in the running mean that steps follow, for the radii and
/// for the count. The mean damps the zigzag of plain subgradient steps.
pub(super) const NEWEST_WEIGHT: f32 = 0.3;
pub(super) const NEWEST_COUNT_WEIGHT: f64 = 0.3;
/// The largest slope that is followed, for a radius and for the count, so that one extreme solution
/// of the subproblem cannot wipe out a multiplier.
pub(super) const STEEPEST: i32 = 32;
pub(super) const STEEPEST_COUNT: f64 = 4.0;

// Balls and groups.

/// A ball is listed to at least the first multiple of its radius and at most the second. Between
/// them it gets `entries / SPARE_DIVISOR + SPARE_ENTRIES` more, so that the radius can grow for a
/// while before all balls are listed anew.
pub(super) const LEAST_BALL: f64 = 1.02;
pub(super) const LARGEST_BALL: f64 = 3.0;
pub(super) const SPARE_DIVISOR: usize = 3;
pub(super) const SPARE_ENTRIES: usize = 6;
/// The fewest steps between two listings, as one listing takes as long as several steps.
pub(super) const STEPS_BETWEEN_REGROUPINGS: u32 = 4;
/// More entries than this in all balls make each step too slow to pay.
pub(super) const MOST_ENTRIES: usize = 48 << 20;
/// Finer groups are planned to fill this share of the entries allowed, since their radii will grow.
pub(super) const MEMORY_FILL: f64 = 0.7;
/// The first groups leave about this many pairs of a client and a site of its cell, for each site
/// and at least in all. The balls then take about as long to read as the subproblem to solve.
pub(super) const FIRST_PAIRS: usize = 8;
pub(super) const LEAST_FIRST_PAIRS: usize = 1 << 18;
/// Each group is split in `SPLIT` once the step length is down to `SPLITTING_STEP`. The length
/// then goes back up, as the new groups' radii are only estimates.
pub(super) const SPLIT: f64 = 4.0;
pub(super) const SPLITTING_STEP: f64 = 0.01;
pub(super) const STEP_AFTER_SPLIT: f64 = 0.02;

// The subproblem.

/// The multiplier on the count is raised until at most this many sites gain for each replica allowed.
pub(super) const GAINFUL_SITES: usize = 2;
/// The dual ascent may scan the network this many times, which keeps a step near-linear. Penalties
/// that are left weaken the bound.
pub(super) const ASCENT_SCANS: usize = 64;
/// How often the sites of a good subtree are joined anew by their minimum spanning tree. The subtree
/// only steers the radii, so a rough one will do.
pub(super) const REJOININGS: usize = 1;

/// The write tree is left to a charge on each replica if that loses at most this share of the
/// incumbent's cost. The bound with a tree seldom comes closer.
pub(super) const SHORT_TREE_LOSS: f64 = 0.005;
/// The turns of search that test this.
pub(super) const SHORT_TREE_TURNS: u64 = 4;
