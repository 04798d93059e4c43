//! Shortest routes and the replicas' spanning tree, in exact arithmetic.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use petgraph::unionfind::UnionFind;
use replan_graph::SiteId;
use rustc_hash::FxHashSet;

use super::exact::Links;
use crate::{Budget, Decimal, Stop, WriteLink};

/// How a site reaches a source. The derived order is the tie rule of `replan_paths`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Route<D> {
    pub distance: D,
    hops: u32,
    pub source: SiteId,
    next: SiteId,
}

type Queue<D> = BinaryHeap<Reverse<(Route<D>, SiteId)>>;

/// By site, its route to the nearest source.
pub(super) struct Forest<'a, L: Links> {
    links: &'a L,
    pub routes: Vec<Option<Route<L::Distance>>>,
}

fn sites(links: &impl Links) -> impl Iterator<Item = SiteId> {
    (0..links.site_count()).map(SiteId::new)
}

/// The links of some spanning forest as (site, parent, length), every parent before its children.
///
/// Networks are often numbered outward, and following the numbers keeps memory access local. So a
/// site that is reached waits for its turn, unless that has passed. A second lap finds other trees.
pub(super) fn parents_first<L: Links>(links: &L) -> Vec<(SiteId, SiteId, L::Distance)> {
    let mut seen = vec![false; links.site_count()];
    let (mut order, mut due) = (Vec::with_capacity(seen.len()), VecDeque::new());
    for (turn, site) in sites(links).chain(sites(links)).enumerate() {
        let is_due = match (1..seen.len()).contains(&turn) {
            true => seen[site.index()],
            false => !std::mem::replace(&mut seen[site.index()], true),
        };
        let mut next = is_due.then_some(site);
        while let Some(parent) = next {
            for (child, length) in links.arcs(parent) {
                if !std::mem::replace(&mut seen[child.index()], true) {
                    order.push((child, parent, length));
                    due.extend((child.index() < turn).then_some(child));
                }
            }
            next = due.pop_front();
        }
    }
    order
}

impl<'a, L: Links> Forest<'a, L> {
    /// Corrects routes until no link improves any.
    pub fn grow(links: &'a L, sources: &[SiteId]) -> Self {
        let routes = vec![None; links.site_count()];
        let mut forest = Self { links, routes };
        for &site in sources {
            forest.routes[site.index()] = Some(Route {
                distance: L::Distance::default(),
                hops: 0,
                source: site,
                next: site,
            });
        }
        let mut queue = BinaryHeap::new();
        if links.link_count() <= links.site_count() + links.site_count() / 16 {
            // Two sweeps settle a tree, and leave a near-tree little for the queue.
            let order = parents_first(links);
            for (site, parent, length) in order.iter().rev() {
                forest.improve(*site, *parent, length);
            }
            for (site, parent, length) in &order {
                forest.improve(*parent, *site, length);
            }
            if order.len() < links.link_count() {
                sites(links).for_each(|site| forest.scan(site, &mut queue));
            }
        } else {
            sources
                .iter()
                .for_each(|&site| forest.scan(site, &mut queue));
        }
        while let Some(Reverse((route, site))) = queue.pop() {
            if forest.routes[site.index()].as_ref() == Some(&route) {
                forest.scan(site, &mut queue);
            }
        }
        forest
    }

    fn scan(&mut self, site: SiteId, queue: &mut Queue<L::Distance>) {
        for (head, length) in self.links.arcs(site) {
            if let Some(route) = self.improve(site, head, &length) {
                queue.push(Reverse((route.clone(), head)));
            }
        }
    }

    /// Offers `head` the route of `tail`, and returns it if it is better.
    fn improve(
        &mut self,
        tail: SiteId,
        head: SiteId,
        length: &L::Distance,
    ) -> Option<&Route<L::Distance>> {
        let from = self.routes[tail.index()].as_ref()?;
        let offer = Route {
            distance: L::add(&from.distance, length),
            hops: from.hops + 1,
            source: from.source,
            next: tail,
        };
        let held = &mut self.routes[head.index()];
        (held.as_ref().is_none_or(|held| offer < *held)).then(|| &*held.insert(offer))
    }

