//! Lengths, demand and prices: with ties, zeros and extreme magnitudes.

use fastrand::Rng;

use crate::case::{Case, Costs, Link, Rounding, Set};

/// A source of numbers up to `largest`: all equal, spread evenly, or of every magnitude.
fn numbers(rng: &mut Rng, largest: u64) -> impl FnMut() -> u64 + use<> {
    let (kind, zeros, mut rng) = (rng.u8(..6), [0, 0, 2, 6][rng.usize(..4)], rng.fork());
    move || match kind {
        _ if rng.u8(..10) < zeros => 0,
        0 => largest,
        1 => largest - rng.u64(..=largest.min(2)),
        2 => rng.u64(..=largest) >> rng.u32(..=largest.max(1).ilog2()),
        _ => rng.u64(..=largest),
    }
}

pub fn add_numbers(rng: &mut Rng, case: &mut Case, pairs: &[(usize, usize)]) {
    let count = case.sites.len() as u64;
    if rng.u8(..5) == 0 {
        case.units = [rng.i16(-30..=30), rng.i16(-30..=30)];
    }
    let few_requests = [1, 2, 9, 100][rng.usize(..4)];
    let (mut length, requests): (u64, u64) = match rng.u8(..20) {
        // Costs at the edge of the solver's integers, and so far past it that it must round.
        0 | 1 => {
            let bits = 56 - 2 * count.ilog2() - rng.u32(..3);
            let for_length = rng.u32(..=bits);
            (1 << for_length, 1 << (bits - for_length))
        }
        2 => (1 << rng.u32(20..=50), 1 << rng.u32(20..=50)),
        // Lengths with the 16 digits that programs print for a double.
        3 | 4 => {
            case.units[0] = -16;
            (10u64.pow(16), few_requests * [1, 1000][rng.usize(..2)])
        }
        _ => ([1, 1, 3, 20, 1000][rng.usize(..5)], few_requests),
    };
    if let Costs::Points(rounding) = case.costs {
        length = [2, 5, 20, 500][rng.usize(..4)];
        let heights = [0, length, length, length][rng.usize(..4)];
        (case.sites.iter_mut())
            .for_each(|site| site.place = [rng.u64(..=length), rng.u64(..=heights)]);
        length *= if rounding == Rounding::Fine {
            10u64.pow(13)
        } else {
            1
        };
    }
    let slowest = [0, 3, 20, length, length][rng.usize(..5)] * u64::from(case.has_latency);
    let (mut lengths, mut latencies) = (numbers(rng, length), numbers(rng, slowest));
    let link = |&(a, b): &(usize, usize)| Link {
        ends: [a, b],
        length: lengths(),
        latency: latencies(),
    };
    case.links = pairs.iter().map(link).collect();
    add_workload(rng, case, length, requests);
}

fn add_workload(rng: &mut Rng, case: &mut Case, length: u64, requests: u64) {
    let count = case.sites.len() as u64;
    let writing = [0, 1, requests / count, requests / count, requests][rng.usize(..5)];
    let dearness = [0, 1, 1, 2, 4, 20][rng.usize(..6)];
    let price = (requests.saturating_mul(length).saturating_mul(dearness)).min(1 << 59);
    let adding = price * u64::from(rng.u8(..10) == 0);
    let [mut reads, mut writes, mut storage, mut add_cost] =
        [requests, writing, price, adding].map(|it| numbers(rng, it));
    let lone_writer = (rng.u8(..3) == 0).then(|| rng.usize(..case.sites.len()));
    for (index, site) in case.sites.iter_mut().enumerate() {
        (site.reads, site.storage, site.add_cost) = (reads(), storage().into(), add_cost());
        if lone_writer.is_none_or(|writer| writer == index) {
            site.writes = writes();
        }
    }
}

/// Prices that dwarf all else: on forbidden sites, on required ones, and on those best left unused.
pub fn add_huge_prices(rng: &mut Rng, case: &mut Case) {
    for site in &mut case.sites {
        let has_role = site.is(Set::Required) || site.is(Set::Forbidden);
        if rng.u8(..if has_role { 2 } else { 6 }) == 0 {
            site.storage = rng.u128(1..=9) * 10u128.pow(rng.u32(17..=30));
        }
    }
}

/// Everyday lengths, but some of them a huge one that means "no link", and rates of every magnitude.
pub fn add_huge_lengths(rng: &mut Rng, case: &mut Case) {
    let (huge, share) = (10u64.pow(rng.u32(9..=17)), rng.u8(1..=5));
    for link in &mut case.links {
        link.length = if rng.u8(..10) < share {
            huge
        } else {
            rng.u64(1..=1000)
        };
    }
    let mut number = |digits: u32| rng.u64(1..=999) * 10u64.pow(rng.u32(..=digits));
    for site in &mut case.sites {
        site.reads = number(9) * u64::from(site.reads > 0);
        site.writes = number(6) * u64::from(site.writes > 0);
        site.storage = u128::from(number(10) * u64::from(site.storage > 0));
    }
}
