//! Handing what is left of a domain to the label DP, whose spanning-tree links have no direction.

use replan_model::{Cost, ListedLabel, ListedLink, Shortlist};

use super::choices::{Choices, Outcome};
use super::domain::Domain;

impl Domain {
    /// A replica pays the lesser of its excesses as the root and as any other, and the anchor's label
    /// pays the rest of the root's. A link pays the lesser of its two feeds' excesses over the
    /// cheapest feeds of their heads. However the tree is rooted, that is no more than its true excess.
    pub fn shortlist(
        &self,
        choices: &Choices,
        outcome: &Outcome,
        slack: Option<Cost>,
    ) -> Shortlist {
        let capped = |excess: Cost| slack.map_or(0, |slack| excess.min(slack + 1));
        let (mut labels, mut links) = (Vec::with_capacity(self.label_count()), Vec::new());
        for host in &self.hosts {
            let (replica, at) = (host.site, host.site.index());
            let own = outcome.fed_excess[at].min(outcome.root_excess[at]);
            for label in &host.labels {
                let excess = match label.site {
                    site if site == replica => own,
                    site if Some(site) == self.anchor => outcome.root_excess[at] - own,
                    site => label.value - outcome.cheapest[site.index()],
                };
                labels.push(ListedLabel {
                    site: label.site,
                    replica,
                    reduced_cost: capped(excess),
                });
            }
            links.extend(host.feeds.iter().map(|feed| ListedLink {
                replicas: [replica.min(feed.tail), replica.max(feed.tail)],
                reduced_cost: capped(feed.value - choices.fed[at]),
            }));
        }
        links.sort_unstable_by_key(|link| (link.replicas, link.reduced_cost));
        links.dedup_by_key(|link| link.replicas);
        Shortlist {
            labels,
            links,
            slack: slack.unwrap_or(0),
        }
    }
}
