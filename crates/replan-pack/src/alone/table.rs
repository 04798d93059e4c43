//! One object's costs at given prices, in integers that are never above the true ones.

use std::borrow::Cow;

use replan::{Decimal, SiteId, WritePolicy};

use super::distances::{APART, Distances};
use super::rules::Rules;
use crate::Catalogue;
use crate::catalogue::{Field, Item, Kind};
use crate::prices::Prices;

/// A factor, as a whole number and a part of 2^32.
#[derive(Clone, Copy, Default)]
struct Rate(i64, u64);

impl Rate {
    /// `value` in units of `10^exponent`, rounded down.
    fn new(value: Decimal, exponent: i32) -> Self {
        const FINE: u128 = 1_000_000_000;
        if value.exponent() >= exponent {
            return Self(value.floor_units(exponent) as i64, 0);
        }
        let fine = value.floor_units(exponent - 9);
        Self((fine / FINE) as i64, (((fine % FINE) << 32) / FINE) as u64)
    }

    fn times(self, count: i64) -> i64 {
        self.0 * count + ((u128::from(self.1) * count as u128) >> 32) as i64
    }
}

pub struct Table<'a> {
    distances: &'a Distances,
    kind: &'a Kind,
    pub rules: Cow<'a, Rules>,
    /// By client and then site: what it pays to be served from there, or `far`.
    serve: Vec<i64>,
    /// By site: all that a replica costs whatever the others are, or `far`.
    pub price: Vec<i64>,
    /// By site: the part of that which is the price of resources.
    charge: Vec<i64>,
    /// By site, under a policy with a primary: what it costs that all writes go there, or `far`.
    sent: Vec<i64>,
    /// The writes that replicas pass on, if any.
    passed_on: Option<Rate>,
    /// More than any allowed set costs. It stands for what is impossible, and sums of it do not overflow.
    pub far: i64,
    /// A unit of cost is ten to this power.
    exponent: i32,
    /// By how many units rounding can have lowered the value of a set.
    pub error: f64,
}

impl<'a> Table<'a> {
    pub fn new(
        catalogue: &'a Catalogue,
        distances: &'a Distances,
        rules: Cow<'a, Rules>,
        item: &Item,
        prices: &Prices,
    ) -> Self {
        let (kind, sites) = (&catalogue.kinds[item.kind], rules.allowed.len());
        let [storage, migration] = catalogue.prices(item);
        let is_demand = |field| matches!(field, Field::Reads | Field::Writes);
        let demand = || item.entries.iter().filter(|it| is_demand(it.field));
        let writes = demand().filter(|it| it.field == Field::Writes);
        let writes: Decimal = writes.map(|it| it.value).sum();
        let step = Decimal::from_units(1, prices.exponent) * item.size;

        // A request travels at most one path, and a write one more for each replica.
        let requests: f64 = demand().map(|it| it.value.to_f64()).sum();
        let paths = requests + writes.to_f64() * sites as f64;
        let counts = prices.counts.iter().sum::<i64>() + prices.counts[sites] * sites as i64;
        let dearest = paths * (distances.longest + 1) as f64 * 10f64.powi(distances.exponent)
            + (storage.iter().chain(&migration).map(|it| it.to_f64())).sum::<f64>()
            + step.to_f64() * counts as f64;
        let far = (1 << 60) / (2 * sites as i64 + 4);
        let exponent = match dearest > 0.0 {
            true => (1.01 * dearest / far as f64).log10().ceil() as i32,
            false => 0,
        };
        let rate = |value| Rate::new(value, exponent - distances.exponent);
        let is_whole = |value: Decimal, unit| value.is_zero() || value.exponent() >= unit;
        let mut is_exact = distances.is_exact
            && demand().all(|it| is_whole(it.value, exponent - distances.exponent));

        let charged = if counts > 0 { step } else { Decimal::ZERO };
        is_exact &= is_whole(charged, exponent);
        let charged = Rate::new(charged, exponent);
        let moved = |site| prices.counts[sites] * i64::from(item.is_new(SiteId::new(site)));
        let charge = (0..sites).map(|site| charged.times(prices.counts[site] + moved(site)));
        let charge: Vec<_> = charge.collect();
        let mut price = charge.clone();
        for own in [storage, migration] {
            for (price, own) in price.iter_mut().zip(own).filter(|it| !it.1.is_zero()) {
                is_exact &= is_whole(own, exponent);
                *price += own.floor_units(exponent) as i64;
            }
        }

        let reach = distances.reach(kind.constraints.max_distance);
        let (mut serve, mut sent, mut last) = (Vec::new(), vec![0; sites], None);
        serve.reserve(item.entries.len() * sites);
        for entry in demand() {
            if last.replace(entry.site) != Some(entry.site) {
                let ranks = distances.ranks(entry.site).iter();
                serve.extend(ranks.map(|&rank| if rank < reach { 0 } else { far }));
            }
            let start = serve.len() - sites;
            let (sums, lengths) = match (entry.field, kind.policy) {
                (Field::Reads, _) => (&mut serve[start..], distances.to(entry.site)),
                (_, WritePolicy::Tree) => (&mut serve[start..], distances.from(entry.site)),
                _ => (&mut sent[..], distances.from(entry.site)),
            };
            let rate = rate(entry.value);
            for (sum, &length) in sums.iter_mut().zip(lengths) {
                *sum = match length {
                    APART => far,
                    _ => far.min(*sum + rate.times(length.into())),
                };
            }
        }
        let is_direct = kind.policy == WritePolicy::Direct;
        if is_direct {
            (price.iter_mut().zip(&sent)).for_each(|(price, sent)| *price = far.min(*price + sent));
        }
        let passed_on = (!is_direct && !writes.is_zero()).then(|| rate(writes));
        // A link of the write tree costs the mean of its directions, which may end in a half.
        is_exact &= passed_on.is_none() || !distances.is_directed;
        let terms = (3 * (item.entries.len() + 4) * sites) as f64;
        let lost_in_lengths = match distances.is_exact {
            true => 0.0,
            false => paths * 10f64.powi(distances.exponent - exponent),
        };
        Self {
            distances,
            kind,
            rules,
            serve,
            price,
            charge,
            sent,
            passed_on,
            far,
            exponent,
            error: if is_exact {
                0.0
            } else {
                terms + lost_in_lengths
            },
        }
    }

