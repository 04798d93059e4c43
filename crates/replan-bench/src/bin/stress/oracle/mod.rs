//! The cost model and exhaustive search, written from the definition. It uses nothing of replan, and
//! rounds nothing.

mod distances;
mod levels;
mod rules;
mod transport;

use self::distances::{Ways, ways};
pub use self::rules::Broken;
use self::transport::Client;
use crate::case::{Case, Policy, Set};

/// The most sites that exhaustive search takes.
pub const EXHAUSTIVE_UP_TO: usize = 12;

pub struct Oracle<'a> {
    case: &'a Case,
    /// Prices are counted in so many parts of the case's unit, in which the mean of two lengths and
    /// every share of a load are whole.
    pub parts: u128,
    ways: Ways,
    /// The sites that read or write.
    clients: Vec<usize>,
    writes: u128,
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl<'a> Oracle<'a> {
    /// `None` if its integers could overflow.
    pub fn new(case: &'a Case) -> Option<Self> {
        let (sites, n) = (&case.sites, case.sites.len());
        let mut oracle = Self {
            case,
            parts: 1,
            ways: ways(case),
            clients: (0..n)
                .filter(|&at| sites[at].reads + sites[at].writes > 0)
                .collect(),
            writes: sites.iter().map(|site| u128::from(site.writes)).sum(),
        };
        let mut parts = 2;
        for &client in oracle.clients.iter().filter(|_| case.may_split()) {
            let load = match case.has_capacities() {
                true => oracle.load(client).max(1),
                false => sites[client].reads.max(1).into(),
            };
            let trips = (0..n).filter_map(|replica| oracle.trip(client, replica));
            let needed = load / trips.fold(load, gcd);
            parts = needed.checked_mul(parts / gcd(parts, needed))?;
        }
        oracle.parts = parts;
        let longest = oracle.longest();
        let most = sites.iter().map(|site| {
            let trips = site.reads as f64 + site.writes as f64 * (n + 1) as f64;
            trips * longest as f64 + site.storage as f64 + site.add_cost as f64
        });
        ((most.sum::<f64>() + 1.0) * (parts as f64) < 1e38).then_some(oracle)
    }

    /// The greatest length between two sites.
    pub fn longest(&self) -> u64 {
        let ways = self.ways.iter().flatten().flatten();
        ways.map(|way| way.length).max().unwrap_or(0)
    }

    /// What the limits measure from `site` to `replica`.
    pub fn distance(&self, site: usize, replica: usize) -> Option<u64> {
        self.ways[site][replica].map(|way| way.distance)
    }

    fn is_near(&self, distance: u64) -> bool {
        self.case.max_distance.is_none_or(|limit| distance <= limit)
    }

    fn length(&self, from: usize, to: usize) -> Option<u128> {
        self.ways[from][to].map(|way| u128::from(way.length))
    }

    /// The writes of `client` that go to the replica that serves it.
    fn entering(&self, client: usize) -> u128 {
        u128::from(self.case.sites[client].writes) * u128::from(self.case.policy == Policy::Tree)
    }

    /// What `client` asks of a capacity.
    pub fn load(&self, client: usize) -> u128 {
        let site = &self.case.sites[client];
        (u128::from(site.reads) + self.entering(client)) * u128::from(site.size.unwrap_or(1))
    }

    /// What it costs that `replica` serves all of `client`.
    fn trip(&self, client: usize, replica: usize) -> Option<u128> {
        let reads = u128::from(self.case.sites[client].reads) * self.length(replica, client)?;
        Some(reads + self.entering(client) * self.length(client, replica)?)
    }

    /// The same, if `replica` is near enough.
    fn offer(&self, client: usize, replica: usize) -> Option<u128> {
        self.distance(client, replica)
            .filter(|&it| self.is_near(it))?;
        Some(self.parts * self.trip(client, replica)?)
    }

    /// What the required sites cost, which every placement pays.
    pub fn constant(&self) -> u128 {
        let sites = (0..self.case.sites.len()).filter(|&at| self.case.sites[at].is(Set::Required));
        sites.map(|site| self.keeping(site)).sum()
    }

    fn keeping(&self, replica: usize) -> u128 {
        let site = &self.case.sites[replica];
        let adding = if site.is(Set::Current) {
            0
        } else {
            site.add_cost
        };
        self.parts * (site.storage + u128::from(adding))
    }

    /// The cost of `replicas`, or `None` if they break a rule or cannot work.
    pub fn price(&self, replicas: &[usize]) -> Option<u128> {
        let cost = self.cost(replicas, self.case.has_capacities())?;
        self.broken(replicas).is_empty().then_some(cost)
    }

    /// Their cost whatever the rules, if every client has one within the distance limit.
    pub fn cost(&self, replicas: &[usize], under_capacities: bool) -> Option<u128> {
        let mut total = replicas
            .iter()
            .map(|&site| self.keeping(site))
            .sum::<u128>();
        let mut loaded = Vec::new();
        for &client in &self.clients {
            let offers = replicas.iter().map(|&replica| self.offer(client, replica));
            match self.load(client) {
                load @ 1.. if under_capacities => loaded.push(Client {
                    load,
                    rates: offers.map(|offer| Some((offer? / load) as i128)).collect(),
                }),
                _ => total += offers.flatten().min()?,
            }
        }
        if under_capacities {
            let room = replicas
                .iter()
                .map(|&at| self.case.sites[at].capacity.into());
            total += transport::cheapest(&loaded, room.collect())?;
        }
        Some(total + self.bringing_near(replicas) + self.update(replicas)?)
    }

    fn update(&self, replicas: &[usize]) -> Option<u128> {
        let sites = &self.case.sites;
        let sent_to = |replica: usize| -> Option<u128> {
            let writers = (0..sites.len()).filter(|&at| sites[at].writes > 0);
            (writers.map(|at| Some(u128::from(sites[at].writes) * self.length(at, replica)?))).sum()
        };
        let led_by = |primary: usize| {
            let others = replicas.iter().filter(|&&other| other != primary);
            let onward = others.map(|&other| self.length(primary, other));
            let length: u128 = if self.case.policy == Policy::Primary {
                onward.sum::<Option<_>>()?
            } else {
                let mut reached: Vec<u128> = onward.flatten().chain([0]).collect();
                reached.sort_unstable();
                *reached.get(replicas.len() / 2)?
            };
            Some(sent_to(primary)? + self.writes * length)
        };
        let whole: u128 = match self.case.policy {
            _ if self.writes == 0 => 0,
            Policy::Tree => {
                return Some(self.parts / 2 * self.writes * self.there_and_back(replicas)?);
            }
            Policy::Direct => replicas.iter().map(|&it| sent_to(it)).sum::<Option<_>>()?,
            Policy::Primary | Policy::Quorum => {
                let leaders = self
                    .leaders(replicas)
                    .filter(|&it| self.commits(it, replicas));
                leaders.filter_map(led_by).min()?
            }
        };
        Some(self.parts * whole)
    }

    /// A minimum spanning tree whose links cost both directions, by Prim's algorithm.
    fn there_and_back(&self, replicas: &[usize]) -> Option<u128> {
        const APART: u128 = u128::MAX;
        let mut outside: Vec<(u128, usize)> = replicas[1..].iter().map(|&it| (APART, it)).collect();
        let (mut newest, mut total) = (replicas[0], 0);
        while !outside.is_empty() {
            for (length, site) in &mut outside {
                let both = self.length(newest, *site).zip(self.length(*site, newest));
                *length = both
                    .map_or(APART, |(there, back)| there + back)
                    .min(*length);
            }
            let (length, site) =
                outside.swap_remove((0..outside.len()).min_by_key(|&at| outside[at].0)?);
            (newest, total) = (site, total + (length != APART).then_some(length)?);
        }
        Some(total)
    }

    /// By count, the least price of all sets, if any has one.
    pub fn optima(&self) -> Vec<Option<u128>> {
        let (n, mut replicas) = (self.case.sites.len(), Vec::new());
        let mut least: Vec<Option<u128>> = vec![None; n + 1];
        for set in 1u32..1 << n {
            replicas.clear();
            replicas.extend((0..n).filter(|site| set >> site & 1 == 1));
            let least = &mut least[replicas.len()];
            // Capacities never lower a cost, so most sets need no flow.
            let could_win = |floor| least.is_none_or(|least| floor < least);
            if self.cost(&replicas, false).is_some_and(could_win)
                && self.broken(&replicas).is_empty()
            {
                let price = self.cost(&replicas, self.case.has_capacities());
                *least = least.take().into_iter().chain(price).min();
            }
        }
        least
    }
}
