//! What is drawn: every site of a small network, or groups of neighbouring sites of a large one.

use std::collections::VecDeque;

use replan::{CoordinateSystem, Graph, Length, Link, Network, SiteId};

use super::layout;

/// The most sites that are drawn one by one.
const MOST_SITES: usize = 2000;
/// The groups of a larger network. Components that get none share one more.
const GROUPS: usize = 900;
const MOST_LINKS: usize = 12_000;
/// With more links than this for each site, they would hide everything else.
const MOST_LINKS_PER_SITE: usize = 4;
/// The cells of a table that a layout follows, drawn at random. Of links it takes twice as many.
const MOST_MEASURED: usize = 40_000;
/// A layout's longest link, in its own whole units.
const LONGEST: f64 = 1e6;

/// How the points of a sketch are to be read.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Positions {
    Degrees,
    Plane,
    Computed,
}

/// The dots of the map and the lines between them.
pub(super) struct Sketch {
    /// The site that each dot is named after and drawn at.
    pub leaders: Vec<SiteId>,
    /// Each site's dot.
    pub dot_of: Vec<u32>,
    /// Whether lines join sites to their replicas, since the network's links are too many or none.
    pub is_dense: bool,
    /// Pairs of dots; of very many, the shortest.
    pub links: Vec<[u32; 2]>,
    pub links_left_out: usize,
    pub points: Vec<[f64; 2]>,
    pub positions: Positions,
    /// The dots that had no coordinates, in a network that does.
    pub placed_by_guess: usize,
}

impl Sketch {
    /// If sites are grouped, each of `landmarks` leads a group.
    pub fn new(network: &Network, landmarks: Vec<SiteId>) -> Self {
        let graph = network.graph();
        let (leaders, dot_of, depths) = match graph.site_count() {
            count @ ..=MOST_SITES => (
                graph.sites().collect(),
                (0..count as u32).collect(),
                vec![0.0; count],
            ),
            _ => group(network, landmarks),
        };
        let sites = graph.site_count();
        let pairs = match network.candidates() {
            Some(candidates) => candidates.len() * (sites - candidates.len()),
            None => sites * (sites - 1) / 2,
        };
        let is_table = (sites > 7 || !network.is_routed()) && 2 * network.links().len() > pairs;
        let is_dense =
            is_table || !network.is_routed() || graph.link_count() > MOST_LINKS_PER_SITE * sites;
        let measured = match is_table || !network.is_routed() {
            true => cells(network, &leaders, &dot_of),
            false => shortest_links(graph, &dot_of, &depths),
        };
        let drawn = if is_dense { &[] } else { &measured[..] };
        let links_left_out = drawn.len().saturating_sub(MOST_LINKS);
        let links = drawn.iter().take(MOST_LINKS).map(|link| link.0).collect();

        let point = |site: &SiteId| {
            let point = network.coordinates()?.points[site.index()];
            point.filter(|point| point.iter().all(|x| x.abs() < 1e100))
        };
        let known: Vec<_> = leaders.iter().map(point).collect();
        let missing = known.iter().filter(|point| point.is_none()).count();
        let first = known.iter().flatten().next();
        let usable =
            2 * missing < known.len() && known.iter().flatten().any(|point| Some(point) != first);
        let positions = match network.coordinates().filter(|_| usable).map(|at| at.system) {
            Some(CoordinateSystem::Degrees) => Positions::Degrees,
            Some(_) => Positions::Plane,
            None => Positions::Computed,
        };
        Self {
            points: match usable {
                true => layout::fill_in(&graph_of(leaders.len(), &measured), known),
                false => layout::by_stress(&graph_of(leaders.len(), &measured), is_table),
            },
            placed_by_guess: if usable { missing } else { 0 },
            is_dense,
            leaders,
            dot_of,
            links,
            links_left_out,
            positions,
        }
    }

    pub fn is_summary(&self) -> bool {
        self.leaders.len() < self.dot_of.len()
    }
}

/// Two dots, and the length between them.
type Measured = ([u32; 2], f32);

/// The dots that a link joins, each two with the least distance by way of one, shortest first.
fn shortest_links(graph: &Graph, dot_of: &[u32], depths: &[f32]) -> Vec<Measured> {
    let between = |link: Link| {
        let ends = pair(dot_of[link.a.index()], dot_of[link.b.index()])?;
        Some((
            ends,
            depths[link.a.index()] + link.length as f32 + depths[link.b.index()],
        ))
    };
    let mut links: Vec<_> = graph.links().filter_map(between).collect();
    links.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    links.dedup_by_key(|link| link.0);
    links.sort_by(|a, b| a.1.total_cmp(&b.1));
    links
}

