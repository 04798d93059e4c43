//! The nearest replicas among points, and their spanning tree, in a k-d tree.

use petgraph::unionfind::UnionFind;
use replan_graph::SiteId;

use crate::network::Points;
use crate::{Budget, Stop};

/// A node with no more replicas is not split.
const LEAF: usize = 8;

/// A length in the points' units, and the replica that is so far. Of two the lesser is preferred.
pub(super) type Rank = (i64, SiteId);

/// A rank that every replica is within.
pub(super) fn anywhere() -> Rank {
    (i64::MAX, SiteId::new(0))
}

/// Replicas, each with a label, in nested boxes.
pub(super) struct Space<'a> {
    points: &'a Points,
    /// In the order of the leaves.
    members: Vec<Member>,
    /// The root comes first, and a node's first child right after it.
    nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
struct Member {
    site: SiteId,
    place: [f64; 3],
    label: usize,
}

struct Node {
    corners: [[f64; 3]; 2],
    members: std::ops::Range<usize>,
    /// `None` for a leaf.
    second_child: Option<usize>,
    least_site: SiteId,
    /// The label of all its members, if they share one.
    label: Option<usize>,
}

/// The square of the distance in space from `place` to a box.
fn gap([low, high]: &[[f64; 3]; 2], place: &[f64; 3]) -> f64 {
    let beyond = |axis: usize| {
        (low[axis] - place[axis])
            .max(place[axis] - high[axis])
            .max(0.0)
    };
    beyond(0).powi(2) + beyond(1).powi(2) + beyond(2).powi(2)
}

impl<'a> Space<'a> {
    /// `replicas` must not be empty.
    pub fn new(points: &'a Points, replicas: &[SiteId]) -> Self {
        let member = |&site: &SiteId| Member {
            site,
            place: points.place(site),
            label: 0,
        };
        let mut space = Self {
            points,
            members: replicas.iter().map(member).collect(),
            nodes: Vec::new(),
        };
        space.split(0, replicas.len());
        space
    }

    /// Adds the node of these members, and those below it. Halving keeps the recursion shallow.
    fn split(&mut self, start: usize, end: usize) {
        let (members, at) = (&mut self.members[start..end], self.nodes.len());
        let ([mut low, mut high], mut least_site) = ([members[0].place; 2], members[0].site);
        for member in &*members {
            least_site = least_site.min(member.site);
            for axis in 0..3 {
                low[axis] = low[axis].min(member.place[axis]);
                high[axis] = high[axis].max(member.place[axis]);
            }
        }
        self.nodes.push(Node {
            corners: [low, high],
            members: start..end,
            second_child: None,
            least_site,
            label: Some(0),
        });
        if members.len() > LEAF {
            let width = |axis: usize| high[axis] - low[axis];
            let axis = (1..3).fold(0, |a, b| if width(b) > width(a) { b } else { a });
            let half = members.len() / 2;
            members.select_nth_unstable_by(half, |a, b| {
                (a.place[axis].total_cmp(&b.place[axis])).then(a.site.cmp(&b.site))
            });
            self.split(start, start + half);
            self.nodes[at].second_child = Some(self.nodes.len());
            self.split(start + half, end);
        }
    }

    /// Gives each replica a label.
    pub fn label(&mut self, mut label_of: impl FnMut(SiteId) -> usize) {
        (self.members.iter_mut()).for_each(|member| member.label = label_of(member.site));
        for at in (0..self.nodes.len()).rev() {
            let members = &self.members[self.nodes[at].members.clone()];
            let first = Some(members[0].label);
            let is_shared = match self.nodes[at].second_child {
                Some(second) => [at + 1, second]
                    .iter()
                    .all(|&it| self.nodes[it].label == first),
                None => members.iter().all(|member| Some(member.label) == first),
            };
            self.nodes[at].label = first.filter(|_| is_shared);
        }
    }

    /// The replica nearest to `site` whose rank is below `bound` and whose label is not `barred`.
    pub fn nearest(&self, site: SiteId, barred: Option<usize>, mut bound: Rank) -> Option<Rank> {
        let mut best = None;
        self.search(0, site, barred, &mut bound, &mut |rank| *best.insert(rank));
        best
    }

    /// The `count` replicas nearest to `site`, the nearest first. `count` must not be 0.
    pub fn several_nearest(&self, site: SiteId, count: usize) -> Vec<Rank> {
        let mut best: Vec<Rank> = Vec::with_capacity(count + 1);
        self.search(0, site, None, &mut anywhere(), &mut |rank| {
            best.insert(best.partition_point(|&other| other < rank), rank);
            best.truncate(count);
            best.get(count - 1).copied().unwrap_or_else(anywhere)
        });
        best
    }

