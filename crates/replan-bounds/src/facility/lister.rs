//! Listing each client's cheapest candidates, only as far as its bid makes them matter.
//!
//! A list that is cut lets its client pay the cost of the first missing entry instead, which can only
//! lower a bound. Lists grow when bids reach their ends. Before the first split each grows to every
//! entry whose reduced cost is within the slack, and is then as good as whole.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost, Role, Stop};
use replan_paths::UNREACHABLE;

use super::Facility;
use super::exact::Penalties;
use super::lists::{Client, Lists};
use crate::Model;
use crate::model::NEVER;

/// The clients that one thread lists at a time, each starting from the last one's radius.
const CHUNK: usize = 128;

/// What a site is to the lists, where it is not a candidate's number.
const CLOSED: u32 = u32::MAX;
const SETTLED: u32 = u32::MAX - 1;

/// How far a list is to reach.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    Entries(usize),
    /// To every entry of at most this cost. No placement of interest uses any other.
    UpTo(Cost),
}

/// A client with its entries as (cost, candidate).
type List = (Client, Vec<(Cost, u32)>);

pub(super) struct Lister<'a> {
    model: &'a Model,
    /// By site.
    numbers: Vec<u32>,
}

impl<'a> Lister<'a> {
    pub fn new(model: &'a Model, lists: &Lists, role: &[Role]) -> Self {
        let mut numbers = vec![CLOSED; model.site_count()];
        lists
            .settled
            .iter()
            .for_each(|site| numbers[site.index()] = SETTLED);
        for (at, site) in lists.sites.iter().enumerate() {
            if role[at] != Role::Forbidden {
                numbers[site.index()] = at as u32;
            }
        }
        Self { model, numbers }
    }

    /// The allowed assignments of `client` within `radius`, and perhaps others.
    fn gather(&self, client: SiteId, radius: Length) -> Vec<(Cost, u32)> {
        let is_local = self.model.lengths.is_local();
        let is_whole = self.model.lengths.metric().is_some() && !is_local;
        let mut entries = Vec::with_capacity(if is_whole { self.numbers.len() } else { 0 });
        self.model
            .lengths
            .around(client, radius, |other, there, back| {
                let number = self.numbers[other.index()];
                if number != CLOSED && (there <= radius || !is_local) {
                    entries.extend(
                        (self.model.cost(client, other, there, back)).map(|cost| (cost, number)),
                    );
                }
            });
        entries
    }

    /// Lists `client`. `radius` is a guess at how far that takes, and becomes a better one.
    pub fn list(&self, client: &Client, extent: Extent, radius: &mut Length) -> List {
        let (site, model) = (client.site, self.model);
        let (rate, reach) = (model.rate(site), model.reach[site.index()]);
        let (mut entries, mut outside) = (Vec::new(), NEVER);
        match extent {
            Extent::UpTo(most) => {
                // Costs are rounded down by less than the load.
                let farthest = (most + client.load)
                    .checked_div(rate)
                    .filter(|_| model.lengths.is_local());
                entries = self.gather(site, farthest.unwrap_or(UNREACHABLE).min(reach));
                entries.retain(|entry| entry.0 <= most);
            }
            Extent::Entries(count) => {
                let mut tried = if rate > 0 && model.lengths.is_local() {
                    *radius
                } else {
                    reach
                };
                while entries.len() <= count {
                    entries = self.gather(site, tried.min(reach));
                    if tried >= reach {
                        break;
                    }
                    tried = tried.saturating_mul(2).max(1);
                }
                if entries.len() > count && rate > 0 {
                    outside = entries
                        .select_nth_unstable_by_key(count, |entry| entry.0)
                        .1
                        .0;
                    entries.truncate(count);
                    *radius = outside / rate + outside / rate / 4;
                }
            }
        }
        entries.sort_unstable_by_key(|entry| entry.0);
        let mut is_truncated = outside < NEVER;
        if let Some(&(cost, _)) = entries.iter().find(|entry| entry.1 == SETTLED) {
            (outside, is_truncated) = (cost, false);
            entries.retain(|entry| entry.0 < cost);
        }
        (
            Client {
                outside,
                is_truncated,
                ..client.clone()
            },
            entries,
        )
    }

