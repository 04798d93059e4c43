//! The stages by which the root of a large graph reaches a full domain: samples of the candidates,
//! then all of them with only their cheapest choices listed, then every choice that fixing leaves.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Stop};

use super::choices::{Choices, NONE};
use super::clients::sample;
use super::domain::{Assignment, Options};
use super::{Dense, TreeNode, tuning};
use crate::relaxation::History;

/// Returns a first sample of the `candidates`, which holds `guide`, and the larger ones that follow
/// it, the last first. Fewer than `least` candidates are not sampled.
pub(super) fn samples(
    dense: &Dense,
    mut candidates: Vec<SiteId>,
    guide: &[SiteId],
    least: usize,
) -> (Vec<SiteId>, Vec<Vec<SiteId>>) {
    let mut larger = Vec::new();
    // Only an allowed guide makes sure that a sample holds a placement.
    let is_allowed = dense.model.evaluate(guide.to_vec()).is_some();
    while is_allowed && candidates.len() >= least {
        let fewer = sample(dense, &candidates, guide);
        if 3 * fewer.len() > 2 * candidates.len() {
            break;
        }
        larger.push(std::mem::replace(&mut candidates, fewer));
    }
    (candidates, larger)
}

/// At how many of a sample's `rows` each block of clients starts with potentials of its own.
pub(super) fn first_nearby(rows: usize, candidates: usize, replicas: usize) -> usize {
    let [fewest, most] = tuning::NEARBY_CANDIDATES.map(|count| count * rows / candidates);
    let wanted = tuning::NEARBY_REPLICAS * rows / replicas.max(1);
    wanted.clamp(fewest, most).max(2).min(rows.div_ceil(3))
}

impl TreeNode<'_> {
    /// Enters the next stage if the last round has earned it.
    pub(super) fn review_stage(&mut self, upper_bound: Cost, budget: &Budget) -> Result<(), Stop> {
        if self.samples.is_empty() && !self.domain.is_guess {
            let most = tuning::CHOICES_PER_TILE * self.flow.potentials.tiles.len();
            return self.narrow(upper_bound, most, budget);
        }
        let choices = Choices::of(&self.domain);
        let [_, high] = choices.multiplier_range(self.dense, &self.domain);
        let within = choices.within(self.dense, &self.domain, high, self.scale, upper_bound);
        self.latest = within.map_or(upper_bound, |it| self.scale.down(it.0.bound));
        if !self.samples.is_empty() {
            self.history.note(self.steps, self.latest as f64);
            let is_near =
                (upper_bound - self.latest) as f64 <= tuning::SAMPLE_GAP * upper_bound as f64;
            if is_near || self.has_stalled_for(&tuning::ON_A_SAMPLE, upper_bound) {
                self.next_sample(budget)?;
            }
        }
        Ok(())
    }

    /// Gets a partial domain whose bound has stalled a step nearer to one that can be split.
    pub(super) fn force_stage(&mut self, upper_bound: Cost, budget: &Budget) -> Result<(), Stop> {
        if !self.samples.is_empty() {
            return self.next_sample(budget);
        }
        if self.domain.is_guess {
            return self.assign_values(true, budget);
        }
        self.history = History::default();
        if std::mem::replace(&mut self.is_widened, true) {
            return self.narrow(upper_bound, usize::MAX, budget);
        }
        (self.nearby, self.steps) = (2 * self.nearby, 0);
        self.flow.widen(self.dense, self.nearby);
        Ok(())
    }

    fn next_sample(&mut self, budget: &Budget) -> Result<(), Stop> {
        let candidates = self.samples.pop().expect("a sample is left");
        self.nearby = self.nearby * candidates.len() / self.domain.candidates.len();
        self.flow.refine(self.dense, &candidates);
        self.flow.widen(self.dense, self.nearby);
        self.domain.extend(self.dense, &candidates);
        (self.steps, self.latest, self.history) = (0, 0, History::default());
        // The first potentials are too rough to be worth an exact search.
        self.arc_debt = tuning::FIRST_DEBT * self.flow.potentials.tiles.len();
        self.assign_values(false, budget)
    }

    /// Lists a partial domain in full if fixing leaves no more than `most` choices. Otherwise it
    /// closes the candidates that are too dear by themselves, if they are worth a new listing.
    fn narrow(&mut self, upper_bound: Cost, most: usize, budget: &Budget) -> Result<(), Stop> {
        let (dense, domain) = (self.dense, &mut self.domain);
        let choices = Choices::of(domain);
        let [_, high] = choices.multiplier_range(dense, domain);
        // An exhausted domain is left for `tighten` to report.
        let Ok((outcome, slack)) = choices.within(dense, domain, high, self.scale, upper_bound)
        else {
            return Ok(());
        };
        let slack = slack.filter(|_| self.setup.techniques.fixing);
        let fixing = (&choices, &outcome, slack.unwrap_or(NONE - 1));
        let values = self.flow.values(dense, self.scale);
        let stride = domain.candidates.len().div_ceil(tuning::COUNTED_CANDIDATES);
        let count = |it: &Options| stride * (it.assignments.len() + it.arcs.len());
        let counted = values.within_slack(domain, fixing, stride, budget)?;
        let size: usize = counted.iter().map(count).sum();
        if size <= most {
            budget.check_memory(self.flow.bytes() + size * size_of::<Assignment>())?;
            domain.candidates = values.within_slack(domain, fixing, 1, budget)?;
            (domain.is_partial, domain.near) = (false, Vec::new());
            self.audit("listing every choice");
            return Ok(());
        }
        let reduced = outcome.as_replica();
        let is_dear = |site: &SiteId| reduced[site.index()] > fixing.2;
        let dear: Vec<SiteId> = domain.sites().filter(is_dear).collect();
        if dear.len() * tuning::CLOSING_DIVISOR > domain.candidates.len() {
            (dear.iter()).for_each(|it| domain.is_candidate[it.index()] = false);
            domain.drop_closed();
            self.arc_debt += values.relist(domain, true, budget)?;
            domain.near.clear();
            self.audit("closing a candidate");
        }
        Ok(())
    }
}
