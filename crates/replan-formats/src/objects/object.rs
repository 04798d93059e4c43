//! One object of a catalogue, and the workload and limits that it stands for.

use replan_graph::SiteId;
use replan_model::{Constraints, Decimal, Network, Workload, WritePolicy};

use crate::{RuleError, RuleOption, RuleOptions};

/// What one object asks for. Sites that it does not name neither read nor write it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Object {
    pub(super) size: Option<Decimal>,
    /// Reads, then writes: each in the order of the sites, and each site once.
    pub(super) demand: [Vec<(SiteId, Decimal)>; 2],
    pub(super) min: Option<usize>,
    pub(super) max: Option<usize>,
    pub(super) required: Option<Vec<SiteId>>,
    pub(super) forbidden: Option<Vec<SiteId>>,
    pub(super) max_distance: Option<Decimal>,
    pub(super) policy: Option<WritePolicy>,
    pub(super) rules: RuleOptions,
}

impl Object {
    /// What multiplies the storage prices.
    pub fn size(&self) -> Decimal {
        self.size.unwrap_or(Decimal::ONE)
    }

    /// The same object with a size of 1.
    pub fn per_unit(self) -> Self {
        Self { size: None, ..self }
    }

    /// Its replicas today in ascending order, or else those of `defaults`, if either names any or `[]`.
    pub fn current(&self, defaults: &RuleOptions) -> Option<Vec<SiteId>> {
        let mut both = [&self.rules, defaults].into_iter();
        (both.find(|it| it.is_stated(RuleOption::Current))).map(RuleOptions::current)
    }

    /// The object's own demand, with the prices of `network` times the size, and with its write
    /// policy unless the object has its own.
    ///
    /// # Panics
    /// If `network` has fewer sites than the network that the object was read for.
    pub fn workload(&self, network: &Workload) -> Workload {
        let [reads, writes] = self.demand.each_ref().map(|given| {
            let mut all = vec![Decimal::ZERO; network.storage.len()];
            given.iter().for_each(|&(site, x)| all[site.index()] = x);
            all
        });
        let storage = match self.size {
            Some(size) => network.storage.iter().map(|&price| price * size).collect(),
            None => network.storage.clone(),
        };
        let mut workload = Workload::new(reads, writes, storage);
        workload.policy = self.policy.unwrap_or(network.policy);
        workload
    }

    /// `defaults`, with each limit that the object has replaced by its own. A default count that
    /// contradicts the object's own gives way too.
    pub fn limits(&self, defaults: &Constraints) -> Constraints {
        let mut limits = defaults.clone();
        let keeps_min = self.max.is_none_or(|max| max >= defaults.min);
        limits.min = self.min.unwrap_or(if keeps_min { defaults.min } else { 1 });
        limits.max = self.max.or(defaults.max.filter(|&max| max >= limits.min));
        limits.required = self.required.clone().unwrap_or(limits.required);
        limits.forbidden = self.forbidden.clone().unwrap_or(limits.forbidden);
        limits.max_distance = self.max_distance.or(limits.max_distance);
        limits
    }

    /// As [`RuleOptions::apply`], with each option that the object has in place of that of `defaults`.
    /// The size multiplies the price of a new replica.
    pub fn apply_rules(
        &self,
        defaults: &RuleOptions,
        network: &Network,
        workload: &mut Workload,
        constraints: &mut Constraints,
    ) -> Result<(), RuleError> {
        let mut rules = self.rules.clone();
        // A default rule on the primary gives way to an object's policy that has none.
        let has_primary = self.policy.is_none_or(WritePolicy::has_primary);
        rules.fill(defaults, |option| {
            has_primary || !matches!(option, RuleOption::Primary | RuleOption::MaxCommit)
        });
        rules.apply(network, workload, constraints)?;
        (workload.migration.iter_mut()).for_each(|price| *price = *price * self.size());
        Ok(())
    }

    /// A checksum of what the object asks for, which is the same in every release.
    pub fn checksum(&self) -> u32 {
        let ids = |sites: &Option<Vec<SiteId>>| {
            (sites.as_ref()).map(|sites| sites.iter().map(|x| x.index()).collect::<Vec<_>>())
        };
        let exact = |x: Decimal| (x.mantissa(), x.exponent());
        let demand = self.demand.each_ref().map(|given| {
            let pairs = given.iter().map(|&(site, x)| (site.index(), exact(x)));
            pairs.collect::<Vec<_>>()
        });
        let sites = (ids(&self.required), ids(&self.forbidden));
        let limits = (self.min, self.max, sites, self.max_distance.map(exact));
        let text = serde_json::to_vec(&(exact(self.size()), demand, limits));
        // What the first release lacked counts only where it is given.
        let mut text = text.unwrap_or_default();
        text.extend(
            self.policy
                .map(WritePolicy::name)
                .unwrap_or_default()
                .bytes(),
        );
        text.extend(self.rules.checksum().into_iter().flat_map(u32::to_le_bytes));
        crc32fast::hash(&text)
    }
}
