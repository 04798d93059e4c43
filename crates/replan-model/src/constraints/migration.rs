//! How many replicas may be new.

use super::{Kind, SiteSet, Violation};
use crate::{Budget, Placement, Problem, Rows};

/// Today's replicas, and the most others.
pub(super) struct MaxAdded<'a>(pub &'a SiteSet, pub usize);

impl Kind for MaxAdded<'_> {
    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let added = placement.replicas.len() - placement.count_among(&self.0.sites);
        if added > self.1 {
            broken.push(Violation::TooManyAdded(added, self.1));
        }
    }

    fn rows(&self, problem: &Problem, rows: &mut Rows, _: &Budget) {
        let others = (problem.network().sites()).filter(|&site| !self.0.holds(site));
        rows.add(others.collect(), 0, self.1);
    }
}
