//! When each step is taken, and how much work it may do. None of this changes an optimal cost.

/// From this many sites the bounds on all pairs take seconds to show anything, so others go first.
pub(super) const LARGE_FROM: usize = 1200;
/// From this many even lists without a write tree take that long.
pub(super) const VAST_FROM: usize = 50_000;
/// Only a limit on memory can allow the matrices of a write tree more than this.
pub(super) const DEFAULT_MEMORY: usize = 3 << 30;

/// The turns of the sparse search before other steps have theirs.
pub(super) const SPARSE_TURNS: usize = 20;
/// After them, sifting follows only if the gap is this wide.
pub(super) const SIFTING_FROM_GAP: f64 = 0.3;
/// Sifting hands over once a round closes less than this share of the gap, or after this many.
pub(super) const SIFTING_GAIN: f64 = 0.25;
pub(super) const SIFTING_ROUNDS: usize = 8;

/// The work that the envelope DP may be predicted to take where branch and bound is no rival: for each
/// site before the sparse search has had its turns, and in all. A second is about 40 million.
pub(super) const QUICK_WORK_PER_SITE: f64 = 600.0;
pub(super) const QUICK_WORK: f64 = 4e8;
pub(super) const LONGEST_WORK: f64 = 6e9;

/// About the work, in the same units, that branch and bound takes: it grows as the cube of the sites.
pub(super) fn branch_and_bound_work(sites: usize) -> f64 {
    let sites = sites as f64;
    sites * (500.0 + sites * sites / 20.0)
}

/// The ring DP is allowed this many times that work. A long cycle has many placements of
/// nearly equal cost, which makes branch and bound far slower than on other networks of its size.
pub(super) const CYCLE_HANDICAP: f64 = 20.0;

/// The envelope DP is allowed this many times that work where most links have the same length, since
/// branch and bound must then rule out many placements of equal cost.
pub(super) const TIE_HANDICAP: f64 = 5.0;

/// On a shorter cycle the other engines take milliseconds.
pub(super) const LONG_CYCLE: usize = 48;

/// On fewer sites branch and bound is as quick as folding.
pub(super) const FOLD_FROM: usize = 64;

/// The rates are "of very different sizes" if the largest is this many times the smallest. The
/// gradient steps of branch and bound work with about seven digits, and resolve too few of them then.
pub(super) const WIDE_SPREAD: i64 = 100_000;

/// The DP that is pruned by the incumbent lists every pair of sites, so it is tried up to this many.
pub(super) const PRUNED_DP_UP_TO: usize = 300;

/// The table entries that it may make: a few tenths of a second.
pub(super) const PRUNED_DP_WORK: u64 = 4_000_000;
