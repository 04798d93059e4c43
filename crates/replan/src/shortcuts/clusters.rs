//! A binary tree of ever smaller clusters of candidates, built only as far as it is asked for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Halt, Instance, Meter, Role};
use replan_paths::UNREACHABLE;

use crate::attempt::tuning::MOST_ROW_BYTES;

struct Cluster {
    /// Its range in [`Clusters::sites`].
    members: Range<usize>,
    least_price: Cost,
    halves: Option<[usize; 2]>,
    /// Each site's distance to its nearest member; empty unless it has been loaded.
    row: Vec<Length>,
}

pub(super) struct Clusters<'a> {
    instance: &'a Instance,
    sites: Vec<SiteId>,
    clusters: Vec<Cluster>,
    row_bytes: usize,
}

impl<'a> Clusters<'a> {
    /// Cluster 0 holds the free sites, and each further one a required site.
    pub fn new(instance: &'a Instance) -> Self {
        let mut all = Self {
            instance,
            sites: instance.sites_with(Role::Free).collect(),
            clusters: Vec::new(),
            row_bytes: 0,
        };
        all.add(0..all.sites.len());
        for site in instance.sites_with(Role::Required) {
            all.sites.push(site);
            all.add(all.sites.len() - 1..all.sites.len());
        }
        all
    }

    fn add(&mut self, members: Range<usize>) -> usize {
        let prices = (self.sites[members.clone()].iter()).map(|it| self.instance.price[it.index()]);
        self.clusters.push(Cluster {
            least_price: prices.min().unwrap_or(0),
            members,
            halves: None,
            row: Vec::new(),
        });
        self.clusters.len() - 1
    }

    pub fn members(&self, cluster: usize) -> &[SiteId] {
        &self.sites[self.clusters[cluster].members.clone()]
    }

    pub fn least_price(&self, cluster: usize) -> Cost {
        self.clusters[cluster].least_price
    }

    /// The distances to a cluster that the last call of [`Self::load`] named.
    pub fn row(&self, cluster: usize) -> &[Length] {
        &self.clusters[cluster].row
    }

    pub fn bytes(&self) -> usize {
        self.row_bytes + size_of_val(&self.sites[..]) + 2 * size_of_val(&self.clusters[..])
    }

    /// Computes the rows of `wanted`, and first forgets all rows if they have grown too many.
    pub fn load(&mut self, wanted: &[usize], meter: &mut Meter) -> Result<(), Halt> {
        let allowed = meter.budget().memory.map_or(usize::MAX, |all| all / 2);
        if self.row_bytes > allowed.min(MOST_ROW_BYTES) {
            (self.clusters.iter_mut()).for_each(|cluster| cluster.row = Vec::new());
            self.row_bytes = 0;
        }
        for &cluster in wanted {
            if self.row(cluster).is_empty() {
                self.clusters[cluster].row =
                    self.distances_to(self.members(cluster), &[], meter)?;
                self.row_bytes += size_of_val(self.row(cluster));
            }
        }
        Ok(())
    }

    /// Dijkstra's algorithm from `sources`. It ends once the distances of `targets` are final, or
    /// with no targets, all distances.
    fn distances_to(
        &self,
        sources: &[SiteId],
        mut targets: &[SiteId],
        meter: &mut Meter,
    ) -> Result<Vec<Length>, Halt> {
        let graph = self.instance.graph();
        let mut row = vec![UNREACHABLE; graph.site_count()];
        sources.iter().for_each(|site| row[site.index()] = 0);
        let mut queue: BinaryHeap<_> = sources.iter().map(|&site| Reverse((0, site))).collect();
        while let Some(Reverse((distance, site))) = queue.pop() {
            while let [first, rest @ ..] = targets
                && row[first.index()] <= distance
            {
                if rest.is_empty() {
                    return Ok(row);
                }
                targets = rest;
            }
            if distance > row[site.index()] {
                continue;
            }
            meter.spend(1 + graph.neighbours(site).len() / 2, || self.bytes())?;
            for (head, length) in graph.arcs(site) {
                if distance + length < row[head.index()] {
                    row[head.index()] = distance + length;
                    queue.push(Reverse((distance + length, head)));
                }
            }
        }
        Ok(row)
    }

    /// Cuts a cluster of two or more in the middle, between two members that are far apart.
    pub fn halves(&mut self, cluster: usize, meter: &mut Meter) -> Result<[usize; 2], Halt> {
        if let Some(halves) = self.clusters[cluster].halves {
            return Ok(halves);
        }
        let range = self.clusters[cluster].members.clone();
        if let [first, _, _, ..] = *self.members(cluster) {
            // The cut that made this cluster has left a member from its rim in front.
            let near = self.distances_to(&[first], self.members(cluster), meter)?;
            let opposite = (self.members(cluster).iter()).max_by_key(|it| near[it.index()]);
            let far =
                self.distances_to(&[*opposite.unwrap_or(&first)], self.members(cluster), meter)?;
            let side = |it: &SiteId| (near[it.index()] - far[it.index()], near[it.index()], *it);
            self.sites[range.clone()].sort_unstable_by_key(side);
        }
        let middle = range.start.midpoint(range.end);
        let halves = [range.start..middle, middle..range.end].map(|members| self.add(members));
        self.clusters[cluster].halves = Some(halves);
        Ok(halves)
    }
}
