//! A placement that can be changed and priced in time proportional to the change.

use replan_graph::{Link, SiteId};
use replan_model::{Cost, Instance, Meter, ReplicaSet, Stop};

use super::write_tree::WriteTree;
use crate::sparse::cells::Cells;
use crate::sparse::tuning::SMALLEST_WINDOW;

const ABSENT: u32 = u32::MAX;

/// What a placement is judged by.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    /// Exact after [`State::load`]; later it may be too high, as the write tree may be too long.
    pub cost: Cost,
    /// Sites whose replica is out of reach.
    pub uncovered: usize,
}

pub(super) struct State<'a> {
    pub instance: &'a Instance,
    pub cells: Cells<'a>,
    pub tree: WriteTree,
    pub replicas: Vec<SiteId>,
    pub score: Score,
    /// Each site's position in `replicas`.
    position: Vec<u32>,
    /// Sites that were added or dropped since the last commit.
    toggled: Vec<SiteId>,
    committed: Score,
}

impl<'a> State<'a> {
    /// A state with no replicas; it must be loaded before it is changed.
    pub fn new(instance: &'a Instance) -> Self {
        let has_tree = instance.tree_rate > 0;
        Self {
            instance,
            cells: Cells::new(instance.graph()),
            tree: WriteTree::new(if has_tree { instance.site_count() } else { 0 }),
            replicas: Vec::new(),
            score: Score::default(),
            position: vec![ABSENT; instance.site_count()],
            toggled: Vec::new(),
            committed: Score::default(),
        }
    }

    pub fn holds(&self, site: SiteId) -> bool {
        self.position[site.index()] != ABSENT
    }

    /// How many limits on the reach and the count are broken.
    pub fn violations(&self) -> usize {
        let count = self.replicas.len();
        self.score.uncovered
            + count.saturating_sub(self.instance.max)
            + self.instance.min.saturating_sub(count)
    }

    /// The placement as a result; its cost is exact right after [`Self::load`].
    pub fn candidate(&self) -> ReplicaSet {
        let mut replicas = self.replicas.clone();
        replicas.sort_unstable();
        let cost = self.score.cost;
        ReplicaSet { cost, replicas }
    }

    /// Starts afresh from `replicas`, which must be distinct and not empty.
    pub fn load(&mut self, replicas: &[SiteId], meter: &mut Meter) -> Result<(), Stop> {
        let instance = self.instance;
        if instance.tree_rate > 0 {
            self.tree.clear(&self.replicas);
        }
        for site in self.replicas.drain(..) {
            self.position[site.index()] = ABSENT;
        }
        self.cells.clear();
        self.cells.update(&[], replicas, meter)?;
        self.score = Score::default();
        for &site in replicas {
            self.toggle(site);
            self.score.cost += instance.price[site.index()];
        }
        for site in instance.graph().sites() {
            let distance = self.cells.distance(site);
            self.score.cost += instance.demand[site.index()] * distance;
            self.score.uncovered += usize::from(distance > instance.reach[site.index()]);
        }
        if instance.tree_rate > 0 {
            self.tree.open(&[], replicas, 0);
            self.offer_bridges(0, meter)?;
            let length = self.tree.close(0).expect("the network is connected");
            self.score.cost += instance.tree_rate * length;
        }
        self.commit();
        Ok(())
    }

    /// Drops `dropped`, which must be connected in the write tree, and adds `added` near them or
    /// near one replica. After `false` the state is only good for [`Self::undo`].
    pub fn change(
        &mut self,
        dropped: &[SiteId],
        added: &[SiteId],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let instance = self.instance;
        let Some(&first) = dropped.first().or(added.first()) else {
            return Ok(false);
        };
        if self.replicas.len() + added.len() == dropped.len() {
            return Ok(false);
        }
        let anchor = [self.cells.route(first).replica];
        let start = self.cells.journal().len();
        self.cells.update(dropped, added, meter)?;
        for &(site, old) in &self.cells.journal()[start..] {
            let (at, distance) = (site.index(), self.cells.distance(site));
            self.score.cost += instance.demand[at] * (distance - old.distance);
            self.score.uncovered += usize::from(distance > instance.reach[at]);
            self.score.uncovered -= usize::from(old.distance > instance.reach[at]);
        }
        for (sites, sign) in [(dropped, -1), (added, 1)] {
            for &site in sites {
                self.score.cost += sign * instance.price[site.index()];
                self.toggle(site);
                self.toggled.push(site);
            }
        }
        if instance.tree_rate == 0 {
            return Ok(true);
        }
        let core = if dropped.is_empty() { &anchor } else { dropped };
        let changed = self.cells.journal().len() - start;
        let size = SMALLEST_WINDOW + 2 * core.len() + changed / 4;
        meter.tick(self.tree.open(core, added, size))?;
        self.offer_bridges(start, meter)?;
        let Some(longer) = self.tree.close(dropped.len()) else {
            return Ok(false);
        };
        let cost = (instance.tree_rate.checked_mul(longer))
            .and_then(|update| update.checked_add(self.score.cost))
            .filter(|&cost| cost < Cost::MAX / 2);
        self.score.cost = cost.unwrap_or(0);
        Ok(cost.is_some())
    }

    pub fn commit(&mut self) {
        self.cells.commit();
        self.tree.commit();
        self.toggled.clear();
        self.committed = self.score;
    }

    pub fn undo(&mut self) {
        self.cells.undo();
        self.tree.undo();
        while let Some(site) = self.toggled.pop() {
            self.toggle(site);
        }
        self.score = self.committed;
    }

    /// Offers the tree every link that leaves the cell of a site listed from `start` on.
    fn offer_bridges(&mut self, start: usize, meter: &mut Meter) -> Result<(), Stop> {
        let is_whole = self.cells.journal().len() - start == self.instance.site_count();
        for &(site, _) in &self.cells.journal()[start..] {
            let near = self.cells.route(site);
            for (head, length) in self.instance.graph().arcs(site) {
                let far = self.cells.route(head);
                if far.replica != near.replica && !(is_whole && head < site) {
                    let length = near.distance + length + far.distance;
                    (self.tree).offer(Link::new(near.replica, far.replica, length));
                }
            }
            meter.tick(1)?;
        }
        Ok(())
    }

    fn toggle(&mut self, site: SiteId) {
        if self.holds(site) {
            let at = self.position[site.index()];
            self.position[self.replicas[self.replicas.len() - 1].index()] = at;
            self.position[site.index()] = ABSENT;
            self.replicas.swap_remove(at as usize);
        } else {
            self.position[site.index()] = self.replicas.len() as u32;
            self.replicas.push(site);
        }
    }
}
