//! Where to draw sites that have no coordinates.

use std::collections::VecDeque;

use replan::{Graph, SiteId};

type Point = [f64; 2];

const ROUNDS: i32 = 24;
/// The pairs that one round may move, which bounds the time on the largest maps.
const MOST_PAIRS: usize = 400_000;
/// Pairs this close give the drawing its local shape, so they are the last to be left out.
const NEAR: u32 = 2;

/// Places sites so that distances on the page follow the hops between them, by stochastic gradient
/// descent on the stress (Zheng, Pawar and Goodman). Hops, unlike lengths, are never zero, so no
/// site hides another. Components are set side by side.
pub(super) fn by_stress(graph: &Graph) -> Vec<Point> {
    let mut parts: Vec<_> = (graph.components().members().into_iter())
        .map(|sites| (connected(&graph.induced(&sites)), sites))
        .collect();
    parts.sort_by(|a, b| extent(&b.0)[1].total_cmp(&extent(&a.0)[1]));
    let room = |points: &[Point]| extent(points).map(|side| side + 1.5);
    let area: f64 = parts
        .iter()
        .map(|part| room(&part.0).iter().product::<f64>())
        .sum();
    let mut points = vec![[0.0; 2]; graph.site_count()];
    let (mut corner, mut row_height) = ([0.0; 2], 0.0f64);
    for (part, sites) in &parts {
        let [width, height] = room(part);
        if corner[0] + width > (2.0 * area).sqrt() {
            (corner, row_height) = ([0.0, corner[1] + row_height], 0.0);
        }
        for (site, [x, y]) in sites.iter().zip(part) {
            points[site.index()] = [corner[0] + x, -corner[1] - y].map(|x| (x * 1e3).round() / 1e3);
        }
        corner[0] += width;
        row_height = row_height.max(height);
    }
    points
}

/// The far corner of points whose near corner is the origin.
fn extent(points: &[Point]) -> Point {
    [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(0.0, f64::max))
}

fn connected(graph: &Graph) -> Vec<Point> {
    let mut rng = fastrand::Rng::with_seed(1);
    let n = graph.site_count();
    let kept = (MOST_PAIRS as f64 / (n * n / 2 + 1) as f64).min(1.0);
    let (mut near, mut far) = (Vec::new(), Vec::new());
    for a in graph.sites() {
        for (b, hops) in hops_from(graph, a).into_iter().enumerate().take(a.index()) {
            let term = (a.index() as u32, b as u32, hops);
            if hops <= NEAR && near.len() < MOST_PAIRS {
                near.push(term);
            } else if hops == 1 || rng.f64() < kept {
                far.push(term);
            }
        }
    }
    let mut terms = near;
    terms.extend(far);
    let widest = f64::from(terms.iter().map(|term| term.2).max().unwrap_or(1));
    let mut points: Vec<Point> = (0..n).map(|_| [rng.f64(), rng.f64()]).collect();
    for round in 0..ROUNDS {
        // From steps that satisfy even the widest pair outright, down to a nudge.
        let progress = f64::from(round) / f64::from(ROUNDS - 1);
        let step = (widest * widest).powf(1.0 - progress) * 0.03f64.powf(progress);
        rng.shuffle(&mut terms);
        for &(a, b, hops) in &terms {
            let (a, b, wanted) = (a as usize, b as usize, f64::from(hops));
            let apart = [points[a][0] - points[b][0], points[a][1] - points[b][1]];
            let distance = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9);
            let pull = (step / (wanted * wanted)).min(1.0) * (distance - wanted) / (2.0 * distance);
            for axis in 0..2 {
                points[a][axis] -= pull * apart[axis];
                points[b][axis] += pull * apart[axis];
            }
        }
    }
    lay_flat(&mut points);
    points
}

fn hops_from(graph: &Graph, source: SiteId) -> Vec<u32> {
    let mut hops = vec![u32::MAX; graph.site_count()];
    hops[source.index()] = 0;
    let mut queue = VecDeque::from([source]);
    while let Some(site) = queue.pop_front() {
        for &next in graph.neighbours(site) {
            if hops[next.index()] == u32::MAX {
                hops[next.index()] = hops[site.index()] + 1;
                queue.push_back(next);
            }
        }
    }
    hops
}

/// Turns the points so that their long axis is level, and moves their near corner to the origin.
fn lay_flat(points: &mut [Point]) {
    let mean =
        |value: &dyn Fn(&Point) -> f64| points.iter().map(value).sum::<f64>() / points.len() as f64;
    let centre = [mean(&|point| point[0]), mean(&|point| point[1])];
    let spread =
        |i: usize, j: usize| mean(&|point| (point[i] - centre[i]) * (point[j] - centre[j]));
    let (sin, cos) = ((2.0 * spread(0, 1)).atan2(spread(0, 0) - spread(1, 1)) / 2.0).sin_cos();
    for point in points.iter_mut() {
        *point = [
            point[0] * cos + point[1] * sin,
            point[1] * cos - point[0] * sin,
        ];
    }
    for axis in 0..2 {
        let least = points
            .iter()
            .map(|point| point[axis])
            .fold(f64::MAX, f64::min);
        points.iter_mut().for_each(|point| point[axis] -= least);
    }
}

/// Puts each site without coordinates among its neighbours that have a place, working outward. One
/// that reaches none goes to the first known point; the page spreads sites that share a point.
pub(super) fn fill_in(graph: &Graph, mut points: Vec<Option<Point>>) -> Vec<Point> {
    let mut queue: VecDeque<SiteId> =
        (graph.sites().filter(|site| points[site.index()].is_some())).collect();
    let fallback = points.iter().flatten().copied().next().unwrap_or_default();
    while let Some(site) = queue.pop_front() {
        for &next in graph.neighbours(site) {
            if points[next.index()].is_none() {
                let placed = || {
                    graph
                        .neighbours(next)
                        .iter()
                        .filter_map(|other| points[other.index()])
                };
                let mean = |axis: usize| {
                    placed().map(|point| point[axis]).sum::<f64>() / placed().count() as f64
                };
                points[next.index()] = Some([0, 1].map(mean));
                queue.push_back(next);
            }
        }
    }
    points
        .iter()
        .map(|point| point.unwrap_or(fallback))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_is_round_and_other_components_keep_clear() {
        let ring = (0..20).map(|site| (site, (site + 1) % 20));
        let points = by_stress(&Graph::unweighted(23, ring.chain([(20, 21)])).unwrap());
        let apart =
            |a: usize, b: usize| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
        assert!((0..10).all(|site| (7.0..9.0).contains(&apart(site, site + 10))));
        assert!((0..23).all(|a| (0..a).all(|b| apart(a, b) > 0.8)));
    }
}
