//! The values of one option, as its row in `option.rs` asks for them.

use replan_graph::SiteId;
use replan_model::{Decimal, Failure, Network, Rule, SiteSet, WritePolicy};

use super::value::Value;
use super::{RuleError, RuleOption, RuleOptions};
use crate::wording::quoted;

pub(super) struct Given<'a> {
    pub option: RuleOption,
    /// Every option, this one included.
    pub all: &'a RuleOptions,
    pub network: &'a Network,
    pub policy: WritePolicy,
    pub forbidden: &'a [SiteId],
}

impl Given<'_> {
    fn values(&self) -> impl Iterator<Item = &Value> {
        self.all.values(self.option)
    }

    pub fn sites(&self) -> SiteSet {
        self.all.sites(self.option).unwrap_or_default()
    }

    pub fn number(&self) -> Decimal {
        self.all.number(self.option).unwrap_or_default()
    }

    pub fn count(&self) -> usize {
        let count = self.values().find_map(|value| match *value {
            Value::Count(count) => Some(count),
            _ => None,
        });
        count.unwrap_or_default()
    }

    pub fn per_value(&self, rule: fn(String, usize) -> Rule) -> Vec<Rule> {
        let rules = self.values().filter_map(|value| match value {
            Value::Per(name, count) => Some(rule(name.clone(), *count)),
            _ => None,
        });
        rules.collect()
    }

    pub fn among(&self, rule: fn(SiteSet, usize) -> Rule) -> Vec<Rule> {
        let rules = self.values().filter_map(|value| match value {
            Value::Among(set, count) => Some(rule(set.clone(), *count)),
            _ => None,
        });
        rules.collect()
    }

    pub fn failures(&self) -> impl Iterator<Item = Failure> {
        self.values().filter_map(|value| match value {
            Value::Failure(failure) => Some(failure.clone()),
            _ => None,
        })
    }

    /// Today's replicas, which this option needs.
    pub fn current(&self) -> Result<Vec<SiteId>, RuleError> {
        let is_stated = self.all.is_stated(RuleOption::Current);
        (is_stated.then(|| self.all.current())).ok_or(RuleError::NeedsCurrent(self.option))
    }

    /// Each site's number. One that has none gets 0, if it cannot hold a replica or is among the
    /// ascending `exempt`.
    pub fn amounts(&self, exempt: &[SiteId]) -> Result<Vec<Decimal>, RuleError> {
        let (network, fallback) = (self.network, self.all.number(self.option));
        let column = self.values().find_map(|value| match value {
            Value::Column(name, numbers) => Some((name, numbers)),
            _ => None,
        });
        let Some((name, numbers)) = column else {
            return Ok(vec![self.number(); network.site_count()]);
        };
        let candidates = self.all.sites(RuleOption::Candidates);
        let lists = [
            network.candidates(),
            candidates.as_ref().map(|it| &it.sites[..]),
        ];
        let is_needed = |site: SiteId| {
            (lists.iter().flatten()).all(|sites| sites.binary_search(&site).is_ok())
                && !self.forbidden.contains(&site)
                && exempt.binary_search(&site).is_err()
        };
        let of_site = |site: SiteId| match numbers.get(site.index()).and_then(|&x| x).or(fallback) {
            None if is_needed(site) => Err(format!(
                "site {} may hold a replica, but has no value for the attribute {}; \
                 give a number as well, for such sites",
                quoted(network.names().id(site)),
                quoted(name)
            )),
            number => Ok(number.unwrap_or_default()),
        };
        let all: Result<_, _> = network.sites().map(of_site).collect();
        all.map_err(|cause| RuleError::Value(self.option, cause))
    }
}