/// The cells between `leaders` as distances: in latency if there is one, and for one unit of demand.
fn cells(network: &Network, leaders: &[SiteId], dot_of: &[u32]) -> Vec<Measured> {
    let dot = |site: SiteId| Some(dot_of[site.index()]).filter(|&it| leaders[it as usize] == site);
    let size = |site: SiteId| {
        network
            .request_sizes()
            .map_or(1.0, |all| all[site.index()].to_f64())
    };
    let is_client =
        |site: &SiteId| (network.candidates()).is_some_and(|all| all.binary_search(site).is_err());
    let all = || {
        (network.links().iter().enumerate()).filter_map(|(at, &(a, b, length))| {
            let length = network.latencies().map_or(length, |all| all[at]).to_f64();
            let size = [a, b]
                .into_iter()
                .find(is_client)
                .map(size)
                .filter(|&size| size > 0.0);
            Some((pair(dot(a)?, dot(b)?)?, length / size.unwrap_or(1.0)))
        })
    };
    let (count, longest) = all().fold((0, f64::MIN_POSITIVE), |(count, most), cell| {
        (count + 1, most.max(cell.1))
    });
    let mut rng = fastrand::Rng::with_seed(1);
    let kept = all().filter(|_| rng.usize(..count) < MOST_MEASURED);
    (kept.map(|(ends, length)| (ends, (length / longest) as f32))).collect()
}

/// The graph that a layout follows. Each length gains a little, so that none is zero.
fn graph_of(dots: usize, links: &[Measured]) -> Graph {
    let longest = links
        .iter()
        .map(|link| link.1)
        .fold(f32::MIN_POSITIVE, f32::max);
    let scaled = |length: f32| (f64::from(length / longest) * LONGEST) as Length;
    let mut shortest = vec![None; dots];
    for &(ends, length) in links {
        for dot in ends.map(|dot| dot as usize) {
            shortest[dot] = Some(scaled(length).min(shortest[dot].unwrap_or(Length::MAX)));
        }
    }
    let typical = shortest.iter().flatten().sum::<Length>() / dots.max(1) as Length;
    let gain = (typical / 3).max(LONGEST as Length / 500);
    let link = |&(ends, length): &Measured| {
        let [a, b] = ends.map(|dot| SiteId::new(dot as usize));
        Link::new(a, b, scaled(length) + gain)
    };
    Graph::new(dots, links.iter().take(2 * MOST_MEASURED).map(link)).expect("links join dots")
}

/// Two different dots, lower first.
pub(super) fn pair(a: u32, b: u32) -> Option<[u32; 2]> {
    (a != b).then(|| [a.min(b), a.max(b)])
}

/// Grows connected groups around `leaders` and sites drawn at random, always the same ones. Returns
/// the leaders, and by site its group and its distance from the leader.
fn group(network: &Network, mut leaders: Vec<SiteId>) -> (Vec<SiteId>, Vec<u32>, Vec<f32>) {
    const NONE: u32 = u32::MAX;
    let graph = network.graph();
    let mut rng = fastrand::Rng::with_seed(1);
    let draw = |_| SiteId::new(rng.u32(..graph.site_count() as u32) as usize);
    // A rectangle has distances only to its candidates.
    leaders.extend(network.candidates().into_iter().flatten().take(GROUPS / 9));
    leaders.extend((leaders.len()..GROUPS).map(draw));
    leaders.sort_unstable();
    leaders.dedup();
    let mut dot_of = vec![NONE; graph.site_count()];
    for (dot, leader) in leaders.iter().enumerate() {
        dot_of[leader.index()] = dot as u32;
    }
    let mut depths = vec![0.0; graph.site_count()];
    let mut queue = VecDeque::from(leaders.clone());
    while let Some(site) = queue.pop_front() {
        for (next, length) in graph.arcs(site) {
            if dot_of[next.index()] == NONE {
                depths[next.index()] = depths[site.index()] + length as f32;
                dot_of[next.index()] = dot_of[site.index()];
                queue.push_back(next);
            }
        }
    }
    if !network.is_routed() {
        // With no links to grow along, each site joins the nearest leader.
        let each_alone: Vec<usize> = (0..dot_of.len()).collect();
        for (at, [nearest, _]) in network
            .two_nearest(&leaders, &each_alone)
            .into_iter()
            .enumerate()
        {
            if let (NONE, Some((leader, _))) = (dot_of[at], nearest) {
                dot_of[at] = dot_of[leader.index()];
            }
        }
    }
    let rest = leaders.len() as u32;
    leaders.extend(graph.sites().find(|site| dot_of[site.index()] == NONE));
    dot_of.iter_mut().for_each(|dot| *dot = rest.min(*dot));
    (leaders, dot_of, depths)
}
