//! The rules of an object that only count replicas.

use replan::{Failure, Network, Rule, SiteId, WritePolicy};

use crate::catalogue::{Item, Kind};
use crate::space::Bars;

/// From `low` to `high` replicas are at the members.
#[derive(Clone, Debug)]
pub struct Row {
    pub members: Vec<bool>,
    pub low: usize,
    pub high: usize,
}

impl Row {
    pub fn count(&self, replicas: &[SiteId]) -> usize {
        replicas
            .iter()
            .filter(|it| self.members[it.index()])
            .count()
    }

    /// By how many replicas a `count` misses it.
    pub fn miss(&self, count: usize) -> usize {
        self.low.saturating_sub(count) + count.saturating_sub(self.high)
    }
}

/// Every placement that keeps an object's rules keeps these.
#[derive(Clone, Debug)]
pub struct Rules {
    /// By site: whether it may hold a replica.
    pub allowed: Vec<bool>,
    /// In ascending order.
    pub required: Vec<SiteId>,
    /// The first has all sites as members.
    pub rows: Vec<Row>,
    /// Whether they say all that the rules do, but for the distance limit and the choice of a primary.
    pub are_whole: bool,
}

impl Rules {
    pub fn new(network: &Network, kind: &Kind) -> Self {
        let sites = network.site_count();
        let mask = |listed: &[SiteId], value: bool| {
            let mut mask = vec![!value; sites];
            listed.iter().for_each(|site| mask[site.index()] = value);
            mask
        };
        let groups = |name: &str| {
            let attribute = network.attribute(name);
            attribute.map_or_else(Vec::new, |it| it.groups(network.sites()))
        };
        let (mut masks, mut rows, mut required) = (Vec::new(), Vec::new(), Vec::new());
        masks.extend(network.candidates().map(|sites| mask(sites, true)));
        let (mut min, mut max, mut are_whole) = (1, sites, true);
        let mut add = |members, low, high| rows.push(Row { members, low, high });
        for rule in kind.constraints.all() {
            match rule {
                Rule::Min(low) => min = min.max(low),
                Rule::Max(high) => max = max.min(high),
                Rule::Require(set) => required.extend(set.sites),
                Rule::Forbid(set) => masks.push(mask(&set.sites, false)),
                Rule::Candidates(set) => masks.push(mask(&set.sites, true)),
                Rule::MaxDistance(_) => {}
                Rule::MinIn(set, low) => add(mask(&set.sites, true), low, sites),
                Rule::MaxIn(set, high) => add(mask(&set.sites, true), 0, high),
                Rule::MaxAdded(today, high) => add(mask(&today.sites, false), 0, high),
                Rule::Primary(set) => add(mask(&set.sites, true), 1, sites),
                Rule::MinPer(name, low) => {
                    let groups = groups(&name);
                    min = min.max(low.saturating_mul(groups.len()));
                    groups.iter().for_each(|it| add(mask(it, true), low, sites));
                }
                Rule::MaxPer(name, high) => {
                    (groups(&name).iter()).for_each(|it| add(mask(it, true), 0, high));
                }
                _ => are_whole = false,
            }
        }
        let count = Row {
            members: vec![true; sites],
            low: min,
            high: max,
        };
        rows.insert(0, count);
        Self {
            allowed: Vec::from_iter((0..sites).map(|site| masks.iter().all(|mask| mask[site]))),
            required,
            rows,
            are_whole,
        }
    }

    /// Adds what surviving a failure asks of an object with demand: a replica outside each domain.
    /// That is all it asks if every site reaches every other, at any distance, and needs no majority.
    pub fn with_survival(mut self, network: &Network, kind: &Kind, is_complete: bool) -> Self {
        let mut others = kind.clone();
        others.constraints.rules.clear();
        for rule in &kind.constraints.rules {
            let Rule::Survive(failure, within) = rule else {
                others.constraints.rules.push(rule.clone());
                continue;
            };
            self.rows[0].low = self.rows[0].low.max(2);
            let attribute = match failure {
                Failure::Domain(name) => network.attribute(name),
                _ => None,
            };
            for group in attribute.map_or_else(Vec::new, |it| it.groups(network.sites())) {
                let mut members = vec![true; network.site_count()];
                group.iter().for_each(|site| members[site.index()] = false);
                let (low, high) = (1, members.len());
                self.rows.push(Row { members, low, high });
            }
            let is_plain = attribute.is_some() || *failure == Failure::Site;
            if !(is_plain && is_complete && within.is_none()) || kind.policy == WritePolicy::Quorum
            {
                others.constraints.rules.push(rule.clone());
            }
        }
        self.are_whole = Self::new(network, &others).are_whole;
        self
    }

    pub fn barring(mut self, bars: &Bars, item: &Item) -> Self {
        (bars.sites.iter()).for_each(|site| self.allowed[site.index()] = false);
        if let Some(high) = bars.most_added {
            let sites = (0..self.allowed.len()).map(SiteId::new);
            let members = sites.map(|site| item.is_new(site)).collect();
            self.rows.push(Row {
                members,
                low: 0,
                high,
            });
        }
        self
    }

    /// By how many replicas the rows are missed in all.
    pub fn miss(&self, replicas: &[SiteId]) -> usize {
        let misses = self.rows.iter().map(|row| row.miss(row.count(replicas)));
        misses.sum()
    }

    /// Whether the ascending `replicas` have every required site, and none that is not allowed.
    pub fn have_roles(&self, replicas: &[SiteId]) -> bool {
        replicas.iter().all(|site| self.allowed[site.index()])
            && (self.required.iter()).all(|site| replicas.binary_search(site).is_ok())
    }
}
