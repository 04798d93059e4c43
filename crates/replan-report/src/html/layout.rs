//! Where to draw sites that have no coordinates.

use std::collections::VecDeque;

use replan::{Graph, Length, SiteId, single_source};

type Point = [f64; 2];

const ROUNDS: i32 = 24;
/// The pairs that one round may move, which bounds the time and the memory of the largest maps.
const MOST_PAIRS: usize = 120_000;
/// The sites and links that all searches for distances may visit.
const MOST_VISITS: usize = 8_000_000;
/// On a large map, the other neighbours of a site that each of its neighbours keeps away from.
const SIBLINGS: usize = 3;
/// The passes that part sites which hide each other.
const SPREADING_PASSES: usize = 60;

/// Two sites, and how far apart they should be drawn.
struct Term(u16, u16, f32);

/// Places sites so that distances on the page follow those in `graph`, whose lengths are positive, by
/// stochastic gradient descent on the stress (Zheng, Pawar and Goodman). If it `is_table`, its
/// links are the distances, and routes only give a start. Components are set side by side.
pub(super) fn by_stress(graph: &Graph, is_table: bool) -> Vec<Point> {
    let total: f64 = graph.links().map(|link| link.length as f64).sum();
    let unit = total.max(1.0) / graph.link_count().max(1) as f64;
    let mut parts: Vec<_> = (graph.components().members().into_iter())
        .map(|sites| (connected(&graph.induced(&sites), unit, is_table), sites))
        .collect();
    parts.sort_by(|a, b| extent(&b.0)[1].total_cmp(&extent(&a.0)[1]));
    let gap = if is_table { 0.3 } else { 1.5 };
    let room = |points: &[Point]| extent(points).map(|side| side + gap);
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

fn connected(graph: &Graph, unit: f64, is_table: bool) -> Vec<Point> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let term = |a: SiteId, b: SiteId, length: Length| {
        let [a, b] = [a, b].map(|site| u16::try_from(site.index()).expect("a sketch is small"));
        Term(a, b, (length as f64 / unit) as f32)
    };
    let links = || graph.links().map(|it| term(it.a, it.b, it.length));
    let mut points: Vec<Point> = graph.sites().map(|_| [rng.f64(), rng.f64()]).collect();

    // Of many pairs, some drawn at random give the outline, and neighbours the detail.
    let mut sites: Vec<SiteId> = graph.sites().collect();
    rng.shuffle(&mut sites);
    let sources = sites.len().min(MOST_VISITS / graph.item_count());
    let pairs = sources * (2 * sites.len() - sources - 1) / 2;
    let mut terms = Vec::with_capacity(MOST_PAIRS.min(pairs));
    if pairs > MOST_PAIRS && !is_table {
        let siblings = graph.sites().flat_map(|site| siblings(graph, site));
        let near = links().chain(siblings.map(|(a, b, length)| term(a, b, length)));
        terms.extend(near.take(MOST_PAIRS / 2));
    }
    let room = MOST_PAIRS - terms.len();
    for (at, &source) in sites.iter().enumerate().take(sources) {
        let routes = single_source(graph, source);
        let kept = sites[at + 1..].iter().filter(|_| rng.usize(..pairs) < room);
        let kept = kept.map(|&site| term(source, site, routes.distance(site)));
        terms.extend(kept.take(MOST_PAIRS - terms.len()));
    }
    descend(&mut points, &mut terms, rng);
    if is_table {
        terms.clear();
        terms.extend(links());
        descend(&mut points, &mut terms, rng);
    }
    lay_flat(&mut points);
    spread(&mut points);
    lay_flat(&mut points);
    points
}

/// Some pairs of neighbours of `site` that have no link, with their distance by way of it.
fn siblings(graph: &Graph, site: SiteId) -> impl Iterator<Item = (SiteId, SiteId, Length)> {
    let arcs: Vec<_> = graph.arcs(site).collect();
    let pairs =
        (0..arcs.len()).flat_map(|at| (at.saturating_sub(SIBLINGS)..at).map(move |it| [it, at]));
    (pairs.map(move |pair| pair.map(|at| arcs[at])))
        .filter(|[a, b]| graph.length(a.0, b.0).is_none())
        .map(|[a, b]| (a.0, b.0, a.1 + b.1))
}

