//! Choosing what to branch on.

use replan_model::{Cost, Role};

use super::{Facility, tuning};
use crate::Split;
use crate::relaxation::History;

impl Facility<'_> {
    /// Splits on the free candidate that is nearest to half a replica: first with it, then without.
    pub(super) fn branch(mut self, upper_bound: Cost) -> Split<Self> {
        let half = tuning::par("BH", 0.5);
        let doubt = |at: usize| (self.fractions[at] - half).abs();
        let Some(at) = self
            .with_role(Role::Free)
            .min_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))
        else {
            return Split::Leaf(self.placement(&self.required(), upper_bound));
        };
        (self.depth, self.steps, self.history) = (self.depth + 1, 0, History::default());
        let mut children = Box::new([self.clone(), self]);
        (children[0].role[at], children[1].role[at]) = (Role::Required, Role::Forbidden);
        Split::Children(children)
    }
}
