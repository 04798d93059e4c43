//! All of a problem's rules together.

use replan_graph::SiteId;

use super::{Coverage, Failure, Kind, Rule, SiteSet, Violation, per_value, roles};
use crate::{Budget, Decimal, Network, Placement, Problem, ProblemError, Rows};

/// Which placements are allowed. The default allows any with at least one replica.
///
/// ```
/// use replan_model::{Constraints, Rule};
///
/// let spread = Constraints::default().with(Rule::Max(3)).with(Rule::MaxPer("region".into(), 1));
/// assert_eq!((spread.max, spread.rules.len()), (Some(3), 1));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Constraints {
    /// The fewest replicas. There is always at least one.
    pub min: usize,
    /// The most replicas.
    pub max: Option<usize>,
    /// Sites that must hold a replica.
    pub required: Vec<SiteId>,
    /// Sites that must not.
    pub forbidden: Vec<SiteId>,
    /// How far a site that reads or writes may be from its replica, in latency if the network has one.
    pub max_distance: Option<Decimal>,
    /// Every other rule.
    pub rules: Vec<Rule>,
}

/// The earlier name of [`Constraints`].
#[deprecated(note = "use `Constraints`")]
pub type Limits = Constraints;

impl Constraints {
    /// Adds `rule`, to the field that stands for it if there is one.
    pub fn with(mut self, rule: Rule) -> Self {
        match rule {
            Rule::Min(count) => self.min = self.min.max(count),
            Rule::Max(count) => self.max = Some(count.min(self.max.unwrap_or(count))),
            Rule::Require(set) => self.required.extend(set.sites),
            Rule::Forbid(set) => self.forbidden.extend(set.sites),
            Rule::MaxDistance(limit) => {
                self.max_distance = Some(limit.min(self.max_distance.unwrap_or(limit)));
            }
            rule => self.rules.push(rule),
        }
        self
    }

    /// Every rule, those of the fields first.
    pub fn all(&self) -> Vec<Rule> {
        let set = |sites: &Vec<SiteId>| (!sites.is_empty()).then(|| sites.clone().into());
        let fields = [
            (self.min > 1).then_some(Rule::Min(self.min)),
            self.max.map(Rule::Max),
            set(&self.required).map(Rule::Require),
            set(&self.forbidden).map(Rule::Forbid),
            self.max_distance.map(Rule::MaxDistance),
        ];
        (fields.into_iter().flatten())
            .chain(self.rules.iter().cloned())
            .collect()
    }

    /// Each site's capacity, if a rule sets them.
    pub fn capacity(&self) -> Option<&[Decimal]> {
        self.rules.iter().find_map(|rule| match rule {
            Rule::Capacity(capacity) => Some(&capacity[..]),
            _ => None,
        })
    }

    /// What is near and how much must be, if a rule says.
    pub fn coverage(&self) -> Option<Coverage> {
        self.rules.iter().find_map(|rule| match *rule {
            Rule::Cover(coverage) => Some(coverage),
            _ => None,
        })
    }

    /// How far a majority may be from the primary, if a rule says.
    pub fn max_commit(&self) -> Option<Decimal> {
        let limits = self.rules.iter().filter_map(|rule| match *rule {
            Rule::MaxCommit(limit) => Some(limit),
            _ => None,
        });
        limits.min()
    }

    /// Whether the rules let `site` be the primary. Their lists must be sorted.
    pub fn may_lead(&self, site: SiteId) -> bool {
        let bars = |rule: &Rule| matches!(rule, Rule::Primary(set) if !set.holds(site));
        !self.rules.iter().any(bars)
    }

