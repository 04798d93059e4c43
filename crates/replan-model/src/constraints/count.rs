//! The number of replicas.

use std::ops::RangeInclusive;

use super::{Kind, Violation};
use crate::{Budget, Placement, Problem, Rows};

pub(super) struct Count(pub RangeInclusive<usize>);

impl Kind for Count {
    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let count = placement.replicas.len();
        if !self.0.contains(&count) {
            broken.push(Violation::Count(count, self.0.clone()));
        }
    }

    fn rows(&self, _: &Problem, rows: &mut Rows, _: &Budget) {
        rows.count(*self.0.start(), *self.0.end());
    }
}
