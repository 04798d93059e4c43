//! Drawing a case from a seed: all shapes and limits, ties, zeros and extreme magnitudes.

use fastrand::Rng;
use replan::{Decimal, Graph};
use replan_graph::generate;

use super::case::{Case, Site};

/// Most cases suit exhaustive search; a few are large enough for the paths that only size opens.
pub fn draw(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29));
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
        direct: rng.u8(..6) == 0,
        min: 1,
        ..Case::default()
    };
    let pairs = pairs(rng, count);
    add_numbers(rng, &mut case, &pairs);
    add_limits(rng, &mut case);
    case
}

/// One shape or several side by side, perhaps with loops and parallel links, in shuffled order.
fn pairs(rng: &mut Rng, count: usize) -> Vec<(usize, usize)> {
    let (mut pairs, mut placed) = (Vec::new(), 0);
    let (several, hanging) = (rng.u8(..7) == 0, rng.u8(..4) == 0 || count > 40);
    let cores = if hanging { rng.usize(1..=count) } else { count };
    while placed < cores {
        let size = if several {
            rng.usize(1..=cores - placed)
        } else {
            cores
        };
        let graph = shape(rng, size);
        pairs.extend(
            graph
                .links()
                .map(|it| (placed + it.a.index(), placed + it.b.index())),
        );
        placed += size;
    }
    pairs.extend((cores..count).map(|site| (rng.usize(..site), site)));
    if !pairs.is_empty() && rng.u8(..10) == 0 {
        let (a, b) = pairs[rng.usize(..pairs.len())];
        pairs.extend([(b, a), (a, a)]);
    }
    let mut names: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut names);
    pairs.iter().map(|&(a, b)| (names[a], names[b])).collect()
}

fn shape(rng: &mut Rng, count: usize) -> Graph {
    let seed = rng.u64(..);
    let each = |to: &dyn Fn(usize) -> usize| {
        Graph::unweighted(count, (0..count).map(|site| (site, to(site))))
            .expect("sites are in range")
    };
    match rng.u8(..12) {
        0 => each(&|site| site.saturating_sub(1)),
        1 => each(&|_| 0),
        2 => each(&|site| (site + 1) % count),
        3 => generate::tree(count, seed),
        4 => generate::series_parallel(count, seed),
        5 => generate::outerplanar(count, seed),
        6 => generate::halin(count, seed),
        7 => generate::partial_k_tree(count, rng.usize(2..=4), rng.f64(), seed),
        8 => generate::bandwidth(count, rng.usize(2..=3), rng.f64(), seed),
        9 => {
            let rows = (1..=count.isqrt()).rfind(|&rows| count.is_multiple_of(rows));
            generate::grid(rows.unwrap_or(1), count / rows.unwrap_or(1), seed)
        }
        _ => generate::random(count, (2.0 + 5.0 * rng.f64()) / count as f64, seed),
    }
}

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

fn add_numbers(rng: &mut Rng, case: &mut Case, pairs: &[(usize, usize)]) {
    let count = case.sites.len() as u64;
    let (length, requests): (u64, u64) = match rng.u8(..20) {
        // Costs at the edge of the solver's integers, and so far past it that it must round.
        0 | 1 => {
            let bits = 56 - 2 * count.ilog2() - rng.u32(..3);
            let for_length = rng.u32(..=bits);
            (1 << for_length, 1 << (bits - for_length))
        }
        2 => (1 << rng.u32(20..=50), 1 << rng.u32(20..=50)),
        _ => (
            [1, 1, 3, 20, 1000][rng.usize(..5)],
            [1, 2, 9, 100][rng.usize(..4)],
        ),
    };
    if rng.u8(..5) == 0 {
        case.units = [rng.i16(-30..=30), rng.i16(-30..=30)];
    }
    let mut lengths = numbers(rng, length);
    case.links = pairs.iter().map(|&(a, b)| (a, b, lengths())).collect();

    let writing = [0, 1, requests / count, requests / count, requests][rng.usize(..5)];
    let dearness = [0, 1, 1, 2, 4, 20][rng.usize(..6)];
    let price = requests
        .saturating_mul(length)
        .saturating_mul(dearness)
        .min(1 << 59);
    let [mut reads, mut writes, mut storage] =
        [requests, writing, price].map(|it| numbers(rng, it));
    let lone_writer = (rng.u8(..3) == 0).then(|| rng.usize(..case.sites.len()));
    for (index, site) in case.sites.iter_mut().enumerate() {
        (site.reads, site.storage) = (reads(), storage());
        if lone_writer.is_none_or(|writer| writer == index) {
            site.writes = writes();
        }
    }
}

fn add_limits(rng: &mut Rng, case: &mut Case) {
    let count = case.sites.len();
    if rng.u8(..3) == 0 {
        for site in &mut case.sites {
            let role = rng.usize(..count.max(10));
            (site.required, site.forbidden) = (role == 0, role % 5 == 1);
        }
    }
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
    // Rounded lengths may fall on the other side of a limit, which no error term covers.
    let is_exact = |problem: replan::Problem| problem.rounding_error(Decimal::ONE).is_none();
    if rng.u8(..4) == 0 && case.problem().is_ok_and(is_exact) {
        let lengths = case.links.iter().map(|link| link.2);
        let hops = rng.usize(..=3);
        case.max_distance = Some(rng.choose_multiple(lengths, hops).iter().sum());
    }
}