    /// The same constraints with every rule in its field and every list sorted.
    pub(crate) fn tidied(&self, network: &Network) -> Result<Self, ProblemError> {
        let mut tidied: Self = self.all().into_iter().collect();
        tidied.min = tidied.min.max(1);
        if let Some(max) = tidied.max.filter(|&max| max < tidied.min) {
            return Err(ProblemError::MinAboveMax(tidied.min, max));
        }
        let others = tidied.rules.iter_mut().filter_map(Rule::sites_mut);
        for sites in others.chain([&mut tidied.required, &mut tidied.forbidden]) {
            tidy(sites, network.site_count())?;
        }
        let is_forbidden = |site: &&SiteId| tidied.forbidden.binary_search(site).is_ok();
        match tidied.required.iter().find(is_forbidden) {
            Some(&site) => Err(ProblemError::RequiredAndForbidden(
                network.names().id(site).into(),
            )),
            None => Ok(tidied),
        }
    }
}

impl FromIterator<Rule> for Constraints {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> Self {
        rules.into_iter().fold(Self::default(), Self::with)
    }
}

/// Sorts `sites` and drops repeats. Fails if one is not among `site_count`.
pub(crate) fn tidy(sites: &mut Vec<SiteId>, site_count: usize) -> Result<(), ProblemError> {
    sites.sort_unstable();
    sites.dedup();
    match sites.last() {
        Some(&last) if last.index() >= site_count => Err(ProblemError::UnknownSite(last)),
        _ => Ok(()),
    }
}

impl Problem {
    /// Every way in which `placement` breaks the constraints, decided on the numbers as given. It
    /// must have been priced on the same network and workload.
    pub fn check(&self, placement: &Placement) -> Vec<Violation> {
        let mut broken = Vec::new();
        self.each_kind(|kind| kind.check(self, placement, &mut broken));
        broken
    }

    /// Whether neither the network nor a rule bars `site` by name from holding a replica.
    pub fn is_candidate(&self, site: SiteId) -> bool {
        let constraints = self.constraints();
        let bars = |rule: &Rule| matches!(rule, Rule::Candidates(set) if !set.holds(site));
        (self.network().candidates()).is_none_or(|sites| sites.binary_search(&site).is_ok())
            && constraints.forbidden.binary_search(&site).is_err()
            && !constraints.rules.iter().any(bars)
    }

    /// The sets of sites in which the rules count replicas: each value of an attribute that one uses,
    /// named `attribute=value`, and each list of sites.
    pub fn groups(&self) -> Vec<SiteSet> {
        let (mut groups, mut attributes) = (Vec::new(), Vec::new());
        for rule in &self.constraints().rules {
            match rule {
                Rule::MinPer(name, _)
                | Rule::MaxPer(name, _)
                | Rule::Survive(Failure::Domain(name), _)
                    if !attributes.contains(&name) =>
                {
                    attributes.push(name);
                    let attribute = self.network().attribute(name).into_iter();
                    groups.extend(attribute.flat_map(|it| per_value::named_groups(self, it)));
                }
                Rule::MinIn(set, _) | Rule::MaxIn(set, _) => groups.push(set.clone()),
                _ => {}
            }
        }
        let mut seen = std::collections::BTreeSet::new();
        groups.retain(|group| seen.insert((group.name.clone(), group.sites.clone())));
        groups
    }

    /// The constraints as rows. On a large network some are left to [`Self::add_broken_rows`].
    pub fn rows(&self, budget: &Budget) -> Rows {
        let mut rows = Rows::new(self.network().site_count());
        self.each_kind(|kind| kind.rows(self, &mut rows, budget));
        rows.simplify();
        rows
    }

    /// Adds rows that every allowed placement keeps and `placement` breaks.
    pub fn add_broken_rows(&self, placement: &Placement, rows: &mut Rows) {
        self.each_kind(|kind| kind.broken_rows(self, placement, rows));
    }

    pub(crate) fn validate_rules(&self) -> Result<(), ProblemError> {
        if self.policy().waits_for_majority() && self.constraints().max.is_none() {
            return Err(ProblemError::QuorumWithoutMax);
        }
        (self.constraints().rules.iter()).try_for_each(|rule| rule.kind().validate(self))
    }

    fn each_kind(&self, mut visit: impl FnMut(&dyn Kind)) {
        if let Some(sites) = self.network().candidates() {
            visit(&roles::Candidates(sites));
        }
        for rule in self.constraints().all() {
            visit(&*rule.kind());
        }
    }
}
