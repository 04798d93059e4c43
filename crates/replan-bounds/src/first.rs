//! A first placement and a first bound for any model, in about the time of a few passes over it.
//!
//! Keeping the rows and every client's reach is a covering problem. Local search solves most of those
//! quickly if a row weighs more the longer it stays broken. Few clients ever bind, so a client's
//! reach becomes a row only once it is missed.

use std::cmp::Reverse;

use fastrand::Rng;
use replan_graph::SiteId;
use replan_model::{Budget, Cost, Counted, ReplicaSet, Role};

use crate::model::{NEVER, RowCounts};
use crate::{Model, sparse};

/// The covering search gives up after so many moves and passes over the clients, and sooner on a small
/// model, where branch and bound settles it quickly.
const MOST_MOVES: usize = 4000;
const MOST_PASSES: usize = 60;
/// The candidates that one move tries, and the missed clients that one pass makes rows of.
const SAMPLE: usize = 60;
const NEW_ROWS: usize = 6;

/// An allowed placement, unless finding one takes a search. A `budget` that ends makes it dearer.
pub fn first_placement(model: &Model, budget: &Budget) -> Option<ReplicaSet> {
    let instance = model.relaxed_instance().filter(|_| model.is_complete());
    let mut wanted = match instance {
        Some(instance) => sparse::first_replicas(&instance, budget)?,
        None => greedy_cover(model),
    };
    if let Some(found) = model.evaluate(wanted.clone()) {
        return Some(found);
    }
    let room = |site: &SiteId| {
        model
            .capacities
            .as_ref()
            .map_or(0, |it| it.room[site.index()])
    };
    let mut others: Vec<SiteId> = model.candidates().collect();
    Rng::with_seed(0).shuffle(&mut others);
    others.sort_by_key(|site| (Reverse(room(site)), model.price[site.index()]));
    let mut count = wanted.len().max(model.rows.min);
    loop {
        let Counted::Kept(kept) =
            model
                .rows
                .keeping_set(&[&wanted[..], &others].concat(), count, budget)
        else {
            return None;
        };
        wanted = Cover::new(model, kept).search(budget)?;
        let found = model.evaluate(wanted.clone());
        // Only capacities, or a tree with missing links, can still be at fault. More replicas may mend that.
        if found.is_some()
            || count >= model.rows.max.min(others.len())
            || model.capacities.is_none()
        {
            return found;
        }
        count = count.max(wanted.len()) * 5 / 4 + 1;
    }
}

/// A weak lower bound on every allowed placement.
pub fn first_bound(model: &Model) -> Cost {
    if let Some(instance) = model
        .relaxed_instance()
        .filter(|_| model.is_complete() && model.capacities.is_none())
    {
        return sparse::quick_bound(&instance);
    }
    let price = |site: SiteId| model.price[site.index()];
    let mut free: Vec<Cost> = model.rows.sites_with(Role::Free).map(price).collect();
    let required: Vec<Cost> = model.rows.sites_with(Role::Required).map(price).collect();
    free.sort_unstable();
    free.truncate(model.rows.min.saturating_sub(required.len()));
    free.iter().chain(&required).sum()
}

/// The candidates that may serve `client`, in ascending order.
fn serving(model: &Model, client: SiteId) -> Vec<SiteId> {
    let mut sites = Vec::new();
    model
        .lengths
        .around(client, model.reach[client.index()], |site, there, back| {
            let is_open = model.rows.role[site.index()] != Role::Forbidden;
            sites.extend(
                model
                    .cost(client, site, there, back)
                    .filter(|_| is_open)
                    .map(|_| site),
            );
        });
    sites.sort_unstable();
    sites
}

/// The required sites, and a replica for each client that has none within reach so far.
fn greedy_cover(model: &Model) -> Vec<SiteId> {
    let mut replicas: Vec<SiteId> = model.rows.sites_with(Role::Required).collect();
    let is_needy = |&it: &SiteId| model.restricts(it) && model.unserved(it) == NEVER;
    let farthest = model
        .sites()
        .filter(is_needy)
        .map(|it| model.reach[it.index()])
        .max();
    let (mut is_served, mut done) = (vec![false; model.site_count()], 0);
    for client in model.sites().filter(is_needy) {
        for &replica in &replicas[done..] {
            model
                .lengths
                .around(replica, farthest.unwrap_or(0), |site, back, there| {
                    is_served[site.index()] |= model.cost(site, replica, there, back).is_some();
                });
        }
        done = replicas.len();
        if !is_served[client.index()] && done <= model.rows.max {
            let cost = |site: &SiteId| (*site != client, model.price[site.index()]);
            replicas.extend(serving(model, client).into_iter().min_by_key(cost));
        }
    }
    replicas
}

/// The covering search. Its replicas always keep the roles and the count.
struct Cover<'a> {
    model: &'a Model,
    rows: RowCounts,
    /// The rows that follow the model's: the candidates of each client that was missed.
    reaches: Vec<Vec<SiteId>>,
    open: Vec<bool>,
    replicas: Vec<usize>,
    rng: Rng,
}

