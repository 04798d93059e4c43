//! The tuning constants of the envelope DP and of folding. None of them changes the cost of a result.

/// A branch of this many entries moves them to its backlog; a smaller one is quicker to update
/// entry by entry. Tests use a tiny size, so that small networks exercise the backlog.
pub(super) const BACKLOG_FROM: usize = if cfg!(test) { 3 } else { 96 };

/// How many of each function's farthest segments stay out of the backlog. Those apply at great
/// distances, where even a small side branch would have a replica and force the backlog's return.
pub(super) const SEGMENTS_THAT_STAY: usize = if cfg!(test) { 1 } else { 6 };

/// The memory of the waiting tables is added up once in this many steps, as that visits them all.
pub(super) const STEPS_PER_MEMORY_COUNT: usize = 64;

/// The first pass that counts has a slack of `multiplier / (count × this)`. The duality gap is
/// usually a small part of `multiplier / count`, the change in what one more replica saves.
pub(super) const FIRST_SLACK_DIVISOR: i64 = 8;

/// Each further pass has this many times the slack, so that the last one dominates the work.
pub(super) const SLACK_GROWTH: i64 = 4;

/// The rounds in which folding narrows each tree's table by its neighbours'. Later ones drop little.
pub(crate) const NARROWING_ROUNDS: usize = 4;

// The forecast's constants are fitted to the work counted on generated networks.

/// The work of lifting a branch by a link: a fixed part, and a part for each entry.
pub(super) const LIFT_WORK: f64 = 6.0;
pub(super) const LIFT_WORK_PER_ENTRY: f64 = 2.0;

/// The entries that a lift handles beside a backlog of h entries are this many and √h.
pub(super) const ENTRIES_BESIDE_BACKLOG: f64 = 10.0;

/// The work of joining two pieces for each entry made, before it is compared with the others.
pub(super) const SERIES_WORK_PER_ENTRY: f64 = 80.0;

/// The passes that the search for the multiplier on the count usually takes.
pub(super) const PASSES_UNDER_A_COUNT: f64 = 10.0;
