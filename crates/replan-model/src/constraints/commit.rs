//! How far a majority of the replicas may be from the primary.
//!
//! It is a row once the primary is chosen: more replicas are near it than not.

use replan_graph::SiteId;

use super::{Kind, Rule, Violation};
use crate::{Decimal, Placement, Problem, ProblemError, Rows};

pub(super) struct MaxCommit(pub Decimal);

impl Kind for MaxCommit {
    fn validate(&self, problem: &Problem) -> Result<(), ProblemError> {
        (problem.policy().has_primary().then_some(())).ok_or(ProblemError::NoPrimary)
    }

    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let Some(primary) = placement.primary else {
            return;
        };
        let (id, limit) = (problem.network().names().id(primary), self.0);
        let clause = match problem.commit_distance(placement) {
            Some(distance) if distance <= limit => return,
            Some(distance) => format!(
                "its primary {id:?} is {distance} from a majority, and the limit is {limit}"
            ),
            None => format!("its primary {id:?} reaches no majority"),
        };
        broken.push(Violation::Unmet(Rule::MaxCommit(limit), clause));
    }
}

impl Problem {
    /// From the primary to the farthest of its nearest majority of the replicas, itself included, in
    /// latency if the network has one. It is `None` without a primary, or if that reaches no majority.
    pub fn commit_distance(&self, placement: &Placement) -> Option<Decimal> {
        self.commit_from(placement.primary?, &placement.replicas)
    }

    pub(crate) fn commit_from(&self, primary: SiteId, replicas: &[SiteId]) -> Option<Decimal> {
        let distance = self.network().distance_finder(primary);
        let known = replicas.iter().filter_map(|&site| {
            if site == primary {
                Some(Decimal::ZERO)
            } else {
                distance(site)
            }
        });
        let (mut known, majority) = (Vec::from_iter(known), replicas.len() / 2);
        (majority < known.len()).then(|| *known.select_nth_unstable(majority).1)
    }

    /// Whether a majority of the replicas must outlive every failure that a rule names.
    pub fn needs_majority(&self) -> bool {
        self.policy().waits_for_majority() || self.constraints().max_commit().is_some()
    }

    /// Whether `primary` has a majority of `replicas` within the limit, if there is one.
    pub fn commits(&self, primary: SiteId, replicas: &[SiteId]) -> bool {
        let keeps = |limit| {
            self.commit_from(primary, replicas)
                .is_some_and(|it| it <= limit)
        };
        self.constraints().max_commit().is_none_or(keeps)
    }

    /// Adds a row that holds if one of `primaries` has a majority within the limit, if there is one.
    /// For a single primary it holds just then.
    pub fn add_commit_row(&self, primaries: &[SiteId], rows: &mut Rows) {
        let Some(limit) = self.constraints().max_commit() else {
            return;
        };
        let (network, mut primaries) = (self.network(), primaries.to_vec());
        primaries.sort_unstable();
        let mut is_near = vec![false; network.site_count()];
        let near = match primaries[..] {
            [only] => network.within(only, Some(limit)),
            _ => network.within_any(&primaries, limit).collect(),
        };
        near.iter()
            .chain(&primaries)
            .for_each(|site| is_near[site.index()] = true);
        let (near, far) = network.sites().partition(|site| is_near[site.index()]);
        rows.add_signed(near, far, 1, i64::MAX);
    }
}
