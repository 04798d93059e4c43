//! So many replicas among some sites.

use std::ops::RangeInclusive;

use super::{Kind, SiteSet, Violation};
use crate::{Budget, Placement, Problem, Rows};

pub(super) struct Subset<'a>(pub &'a SiteSet, pub RangeInclusive<usize>);

impl Kind for Subset<'_> {
    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let count = placement.count_among(&self.0.sites);
        if !self.1.contains(&count) {
            broken.push(Violation::CountAmong(self.0.clone(), count, self.1.clone()));
        }
    }

    fn rows(&self, _: &Problem, rows: &mut Rows, _: &Budget) {
        rows.add(self.0.sites.clone(), *self.1.start(), *self.1.end());
    }
}