    /// `model` with the list of each client for which `extent` gives one made anew.
    pub fn relist(
        &self,
        lists: &Lists,
        extent: impl Fn(usize) -> Option<Extent> + Sync,
        budget: &Budget,
    ) -> Result<Lists, Stop> {
        let entries = AtomicUsize::new(lists.costs.len());
        let list_chunk = |(chunk, clients): (usize, &[Client])| -> Result<Vec<Option<List>>, Stop> {
            let mut radius = 1;
            let list = |(at, client): (usize, &Client)| {
                let Some(extent) = extent(chunk * CHUNK + at) else {
                    return Ok(None);
                };
                budget.check()?;
                let list = match extent {
                    Extent::UpTo(most) if most < client.outside => {
                        let whole = Client {
                            outside: NEVER,
                            is_truncated: false,
                            ..client.clone()
                        };
                        (
                            whole,
                            lists.list(client).map(|it| (it.1, it.0 as u32)).collect(),
                        )
                    }
                    _ => self.list(client, extent, &mut radius),
                };
                let listed = entries.fetch_add(list.1.len(), Relaxed) + list.1.len();
                budget.check_memory(listed * Lists::PEAK_BYTES_PER_ENTRY)?;
                Ok(Some((list.0, list.1[..].to_vec())))
            };
            clients.iter().enumerate().map(list).collect()
        };
        let made: Vec<_> = match lists.clients.len() > 2 * CHUNK {
            true => (lists.clients.par_chunks(CHUNK).enumerate().map(list_chunk))
                .collect::<Result<_, _>>()?,
            false => (lists.clients.chunks(CHUNK).enumerate().map(list_chunk))
                .collect::<Result<_, _>>()?,
        };
        let mut relisted = Lists {
            sites: lists.sites.clone(),
            prices: lists.prices.clone(),
            room: lists.room.clone(),
            settled: lists.settled.clone(),
            constant: lists.constant,
            ..Lists::default()
        };
        for (old, new) in lists.clients.iter().zip(made.into_iter().flatten()) {
            match new {
                Some((client, list)) => {
                    relisted.push(&client, list.iter().map(|it| (it.1 as usize, it.0)))
                }
                None => relisted.push(old, lists.list(old)),
            }
        }
        Ok(relisted)
    }
}

impl Facility<'_> {
    fn relist(
        &mut self,
        extent: impl Fn(usize) -> Option<Extent> + Sync,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let _span = tracing::debug_span!("lists").entered();
        let lister = Lister::new(self.setup.model, &self.lists, &self.role);
        self.lists = Arc::new(lister.relist(&self.lists, extent, budget)?);
        self.sharers = 1;
        Ok(())
    }

    /// Doubles each list whose end its bid has come near, once some bid has reached its end.
    pub(super) fn lengthen_lists(&mut self, budget: &Budget) -> Result<(), Stop> {
        const NEAR: f64 = 0.9;
        if self.depth > 0 {
            return Ok(());
        }
        let (lists, bids) = (Arc::clone(&self.lists), self.multipliers.bids.clone());
        let reaches = |at: usize, share: f64| {
            lists.clients[at].is_truncated && bids[at] >= share * lists.clients[at].outside as f64
        };
        if !(0..bids.len()).any(|at| reaches(at, 1.0)) {
            return Ok(());
        }
        let longer = |at: usize| Extent::Entries(2 * lists.clients[at].list.len() + 4);
        self.relist(|at| reaches(at, NEAR).then(|| longer(at)), budget)
    }

    /// Leaves no list cut.
    pub(super) fn complete_lists(
        &mut self,
        exact: &Penalties,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let lists = Arc::clone(&self.lists);
        if !lists.clients.iter().any(|client| client.is_truncated) {
            return Ok(());
        }
        let extent = |at: usize| Extent::UpTo(exact.dearest_assignment(at, &lists.clients[at]));
        self.relist(
            |at| lists.clients[at].is_truncated.then(|| extent(at)),
            budget,
        )
    }

    /// The entries whose candidates are not closed.
    pub(super) fn live_assignments(&self) -> usize {
        let is_live = |at: &&u32| self.role[**at as usize] != Role::Forbidden;
        self.lists.candidates.iter().filter(is_live).count()
    }
}
