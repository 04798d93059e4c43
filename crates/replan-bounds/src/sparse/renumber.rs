//! Numbering sites so that neighbours lie together in memory.

use std::sync::Arc;

use replan_graph::{Graph, Link, SiteId};
use replan_model::{Instance, Metric};

/// An instance with its sites in the preorder of a breadth-first tree. Searches here stay within a
/// small part of the network, which then also fits in the cache.
pub(super) struct Renumbered {
    pub instance: Instance,
    new_ids: Vec<SiteId>,
    old_ids: Vec<SiteId>,
}

impl Renumbered {
    pub fn new(original: &Instance) -> Self {
        let graph = original.graph();
        let new_ids = preorder(graph);
        let mut old_ids = new_ids.clone();
        for site in graph.sites() {
            old_ids[new_ids[site.index()].index()] = site;
        }
        let rename = |x: Link| Link::new(new_ids[x.a.index()], new_ids[x.b.index()], x.length);
        let graph = Graph::new(graph.site_count(), graph.links().map(rename));
        let mut instance = Instance::new(Arc::new(Metric::new(graph.expect("only ids changed"))));
        for (new, old) in old_ids.iter().map(|site| site.index()).enumerate() {
            instance.demand[new] = original.demand[old];
            instance.price[new] = original.price[old];
            instance.role[new] = original.role[old];
            instance.reach[new] = original.reach[old];
        }
        instance.tree_rate = original.tree_rate;
        (instance.min, instance.max) = (original.min, original.max);
        Self {
            instance,
            new_ids,
            old_ids,
        }
    }

    /// The new ids of `sites`, ascending.
    pub fn forward(&self, sites: &[SiteId]) -> Vec<SiteId> {
        translate(sites, &self.new_ids)
    }

    /// The original ids of `sites`, ascending.
    pub fn back(&self, sites: &[SiteId]) -> Vec<SiteId> {
        translate(sites, &self.old_ids)
    }
}

fn translate(sites: &[SiteId], ids: &[SiteId]) -> Vec<SiteId> {
    let mut sites: Vec<SiteId> = sites.iter().map(|site| ids[site.index()]).collect();
    sites.sort_unstable();
    sites
}

/// The sites in breadth-first order from `root`, each with its parent's position.
pub(super) fn breadth_first(graph: &Graph, root: SiteId) -> Vec<(SiteId, usize)> {
    let mut is_seen = vec![false; graph.site_count()];
    is_seen[root.index()] = true;
    let mut order = vec![(root, 0)];
    for at in 0..graph.site_count() {
        for &head in graph.neighbours(order[at].0) {
            if !std::mem::replace(&mut is_seen[head.index()], true) {
                order.push((head, at));
            }
        }
    }
    order
}

fn preorder(graph: &Graph) -> Vec<SiteId> {
    let order = breadth_first(graph, SiteId::new(0));
    let mut sizes = vec![1; order.len()];
    for (at, &(_, parent)) in order.iter().enumerate().skip(1).rev() {
        sizes[parent] += sizes[at];
    }
    let (mut ids, mut next_free) = (vec![SiteId::new(0); order.len()], vec![1; order.len()]);
    for (at, &(site, parent)) in order.iter().enumerate().skip(1) {
        ids[site.index()] = SiteId::new(next_free[parent]);
        next_free[at] = next_free[parent] + 1;
        next_free[parent] += sizes[at];
    }
    ids
}
