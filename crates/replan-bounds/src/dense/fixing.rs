//! Reduced-cost fixing.
//!
//! A placement costs at least the bound plus the excesses of its choices, which belong to different
//! sites. So a choice can go when it, with all that it implies, exceeds the *slack* between the bound
//! and the cutoff. A replica implies a chain of feeds from the root; a label implies that replica, and
//! the same label at each site along the way to it. Those sites hold no replica, so none is counted twice.

use replan_model::Cost;

use super::choices::{Choices, NONE, Outcome};
use super::domain::Domain;

impl Domain {
    /// Removes every host, feed and label that no placement within `slack` of the bound can use.
    pub fn fix(&mut self, choices: &Choices, outcome: &Outcome, slack: Cost) {
        let chain = self.cheapest_chains(choices, outcome, slack);
        for host in &self.hosts {
            self.is_host[host.site.index()] &= chain[host.site.index()] <= slack;
        }
        self.hosts.retain(|host| self.is_host[host.site.index()]);

        let (mut scratch, mut along) = (vec![None; chain.len()], vec![0; chain.len()]);
        for host in &mut self.hosts {
            let at = host.site.index();
            let base = outcome.fed_excess[at] - choices.fed[at];
            host.feeds
                .retain(|feed| chain[feed.tail.index()].saturating_add(base + feed.value) <= slack);
            along[at] = chain[at];
            host.retain_labels(&mut scratch, |label| {
                let (site, before) = (label.site.index(), along[label.parent.index()]);
                along[site] = match Some(label.site) == self.anchor {
                    // The host is then the root, and its chain is that choice alone.
                    true => (before - chain[at]).saturating_add(outcome.root_excess[at]),
                    false => before.saturating_add(label.value - outcome.cheapest[site]),
                };
                along[site] <= slack
            });
        }
    }

    /// For each host, by site: the least excess of a chain of feeds from a root, if within `slack`.
    fn cheapest_chains(&mut self, choices: &Choices, outcome: &Outcome, slack: Cost) -> Vec<Cost> {
        if self.anchor.is_none() {
            return outcome.fed_excess.clone();
        }
        let mut chain: Vec<Cost> = outcome
            .root_excess
            .iter()
            .map(|&excess| excess.min(NONE))
            .collect();
        for host in &mut self.hosts {
            let at = host.site.index();
            let base = outcome.fed_excess[at] - choices.fed[at];
            host.feeds.retain(|feed| base + feed.value <= slack);
        }
        // Hosts are in order of distance from the anchor, so a few sweeps settle every chain.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for host in &self.hosts {
                let at = host.site.index();
                let base = outcome.fed_excess[at] - choices.fed[at];
                let offers = host
                    .feeds
                    .iter()
                    .map(|feed| chain[feed.tail.index()] + (base + feed.value));
                if let Some(offer) = offers
                    .min()
                    .filter(|&offer| offer <= slack && offer < chain[at])
                {
                    (chain[at], changed) = (offer, true);
                }
            }
        }
        chain
    }
}
