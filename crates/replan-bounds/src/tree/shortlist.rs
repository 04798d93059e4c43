//! Handing what is left of a domain to the label DP, whose spanning-tree links have no direction.

use replan_model::{Cost, ListedLabel, ListedLink, Shortlist};

use super::Dense;
use super::choices::Choices;
use super::domain::Domain;
use super::scale::Scale;

impl Domain {
    /// A replica pays the lesser of its reduced costs as the root and as a child, and the anchor's
    /// assignment pays the rest of the root's. A link pays the lesser of its two arcs' reduced costs over
    /// the cheapest arcs of their heads. However the tree is rooted, that is no more than is due.
    pub fn shortlist(&self, dense: &Dense, scale: Scale, upper_bound: Cost) -> Option<Shortlist> {
        let choices = Choices::of(self);
        let [low, high] = choices.multiplier_range(dense, self);
        let (outcome, slack) =
            (choices.within(dense, self, low.midpoint(high), scale, upper_bound)).ok()?;
        let capped = |reduced: Cost| slack.map_or(0, |slack| reduced.min(slack + 1));
        let (mut assignments, mut links) =
            (Vec::with_capacity(self.assignment_count()), Vec::new());
        for candidate in &self.candidates {
            let (replica, at) = (candidate.site, candidate.site.index());
            let own = outcome.child_reduced[at].min(outcome.root_reduced[at]);
            for assignment in &candidate.assignments {
                let reduced = match assignment.site {
                    site if site == replica => own,
                    site if site == self.anchor => outcome.root_reduced[at] - own,
                    site => assignment.value - outcome.cheapest[site.index()],
                };
                assignments.push(ListedLabel {
                    site: assignment.site,
                    replica,
                    reduced_cost: capped(reduced),
                });
            }
            links.extend(candidate.arcs.iter().map(|arc| ListedLink {
                replicas: [replica.min(arc.tail), replica.max(arc.tail)],
                reduced_cost: capped(arc.value - choices.as_child[at]),
            }));
        }
        links.sort_unstable_by_key(|link| (link.replicas, link.reduced_cost));
        links.dedup_by_key(|link| link.replicas);
        Some(Shortlist {
            labels: assignments,
            links,
            slack: slack.unwrap_or(0),
        })
    }
}
