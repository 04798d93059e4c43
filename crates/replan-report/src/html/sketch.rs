//! What is drawn: every site of a small network, or groups of neighbouring sites of a large one.

use std::collections::VecDeque;

use replan::{CoordinateSystem, Graph, Network, SiteId};

use super::layout;

/// The most sites that are drawn one by one.
const MOST_SITES: usize = 2000;
/// The groups of a larger network. Components that get none share one more.
const GROUPS: usize = 900;
const MOST_LINKS: usize = 12_000;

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
        let (leaders, dot_of) = match graph.site_count() {
            count @ ..=MOST_SITES => (graph.sites().collect(), (0..count as u32).collect()),
            _ => group(network, landmarks),
        };
        let mut links: Vec<_> = (graph.links())
            .filter_map(|link| {
                Some((
                    pair(dot_of[link.a.index()], dot_of[link.b.index()])?,
                    link.length,
                ))
            })
            .collect();
        links.sort_unstable();
        links.dedup_by_key(|link| link.0);
        links.sort_by_key(|link| link.1);
        let links_left_out = links.len().saturating_sub(MOST_LINKS);
        let links: Vec<_> = links.iter().take(MOST_LINKS).map(|link| link.0).collect();

        let ends = links.iter().map(|&[a, b]| (a as usize, b as usize));
        let dots = Graph::unweighted(leaders.len(), ends).expect("links join dots");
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
                true => layout::fill_in(&dots, known),
                false => layout::by_stress(&dots),
            },
            placed_by_guess: if usable { missing } else { 0 },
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

/// Two different dots, lower first.
pub(super) fn pair(a: u32, b: u32) -> Option<[u32; 2]> {
    (a != b).then(|| [a.min(b), a.max(b)])
}

/// Grows connected groups around `leaders` and sites drawn at random, always the same ones.
fn group(network: &Network, mut leaders: Vec<SiteId>) -> (Vec<SiteId>, Vec<u32>) {
    const NONE: u32 = u32::MAX;
    let graph = network.graph();
    let mut rng = fastrand::Rng::with_seed(1);
    let draw = |_| SiteId::new(rng.u32(..graph.site_count() as u32) as usize);
    leaders.extend((leaders.len()..GROUPS).map(draw));
    leaders.sort_unstable();
    leaders.dedup();
    let mut dot_of = vec![NONE; graph.site_count()];
    for (dot, leader) in leaders.iter().enumerate() {
        dot_of[leader.index()] = dot as u32;
    }
    let mut queue = VecDeque::from(leaders.clone());
    while let Some(site) = queue.pop_front() {
        for &next in graph.neighbours(site) {
            if dot_of[next.index()] == NONE {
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
    (leaders, dot_of)
}
