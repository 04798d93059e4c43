//! How far a site with demand may be from its replica.
//!
//! Engines keep this by leaving out the assignments that are too long. Where rounding lets one slip
//! in, the exact rule comes back as a covering row.

use replan_graph::SiteId;

use super::{Kind, Violation};
use crate::{Decimal, Placement, Problem, Rows};

pub(super) struct MaxDistance(pub Decimal);

impl Kind for MaxDistance {
    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let whole = (problem.clients()).map(|site| (placement.distances[site.index()], site));
        let split = (placement.shares.iter()).map(|share| (share.distance, share.site));
        let farthest = whole.chain(split).max().filter(|far| far.0 > self.0);
        broken.extend(farthest.map(|(distance, site)| Violation::TooFar(site, distance, self.0)));
    }

    fn broken_rows(&self, problem: &Problem, placement: &Placement, rows: &mut Rows) {
        let is_far = |site: &SiteId| placement.distances[site.index()] > self.0;
        for near in (problem.network()).spread_balls(problem.clients().filter(is_far), Some(self.0))
        {
            rows.add(near.1, 1, usize::MAX);
        }
    }
}
