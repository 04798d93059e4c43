//! The list of rules, and how each is written.

use replan_graph::{Names, SiteId};

use super::{
    Failure, Kind, capacity, count, distance, migration, per_value, primary, roles, subset, survive,
};
use crate::Decimal;

/// The sites of a set that a message names before it counts the rest.
const NAMED_SITES: usize = 4;

/// Some sites, perhaps with the words that chose them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SiteSet {
    /// The sites.
    pub sites: Vec<SiteId>,
    /// What messages call the set, such as `region=eu`; otherwise they list its sites.
    pub name: Option<String>,
}

impl From<Vec<SiteId>> for SiteSet {
    fn from(sites: Vec<SiteId>) -> Self {
        Self { sites, name: None }
    }
}

impl SiteSet {
    /// A set that messages call `name`.
    pub fn named(name: impl Into<String>, sites: Vec<SiteId>) -> Self {
        let name = Some(name.into());
        Self { sites, name }
    }

    /// Whether the sorted set has `site`.
    pub(super) fn holds(&self, site: SiteId) -> bool {
        self.sites.binary_search(&site).is_ok()
    }

    /// Its name, or else its first few sites.
    pub fn describe(&self, names: &Names) -> String {
        if let Some(name) = &self.name {
            return name.escape_debug().to_string();
        }
        let named = self.sites.iter().take(NAMED_SITES);
        let listed: Vec<_> = (named.map(|&at| names.id(at).escape_debug().to_string())).collect();
        match self.sites.len() - listed.len() {
            0 => listed.join(","),
            more => format!("{} and {more} more", listed.join(",")),
        }
    }
}

/// One thing that a placement must keep.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Rule {
    /// At least this many replicas.
    Min(usize),
    /// At most this many replicas.
    Max(usize),
    /// These sites hold a replica.
    Require(SiteSet),
    /// These sites hold none.
    Forbid(SiteSet),
    /// Only these sites may hold a replica.
    Candidates(SiteSet),
    /// Every site with demand has a replica within this distance.
    MaxDistance(Decimal),
    /// At least this many replicas for each value that this attribute has at any site.
    MinPer(String, usize),
    /// At most this many replicas for each value of this attribute.
    MaxPer(String, usize),
    /// At least this many replicas among these sites.
    MinIn(SiteSet, usize),
    /// At most this many replicas among these sites.
    MaxIn(SiteSet, usize),
    /// After any one such failure every site with demand still reaches a replica, within the distance
    /// if one is given. Under a quorum, a majority of the replicas also remains.
    Survive(Failure, Option<Decimal>),
    /// At most this many replicas that are not among these, today's.
    MaxAdded(SiteSet, usize),
    /// The most load that a replica at each site serves. A site's demand may be split among replicas.
    Capacity(Vec<Decimal>),
    /// The primary is one of these sites.
    Primary(SiteSet),
}

impl Rule {
    pub(super) fn kind(&self) -> Box<dyn Kind + '_> {
        const ANY: usize = usize::MAX;
        match self {
            &Self::Min(low) => Box::new(count::Count(low..=ANY)),
            &Self::Max(high) => Box::new(count::Count(0..=high)),
            Self::Require(set) => Box::new(roles::Required(&set.sites)),
            Self::Forbid(set) => Box::new(roles::Forbidden(&set.sites)),
            Self::Candidates(set) => Box::new(roles::Candidates(&set.sites)),
            &Self::MaxDistance(limit) => Box::new(distance::MaxDistance(limit)),
            Self::MinPer(name, low) => Box::new(per_value::PerValue(name, *low..=ANY)),
            Self::MaxPer(name, high) => Box::new(per_value::PerValue(name, 0..=*high)),
            Self::MinIn(set, low) => Box::new(subset::Subset(set, *low..=ANY)),
            Self::MaxIn(set, high) => Box::new(subset::Subset(set, 0..=*high)),
            Self::Survive(failure, within) => Box::new(survive::Survive(failure, *within)),
            Self::MaxAdded(current, most) => Box::new(migration::MaxAdded(current, *most)),
            Self::Capacity(capacity) => Box::new(capacity::Capacity(capacity)),
            Self::Primary(set) => Box::new(primary::Primary(set)),
        }
    }

    pub(super) fn sites_mut(&mut self) -> Option<&mut Vec<SiteId>> {
        match self {
            Self::Require(set)
            | Self::Forbid(set)
            | Self::Candidates(set)
            | Self::MinIn(set, _)
            | Self::MaxIn(set, _)
            | Self::MaxAdded(set, _)
            | Self::Primary(set) => Some(&mut set.sites),
            _ => None,
        }
    }

    /// The rule as an option with its values, such as `max_per region 2`. `spell` turns an option's
    /// name into the one that the reader knows it by.
    pub fn describe(&self, names: &Names, spell: impl Fn(&str) -> String) -> String {
        let per = |name: &str, count| format!("{} {count}", name.escape_debug());
        let among = |set: &SiteSet, count| format!("{} {count}", set.describe(names));
        let (option, values) = match self {
            Self::Min(count) => ("min", count.to_string()),
            Self::Max(count) => ("max", count.to_string()),
            Self::Require(set) => ("require", set.describe(names)),
            Self::Forbid(set) => ("forbid", set.describe(names)),
            Self::Candidates(set) => ("candidates", set.describe(names)),
            Self::MaxDistance(limit) => ("max_distance", limit.to_string()),
            Self::MinPer(name, count) => ("min_per", per(name, count)),
            Self::MaxPer(name, count) => ("max_per", per(name, count)),
            Self::MinIn(set, count) => ("min_in", among(set, count)),
            Self::MaxIn(set, count) => ("max_in", among(set, count)),
            Self::Survive(failure, None) => ("survive", failure.to_string()),
            Self::Survive(failure, Some(limit)) => {
                let within = spell("failover_distance");
                ("survive", format!("{failure} {within} {limit}"))
            }
            Self::MaxAdded(_, count) => ("max_added", count.to_string()),
            Self::Capacity(_) => return spell("capacity"),
            Self::Primary(set) => ("primary", set.describe(names)),
        };
        format!("{} {values}", spell(option))
    }
}