    /// For each client: by site, what it pays to be served from there.
    pub fn clients(&self) -> std::slice::ChunksExact<'_, i64> {
        self.serve.chunks_exact(self.price.len())
    }

    /// What the ascending `replicas` cost at the prices. It is `far` or more just if they are not allowed,
    /// and then higher the more they miss.
    pub fn value(&self, replicas: &[SiteId]) -> i64 {
        let least =
            |costs: &[i64]| (replicas.iter().map(|it| costs[it.index()])).fold(self.far, i64::min);
        let access: i64 = self.clients().map(least).sum();
        let prices: i64 = replicas.iter().map(|it| self.price[it.index()]).sum();
        let misses = self.rules.miss(replicas) + usize::from(!self.rules.have_roles(replicas));
        (access + prices + self.updates(replicas)).saturating_add(self.penalty(misses))
    }

    pub fn penalty(&self, misses: usize) -> i64 {
        self.far.saturating_mul(misses as i64)
    }

    /// What it costs that writes reach `replicas`, beyond `price`; at most `far`.
    pub fn updates(&self, replicas: &[SiteId]) -> i64 {
        let Some(rate) = self.passed_on else {
            return 0;
        };
        if self.kind.policy == WritePolicy::Tree {
            return (self.spanning_tree(replicas)).map_or(self.far, |twice| rate.times(twice) / 2);
        }
        let led_by = |&primary: &SiteId| {
            let onward = self.distances.from(primary);
            let length = |&it: &SiteId| if it == primary { 0 } else { onward[it.index()] };
            let mut lengths: Vec<_> = replicas.iter().map(length).collect();
            if self.kind.policy == WritePolicy::Quorum {
                lengths = vec![*lengths.select_nth_unstable(replicas.len() / 2).1];
            }
            let sum = || lengths.iter().map(|&it| i64::from(it)).sum();
            (!lengths.contains(&APART)).then(|| self.sent[primary.index()] + rate.times(sum()))
        };
        let leaders = (replicas.iter()).filter(|&&it| self.kind.constraints.may_lead(it));
        leaders.filter_map(led_by).fold(self.far, i64::min)
    }

    /// Twice the length of a minimum spanning tree, by Prim's algorithm.
    fn spanning_tree(&self, replicas: &[SiteId]) -> Option<i64> {
        let mut outside: Vec<_> = replicas.iter().map(|&site| (i64::MAX, site)).collect();
        let (mut sum, mut next) = (0, 0);
        while outside.len() > 1 {
            let newest = outside.swap_remove(next).1;
            let (to, from) = (self.distances.to(newest), self.distances.from(newest));
            for (link, site) in outside.iter_mut().filter(|it| to[it.1.index()] != APART) {
                *link = (*link).min(i64::from(to[site.index()]) + i64::from(from[site.index()]));
            }
            next = (0..outside.len()).min_by_key(|&at| outside[at].0)?;
            sum += Some(outside[next].0).filter(|&link| link < i64::MAX)?;
        }
        Some(sum)
    }

    /// No set has cheaper updates.
    pub fn least_updates(&self) -> i64 {
        match self.passed_on.is_some() && self.kind.policy != WritePolicy::Tree {
            true => self.sent.iter().copied().fold(self.far, i64::min),
            false => 0,
        }
    }

    /// The true updates of a set with `site` and `others` cost at least this more than the least. Where no
    /// detour is shorter, a tree or a star that joins two replicas is as long as the way between them.
    pub fn spread(&self, site: SiteId, others: &[SiteId]) -> i64 {
        let applies = self.distances.is_metric && self.kind.policy != WritePolicy::Quorum;
        let Some(rate) = self.passed_on.filter(|_| applies) else {
            return 0;
        };
        let lengths = others.iter().map(|it| self.distances.to(site)[it.index()]);
        match lengths.max().unwrap_or(0) {
            APART => self.far,
            length => rate.times(length.into()),
        }
    }

    pub fn is_quorum(&self) -> bool {
        self.kind.policy == WritePolicy::Quorum
    }

    /// The size of a unit of cost.
    pub fn unit(&self) -> f64 {
        10f64.powi(self.exponent)
    }

    pub fn exact(&self, value: i64) -> Decimal {
        Decimal::from_units(value.max(0) as u128, self.exponent)
    }

    /// The cost of `replicas` without the price of resources, from their `value`.
    pub fn own_cost(&self, replicas: &[SiteId], value: i64) -> f64 {
        let charges: i64 = replicas.iter().map(|it| self.charge[it.index()]).sum();
        (value - charges) as f64 * self.unit()
    }
}
