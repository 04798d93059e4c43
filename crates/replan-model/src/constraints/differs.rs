//! Differing from a given set of replicas.

use super::{Kind, Rule, SiteSet, Violation};
use crate::{Budget, Placement, Problem, Rows};

/// The set, and the fewest sites that are in it or hold a replica, but not both.
pub(super) struct Differs<'a>(pub &'a SiteSet, pub usize);

impl Kind for Differs<'_> {
    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let Self(set, least) = *self;
        let count =
            set.sites.len() + placement.replicas.len() - 2 * placement.count_among(&set.sites);
        if count < least {
            let name = set.describe(problem.network().names());
            let clause =
                format!("it differs from {name} in {count} of the sites, and must in {least}");
            broken.push(Violation::Unmet(Rule::Differs(set.clone(), least), clause));
        }
    }

    fn rows(&self, problem: &Problem, rows: &mut Rows, _: &Budget) {
        let others = problem
            .network()
            .sites()
            .filter(|&site| !self.0.holds(site));
        let low = i64::try_from(self.1).unwrap_or(i64::MAX) - self.0.sites.len() as i64;
        rows.add_signed(others.collect(), self.0.sites.clone(), low, i64::MAX);
    }
}
