//! The length and the distance between every two sites.

use crate::case::{Case, Costs, Rounding};

/// From one site to another: what a unit of data costs, and what the limits measure.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    pub length: u64,
    pub distance: u64,
}

pub type Ways = Vec<Vec<Option<Way>>>;

const HERE: Way = Way {
    length: 0,
    distance: 0,
};

pub fn ways(case: &Case) -> Ways {
    let n = case.sites.len();
    let mut given: Ways = vec![vec![None; n]; n];
    for link in &case.links {
        let (length, [a, b]) = (link.length, link.ends);
        let distance = if case.has_latency {
            link.latency
        } else {
            length
        };
        let is_better = |held: Way| match case.costs {
            Costs::Routed => Way { length, distance } < held,
            _ => length < held.length,
        };
        if given[a][b].is_none_or(is_better) {
            given[a][b] = Some(Way { length, distance });
        }
    }
    let way = |a: usize, b: usize| match case.costs {
        Costs::Routed if a == b => Some(HERE),
        Costs::Routed => given[a][b].into_iter().chain(given[b][a]).min(),
        Costs::Table => (given[a][b].or(given[b][a])).or((a == b).then_some(HERE)),
        Costs::Points(rounding) => Some(straight(case, rounding, a, b)),
    };
    let mut ways: Ways = (0..n)
        .map(|a| (0..n).map(|b| way(a, b)).collect())
        .collect();
    if case.costs == Costs::Routed {
        relay(&mut ways);
    }
    ways
}

/// Floyd and Warshall. Of equally short routes, the one with the least latency counts.
fn relay(ways: &mut Ways) {
    for via in 0..ways.len() {
        let onward = ways[via].clone();
        for row in ways.iter_mut() {
            let Some(first) = row[via] else { continue };
            for (known, second) in row.iter_mut().zip(&onward) {
                let relayed = second.map(|second| Way {
                    length: first.length + second.length,
                    distance: first.distance + second.distance,
                });
                *known = known.take().into_iter().chain(relayed).min();
            }
        }
    }
}

fn straight(case: &Case, rounding: Rounding, a: usize, b: usize) -> Way {
    let line = |[x, y]: [u64; 2]| ((x * x + y * y) as f64).sqrt();
    let (from, to) = (case.sites[a].place, case.sites[b].place);
    let exact = line([0, 1].map(|axis| from[axis].abs_diff(to[axis])));
    let length = match rounding {
        Rounding::Down => exact as u64,
        Rounding::Nearest => (exact + 0.5) as u64,
        Rounding::Up => exact.ceil() as u64,
        Rounding::Fine => {
            let extent = line([0, 1].map(|axis| {
                let all = || case.sites.iter().map(|site| site.place[axis]);
                all().max().unwrap_or(0) - all().min().unwrap_or(0)
            }));
            let step = (0..)
                .map(|digits| 10u64.pow(digits))
                .find(|&it| it as f64 >= extent);
            let step = step.unwrap_or(1);
            (exact * (1e13 / step as f64) + 0.5) as u64 * step
        }
    };
    Way {
        length,
        distance: length,
    }
}
