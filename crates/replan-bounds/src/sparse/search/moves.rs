//! Random changes to a placement. With many writes a branch of the write tree pays only as a
//! whole, so branches are grown and cut in one move.

use fastrand::Rng;
use replan_graph::SiteId;
use replan_model::{Cost, Meter, Role, Stop};

use super::state::State;
use crate::sparse::tuning::LARGEST_CUT;

pub(super) struct Mover {
    pub rng: Rng,
    /// What dropping each replica alone cost when it was last tried.
    loss: Vec<Cost>,
    dropped: Vec<SiteId>,
    added: Vec<SiteId>,
}

impl Mover {
    pub fn new(site_count: usize) -> Self {
        Self {
            rng: Rng::with_seed(1),
            loss: vec![0; site_count],
            dropped: Vec::new(),
            added: Vec::new(),
        }
    }

    /// Makes one move and does not commit it. After `false` the state must be undone.
    pub fn make(&mut self, state: &mut State, meter: &mut Meter) -> Result<bool, Stop> {
        let (instance, before) = (state.instance, state.replicas.len());
        let has_tree = instance.tree_rate > 0;
        let replica = self.any_replica(state);
        let is_made = match self.rng.u8(..20) {
            0..6 => {
                let client = self.needy_client(state);
                self.grow(state, client, meter)?
            }
            6..9 => self.drop_one(state, replica, meter)?,
            9..11 if has_tree => self.cut(state, replica, meter)?,
            11..13 if has_tree => {
                self.cut(state, replica, meter)? && {
                    let client = self.wander(state, replica, 8);
                    self.grow(state, client, meter)?
                }
            }
            13..15 => {
                let site = self.wander(state, replica, 3);
                is_open(state, site) && state.change(&[], &[site], meter)?
            }
            15..17 => self.pull(state, meter)?,
            _ => {
                let site = self.wander(state, replica, 5);
                is_free(state, replica)
                    && is_open(state, site)
                    && state.change(&[replica], &[site], meter)?
            }
        };
        let count = state.replicas.len();
        if is_made && count > instance.max.max(before) {
            let rivals = [(); 6].map(|()| self.any_replica(state));
            let cheapest = rivals.into_iter().min_by_key(|v| self.loss[v.index()]);
            self.drop_one(state, cheapest.unwrap_or(replica), meter)
        } else if is_made && count < instance.min {
            let client = self.needy_client(state);
            self.grow(state, client, meter)
        } else {
            Ok(is_made)
        }
    }

    fn any_replica(&mut self, state: &State) -> SiteId {
        state.replicas[self.rng.usize(..state.replicas.len())]
    }

    /// A random site; those out of reach, and those that pay much for access, are likelier.
    fn needy_client(&mut self, state: &State) -> SiteId {
        let instance = state.instance;
        let tries = if state.score.uncovered > 0 { 64 } else { 2 };
        let need = |site: &SiteId| {
            let (at, distance) = (site.index(), state.cells.route(*site).distance);
            let access = instance.demand[at] * distance;
            (distance > instance.reach[at], access)
        };
        let sites = (0..tries).map(|_| SiteId::new(self.rng.usize(..instance.site_count())));
        sites.max_by_key(need).unwrap_or_default()
    }

    /// The end of a walk of up to `most` links that avoids turning back.
    fn wander(&mut self, state: &State, from: SiteId, most: usize) -> SiteId {
        let (mut previous, mut at) = (from, from);
        for _ in 0..self.rng.usize(1..=most).min(self.rng.usize(1..=most)) {
            let around = state.instance.graph().neighbours(at);
            if around.is_empty() {
                break;
            }
            let mut pick = self.rng.usize(..around.len());
            if around[pick] == previous {
                pick = (pick + 1) % around.len();
            }
            (previous, at) = (at, around[pick]);
        }
        at
    }

    /// Puts the sites that can be added on the way from `client` to its replica in `added`.
    fn list_way(&mut self, state: &State, client: SiteId, meter: &mut Meter) -> Result<(), Stop> {
        let next = |&site: &SiteId| Some(state.cells.route(site).next).filter(|&v| v != site);
        self.added.clear();
        let way = std::iter::successors(Some(client), next);
        self.added.extend(way.filter(|&site| is_open(state, site)));
        meter.tick(self.added.len() / 4)
    }

