//! Constraints, most of which bind but leave some placement.

use fastrand::Rng;

use crate::case::{Case, Policy, Rule, Set};
use crate::oracle::Oracle;

/// The count, the roles and the distance limit.
pub fn add_limits(rng: &mut Rng, case: &mut Case) {
    let count = case.sites.len();
    if rng.u8(..3) == 0 {
        for site in case.sites.iter_mut().filter(|site| site.is_candidate()) {
            let role = rng.usize(..count.max(10));
            site.put(Set::Required, role == 0);
            site.put(Set::Forbidden, role % 5 == 1);
        }
    }
    let count = case
        .sites
        .iter()
        .filter(|site| !site.is(Set::Client))
        .count()
        .max(1);
    // One in twenty asks for more replicas than there are sites.
    let top = if rng.bool() { count.div_ceil(3) } else { count } + usize::from(rng.u8(..20) == 0);
    let (a, b) = (rng.usize(1..=top), rng.usize(1..=top));
    (case.min, case.max) = match rng.u8(..7) {
        0 => (1, Some(a)),
        1 => (a, Some(a)),
        2 => (a, None),
        3 => (a.min(b), Some(a.max(b))),
        _ => (1, None),
    };
    if case.policy == Policy::Quorum && case.max.is_none() {
        case.max = Some(rng.usize(case.min..=count.max(case.min)));
    }
    if rng.u8(..4) == 0 {
        case.max_distance = distance(rng, case, 1);
    }
}

/// The greatest of `tries` distances between two sites, or a unit less or more.
fn distance(rng: &mut Rng, case: &Case, tries: usize) -> Option<u64> {
    let (oracle, count) = (Oracle::new(case)?, case.sites.len());
    let drawn = (0..tries).filter_map(|_| oracle.distance(rng.usize(..count), rng.usize(..count)));
    let exact = drawn.max()?;
    Some([exact, exact, exact + 1, exact.saturating_sub(1)][rng.usize(..4)])
}

/// Up to three rules of any kind, with the attributes and the sets that they use.
pub fn add_rules(rng: &mut Rng, case: &mut Case) {
    let has_primary = matches!(case.policy, Policy::Primary | Policy::Quorum);
    let (unlisted, followers) = (rng.u8(..6) == 0, has_primary && rng.u8(..3) == 0);
    let values = [rng.u64(1..=4), rng.u64(2..=3)];
    for site in &mut case.sites {
        site.put(Set::Unlisted, unlisted && rng.u8(..3) == 0);
        site.put(Set::Follower, followers && rng.bool());
        for set in [Set::Current, Set::A, Set::B] {
            site.put(set, rng.u8(..5) < 2);
        }
        let needs_values = site.is_candidate() || rng.bool();
        site.values = values.map(|count| needs_values.then(|| rng.u64(..count)));
    }
    for _ in 0..[0, 1, 1, 1, 2, 2, 3][rng.usize(..7)] {
        let (attribute, set) = (rng.usize(..2), [Set::A, Set::B][rng.usize(..2)]);
        let few: usize = [0, 1, 1, 1, 1, 2, 2, 3][rng.usize(..8)];
        let rule = match rng.u8(..8) {
            0 => Rule::MinPer(attribute, few.div_ceil(2)),
            1 => Rule::MaxPer(attribute, few.max(1)),
            2 => Rule::MinIn(set, few),
            3 => Rule::MaxIn(set, few),
            4 => Rule::MaxAdded(few),
            _ => {
                let within = distance(rng, case, 4).filter(|_| rng.u8(..3) > 0);
                Rule::Survive(rng.bool().then_some(attribute), within)
            }
        };
        case.rules.push(rule);
    }
}

/// Capacities that some share of the sites need for the whole load.
pub fn add_capacities(rng: &mut Rng, case: &mut Case) {
    if rng.u8(..5) == 0 {
        (case.sites.iter_mut()).for_each(|site| site.size = Some(rng.u64(..=4)));
    }
    let Some(oracle) = Oracle::new(case) else {
        return;
    };
    let count = case.sites.len();
    let total: u128 = (0..count).map(|site| oracle.load(site)).sum();
    let needed = rng.usize(1..=case.max.unwrap_or(count).min(count.div_ceil(2)));
    let share = total.div_ceil(needed as u128).min(1 << 60) as u64;
    let are_equal = rng.u8(..3) == 0;
    for site in &mut case.sites {
        site.capacity = if are_equal {
            share
        } else {
            rng.u64(..=2 * share)
        };
    }
    case.rules.push(Rule::Capacity);
}

/// A coverage and a limit on the commit distance, each now and then.
pub fn add_levels(rng: &mut Rng, case: &mut Case) {
    let reads = case
        .sites
        .iter()
        .try_fold(0u64, |sum, site| sum.checked_add(site.reads));
    // The oracle has no flow with a further row.
    if let Some(reads @ ..1_000_000_000_000) = reads
        && !case.has_capacities()
        && rng.u8(..4) == 0
    {
        let one = case.sites[rng.usize(..case.sites.len())].reads;
        let far = [0, one, reads / 10, rng.u64(..=reads / 2), reads][rng.usize(..5)];
        case.rules
            .extend(distance(rng, case, 1).map(|within| Rule::Cover(within, far)));
    }
    if matches!(case.policy, Policy::Primary | Policy::Quorum) && rng.u8(..3) == 0 {
        case.rules
            .extend(distance(rng, case, 1).map(Rule::MaxCommit));
    }
}