    /// Shows `visit` each replica under the node `at` whose rank is below `bound`, which it then resets.
    fn search(
        &self,
        at: usize,
        site: SiteId,
        barred: Option<usize>,
        bound: &mut Rank,
        visit: &mut dyn FnMut(Rank) -> Rank,
    ) {
        let (node, place) = (&self.nodes[at], self.points.place(site));
        let is_beyond =
            |corners, bound: &Rank| gap(corners, &place) > self.points.chord(bound.0).powi(2);
        // Replicas in one place tie, so the least of them stands for all.
        let is_outranked = || {
            node.corners[0] == node.corners[1]
                && (node.corners[0] != place || !self.points.parts_twins())
                && (self.points.units(site, node.least_site), node.least_site) >= *bound
        };
        if (barred.is_some() && node.label == barred)
            || is_beyond(&node.corners, bound)
            || is_outranked()
        {
            return;
        }
        if let Some(second) = node.second_child {
            let children = self.nearer_first([at + 1, second], &place);
            return (children.iter()).for_each(|&it| self.search(it, site, barred, bound, visit));
        }
        for member in &self.members[node.members.clone()] {
            let square = gap(&[member.place; 2], &place);
            if Some(member.label) != barred && square <= self.points.chord(bound.0).powi(2) {
                let rank = (self.points.units(site, member.site), member.site);
                if rank < *bound {
                    *bound = visit(rank);
                }
            }
        }
    }

    /// The replicas that a spanning tree may link to `site`, even without any one other.
    ///
    /// No link is taken while some replica is nearer to both of its ends, so two such rule it out.
    /// Lengths grow with the distance in space, so that can decide.
    pub fn neighbours(&self, site: SiteId) -> Vec<SiteId> {
        let own = self.points.place(site);
        let (mut found, mut open) = (Vec::<Member>::new(), vec![0]);
        // Whether two of those found are nearer than `own` to all of a box, and nearer to `own` than it is.
        let is_hidden = |corners @ [low, high]: &[[f64; 3]; 2], found: &[Member]| {
            let hides = |other: &&Member| {
                let lead = |axis: usize| {
                    let (own, other) = (own[axis], other.place[axis]);
                    let worst = if other > own { low[axis] } else { high[axis] };
                    (other - own) * ((worst - own) + (worst - other))
                };
                lead(0) + lead(1) + lead(2) > 0.0
                    && gap(&[other.place; 2], &own) < gap(corners, &own)
            };
            found.iter().filter(hides).nth(1).is_some()
        };
        while let Some(at) = open.pop() {
            match self.nodes[at].second_child {
                _ if is_hidden(&self.nodes[at].corners, &found) => {}
                Some(second) => open.extend(self.nearer_first([at + 1, second], &own).iter().rev()),
                None => {
                    for member in &self.members[self.nodes[at].members.clone()] {
                        if member.site != site && !is_hidden(&[member.place; 2], &found) {
                            found.push(*member);
                        }
                    }
                }
            }
        }
        let seen = found.iter().filter(|it| !is_hidden(&[it.place; 2], &found));
        seen.map(|member| member.site).collect()
    }

    fn nearer_first(&self, [a, b]: [usize; 2], place: &[f64; 3]) -> [usize; 2] {
        match gap(&self.nodes[b].corners, place) < gap(&self.nodes[a].corners, place) {
            true => [b, a],
            false => [a, b],
        }
    }

    /// A minimum spanning tree of the ascending `replicas` by Borůvka's method, the shortest link first.
    pub fn spanning_tree(
        points: &Points,
        replicas: &[SiteId],
        budget: &Budget,
    ) -> Result<Vec<(i64, [SiteId; 2])>, Stop> {
        let position = |site: SiteId| replicas.partition_point(|&other| other < site);
        let (mut space, mut links) = (Space::new(points, replicas), Vec::new());
        let mut joined = UnionFind::new(replicas.len());
        while links.len() + 1 < replicas.len() {
            budget.check()?;
            space.label(|site| joined.find_mut(position(site)));
            let mut shortest: Vec<Option<(Rank, SiteId)>> = vec![None; replicas.len()];
            for &Member { site, label, .. } in &space.members {
                let bound = shortest[label].map_or_else(anywhere, |held| held.0);
                if let Some(rank) = space.nearest(site, Some(label), bound) {
                    shortest[label] = Some((rank, site));
                }
            }
            // Links that close a cycle are equally long, so it does not matter which is left out.
            for ((units, a), b) in shortest.into_iter().flatten() {
                if joined.union(position(a), position(b)) {
                    links.push((units, [a.min(b), a.max(b)]));
                }
            }
        }
        links.sort_unstable();
        Ok(links)
    }
}