    /// Moves a client's replica toward it. Every scale is about as likely, so that large cells
    /// settle in few moves.
    fn pull(&mut self, state: &mut State, meter: &mut Meter) -> Result<bool, Stop> {
        let client = self.needy_client(state);
        let replica = state.cells.route(client).replica;
        self.list_way(state, client, meter)?;
        let skipped = (self.added.len() as f64).powf(self.rng.f64()).round() as usize;
        match self.added.iter().rev().nth(skipped.saturating_sub(1)) {
            Some(&site) if is_free(state, replica) => state.change(&[replica], &[site], meter),
            _ => Ok(false),
        }
    }

    /// Adds a site on the way from `client` to its replica, and perhaps more of that way.
    fn grow(&mut self, state: &mut State, client: SiteId, meter: &mut Meter) -> Result<bool, Stop> {
        self.list_way(state, client, meter)?;
        if self.added.is_empty() {
            return Ok(false);
        }
        let has_tree = state.instance.tree_rate > 0;
        let (mut skipped, mut kept) = (0, 1);
        if has_tree || self.rng.bool() {
            skipped = self.rng.usize(..self.added.len());
        }
        if has_tree && self.rng.u8(..3) > 0 {
            kept = (state.instance.max.saturating_sub(state.replicas.len())).max(1);
        }
        let stride = 1 + self.rng.usize(..=self.added.len() - skipped) * self.rng.usize(..2) / 2;
        let chosen = self.added[skipped..].iter().step_by(stride).take(kept);
        let chosen: Vec<SiteId> = chosen.copied().collect();
        self.loss[chosen[0].index()] = Cost::MAX;
        state.change(&[], &chosen, meter)
    }

    fn drop_one(
        &mut self,
        state: &mut State,
        replica: SiteId,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let before = state.score;
        let is_made = is_free(state, replica) && state.change(&[replica], &[], meter)?;
        self.loss[replica.index()] = match is_made && state.score.uncovered <= before.uncovered {
            true => state.score.cost - before.cost,
            false => Cost::MAX,
        };
        Ok(is_made)
    }

    /// Drops what lies beyond one of the links of `replica` if that is small, and otherwise a
    /// stretch of the tree without forks.
    fn cut(&mut self, state: &mut State, replica: SiteId, meter: &mut Meter) -> Result<bool, Stop> {
        let links = state.tree.links(replica);
        if links.is_empty() {
            return Ok(false);
        }
        let (stump, _) = links[self.rng.usize(..links.len())];
        let spare = state.replicas.len().saturating_sub(state.instance.min);
        let most = LARGEST_CUT.min(spare + 1);
        if !self.gather(state, replica, stump, most, usize::MAX) {
            let most = self.rng.usize(1..=most).min(self.rng.usize(1..=most));
            self.gather(state, replica, stump, most, 2);
        }
        meter.tick(LARGEST_CUT / 8)?;
        state.change(&self.dropped, &[], meter)
    }

    /// Collects free replicas of at most `degree` links from `first` on, away from `stump`.
    /// Returns whether that took all of them.
    fn gather(
        &mut self,
        state: &State,
        first: SiteId,
        stump: SiteId,
        most: usize,
        degree: usize,
    ) -> bool {
        self.dropped.clear();
        let mut pending = vec![(first, stump)];
        while let Some((site, from)) = pending.pop() {
            let links = state.tree.links(site);
            let is_full = self.dropped.len() == most;
            if is_full || links.len() > degree.min(LARGEST_CUT) || !is_free(state, site) {
                return false;
            }
            self.dropped.push(site);
            let onward = links.iter().filter(|&&(next, _)| next != from);
            pending.extend(onward.map(|&(next, _)| (next, site)));
        }
        true
    }
}

fn is_free(state: &State, site: SiteId) -> bool {
    state.instance.role[site.index()] == Role::Free
}

/// Whether `site` can be added.
fn is_open(state: &State, site: SiteId) -> bool {
    is_free(state, site) && !state.holds(site)
}
