//! Write policies as reductions to the model.
//!
//! The tree policy is a model as it is. Direct writes only change the replicas' prices, and so does
//! a primary once it is chosen. A quorum also needs its size and its radius chosen.

mod direct;
mod leader;
mod sums;
mod thin_sums;

use replan_bounds::Model;
use replan_graph::{Length, SiteId};
use replan_model::{Cost, Problem, ReplicaSet, Role, WritePolicy};
use replan_paths::UNREACHABLE;

use crate::search::{Job, Outcome, Search};
use crate::{SolveError, plan};

/// A model with the writes that it leaves out.
#[derive(Clone)]
pub(crate) struct Writes<'a> {
    pub problem: &'a Problem,
    pub model: Model,
    /// By site; all zero under the tree policy.
    pub writes: Vec<Cost>,
}

impl Writes<'_> {
    /// Finds the cheapest placement under the problem's policy.
    pub fn solve(&self, job: &Job, search: &Search) -> Result<Outcome, SolveError> {
        match self.problem.policy() {
            _ if self.total() == 0 && !self.problem.needs_majority() => plan::solve(job, search),
            policy if policy.has_primary() => leader::solve(self, job, search),
            _ => direct::solve(self, job, search),
        }
    }

    fn total(&self) -> Cost {
        self.writes.iter().sum()
    }

    /// The model with `extra` added to each candidate's price. One that has none is forbidden.
    fn charging(&self, extra: impl Fn(SiteId) -> Option<Cost>) -> Model {
        let mut model = self.model.clone();
        for site in self.model.candidates() {
            match extra(site) {
                Some(extra) => model.price[site.index()] += extra,
                None => model.rows.decide(site, Role::Forbidden),
            }
        }
        model
    }

    /// What it costs that every write is sent to `site`, and by site the length from there onward.
    /// Without writes every length is zero, since nothing has to arrive.
    fn through(&self, site: SiteId) -> (Option<Cost>, Vec<Length>) {
        let (mut sum, mut unsent) = (0, self.total());
        let mut onward = vec![if unsent > 0 { UNREACHABLE } else { 0 }; self.writes.len()];
        if unsent > 0 {
            self.model
                .lengths
                .around(site, UNREACHABLE, |other, there, back| {
                    let writes = self.writes[other.index()];
                    (sum, unsent, onward[other.index()]) =
                        (sum + writes * back, unsent - writes, there);
                });
        }
        onward[site.index()] = 0;
        ((unsent == 0).then_some(sum), onward)
    }

    /// Prices `replicas` under the policy; `None` if they break a constraint.
    pub fn evaluate(&self, replicas: Vec<SiteId>) -> Option<ReplicaSet> {
        let mut found = self.model.evaluate(replicas)?;
        let (replicas, policy) = (&found.replicas, self.problem.policy());
        let led_by = |&primary: &SiteId| {
            let (sent, onward) = self.through(primary);
            let mut lengths: Vec<Length> = replicas.iter().map(|it| onward[it.index()]).collect();
            lengths.sort_unstable();
            let paid = match policy {
                _ if policy.waits_for_majority() => &lengths[replicas.len() / 2..][..1],
                _ => &lengths,
            };
            let arrives = paid.last().is_some_and(|&last| last < UNREACHABLE);
            arrives.then(|| Some(sent? + self.total() * paid.iter().sum::<Length>()))?
        };
        if policy.waits_for_majority() {
            let mut rows = replan_model::Rows::new(self.writes.len());
            self.problem.add_majority_rows(replicas.len(), &mut rows);
            rows.allow(replicas).then_some(())?;
        }
        found.cost += match policy {
            _ if self.total() == 0 && self.problem.constraints().max_commit().is_none() => 0,
            WritePolicy::Direct => {
                (replicas.iter().map(|&site| self.through(site).0)).sum::<Option<Cost>>()?
            }
            _ => {
                let may_lead = |&&site: &&SiteId| {
                    self.problem.constraints().may_lead(site)
                        && self.problem.commits(site, replicas)
                };
                replicas.iter().filter(may_lead).filter_map(led_by).min()?
            }
        };
        Some(found)
    }
}
