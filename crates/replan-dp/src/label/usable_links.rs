//! Narrowing a shortlist's write-tree links.
//!
//! Some minimum spanning tree has only links that run along a shortest path from one cell straight
//! into the next (Mehlhorn). The network link where that happens is the write-tree link's *bridge*.

use replan_graph::SiteId;
use replan_model::{Cost, Halt, Meter};

use super::lists::{Listed, Lists};
use super::program::{ListedLinks, link_key};
use super::rules::Rule;

impl Lists<'_> {
    /// Keeps the links that have a bridge whose ends can carry their two labels, and returns those
    /// bridges. The slack must cover the link and the labels all along it.
    pub fn keep_usable_links(&mut self, meter: &mut Meter) -> Result<Vec<[SiteId; 2]>, Halt> {
        if self.rules.has(Rule::Bypass) {
            self.drop_bypassed_links(meter)?;
        }
        let (mut bridges, mut usable) = (Vec::new(), ListedLinks::default());
        usable.reserve(self.links.len());
        for link in self.instance.graph().links() {
            meter.spend_steps(self.of(link.a).len() * self.of(link.b).len())?;
            let mut is_bridge = false;
            for near in self.alive(link.a) {
                let from_near = self.distances.row(near.replica());
                for far in self.alive(link.b) {
                    if near.rank.0 + link.length + far.rank.0 != from_near[far.replica().index()] {
                        continue;
                    }
                    let key = link_key(near.replica(), far.replica());
                    if let Some(&reduced_cost) = self.links.get(&key)
                        && near.path_reduced_cost + reduced_cost + far.path_reduced_cost
                            <= self.slack
                        && self.prefers(near, far)
                        && self.prefers(far, near)
                    {
                        usable.insert(key, reduced_cost);
                        is_bridge = true;
                    }
                }
            }
            if is_bridge {
                bridges.push([link.a, link.b]);
            }
        }
        self.links = usable;
        Ok(bridges)
    }

    fn prefers(&self, own: &Listed, other: &Listed) -> bool {
        own.rank < self.distances.rank(own.site, other.replica())
    }

    /// A link is in no minimum spanning tree if strictly shorter links join its ends through replicas
    /// that are certain. This is Kruskal's algorithm on the certain replicas; any other site counts as
    /// connected to each tree that it has a shorter link to, but never joins two trees.
    fn drop_bypassed_links(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let n = self.instance.site_count();
        let length = |&[a, b]: &[SiteId; 2]| (self.distances.distance(a, b), [a, b]);
        let mut sorted: Vec<_> = self.links.keys().map(length).collect();
        sorted.sort_unstable();
        let certain: Vec<bool> =
            (self.instance.graph().sites().map(|v| self.must_open(v))).collect();
        let mut trees = petgraph::unionfind::UnionFind::<usize>::new(n);
        // For each site, certain replicas that shorter links join it to.
        let mut joined_to: Vec<Vec<usize>> = vec![Vec::new(); n];
        for equal in sorted.chunk_by(|x, y| x.0 == y.0) {
            let mut steps = 0;
            for (_, key) in equal {
                let ends = key.map(SiteId::index);
                let [from, to] = [0, 1].map(|end| match certain[ends[end]] {
                    true => &ends[end..=end],
                    false => &joined_to[ends[end]][..],
                });
                steps += 8 + from.len() * to.len();
                if (from.iter()).any(|&a| to.iter().any(|&b| trees.equiv(a, b))) {
                    self.links.remove(key);
                }
            }
            meter.spend_steps(steps)?;
            for (_, key) in equal.iter().filter(|(_, key)| self.links.contains_key(key)) {
                let [a, b] = key.map(SiteId::index);
                match (certain[a], certain[b]) {
                    (true, true) => drop(trees.union(a, b)),
                    (true, false) => joined_to[b].push(a),
                    (false, true) => joined_to[a].push(b),
                    (false, false) => {}
                }
            }
        }
        Ok(())
    }

    /// Writes the least reduced cost that each site's links would have, were it a replica.
    pub fn least_link_reduced_cost(&self, least: &mut [Cost]) {
        let mut served = vec![0; least.len()];
        for label in self.labels.iter().filter(|label| label.alive) {
            served[label.replica().index()] += 1;
        }
        for (least, &count) in least.iter_mut().zip(&served) {
            let can_be_alone = count == served.len() && self.instance.min == 1;
            *least = if can_be_alone { 0 } else { Cost::MAX };
        }
        for (ends, &reduced_cost) in &self.links {
            for end in ends {
                least[end.index()] = reduced_cost.min(least[end.index()]);
            }
        }
    }
}
