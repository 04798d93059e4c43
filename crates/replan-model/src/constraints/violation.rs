//! How a placement can break a rule.

use std::ops::RangeInclusive;

use replan_graph::{Names, SiteId};

use super::{Failover, Rule, SiteSet};
use crate::Decimal;

/// One way in which a placement breaks the constraints. Where several sites break one rule, it has
/// the worst or the first of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// It has this many replicas, which is outside this range.
    Count(usize, RangeInclusive<usize>),
    /// It has this many replicas among these sites, which is outside this range.
    CountAmong(SiteSet, usize, RangeInclusive<usize>),
    /// It has the first number of new replicas, and may have only the second.
    TooManyAdded(usize, usize),
    /// This required site holds no replica.
    Missing(SiteId),
    /// This forbidden site holds one.
    Forbidden(SiteId),
    /// This site holds one, and is no candidate.
    NoCandidate(SiteId),
    /// This site is the first distance from its replica, and may be only the second.
    TooFar(SiteId, Decimal, Decimal),
    /// A failure leaves a site with no replica, or with none within this distance.
    Failover(Failover, Option<Decimal>),
    /// The loss of these replicas leaves no majority.
    NoMajority(SiteSet),
    /// This replica serves the first load, and can take only the second.
    Overloaded(SiteId, Decimal, Decimal),
    /// None of the replicas is among these sites, which alone may be the primary.
    NoPrimary(SiteSet),
    /// It breaks this rule, as this clause says.
    Unmet(Rule, String),
}

impl Violation {
    /// A clause about the placement, such as `it lacks the required site "oslo"`.
    pub fn describe(&self, names: &Names) -> String {
        let id = |site: &SiteId| names.id(*site);
        let replicas =
            |count: usize| format!("{count} replica{}", if count == 1 { "" } else { "s" });
        let wanted = |count: &usize, range: &RangeInclusive<usize>| match count < range.start() {
            true if *range.start() == 1 => "at least 1 is needed".to_owned(),
            true => format!("at least {} are needed", range.start()),
            false => format!("the most allowed is {}", range.end()),
        };
        match self {
            Self::Count(count, range) => {
                format!("it has {}, and {}", replicas(*count), wanted(count, range))
            }
            Self::CountAmong(set, count, range) => format!(
                "it has {} in {}, and {}",
                replicas(*count),
                set.describe(names),
                wanted(count, range)
            ),
            Self::TooManyAdded(count, most) => {
                format!(
                    "it adds {}, and the most allowed is {most}",
                    replicas(*count)
                )
            }
            Self::Missing(site) => format!("it lacks the required site {:?}", id(site)),
            Self::Forbidden(site) => format!("it uses the forbidden site {:?}", id(site)),
            Self::NoCandidate(site) => {
                format!("it uses site {:?}, which is no candidate", id(site))
            }
            Self::TooFar(site, distance, limit) => format!(
                "site {:?} is {distance} from its replica, and the limit is {limit}",
                id(site)
            ),
            Self::Failover(failover, limit) => {
                let (lost, site) = (failover.lost.describe(names), id(&failover.site));
                match failover.next.zip(*limit) {
                    Some(((_, distance), limit)) => format!(
                        "if {lost} fails, site {site:?} is {distance} from a replica, and the limit is {limit}"
                    ),
                    None => format!("if {lost} fails, site {site:?} reaches no replica"),
                }
            }
            Self::NoMajority(lost) => {
                format!("if {} fails, no majority remains", lost.describe(names))
            }
            Self::Overloaded(site, load, capacity) => format!(
                "site {:?} serves a load of {load}, and its capacity is {capacity}",
                id(site)
            ),
            Self::Unmet(_, clause) => clause.clone(),
            Self::NoPrimary(set) => {
                format!(
                    "it has no replica in {} to be the primary",
                    set.describe(names)
                )
            }
        }
    }
}
