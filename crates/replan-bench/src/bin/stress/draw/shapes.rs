//! Which pairs of sites are linked.

use fastrand::Rng;
use replan::Graph;
use replan_graph::generate;

/// One shape or several side by side, perhaps with loops and parallel links, in shuffled order.
pub fn graph(rng: &mut Rng, count: usize) -> Vec<(usize, usize)> {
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

/// The cells of a table: with gaps, a diagonal, and some pairs given one way only. If it is a
/// rectangle, its first `rows` sites are clients and the others candidates.
pub fn table(rng: &mut Rng, count: usize, rows: Option<usize>) -> Vec<(usize, usize)> {
    let mut chance = |choices: [u8; 4]| choices[rng.usize(..4)];
    let (gaps, one_way, diagonal) = (
        chance([0, 0, 1, 4]),
        chance([0, 0, 3, 10]),
        chance([0, 0, 5, 10]),
    );
    let mut cells = Vec::new();
    for (a, b) in (0..count).flat_map(|a| (a..count).map(move |b| (a, b))) {
        match rows {
            None if a == b => cells.extend((rng.u8(..10) < diagonal).then_some((a, a))),
            _ if rng.u8(..10) < gaps => {}
            Some(rows) => cells.extend((a < rows && rows <= b).then_some((a, b))),
            None if rng.u8(..10) < one_way => cells.push(if rng.bool() { (a, b) } else { (b, a) }),
            None => cells.extend([(a, b), (b, a)]),
        }
    }
    rng.shuffle(&mut cells);
    cells
}
