//! Which placements are allowed.
//!
//! Each kind of [`Rule`] is one file here. It says how a placement breaks the rule, and which
//! [`Rows`] stand for it in the engines. To add one, write its file and list it in [`Rule`].

mod all;
mod capacity;
mod commit;
mod count;
mod coverage;
mod differs;
mod distance;
mod migration;
mod per_value;
mod primary;
mod roles;
mod site_set;
mod subset;
mod survive;
mod violation;

use replan_graph::{Names, SiteId};

pub use self::all::Constraints;
#[allow(deprecated)]
pub use self::all::Limits;
pub(crate) use self::all::tidy;
pub use self::coverage::Coverage;
pub use self::site_set::SiteSet;
pub use self::survive::{Failover, Failure};
pub use self::violation::Violation;
use crate::{Budget, Decimal, Placement, Problem, ProblemError, Rows};

/// What each kind of rule can tell.
trait Kind {
    /// Fails if the rule cannot be asked of `problem`.
    fn validate(&self, _problem: &Problem) -> Result<(), ProblemError> {
        Ok(())
    }

    /// Lists how `placement` breaks the rule.
    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>);

    /// Adds rows that every placement which keeps the rule keeps. It may leave some to
    /// [`broken_rows`](Self::broken_rows), and must once `budget` is spent.
    fn rows(&self, _problem: &Problem, _rows: &mut Rows, _budget: &Budget) {}

    /// Adds such rows that `placement` breaks, if it breaks the rule while keeping the earlier ones.
    fn broken_rows(&self, _problem: &Problem, _placement: &Placement, _rows: &mut Rows) {}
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
    /// Some share of the reads is served from nearby. A site may use a dearer replica for that, and
    /// split its demand.
    Cover(Coverage),
    /// A majority of the replicas, the primary included, is within this distance of the primary. A
    /// majority then also outlives every failure of [`Survive`](Self::Survive).
    MaxCommit(Decimal),
    /// At least this many sites are either among these or hold a replica, but not both.
    Differs(SiteSet, usize),
}

impl Rule {
    fn kind(&self) -> Box<dyn Kind + '_> {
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
            Self::Cover(coverage) => Box::new(coverage),
            &Self::MaxCommit(limit) => Box::new(commit::MaxCommit(limit)),
            Self::Differs(set, least) => Box::new(differs::Differs(set, *least)),
        }
    }

    fn sites_mut(&mut self) -> Option<&mut Vec<SiteId>> {
        match self {
            Self::Require(set)
            | Self::Forbid(set)
            | Self::Candidates(set)
            | Self::MinIn(set, _)
            | Self::MaxIn(set, _)
            | Self::MaxAdded(set, _)
            | Self::Differs(set, _)
            | Self::Primary(set) => Some(&mut set.sites),
            Self::Min(_)
            | Self::Max(_)
            | Self::MaxDistance(_)
            | Self::MinPer(..)
            | Self::MaxPer(..)
            | Self::Survive(..)
            | Self::Cover(_)
            | Self::MaxCommit(_)
            | Self::Capacity(_) => None,
        }
    }

    /// Whether it can rule a placement out, and does not merely say what is near.
    pub fn binds(&self) -> bool {
        !matches!(self, Self::Cover(coverage) if !coverage.binds())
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
            Self::Cover(it) if !it.binds() => ("within", it.within.to_string()),
            Self::Cover(it) => (
                "cover",
                format!("{} {} {}", it.least_percent(), spell("within"), it.within),
            ),
            Self::MaxCommit(limit) => ("max_commit", limit.to_string()),
            Self::Differs(set, least) => ("differs", among(set, least)),
        };
        format!("{} {values}", spell(option))
    }
}
