//! Surviving the loss of a site or of a failure domain.
//!
//! A client survives if the replicas within its failover distance lie in at least two domains. That
//! is a covering row for each domain, on the client's near sites outside it.

use std::fmt;

use replan_graph::SiteId;

use super::per_value::{named_groups, validate_attribute};
use super::{Kind, Rule, SiteSet, Violation};
use crate::rows::undominated;
use crate::{Budget, Decimal, Placement, Problem, ProblemError, Role, Row, Rows};

/// The sites that the first rows may list in all. Clients past that get theirs once they are stranded.
pub(super) const MOST_LISTED: usize = 8_000_000;

/// What can fail at once.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Failure {
    /// Any one site.
    Site,
    /// All sites that have one value of this attribute.
    Domain(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Site => f.write_str("site"),
            Self::Domain(name) => name.escape_debug().fmt(f),
        }
    }
}

/// What one failure does to one site.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failover {
    /// The site with demand.
    pub site: SiteId,
    /// The sites that fail, among which is its nearest replica.
    pub lost: SiteSet,
    /// The nearest replica that is left and its distance, if it reaches any.
    pub next: Option<(SiteId, Decimal)>,
}

/// The failure domains of one kind.
struct Domains {
    /// By site: a number that it shares with the rest of its domain.
    of_site: Vec<usize>,
    /// The domains with the first numbers. Any other is one site.
    groups: Vec<SiteSet>,
}

impl Domains {
    fn new(problem: &Problem, failure: &Failure) -> Self {
        let network = problem.network();
        let attribute = match failure {
            Failure::Site => None,
            Failure::Domain(name) => network.attribute(name),
        };
        let groups = attribute.map_or_else(Vec::new, |it| named_groups(problem, it));
        let number = |site: SiteId| {
            (attribute.and_then(|it| it.position(site))).unwrap_or(groups.len() + site.index())
        };
        let of_site = network.sites().map(number).collect();
        Self { of_site, groups }
    }

    fn holding(&self, site: SiteId) -> SiteSet {
        (self.groups.get(self.of_site[site.index()]).cloned()).unwrap_or_else(|| vec![site].into())
    }

    /// Asks for replicas in two domains among `near`.
    fn cover(&self, near: Vec<SiteId>, rows: &mut Rows) {
        let mut met: Vec<usize> = near.iter().map(|site| self.of_site[site.index()]).collect();
        met.sort_unstable();
        // Two replicas are enough against a domain that has only one of these sites.
        for domain in met.chunk_by(|a, b| a == b).filter(|same| same.len() > 1) {
            let outside = |site: &&SiteId| self.of_site[site.index()] != domain[0];
            rows.add(
                near.iter().filter(outside).copied().collect(),
                1,
                usize::MAX,
            );
        }
        rows.add(near, 2, usize::MAX);
    }
}

pub(super) struct Survive<'a>(pub &'a Failure, pub Option<Decimal>);

impl Survive<'_> {
    fn strands(&self, next: Option<(SiteId, Decimal)>) -> bool {
        next.is_none_or(|(_, distance)| self.1.is_some_and(|limit| distance > limit))
    }
}

impl Kind for Survive<'_> {
    fn validate(&self, problem: &Problem) -> Result<(), ProblemError> {
        match self.0 {
            Failure::Site => Ok(()),
            Failure::Domain(name) => validate_attribute(problem, name),
        }
    }

    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let worst = problem.worst_failover(placement, self.0);
        let stranded = worst.filter(|worst| self.strands(worst.next));
        broken.extend(stranded.map(|worst| Violation::Failover(worst, self.1)));
        if problem.needs_majority() {
            let (domains, count) = (Domains::new(problem, self.0), placement.replicas.len());
            let lost = placement.replicas.iter().map(|&site| domains.holding(site));
            let largest = lost.max_by_key(|set| placement.count_among(&set.sites));
            let fatal =
                largest.filter(|set| count - placement.count_among(&set.sites) <= count / 2);
            broken.extend(fatal.map(Violation::NoMajority));
        }
    }

    fn rows(&self, problem: &Problem, rows: &mut Rows, budget: &Budget) {
        let (network, mut listed) = (problem.network(), 0);
        let usable = |mut sites: Vec<SiteId>| {
            listed += sites.len();
            sites.retain(|site| rows.role[site.index()] != Role::Forbidden);
            let (low, high) = (2, sites.len());
            (listed <= MOST_LISTED && budget.check().is_ok()).then_some(Row {
                sites,
                low,
                high,
                ..Row::default()
            })
        };
        // Without a limit, all sites of a component reach the same.
        let balls: Vec<Row> = match self.1.is_none() && network.reach_is_transitive() {
            true => (network
                .spread_balls(problem.clients(), None)
                .map(|ball| ball.1))
            .map_while(usable)
            .collect(),
            false => (problem.clients().map(|site| network.within(site, self.1)))
                .map_while(usable)
                .collect(),
        };
        let domains = Domains::new(problem, self.0);
        for ball in undominated(balls, network.site_count()) {
            domains.cover(ball.sites, rows);
        }
        // A quorum gets these rows for each of its sizes, where they are simpler.
        if problem.needs_majority() && !problem.policy().waits_for_majority() {
            rows.count(3, usize::MAX);
            for domain in domains.groups {
                let outside = network.sites().filter(|&site| !domain.holds(site));
                rows.add_signed(outside.collect(), domain.sites, 1, i64::MAX);
            }
        }
    }

    fn broken_rows(&self, problem: &Problem, placement: &Placement, rows: &mut Rows) {
        let (network, domains) = (problem.network(), Domains::new(problem, self.0));
        let nearest = network.two_nearest(&placement.replicas, &domains.of_site);
        let stranded = (problem.clients()).filter(|site| self.strands(nearest[site.index()][1]));
        for (_, near) in network.spread_balls(stranded, self.1) {
            domains.cover(near, rows);
        }
    }
}

impl Problem {
    /// The site with demand that one such failure leaves farthest from a replica, or with none.
    pub fn worst_failover(&self, placement: &Placement, failure: &Failure) -> Option<Failover> {
        let domains = Domains::new(self, failure);
        let nearest = (self.network()).two_nearest(&placement.replicas, &domains.of_site);
        let badness = |site: &SiteId| {
            let next = nearest[site.index()][1];
            (
                next.is_none(),
                next.map(|next| next.1),
                std::cmp::Reverse(*site),
            )
        };
        let site = self.clients().max_by_key(badness)?;
        let [first, next] = nearest[site.index()];
        let lost = domains.holding(first.map_or(site, |first| first.0));
        Some(Failover { site, lost, next })
    }

    /// Adds the rows under which a majority of `count` replicas outlives every failure that a rule names.
    pub fn add_majority_rows(&self, count: usize, rows: &mut Rows) {
        let spare = count - (count / 2 + 1);
        for rule in &self.constraints().rules {
            if let Rule::Survive(failure, _) = rule {
                rows.is_contradictory |= spare == 0;
                for group in Domains::new(self, failure).groups {
                    rows.add(group.sites, 0, spare);
                }
            }
        }
    }
}