/// Lowers the stress, in which a term's error counts relative to its distance.
fn descend(points: &mut [Point], terms: &mut [Term], rng: &mut fastrand::Rng) {
    let squares = || terms.iter().map(|term| f64::from(term.2).powi(2));
    let (least, widest) = (
        squares().fold(f64::MAX, f64::min),
        squares().fold(0.0, f64::max),
    );
    for round in 0..ROUNDS {
        // From steps that satisfy even the widest pair outright, down to a nudge for the closest.
        let progress = f64::from(round) / f64::from(ROUNDS - 1);
        let step = widest.powf(1.0 - progress) * (0.05 * least).powf(progress);
        rng.shuffle(terms);
        for &Term(a, b, wanted) in terms.iter() {
            let wanted = f64::from(wanted);
            let share = (step / (wanted * wanted)).min(1.0);
            move_pair(points, [a.into(), b.into()], |distance| {
                share * (distance - wanted)
            });
        }
    }
}

/// Brings two points closer by as much as `closing` gives for their distance.
fn move_pair(points: &mut [Point], [a, b]: [usize; 2], closing: impl Fn(f64) -> f64) {
    let apart = [points[a][0] - points[b][0], points[a][1] - points[b][1]];
    let distance = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9);
    let pull = closing(distance) / (2.0 * distance);
    for axis in 0..2 {
        points[a][axis] -= pull * apart[axis];
        points[b][axis] += pull * apart[axis];
    }
}

/// Pushes apart points that lie closer than a mark is wide, such as the regions of one city.
fn spread(points: &mut [Point]) {
    let gap = extent(points)[0] / (3.2 * (points.len() as f64).sqrt()).max(28.0);
    let mut order: Vec<usize> = (0..points.len()).collect();
    for _ in 0..SPREADING_PASSES {
        order.sort_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
        for (at, &a) in order.iter().enumerate() {
            for &b in &order[at + 1..] {
                if points[b][0] - points[a][0] > gap {
                    break;
                }
                move_pair(points, [a, b], |distance| (distance - gap).min(0.0));
            }
        }
    }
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

    fn apart(points: &[Point], a: usize, b: usize) -> f64 {
        (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1])
    }

    #[test]
    fn a_ring_is_round_and_other_components_keep_clear() {
        let ring = (0..20).map(|site| (site, (site + 1) % 20));
        let graph = Graph::unweighted(23, ring.chain([(20, 21)])).unwrap();
        let points = by_stress(&graph, false);
        assert!((0..10).all(|site| (7.0..9.0).contains(&apart(&points, site, site + 10))));
        assert!((0..23).all(|a| (0..a).all(|b| apart(&points, a, b) > 0.8)));
    }

    #[test]
    fn a_rectangle_gives_back_the_places_that_it_was_measured_from() {
        let places: Vec<Point> = (0..80)
            .map(|at| [at % 10, at / 10].map(f64::from))
            .collect();
        let candidates = [3, 18, 31, 45, 60, 77];
        let clients = (0..80).filter(|site| !candidates.contains(site));
        let cells = clients
            .flat_map(|a| candidates.map(|b| (a, b)))
            .map(|(a, b)| {
                let length = (1e3 * apart(&places, a, b)) as Length;
                replan::Link::new(SiteId::new(a), SiteId::new(b), length)
            });
        let points = by_stress(&Graph::new(80, cells).unwrap(), true);
        let scale = apart(&places, 0, 79) / apart(&points, 0, 79);
        let error = |a, b| (scale * apart(&points, a, b) - apart(&places, a, b)).abs();
        assert!((0..80).all(|a| (0..a).all(|b| error(a, b) < 0.3)));
    }
}
