//! Listing each client's cheapest candidates, only as far as its λ makes them matter.
//!
//! A truncated list lets its client pay the cost of the first missing entry instead, which can only
//! lower a bound. A list grows when λ reaches its end. Before the first split each grows to every
//! entry whose reduced cost is within the slack, and is then as good as whole.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use replan_graph::{Length, SiteId};
use replan_model::{Balls, Budget, Cost, Role, Stop};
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
    /// To every entry of less than this cost, where it is truncated.
    Below(Cost),
    /// To every entry of at most this cost. No placement of interest uses any other.
    UpTo(Cost),
}

/// An entry's cost and candidate.
type Entry = (Cost, u32);
/// A client, after its new entries if it has any yet.
type Made = (Option<Vec<Entry>>, Client);

pub(super) struct Lister<'a> {
    model: &'a Model,
    /// By site.
    numbers: Vec<u32>,
    /// The sites that are not closed.
    live: Vec<SiteId>,
    /// Whether they are so few that searching from each is quicker than searching from each client.
    pub is_by_candidate: bool,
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
        let live: Vec<_> = model
            .sites()
            .filter(|it| numbers[it.index()] != CLOSED)
            .collect();
        let is_by_candidate = model.lengths.is_local() && 2 * live.len() <= lists.clients.len();
        Self {
            model,
            numbers,
            live,
            is_by_candidate,
        }
    }

    /// The allowed assignments of `client` within `radius`, and perhaps others.
    fn gather(&self, client: SiteId, radius: Length) -> Vec<Entry> {
        let is_local = self.model.lengths.is_local();
        let is_whole = self.model.lengths.metric().is_some() && !is_local;
        let mut entries = Vec::with_capacity(if is_whole { self.live.len() } else { 0 });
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

    /// The radius that holds every allowed assignment of `client` that costs at most `most`.
    fn radius(&self, client: &Client, most: Cost) -> Length {
        // Costs are rounded down by less than the load.
        let farthest = (most + client.load).checked_div(self.model.rate(client.site));
        let farthest = farthest.filter(|_| self.model.lengths.is_local());
        farthest
            .unwrap_or(UNREACHABLE)
            .min(self.model.reach[client.site.index()])
    }

    /// Lists `client`. `radius` is a guess at how far that takes, and becomes a better one.
    pub fn list(
        &self,
        client: &Client,
        extent: Extent,
        radius: &mut Length,
    ) -> (Client, Vec<Entry>) {
        let count = match extent {
            Extent::Entries(count) => count,
            Extent::Below(cost) | Extent::UpTo(cost) => {
                return self.finish(
                    client,
                    extent,
                    self.gather(client.site, self.radius(client, cost)),
                );
            }
        };
        let (rate, whole) = (self.model.rate(client.site), self.radius(client, NEVER));
        let is_local = rate > 0 && self.model.lengths.is_local() && self.model.surcharge.is_none();
        let mut tried = if is_local { whole.min(*radius) } else { whole };
        let mut entries = self.gather(client.site, tried);
        while entries.len() <= count && tried < whole {
            tried = tried.saturating_mul(2).clamp(1, whole);
            entries = self.gather(client.site, tried);
        }
        let mut outside = NEVER;
        if entries.len() > count && rate > 0 {
            outside = entries
                .select_nth_unstable_by_key(count, |entry| entry.0)
                .1
                .0;
            entries.truncate(count);
            *radius = outside / rate + outside / rate / 4;
        }
        self.ended(client, outside, entries)
    }

    /// The list of `client` to an `extent` in cost, from all `entries` within the radius for that.
    fn finish(
        &self,
        client: &Client,
        extent: Extent,
        mut entries: Vec<Entry>,
    ) -> (Client, Vec<Entry>) {
        let mut outside = NEVER;
        match extent {
            Extent::Below(cost)
                if entries.len() < self.live.len()
                    && self.radius(client, cost) < self.radius(client, NEVER) =>
            {
                outside = cost;
                entries.retain(|entry| entry.0 < cost);
            }
            Extent::UpTo(most) => entries.retain(|entry| entry.0 <= most),
            _ => {}
        }
        self.ended(client, outside, entries)
    }

    /// Sorts `entries`, which lack none that costs less than `outside`, and ends them at any choice that is certain.
    fn ended(
        &self,
        client: &Client,
        outside: Cost,
        mut entries: Vec<Entry>,
    ) -> (Client, Vec<Entry>) {
        entries.sort_unstable_by_key(|entry| entry.0);
        let settled = entries.iter().find(|entry| entry.1 == SETTLED);
        let certain = settled
            .map_or(NEVER, |entry| entry.0)
            .min(self.model.unserved(client.site));
        entries.truncate(entries.partition_point(|entry| entry.0 < certain));
        entries.shrink_to_fit();
        let (is_truncated, outside) = (outside < certain, outside.min(certain));
        (
            Client {
                outside,
                is_truncated,
                ..client.clone()
            },
            entries,
        )
    }

    /// By site: all entries within the radius of each client's `extent` in cost.
    fn gather_by_candidate(
        &self,
        clients: &[Client],
        extents: &[Option<Extent>],
        budget: &Budget,
    ) -> Result<Vec<Vec<Entry>>, Stop> {
        let mut radius = vec![-1; self.model.site_count()];
        for (client, extent) in clients.iter().zip(extents) {
            if let Some(Extent::Below(cost) | Extent::UpTo(cost)) = extent {
                radius[client.site.index()] = self.radius(client, *cost);
            }
        }
        let (mut entries, mut count) = (vec![Vec::new(); radius.len()], 0);
        let balls = Balls::new(&self.model.lengths, radius);
        let column = |&site: &SiteId| {
            let mut column = Vec::new();
            balls.holding(&[site], |client, length| {
                column.extend(
                    (self.model.cost(client, site, length, length)).map(|cost| (client, cost)),
                );
            });
            budget.check().map(|()| column)
        };
        for sites in self.live.chunks(CHUNK / 4) {
            let columns: Vec<_> = sites.par_iter().map(column).collect::<Result<_, _>>()?;
            for (site, column) in sites.iter().zip(columns) {
                count += column.len();
                budget.check_memory(count * Lists::PEAK_BYTES_PER_ENTRY)?;
                (column.into_iter()).for_each(|(client, cost)| {
                    entries[client.index()].push((cost, self.numbers[site.index()]))
                });
            }
        }
        Ok(entries)
    }

    /// `lists` with the list of each client for which `extent` gives one made anew.
    pub fn relist(
        &self,
        lists: &Lists,
        extent: impl Fn(usize) -> Option<Extent>,
        budget: &Budget,
    ) -> Result<Lists, Stop> {
        let (clients, count) = (&lists.clients, AtomicUsize::new(lists.costs.len()));
        let mut extents: Vec<_> = (0..clients.len()).map(&extent).collect();
        // A list that already reaches far enough only ceases to be truncated.
        let suffices = |at: usize| matches!(extent(at), Some(Extent::UpTo(most)) if most < clients[at].outside);
        (0..clients.len())
            .filter(|&at| suffices(at))
            .for_each(|at| extents[at] = None);
        let mut gathered =
            match self.is_by_candidate && self.live.len() < extents.iter().flatten().count() {
                true => self.gather_by_candidate(clients, &extents, budget)?,
                false => Vec::new(),
            };
        let take = |it: &Client| gathered.get_mut(it.site.index()).map(std::mem::take);
        let mut made: Vec<_> = clients
            .iter()
            .map(take)
            .zip(clients.iter().cloned())
            .collect();
        let list_chunk = |(made, extents): (&mut [Made], &[Option<Extent>])| {
            let mut radius = 1;
            for ((entries, client), extent) in made.iter_mut().zip(extents) {
                let list;
                (*client, list) = match (entries.take(), *extent) {
                    (_, None) => continue,
                    (Some(entries), Some(it @ (Extent::Below(_) | Extent::UpTo(_)))) => {
                        self.finish(client, it, entries)
                    }
                    (_, Some(extent)) => self.list(client, extent, &mut radius),
                };
                budget.check()?;
                budget.check_memory(
                    (count.fetch_add(list.len(), Relaxed) + list.len())
                        * Lists::PEAK_BYTES_PER_ENTRY,
                )?;
                *entries = Some(list);
            }
            Ok::<_, Stop>(())
        };
        match clients.len() > 2 * CHUNK {
            true => (made.par_chunks_mut(CHUNK).zip(extents.par_chunks(CHUNK)))
                .try_for_each(list_chunk)?,
            false => {
                (made.chunks_mut(CHUNK).zip(extents.chunks(CHUNK))).try_for_each(list_chunk)?
            }
        }
        let mut relisted = Lists {
            sites: lists.sites.clone(),
            prices: lists.prices.clone(),
            room: lists.room.clone(),
            settled: lists.settled.clone(),
            constant: lists.constant,
            ..Lists::default()
        };
        for (at, (entries, mut client)) in made.into_iter().enumerate() {
            if suffices(at) {
                (client.outside, client.is_truncated) = (NEVER, false);
            }
            match entries {
                Some(list) => relisted.push(&client, list.iter().map(|it| (it.1 as usize, it.0))),
                None => relisted.push(&client, lists.list(&clients[at])),
            }
        }
        Ok(relisted)
    }
}

