//! Which sites may be the primary.

use super::{Kind, SiteSet, Violation};
use crate::{Budget, Placement, Problem, ProblemError, Rows};

pub(super) struct Primary<'a>(pub &'a SiteSet);

impl Kind for Primary<'_> {
    fn validate(&self, problem: &Problem) -> Result<(), ProblemError> {
        (problem.policy().has_primary().then_some(())).ok_or(ProblemError::NoPrimary)
    }

    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        if placement.primary.is_some_and(|site| !self.0.holds(site)) {
            broken.push(Violation::NoPrimary(self.0.clone()));
        }
    }

    fn rows(&self, problem: &Problem, rows: &mut Rows, _: &Budget) {
        let sites = self.0.sites.iter().copied();
        let leaders = sites.filter(|&site| problem.constraints().may_lead(site));
        rows.add(leaders.collect(), 1, usize::MAX);
    }
}
