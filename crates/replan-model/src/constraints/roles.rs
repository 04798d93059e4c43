//! Sites that must, must not or alone may hold a replica.

use replan_graph::SiteId;

use super::{Kind, Violation};
use crate::{Budget, Placement, Problem, Role, Rows};

pub(super) struct Required<'a>(pub &'a [SiteId]);
pub(super) struct Forbidden<'a>(pub &'a [SiteId]);
pub(super) struct Candidates<'a>(pub &'a [SiteId]);

/// The first of `sites` that is among the ascending `others`, or that is not.
fn first(sites: &[SiteId], is_among: bool, others: &[SiteId]) -> Option<SiteId> {
    (sites.iter().copied()).find(|site| others.binary_search(site).is_ok() == is_among)
}

impl Kind for Required<'_> {
    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        broken.extend(first(self.0, false, &placement.replicas).map(Violation::Missing));
    }

    fn rows(&self, _: &Problem, rows: &mut Rows, _: &Budget) {
        (self.0.iter()).for_each(|&site| rows.decide(site, Role::Required));
    }
}

impl Kind for Forbidden<'_> {
    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        broken.extend(first(&placement.replicas, true, self.0).map(Violation::Forbidden));
    }

    fn rows(&self, _: &Problem, rows: &mut Rows, _: &Budget) {
        (self.0.iter()).for_each(|&site| rows.decide(site, Role::Forbidden));
    }
}

impl Kind for Candidates<'_> {
    fn check(&self, _: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        broken.extend(first(&placement.replicas, false, self.0).map(Violation::NoCandidate));
    }

    fn rows(&self, _: &Problem, rows: &mut Rows, _: &Budget) {
        rows.confine(self.0);
    }
}