impl Facility<'_> {
    fn relist(
        &mut self,
        extent: impl Fn(&Lister, usize) -> Option<Extent>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let _span = tracing::debug_span!("lists").entered();
        let lister = Lister::new(self.setup.model, &self.lists, &self.role);
        self.lists = Arc::new(lister.relist(&self.lists, |at| extent(&lister, at), budget)?);
        self.sharers = 1;
        Ok(())
    }

    /// Doubles each list whose end its λ has come near, once some λ has reached its end.
    pub(super) fn lengthen_lists(&mut self, budget: &Budget) -> Result<(), Stop> {
        const NEAR: f64 = 0.9;
        if self.depth > 0 {
            return Ok(());
        }
        let (lists, lambdas) = (Arc::clone(&self.lists), self.multipliers.lambdas.clone());
        let reaches = |at: usize, share: f64| {
            lists.clients[at].is_truncated
                && lambdas[at] >= share * lists.clients[at].outside as f64
        };
        if !(0..lambdas.len()).any(|at| reaches(at, 1.0)) {
            return Ok(());
        }
        let longer = |lister: &Lister, client: &Client| match lister.is_by_candidate {
            true => Extent::Below((client.outside + client.outside / 2 + 2).min(NEVER)),
            false => Extent::Entries(2 * client.list.len() + 4),
        };
        self.relist(
            |lister, at| reaches(at, NEAR).then(|| longer(lister, &lists.clients[at])),
            budget,
        )
    }

    /// Leaves no list truncated.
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
            |_, at| lists.clients[at].is_truncated.then(|| extent(at)),
            budget,
        )
    }
}
