//! Seeded networks of width 1 and 2 for the tests.

use fastrand::Rng;
use replan_model::Instance;
use replan_model::testing::add_random_limits;
pub(crate) use replan_model::testing::instance_on;

/// The links of a random connected graph of width at most 2.
pub(crate) fn thin_pairs(rng: &mut Rng, sites: usize) -> Vec<(usize, usize)> {
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    // How often a new site is a leaf, and how often it splits a link rather than doubling it.
    let (leaves, splits) = ([0, 0, 3, 10][rng.usize(..4)], [2, 5, 9][rng.usize(..3)]);
    for site in 1..sites {
        if pairs.is_empty() || rng.u8(..10) < leaves {
            pairs.push((rng.usize(..site), site));
            continue;
        }
        let at = rng.usize(..pairs.len());
        let (a, b) = pairs[at];
        if site > 2 && rng.u8(..10) < splits {
            pairs.swap_remove(at);
        }
        pairs.extend([(a, site), (site, b)]);
    }
    pairs
}

/// A random instance of width at most 2, with every kind of limit some of the time.
pub(crate) fn thin_instance(rng: &mut Rng, sites: usize) -> Instance {
    let pairs = thin_pairs(rng, sites);
    let mut instance = instance_on(rng, sites, &pairs);
    add_random_limits(rng, &mut instance);
    instance
}

/// The seeds to try. `REPLAN_TEST_SCALE=100 cargo test` tries a hundred times as many.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("REPLAN_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    0..usual * scale
}
