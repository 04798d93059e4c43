//! What a user asks of a placement, before its names are looked up in a network.

use replan::{Constraints, Decimal, ProblemError};
use replan_formats::{Loaded, RuleOption, RuleOptions, SiteFinder};

use crate::error::as_field;
use crate::{Objective, QuestionError};

/// What a request is put to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Finding the cheapest placement.
    Solve,
    /// Finding it for each count. A count that the file asks for is then the largest.
    Sweep,
    /// Pricing a given placement. A count that the file asks for plays no part.
    Price,
    /// Placing objects that each have their own reads and writes.
    Batch,
}

/// Which placements are allowed, in a user's words. A list of sites is as [`SiteFinder`] takes it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// The fewest replicas.
    pub min: Option<usize>,
    /// The most replicas.
    pub max: Option<usize>,
    /// The number of replicas, in place of both.
    pub exactly: Option<usize>,
    /// Lists of the sites that must hold a replica.
    pub require: Vec<String>,
    /// Lists of the sites that must not.
    pub forbid: Vec<String>,
    /// How far a site that reads or writes may be from its replica.
    pub max_distance: Option<Decimal>,
    /// Each use of another option, with its values.
    pub rules: Vec<(RuleOption, Vec<String>)>,
    /// What a placement is chosen for, before its cost. Sweeps and prices take no notice of it.
    pub objective: Objective,
    /// Turns an option's name in a note or a warning, such as `max_distance`, into the one that the
    /// reader knows it by. By default it is put between backticks.
    pub spell: Option<fn(&str) -> String>,
}

impl Request {
    /// Sets [`min`](Self::min).
    pub fn with_min(mut self, count: usize) -> Self {
        self.min = Some(count);
        self
    }

    /// Sets [`max`](Self::max).
    pub fn with_max(mut self, count: usize) -> Self {
        self.max = Some(count);
        self
    }

    /// Sets [`exactly`](Self::exactly).
    pub fn with_exactly(mut self, count: usize) -> Self {
        self.exactly = Some(count);
        self
    }

    /// Adds to [`require`](Self::require).
    pub fn with_required(mut self, sites: impl Into<String>) -> Self {
        self.require.push(sites.into());
        self
    }

    /// Adds to [`forbid`](Self::forbid).
    pub fn with_forbidden(mut self, sites: impl Into<String>) -> Self {
        self.forbid.push(sites.into());
        self
    }

    /// Sets [`max_distance`](Self::max_distance).
    pub fn with_max_distance(mut self, distance: impl Into<Decimal>) -> Self {
        self.max_distance = Some(distance.into());
        self
    }

    /// Adds one use of `option`, with the values that it takes.
    pub fn with_rule(
        mut self,
        option: RuleOption,
        values: impl IntoIterator<Item: ToString>,
    ) -> Self {
        let values = values.into_iter().map(|value| value.to_string());
        self.rules.push((option, values.collect()));
        self
    }

    /// The attributes of sites that it may refer to, for
    /// [`ReadOptions::other_attributes`](replan_formats::ReadOptions::other_attributes).
    pub fn attributes(&self) -> Vec<String> {
        use RuleOption::{AddCost, Capacity, MaxPer, MinPer, Survive};
        let (mut attributes, mut lists) = (Vec::new(), vec![&self.require, &self.forbid]);
        for (option, values) in &self.rules {
            match option {
                MinPer | MaxPer | Survive | AddCost | Capacity => {
                    attributes.extend(values.first().cloned());
                }
                _ => lists.push(values),
            }
        }
        let items = lists.into_iter().flatten().flat_map(|list| list.split(','));
        attributes.extend(items.filter_map(|item| Some(item.split_once('=')?.0.trim().to_owned())));
        attributes
    }

    pub(crate) fn speller(&self) -> fn(&str) -> String {
        self.spell.unwrap_or(as_field)
    }

    /// The options that follow from another, each with that other.
    pub(crate) fn given_as(&self) -> Vec<(&'static str, &'static str)> {
        let counts = [("min", "exactly"), ("max", "exactly")];
        let mut pairs = Vec::from_iter(counts.into_iter().filter(|_| self.exactly.is_some()));
        if self.rules.iter().all(|rule| rule.0 != RuleOption::Survive) {
            pairs.push(("survive", "failover_distance"));
        }
        pairs
    }

    /// The count that the file asks for, if that applies.
    pub(crate) fn count_of_file(&self, loaded: &Loaded, purpose: Purpose) -> Option<usize> {
        let is_open = self.min.or(self.max).or(self.exactly).is_none();
        (loaded.replica_count)
            .filter(|_| is_open && purpose != Purpose::Price && self.objective != Objective::Count)
    }

    /// What is asked on a network. Counts and lists that contradict each other are an error.
    pub(crate) fn look_up(
        &self,
        loaded: &Loaded,
        purpose: Purpose,
    ) -> Result<(Constraints, RuleOptions), QuestionError> {
        let finder = SiteFinder::new(&loaded.network);
        let find = |option, lists| {
            (finder.find_all(lists)).map_err(|cause| QuestionError::Sites(option, cause))
        };
        let mut limits = Constraints::default();
        limits.min = self.exactly.or(self.min).unwrap_or(1);
        limits.max = self.exactly.or(self.max);
        limits.required = find("require", &self.require)?;
        limits.forbidden = find("forbid", &self.forbid)?;
        limits.max_distance = self.max_distance;
        self.check(&limits, loaded)?;
        if let Some(count) = self.count_of_file(loaded, purpose) {
            limits.min = if purpose == Purpose::Sweep { 1 } else { count };
            limits.max = Some(count);
        }
        let mut rules = RuleOptions::default();
        for (option, values) in &self.rules {
            let values: Vec<_> = values.iter().map(String::as_str).collect();
            rules.add(*option, &values, &finder)?;
        }
        Ok((limits, rules))
    }

    fn check(&self, limits: &Constraints, loaded: &Loaded) -> Result<(), QuestionError> {
        if self.exactly.and(self.min.or(self.max)).is_some() {
            return Err(QuestionError::TwoCounts);
        }
        if let Some(max) = limits.max.filter(|&max| max < limits.min) {
            return Err(QuestionError::MinAboveMax(limits.min, max));
        }
        let is_forbidden = |site: &&_| limits.forbidden.binary_search(site).is_ok();
        if let Some(&site) = limits.required.iter().find(is_forbidden) {
            let id = loaded.network.names().id(site);
            return Err(ProblemError::RequiredAndForbidden(id.into()).into());
        }
        let (required, option) = (
            limits.required.len(),
            self.exactly.map_or("max", |_| "exactly"),
        );
        match limits.max.filter(|&max| max < required) {
            Some(max) => Err(QuestionError::TooManyRequired(required, option, max)),
            None => Ok(()),
        }
    }
}
