//! Handing what is left of a domain to the label DP, whose spanning-tree links have no direction.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, ListedLabel, ListedLink, Shortlist, Stop};

use super::Dense;
use super::choices::Choices;
use super::domain::Domain;
use super::scale::Scale;
use crate::Setup;

/// The shortlist of a problem without a tree, from its clients' bids by site. Only `candidates` are
/// left, of which `certain` are replicas. It is `None` if nothing below `upper_bound` is left.
pub(crate) fn shortlist_from_bids(
    setup: Setup,
    candidates: &[SiteId],
    certain: Vec<SiteId>,
    bids: &[f64],
    upper_bound: Cost,
    budget: &Budget,
) -> Result<Option<Shortlist>, Stop> {
    /// No sum of offers may pass this.
    const MOST: f64 = (1u64 << 59) as f64;
    let (dense, scale) = (&Dense::new(setup.model, budget)?, Scale::below(upper_bound));
    let mut domain = Domain::new(dense, candidates, None, budget)?;
    let factor = scale.factor().min(MOST / bids.iter().sum::<f64>());
    let bids: Vec<Cost> = bids.iter().map(|bid| (bid * factor) as Cost).collect();
    // An assignment costs its bid at least, and a replica its price less what the bids offer it.
    for candidate in &mut domain.candidates {
        let (row, mut offers) = (dense.access_row(candidate.site), 0);
        for assignment in &mut candidate.assignments[1..] {
            let at = assignment.site.index();
            let access = scale.up(dense.rate[at] * row[at]);
            assignment.value = access.max(bids[at]);
            offers += assignment.value - access;
        }
        candidate.assignments[0].value = scale.up(dense.price(candidate.site)) - offers;
    }
    let narrow = |domain: &mut Domain| {
        domain.propagate(dense, setup.techniques, certain)?;
        let choices = Choices::of(domain);
        for multiplier in choices.multiplier_range(dense, domain) {
            if let (outcome, Some(slack)) =
                choices.within(dense, domain, multiplier, scale, upper_bound)?
            {
                domain.fix(dense, &choices, &outcome, slack);
            }
        }
        domain.propagate(dense, setup.techniques, Vec::new())
    };
    Ok((narrow(&mut domain).ok()).and_then(|()| domain.shortlist(dense, scale, upper_bound)))
}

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
                    site if Some(site) == self.anchor => outcome.root_reduced[at] - own,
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
