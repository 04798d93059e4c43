//! The constants that steer branch and bound. They count work and never time, so that a proof is
//! repeatable, and none can make a bound false.

/// Up to this many sites a number for every pair is quick to fill, and a proof is likely in seconds.
pub(crate) const MATRIX_UP_TO: usize = 3500;
/// Enough rounds for the multipliers to show where the good placements are.
pub(super) const GLANCE_ROUNDS: usize = 6;
/// The rounds after which a relaxation that has led to no placement is taken to need help.
pub(super) const WARM_UP_ROUNDS: usize = 3;

/// The subproblems that are taken at once. It is fixed, so that the threads do not change the search.
pub(super) const BATCH: usize = 8;
/// Each is searched depth first for this much work, which is about a millisecond, before what is left
/// of it goes back in the queue.
pub(super) const DIVE_WORK: usize = 300_000;
/// A batch that follows one of less work is over before a second thread has woken.
pub(super) const PARALLEL_FROM_WORK: usize = 50_000;
/// Once the waiting subproblems hold this much, the newest go first, which frees them.
pub(super) const BREADTH_BYTES: usize = 256 << 20;

/// The bounds' vector operations that take about as long as one table entry of the DP.
pub(super) const OPERATIONS_PER_ENTRY: usize = 8;
/// What the DP spends on each assignment before it makes any table, with some to spare.
pub(super) const SETUP_PER_ASSIGNMENT: usize = 20;
/// The most assignments a site with which the DP is tried: at a root that has stalled, where success
/// spares the whole tree; at any other subproblem that has; and while the bounds still gain.
pub(super) const ASSIGNMENTS_AT_THE_ROOT: usize = 60;
pub(super) const ASSIGNMENTS_WHEN_STALLED: usize = 8;
pub(super) const ASSIGNMENTS_WHILE_GAINING: usize = 6;
/// The entries a site that the DP gets at the root beyond its share: once stalled, and before.
pub(super) const LAST_TRY_PER_SITE: usize = 2000;
pub(super) const HEAD_START_PER_SITE: usize = 60;
/// Larger tables miss the cache at every entry, and branching is quicker.
pub(super) const MOST_ENTRIES: usize = 1_500_000;
/// Otherwise it gets one part in this many of all work.
pub(super) const DP_SHARE: usize = 4;
