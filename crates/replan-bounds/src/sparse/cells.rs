//! Each site's nearest replica, kept up to date as replicas come and go, with undo.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Graph, Length, SiteId};
use replan_model::{Meter, Stop};
use replan_paths::UNREACHABLE;

/// A shortest way to a replica. Ties depend on the order of the updates, and not on the tie rule of
/// `replan_paths`; no cost depends on them. `next` always has the same `replica`.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub distance: Length,
    pub replica: SiteId,
    /// The site itself at a replica.
    pub next: SiteId,
}

impl Route {
    fn at(site: SiteId, distance: Length) -> Self {
        Self {
            distance,
            replica: site,
            next: site,
        }
    }
}

pub(super) struct Cells<'a> {
    graph: &'a Graph,
    routes: Vec<Route>,
    /// Routes as they were, oldest first. One update lists a site once.
    journal: Vec<(SiteId, Route)>,
    /// Whether the running update has listed the site.
    listed: Vec<bool>,
    heap: BinaryHeap<Reverse<(Length, SiteId)>>,
}

impl<'a> Cells<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            routes: graph.sites().map(|v| Route::at(v, UNREACHABLE)).collect(),
            journal: Vec::new(),
            listed: vec![false; graph.site_count()],
            heap: BinaryHeap::new(),
        }
    }

    /// The cells of `replicas`. Unlike `nearest_sources`, it stops when the budget ends.
    pub fn around(graph: &'a Graph, replicas: &[SiteId], meter: &mut Meter) -> Result<Self, Stop> {
        let mut cells = Self::new(graph);
        cells.update(&[], replicas, meter)?;
        cells.journal = Vec::new();
        Ok(cells)
    }

    #[inline]
    pub fn distance(&self, site: SiteId) -> Length {
        self.route(site).distance
    }

    /// Leaves every site without a replica.
    pub fn clear(&mut self) {
        for site in self.graph.sites() {
            self.routes[site.index()] = Route::at(site, UNREACHABLE);
        }
        self.journal.clear();
    }

    #[inline]
    pub fn route(&self, site: SiteId) -> Route {
        self.routes[site.index()]
    }

    pub fn journal(&self) -> &[(SiteId, Route)] {
        &self.journal
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        for (site, route) in self.journal.drain(..).rev() {
            self.routes[site.index()] = route;
        }
    }

    /// Touches only the cells of `dropped` and the sites that `added` win. A replica must remain.
    pub fn update(
        &mut self,
        dropped: &[SiteId],
        added: &[SiteId],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let start = self.journal.len();
        self.orphan(dropped, meter)?;
        let orphans = start..self.journal.len();
        for &site in added {
            self.reroute(site, Route::at(site, 0));
        }
        for at in orphans {
            self.adopt(self.journal[at].0);
            meter.tick(1)?;
        }
        while let Some(Reverse((distance, site))) = self.heap.pop() {
            let route = self.route(site);
            if distance > route.distance {
                continue;
            }
            meter.tick(1 + self.graph.neighbours(site).len() / 4)?;
            for (head, length) in self.graph.arcs(site) {
                let held = self.route(head);
                // Over links of length zero a site can change its replica and come no nearer.
                let follows = held.next == site && held.replica != route.replica;
                if distance + length < held.distance || follows {
                    let offer = Route {
                        distance: distance + length,
                        replica: route.replica,
                        next: site,
                    };
                    self.reroute(head, offer);
                }
            }
        }
        for (site, _) in &self.journal[start..] {
            self.listed[site.index()] = false;
        }
        Ok(())
    }

    fn orphan(&mut self, dropped: &[SiteId], meter: &mut Meter) -> Result<(), Stop> {
        let mut at = self.journal.len();
        for &site in dropped {
            self.set(site, Route::at(site, UNREACHABLE));
        }
        while let Some(&(site, _)) = self.journal.get(at) {
            at += 1;
            meter.tick(self.graph.neighbours(site).len() / 4)?;
            for &head in self.graph.neighbours(site) {
                if self.route(head).next == site {
                    self.set(head, Route::at(head, UNREACHABLE));
                }
            }
        }
        Ok(())
    }

    /// Gives an orphan its best route through a neighbour that kept its own.
    fn adopt(&mut self, site: SiteId) {
        let mut best = self.route(site);
        let held = best.distance;
        for (next, length) in self.graph.arcs(site) {
            let through = self.route(next);
            if !self.listed[next.index()] && through.distance + length < best.distance {
                best = Route {
                    distance: through.distance + length,
                    replica: through.replica,
                    next,
                };
            }
        }
        if best.distance < held {
            self.reroute(site, best);
        }
    }

    #[inline]
    fn reroute(&mut self, site: SiteId, route: Route) {
        self.set(site, route);
        self.heap.push(Reverse((route.distance, site)));
    }

    #[inline]
    fn set(&mut self, site: SiteId, route: Route) {
        let old = std::mem::replace(&mut self.routes[site.index()], route);
        if !std::mem::replace(&mut self.listed[site.index()], true) {
            self.journal.push((site, old));
        }
    }
}