    /// A minimum spanning forest of the sources. Links between adjacent cells are enough (Mehlhorn).
    pub fn spanning_links(&self) -> Vec<WriteLink> {
        let mut crossings = Vec::new();
        for a in sites(self.links) {
            for (b, length) in self.links.arcs(a).filter(|arc| a < arc.0) {
                if let (Some(first), Some(second)) =
                    (&self.routes[a.index()], &self.routes[b.index()])
                    && first.source != second.source
                {
                    let length = L::add(&L::add(&first.distance, &length), &second.distance);
                    crossings.push((length, [first.source, second.source], [a, b]));
                }
            }
        }
        crossings.sort_unstable();
        let mut joined = UnionFind::<u32>::new(self.routes.len());
        crossings.retain(|(_, [a, b], _)| joined.union(a.index() as u32, b.index() as u32));
        let link = |(length, replicas, [a, b]): (L::Distance, _, [SiteId; 2])| {
            let mut route: Vec<SiteId> = self.path(a).collect();
            route.reverse();
            route.extend(self.path(b));
            WriteLink {
                replicas,
                length: self.links.length(&length),
                route,
            }
        };
        crossings.into_iter().map(link).collect()
    }

    fn path(&self, site: SiteId) -> impl Iterator<Item = SiteId> + '_ {
        std::iter::successors(Some(site), |site| {
            let route = self.routes[site.index()].as_ref()?;
            (route.hops > 0).then_some(route.next)
        })
    }
}

/// Shows `visit(site, source, distance)` each site's `count` nearest sources that differ in their
/// `domain`, the nearest first.
pub(super) fn several_nearest<L: Links>(
    links: &L,
    sources: &[SiteId],
    domain: &dyn Fn(SiteId) -> usize,
    count: usize,
    budget: &Budget,
    visit: &mut dyn FnMut(SiteId, SiteId, &L::Distance),
) -> Result<(), Stop> {
    const VACANT: u32 = u32::MAX;
    budget.check_memory(links.site_count() * count * size_of::<u32>())?;
    // By site, the domains that it has met.
    let mut met = vec![VACANT; links.site_count() * count];
    let vacancy = |met: &[u32], site: SiteId, domain: u32| {
        let mut slots = site.index() * count..(site.index() + 1) * count;
        let slot = slots.find(|&slot| met[slot] == VACANT || met[slot] == domain)?;
        (met[slot] == VACANT).then_some(slot)
    };
    let start = |&site| Reverse((L::Distance::default(), site, site));
    let mut queue: BinaryHeap<_> = sources.iter().map(start).collect();
    for step in 1.. {
        let Some(Reverse((distance, source, site))) = queue.pop() else {
            break;
        };
        budget.check_at(step)?;
        let domain = domain(source) as u32;
        if let Some(slot) = vacancy(&met, site, domain) {
            met[slot] = domain;
            visit(site, source, &distance);
            for (head, length) in links.arcs(site) {
                if vacancy(&met, head, domain).is_some() {
                    queue.push(Reverse((L::add(&distance, &length), source, head)));
                }
            }
        }
    }
    Ok(())
}

/// Shows `visit` each site whose route from `centre` measures at most `limit`, with that route's distance.
pub(super) fn ball<L: Links>(
    links: &L,
    centre: SiteId,
    limit: Decimal,
    visit: &mut dyn FnMut(SiteId, &L::Distance),
) {
    let mut queue = BinaryHeap::from([Reverse((L::Distance::default(), centre, true))]);
    // Both measures grow along a route, so nothing near is found once no queued route is near.
    let (mut settled, mut near_in_queue) = (FxHashSet::default(), 1);
    while near_in_queue > 0
        && let Some(Reverse((distance, site, near))) = queue.pop()
    {
        near_in_queue -= usize::from(near);
        if !settled.insert(site) {
            continue;
        }
        if near {
            visit(site, &distance);
        }
        for (head, length) in links.arcs(site).filter(|arc| !settled.contains(&arc.0)) {
            let onward = L::add(&distance, &length);
            let near = near && links.measure(&onward) <= limit;
            near_in_queue += usize::from(near);
            queue.push(Reverse((onward, head, near)));
        }
    }
}

#[cfg(test)]
mod tests {
    use replan_graph::Graph;

    use super::*;
    use crate::judge::exact::Plain;

    #[test]
    fn parents_come_first_however_the_sites_are_numbered() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let sites = rng.usize(1..25);
            let pairs =
                (0..rng.usize(..2 * sites)).map(|_| (rng.usize(..sites), rng.usize(..sites)));
            let graph = Graph::unweighted(sites, Vec::from_iter(pairs)).unwrap();
            let order = parents_first(&Plain(&graph, 0));
            assert_eq!(order.len(), sites - graph.components().count(), "{seed}");
            for (at, &(site, parent, _)) in order.iter().enumerate() {
                let comes_again = |later: &(_, _, _)| later.0 == site || later.0 == parent;
                assert!(!order[at + 1..].iter().any(comes_again), "{seed}");
            }
        }
    }
}
