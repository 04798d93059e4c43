//! The label DP's tuning constants. None of them changes the cost of a result.

/// An entry is tested for dominance against at most this many of the cheapest in its row, which
/// keeps the time for a long row linear.
pub(super) const RIVALS: usize = 48;

/// The entries proposed for a row are sorted to drop equal keys only once there are this many.
/// Fewer fit in the cache, and one sort at the end of the row is cheaper.
pub(super) const DRAFTS_BEFORE_SORTING: usize = 1 << 12;

/// A hash index of up to this size is reused for the next table. A larger one is freed, so that
/// its memory is not held for the rest of the run.
pub(super) const KEPT_INDEX_BYTES: usize = 1 << 16;

/// Neighbours' labels mostly agree, so a bag has about this power of the product of its nodes'
/// label counts as rows.
pub(super) const INDEPENDENCE: f64 = 0.6;

/// Another elimination order is tried for each such multiple of the work that finding one takes,
/// so that choosing an order stays a small share of the predicted work.
pub(super) const WORK_PER_TRY: f64 = 16.0;

/// The most further orders that are tried, as each is less likely to be the best so far.
pub(super) const MOST_TRIES: f64 = 8.0;

/// How many separator members are gathered between looks at the budget: about a millisecond's worth.
pub(super) const MEMBERS_PER_CHECK: usize = 1 << 16;
