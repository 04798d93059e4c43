//! When each shortcut is taken, and how much it may spend. None of this changes an optimal cost.

/// The share of the time that one shortcut may use, so that a heuristic can have the rest.
pub(crate) const SHARE_OF_TIME: f64 = 2.0 / 3.0;

/// Roughly the speed of the envelope DP, in its units of work.
pub(crate) const WORK_PER_SECOND: f64 = 40e6;

/// How far a prediction of that work is often too high.
pub(crate) const DOUBT: f64 = 4.0;

/// About the work, in the same units, that branch and bound takes: it grows as the cube of the sites.
pub(crate) fn branch_and_bound_work(sites: usize) -> f64 {
    let sites = sites as f64;
    sites * (500.0 + sites * sites / 20.0)
}

/// The DPs for one cycle are allowed this many times that work. A long cycle has many placements of
/// nearly equal cost, which makes branch and bound far slower than on other networks of its size.
pub(crate) const CYCLE_HANDICAP: f64 = 20.0;

/// The envelope DP is allowed this many times that work where most links have the same length, since
/// branch and bound must then rule out many placements of equal cost.
pub(crate) const TIE_HANDICAP: f64 = 5.0;

/// On a shorter cycle the other engines take milliseconds.
pub(crate) const LONG_CYCLE: usize = 48;

/// On fewer sites branch and bound is as quick as folding.
pub(crate) const FOLD_FROM: usize = 64;

/// The most replicas for which the search on clusters is tried. Its subproblems grow about as the
/// sites to the power of half the count.
pub(crate) const FEW: usize = 3;

/// On fewer sites branch and bound takes milliseconds for such counts.
pub(crate) const CLUSTERS_FROM: usize = 200;

/// The search on clusters is skipped if sites × subproblems is predicted to pass this, which would
/// take minutes.
pub(crate) const MOST_CLUSTER_STEPS: f64 = 2e10;

/// Beyond this many sites folding goes first, as it can shrink the network a hundredfold.
pub(crate) const FOLD_FIRST_FROM: usize = 50_000;

/// Where branch and bound could take over, the search on clusters may do this much work for each
/// pair of sites. That is enough for a search from every cluster, and so always for one replica.
pub(crate) const CLUSTER_WORK_PER_PAIR: u64 = 100;

/// The distances from clusters are kept up to this size, and then computed anew.
pub(crate) const MOST_ROW_BYTES: usize = 512 << 20;

/// The rates are "of very different sizes" if the largest is this many times the smallest. The
/// gradient steps of branch and bound work with about seven digits, and resolve too few of them then.
pub(crate) const WIDE_SPREAD: i64 = 100_000;

/// The DP that is pruned by the incumbent lists every pair of sites, so it is tried up to this many.
pub(crate) const PRUNED_DP_UP_TO: usize = 300;

/// The table entries that it may make: a few tenths of a second.
pub(crate) const PRUNED_DP_WORK: u64 = 4_000_000;
