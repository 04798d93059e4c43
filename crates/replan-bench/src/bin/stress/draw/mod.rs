//! Drawing a case from a seed: all kinds of costs, shapes, policies and rules.

mod numbers;
mod rules;
mod shapes;

use fastrand::Rng;

use crate::case::{Case, Costs, Policy, Rounding, Set, Site};
use crate::oracle::Oracle;

/// Most cases suit exhaustive search; a few are large enough for the paths that only size opens.
pub fn draw(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29));
    // Four in ten keep to what the dynamic programs take.
    let is_general = rng.u8(..10) < 6;
    loop {
        let case = attempt(rng, seed, is_general);
        if Oracle::new(&case).is_some() && case.problem().is_ok() {
            return case;
        }
    }
}

fn attempt(rng: &mut Rng, seed: u64, is_general: bool) -> Case {
    let count = match rng.u32(..10_000) {
        0 => rng.usize(64..=200),
        1..=30 => rng.usize(13..=40),
        31..=400 => rng.usize(10..=12),
        401..=1400 => rng.usize(1..=3),
        _ => rng.usize(4..=9),
    };
    let mut case = Case {
        seed,
        sites: vec![Site::default(); count],
        policy: if rng.u8(..6) == 0 {
            Policy::Direct
        } else {
            Policy::Tree
        },
        min: 1,
        ..Case::default()
    };
    let pairs = match is_general {
        true => choose_model(rng, &mut case),
        false => shapes::graph(rng, count),
    };
    numbers::add_numbers(rng, &mut case, &pairs);
    if !case.links.is_empty() && rng.u8(..12) == 0 {
        numbers::add_huge_lengths(rng, &mut case);
    }
    if case.costs == Costs::Table && case.has_any(Set::Client) {
        make_rectangle(rng, &mut case);
    }
    rules::add_limits(rng, &mut case);
    if is_general && rng.u8(..4) > 0 {
        rules::add_rules(rng, &mut case);
    }
    if is_general && rng.u8(..4) == 0 {
        rules::add_capacities(rng, &mut case);
    }
    if rng.u8(..16) == 0 {
        numbers::add_huge_prices(rng, &mut case);
    }
    if is_general {
        rules::add_levels(rng, &mut case);
    }
    case
}

/// Sets the kind of costs, the latency and the policy, and returns the pairs that have a link.
fn choose_model(rng: &mut Rng, case: &mut Case) -> Vec<(usize, usize)> {
    use {Policy::*, Rounding::*};
    let count = case.sites.len();
    case.policy = [Tree, Tree, Direct, Primary, Quorum][rng.usize(..5)];
    case.costs = match rng.u8(..10) {
        0..4 => Costs::Routed,
        4..8 => Costs::Table,
        _ => Costs::Points([Fine, Down, Nearest, Up][rng.usize(..4)]),
    };
    let has_clients = case.costs != Costs::Routed && count > 1 && rng.u8(..4) == 0;
    let rows = has_clients.then(|| rng.usize(1..count));
    (case.sites.iter_mut().take(rows.unwrap_or(0))).for_each(|site| site.put(Set::Client, true));
    case.has_latency = !matches!(case.costs, Costs::Points(_)) && rng.u8(..3) == 0;
    match case.costs {
        Costs::Routed => shapes::graph(rng, count),
        Costs::Table => shapes::table(rng, count, rows),
        Costs::Points(_) => Vec::new(),
    }
}

/// Candidates ask for nothing, and cannot pass writes on.
fn make_rectangle(rng: &mut Rng, case: &mut Case) {
    if rng.bool() {
        case.policy = Policy::Direct;
    }
    for site in &mut case.sites {
        site.reads *= u64::from(site.is(Set::Client));
        site.writes *= u64::from(site.is(Set::Client) && case.policy == Policy::Direct);
    }
}