impl<'a> Cover<'a> {
    fn new(model: &'a Model, start: Vec<SiteId>) -> Self {
        let (rows, open) = (RowCounts::of(model), vec![false; model.site_count()]);
        let mut cover = Self {
            model,
            rows,
            reaches: Vec::new(),
            open,
            replicas: Vec::new(),
            rng: Rng::with_seed(0),
        };
        start.iter().for_each(|site| cover.flip(site.index()));
        cover
    }

    fn flip(&mut self, site: usize) {
        self.open[site] ^= true;
        self.rows.shift(site, if self.open[site] { 1 } else { -1 });
        match self.open[site] {
            true => self.replicas.push(site),
            false => self.replicas.retain(|&other| other != site),
        }
    }

    fn search(mut self, budget: &Budget) -> Option<Vec<SiteId>> {
        let (model, mut moves, mut last) = (
            self.model,
            0..MOST_MOVES.min(2 * self.open.len() + 100),
            [None; 2],
        );
        let is_restricted = model.sites().any(|it| model.restricts(it));
        for pass in 0..MOST_PASSES {
            while !self.rows.are_kept() {
                moves.next()?;
                last = self.make_move(last);
            }
            let replicas: Vec<SiteId> = self.replicas.iter().map(|&it| SiteId::new(it)).collect();
            let choices = if is_restricted {
                model.cheapest(&replicas)
            } else {
                Vec::new()
            };
            let missed: Vec<usize> = (0..choices.len())
                .filter(|&at| choices[at].0 == NEVER)
                .collect();
            if missed.is_empty() {
                return Some(replicas);
            }
            // Without a placement there is no answer at all, so a small model may pass its deadline a little.
            budget
                .check()
                .ok()
                .or((pass * model.site_count() < 1 << 20).then_some(()))?;
            for client in self
                .rng
                .choose_multiple(missed, NEW_ROWS + self.reaches.len() / 8)
            {
                let sites = serving(model, SiteId::new(client));
                (self.rows).push(
                    sites.iter().map(|it| (it.index(), true)),
                    [1, sites.len()],
                    &self.open,
                );
                self.reaches.push(sites);
            }
        }
        None
    }

    /// Mends a broken row by the move that leaves the least weight broken, but does not undo the `last`.
    fn make_move(&mut self, last: [Option<usize>; 2]) -> [Option<usize>; 2] {
        let (rules, broken) = (&self.model.rows, self.rows.stress_broken());
        let (row, lacks) = broken[self.rng.usize(..broken.len())];
        let lists = match rules.others.get(row) {
            Some(row) => [&row.sites[..], &row.against],
            None => [&self.reaches[row - rules.others.len()][..], &[]],
        };
        // A replica at any of `wanted` helps, and one at any of `unwanted` harms.
        let [wanted, unwanted] = if lacks { lists } else { [lists[1], lists[0]] };
        let may_flip =
            |&site: &usize| rules.role[site] == Role::Free && !last.contains(&Some(site));
        let is_unwanted = |site: usize| unwanted.binary_search(&SiteId::new(site)).is_ok();
        let is_adding = !wanted.is_empty() && (unwanted.is_empty() || self.rng.bool());
        let draw = |_| match is_adding {
            true => wanted[self.rng.usize(..wanted.len())].index(),
            false => self.rng.usize(..self.open.len()),
        };
        let added = (0..SAMPLE)
            .map(draw)
            .filter(|it| !self.open[*it] && may_flip(it))
            .map(Some);
        let mut added: Vec<_> = added.collect();
        added.extend((!is_adding).then_some(None));
        let dropped = self
            .replicas
            .iter()
            .copied()
            .filter(|&it| may_flip(&it) && (is_adding || is_unwanted(it)));
        let mut dropped: Vec<_> = dropped.map(Some).collect();
        dropped.sort_by_cached_key(|&it| (self.rows.change(None, it), self.rng.u8(..)));
        dropped.truncate(SAMPLE / 8);
        dropped.extend(is_adding.then_some(None));
        let keeps_count = |[added, dropped]: &[Option<usize>; 2]| {
            (rules.min..=rules.max)
                .contains(&(self.replicas.len() + added.iter().count() - dropped.iter().count()))
        };
        let moves = dropped
            .iter()
            .flat_map(|&dropped| added.iter().map(move |&added| [added, dropped]));
        let best = moves
            .filter(keeps_count)
            .min_by_key(|it| self.rows.change(it[0], it[1]));
        let best = best.unwrap_or_default();
        best.into_iter().flatten().for_each(|site| self.flip(site));
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{every_placement, random_model};

    #[test]
    fn nearly_every_feasible_model_gets_a_placement_and_the_bound_is_true() {
        let (mut feasible, mut missed) = (0, 0);
        for seed in 0..500 {
            let model = random_model(&mut Rng::with_seed(seed), 1 + seed as usize % 9);
            let Some(least) = every_placement(&model).map(|it| it.cost).min() else {
                continue;
            };
            assert!(first_bound(&model) <= least, "seed {seed}");
            let is_missed = first_placement(&model, &Budget::default()).is_none();
            assert!(!is_missed || model.capacities.is_some(), "seed {seed}");
            (feasible, missed) = (feasible + 1, missed + usize::from(is_missed));
        }
        assert!(feasible > 200 && missed < 10, "{feasible} {missed}");
    }
}
