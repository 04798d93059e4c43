//! Reduced-cost fixing.
//!
//! A placement costs at least the bound plus the reduced costs of its choices, which belong to different
//! sites. So a choice can go when it, with all that it implies, exceeds the *slack* between the bound
//! and the upper bound. A replica implies a chain of arcs from the root. An assignment implies that
//! replica, and on a graph the same assignment at each site along the route. Those sites hold no
//! replica, so none is counted twice. A site with load keeps every assignment, since a capacity can
//! make it pay just a sliver of one.

use replan_model::Cost;

use super::Dense;
use super::choices::{Choices, NONE, Outcome};
use super::domain::{Domain, Options};

impl Domain {
    /// Removes every candidate, arc and assignment that no placement within `slack` of the bound can use.
    pub fn fix(&mut self, dense: &Dense, choices: &Choices, outcome: &Outcome, slack: Cost) {
        let chain = self.cheapest_chains(choices, outcome, slack);
        for candidate in &self.candidates {
            self.is_candidate[candidate.site.index()] &= chain[candidate.site.index()] <= slack;
        }
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.retain(|candidate| self.is_candidate[candidate.site.index()]);
        self.trim(dense, &mut candidates, (choices, outcome, slack), &chain);
        self.candidates = candidates;
    }

    /// Removes the arcs and assignments of `candidates` that exceed the slack. By site, `chain` is
    /// no more than the reduced cost of any chain of arcs from a root.
    pub fn trim(
        &self,
        dense: &Dense,
        candidates: &mut [Options],
        (choices, outcome, slack): (&Choices, &Outcome, Cost),
        chain: &[Cost],
    ) {
        let (mut scratch, mut along) = (vec![None; chain.len()], vec![0; chain.len()]);
        for candidate in candidates {
            let at = candidate.site.index();
            let base = outcome.child_reduced[at] - choices.as_child[at];
            candidate
                .arcs
                .retain(|arc| chain[arc.tail.index()].saturating_add(base + arc.value) <= slack);
            along[at] = chain[at];
            candidate.retain_assignments(&mut scratch, |assignment| {
                let (site, before) = (assignment.site.index(), along[assignment.parent.index()]);
                along[site] = match assignment.site == self.anchor {
                    // The candidate is then the root, and its chain is that choice alone.
                    true => (before - chain[at]).saturating_add(outcome.root_reduced[at]),
                    false => before.saturating_add(assignment.value - outcome.cheapest[site]),
                };
                along[site] <= slack || dense.load[site] > 0
            });
        }
    }

    /// For each candidate, by site: the least reduced cost of a chain of arcs from a root, if within `slack`.
    fn cheapest_chains(&mut self, choices: &Choices, outcome: &Outcome, slack: Cost) -> Vec<Cost> {
        let mut chain: Vec<Cost> = outcome
            .root_reduced
            .iter()
            .map(|&reduced| reduced.min(NONE))
            .collect();
        for candidate in &mut self.candidates {
            let at = candidate.site.index();
            let base = outcome.child_reduced[at] - choices.as_child[at];
            candidate.arcs.retain(|arc| base + arc.value <= slack);
        }
        // Candidates are in order of distance from the anchor, so a few sweeps settle every chain.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for candidate in &self.candidates {
                let at = candidate.site.index();
                let base = outcome.child_reduced[at] - choices.as_child[at];
                let offers = candidate
                    .arcs
                    .iter()
                    .map(|arc| chain[arc.tail.index()] + (base + arc.value));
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
