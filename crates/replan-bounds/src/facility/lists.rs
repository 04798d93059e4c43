//! What is left to decide: candidates, and for each client a list of them by cost.

use std::ops::Range;
use std::sync::Arc;

use replan_graph::SiteId;
use replan_model::Cost;

use crate::model::Transport;

/// A client with its assignments.
#[derive(Clone, Debug)]
pub(super) struct Client {
    pub site: SiteId,
    /// Its entries, cheapest first. All cost less than `outside`, or as much if the list is truncated.
    pub list: Range<usize>,
    /// What it pays if no listed candidate serves it; `NEVER` if it has no other choice.
    pub outside: Cost,
    /// Whether the list is truncated, so that `outside` is only the least that any other choice costs.
    pub is_truncated: bool,
    pub load: i64,
}

/// A [`replan_model::Row`] on the candidates.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// Each candidate with its sign.
    terms: Arc<[(u32, bool)]>,
    negative: usize,
    pub low: usize,
    pub high: usize,
}

impl Row {
    pub fn new(terms: impl Iterator<Item = (usize, bool)>, low: usize, high: usize) -> Self {
        let terms: Arc<[_]> = terms.map(|(at, sign)| (at as u32, sign)).collect();
        let negative = terms.iter().filter(|term| !term.1).count();
        Self {
            terms,
            negative,
            low,
            high,
        }
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, bool)> + Clone + '_ {
        self.terms.iter().map(|&(at, sign)| (at as usize, sign))
    }

    /// Each candidate with its weight, 1 or −1.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        (self.terms()).map(|(at, sign)| (at, if sign { 1.0 } else { -1.0 }))
    }

    /// The least and the greatest sum of the replicas' weights.
    pub fn range(&self) -> [f64; 2] {
        [self.low, self.high].map(|limit| limit as f64 - self.negative as f64)
    }

    /// The sum at which a `multiplier` of this sign holds the row.
    pub fn side(&self, multiplier: f64) -> f64 {
        self.range()[usize::from(multiplier <= 0.0)]
    }

    /// The sum that a step of `multiplier` aims at, if it is `sum` now.
    pub fn target(&self, multiplier: f64, sum: f64) -> f64 {
        match multiplier == 0.0 {
            true => sum.max(self.range()[0]).min(self.range()[1]),
            false => self.side(multiplier),
        }
    }
}

/// Candidates and clients are numbered by their positions here.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    /// By candidate. A price can be negative, where it includes what a dropped client would save.
    pub sites: Vec<SiteId>,
    pub prices: Vec<Cost>,
    /// By candidate, its capacity; empty without capacities.
    pub room: Vec<i64>,
    pub clients: Vec<Client>,
    /// By entry.
    pub candidates: Vec<u32>,
    pub costs: Vec<Cost>,
    /// The replicas that are no longer candidates, and what they and the dropped clients cost.
    pub settled: Vec<SiteId>,
    pub constant: i128,
}

impl Lists {
    /// The candidates of `client` with their costs, cheapest first.
    #[inline]
    pub fn list(&self, client: &Client) -> impl Iterator<Item = (usize, Cost)> + '_ {
        let candidates = self.candidates[client.list.clone()].iter();
        (candidates.map(|&at| at as usize)).zip(self.costs[client.list.clone()].iter().copied())
    }

    /// Appends `client` with `entries` as its list.
    pub fn push(&mut self, client: &Client, entries: impl Iterator<Item = (usize, Cost)>) {
        let first = self.costs.len();
        for (candidate, cost) in entries {
            self.candidates.push(candidate as u32);
            self.costs.push(cost);
        }
        self.clients.push(Client {
            list: first..self.costs.len(),
            ..*client
        });
    }

    /// How many entries of `client` cost no more than `threshold`.
    #[inline]
    pub fn entries_up_to(&self, client: &Client, threshold: Cost) -> usize {
        self.costs[client.list.clone()].partition_point(|&cost| cost <= threshold)
    }

    /// What an entry takes, and what it takes with the copies that making a model anew needs.
    const BYTES_PER_ENTRY: usize = 12;
    pub const PEAK_BYTES_PER_ENTRY: usize = 40;

    pub fn bytes(&self) -> usize {
        Self::BYTES_PER_ENTRY * self.costs.len()
            + size_of::<Client>() * (self.clients.len() + self.sites.len())
            + size_of::<SiteId>() * self.settled.len()
    }

    /// Whether a client with a truncated list might use a replica which is not on it.
    pub fn is_in_doubt(&self, open: &[bool]) -> bool {
        let is_beyond =
            |client: &Client| client.load > 0 || !self.list(client).any(|it| open[it.0]);
        (self.clients.iter()).any(|client| client.is_truncated && is_beyond(client))
    }

    /// The cost of the `open` candidates, if that is below `upper_bound`. It is only a lower bound if
    /// they are [in doubt](Self::is_in_doubt).
    pub fn cost(&self, open: &[bool], upper_bound: Cost) -> Option<Cost> {
        let chosen = || (0..open.len()).filter(|&at| open[at]);
        let fixed = self.constant + chosen().map(|at| i128::from(self.prices[at])).sum::<i128>();
        let options = |client| self.list(client).filter(|entry| open[entry.0]);
        let access: i128 = if self.room.is_empty() {
            let cheapest = |client| {
                options(client)
                    .next()
                    .map_or(client.outside, |entry| entry.1)
            };
            self.clients
                .iter()
                .map(|client| i128::from(cheapest(client)))
                .sum()
        } else {
            let mut position = vec![0; open.len()];
            (chosen().enumerate()).for_each(|(at, candidate)| position[candidate] = at);
            let mut transport = Transport::new(chosen().map(|at| self.room[at]));
            for client in &self.clients {
                let listed = options(client).map(|(candidate, cost)| (position[candidate], cost));
                transport.add_client(client.load, client.outside, listed)?;
            }
            transport.solve(i128::from(upper_bound) - fixed)?
        };
        (fixed + access < upper_bound.into()).then_some((fixed + access) as Cost)
    }
}
