//! The relaxation for problems without a write tree: facility location and p-median, under any rows
//! and capacities. It holds only the assignments that are still in play.
//!
//! Client `i` has a multiplier λ_i on being served once, and *contributes* w_ij = max(0, λ_i − c_ij) to
//! candidate `j`. The candidate's reduced cost is its price less Σ_i w_ij and the multipliers of its
//! rows. For any λ, their sum plus the reduced costs of the best candidates is a lower bound.

mod branch;
mod cuts;
mod dual;
mod exact;
mod knapsack;
mod lister;
mod lists;
mod local_search;
mod reduce;
mod rounding;
mod separate;
mod sift;
mod start;
mod sweep;
#[cfg(test)]
mod tests;
mod tuning;
mod volume;

use std::sync::Arc;

use replan_graph::SiteId;
use replan_model::{Budget, Cost, ReplicaSet, Role, Stop};

use self::cuts::Cut;
pub use self::dual::Dual;
use self::lists::{Lists, Row};
pub use self::sift::{Sifter, needs_sifting};
pub use self::start::Warm;
use self::volume::Volume;
use crate::relaxation::{Exhausted, History};

use crate::{Relaxation, Setup, Split};

/// The multipliers, in floating point. Any values give a true bound.
#[derive(Clone, Debug, Default)]
struct Multipliers {
    /// By client: λ, what it is worth to the client to be served.
    lambdas: Vec<f64>,
    /// By row: what it pays each of its replicas. It is negative where the row has too many.
    on_rows: Vec<f64>,
}

/// Whether odd-cycle cuts are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cutting {
    /// The root first raises its bound without them, which is often enough.
    NotYet,
    /// The root tries them, starting from this bound.
    OnTrial(Cost),
    On,
    Off,
}

/// A subproblem without a write tree.
#[derive(Clone)]
pub struct Facility<'a> {
    setup: Setup<'a>,
    lists: Arc<Lists>,
    /// By candidate.
    role: Vec<Role>,
    /// The first is the count.
    rows: Vec<Row>,
    multipliers: Multipliers,
    cuts: Vec<Cut>,
    cutting: Cutting,
    /// By candidate: what branching on it gained when that was last tried, or zero.
    scores: Vec<f32>,
    /// About how many subproblems share the lists.
    sharers: usize,
    /// The bound of the last sweep, in floating point.
    estimate: f64,
    /// By candidate: how far it is a replica in the relaxation.
    fractions: Vec<f64>,
    /// The state of the method that takes the place of the sweeps under capacities.
    volume: Option<Box<Volume>>,
    bound: Cost,
    /// Whether the lists still have every client and candidate.
    is_whole: bool,
    depth: usize,
    /// The steps taken since the subproblem was made, and by the last look for a placement.
    steps: usize,
    suggested_at: usize,
    history: History,
}

impl Facility<'_> {
    fn audit(&self, step: &str) {
        self.setup.audit(step, |optimum| self.keeps(optimum));
    }

    fn try_tighten(&mut self, upper_bound: Cost) -> Result<(), Exhausted> {
        self.propagate()?;
        self.audit("propagation");
        let exact = self.exact_bound(upper_bound)?;
        self.bound = self.bound.max(exact.bound(upper_bound));
        self.history.note(self.steps, exact.unrounded_bound());
        if self.setup.techniques.fixing {
            if self.fix(&exact) {
                self.audit("reduced-cost fixing");
                self.propagate()?;
                self.audit("propagation");
            }
            if self.is_worth_reducing() {
                self.reduce(&exact)?;
                self.audit("dropping assignments");
            }
        }
        Ok(())
    }

    fn is_cutting(&self) -> bool {
        matches!(self.cutting, Cutting::OnTrial(_) | Cutting::On)
    }

    fn may_cut(&self) -> bool {
        let free = || self.with_role(Role::Free);
        let replicas: f64 = free().map(|at| self.fraction(at)).sum();
        let is_crowded = free().count() as f64 <= tuning::CUTS_UP_TO_CANDIDATES * replicas;
        self.volume.is_none()
            && self.setup.techniques.cuts
            && (replicas >= tuning::CUTS_FROM_REPLICAS || is_crowded)
    }

    fn lambdas_by_site(&self) -> Vec<f64> {
        let mut lambdas = vec![0.0; self.setup.model.site_count()];
        for (client, &lambda) in self.lists.clients.iter().zip(&self.multipliers.lambdas) {
            lambdas[client.site.index()] = lambda.min(client.outside as f64);
        }
        lambdas
    }

    /// The candidates that have `role`.
    fn with_role(&self, role: Role) -> impl Iterator<Item = usize> + '_ {
        (0..self.role.len()).filter(move |&at| self.role[at] == role)
    }

    /// The sites of `candidates` and of the replicas that the lists has settled, in ascending order.
    fn sites_with(&self, candidates: impl Iterator<Item = usize>) -> Vec<SiteId> {
        let mut sites = self.lists.settled.clone();
        sites.extend(candidates.map(|at| self.lists.sites[at]));
        sites.sort_unstable();
        sites
    }
}

impl Relaxation for Facility<'_> {
    fn bound(&self) -> Cost {
        self.bound
    }

    fn bytes(&self) -> usize {
        let own =
            24 * (self.role.len() + self.lists.clients.len() + self.rows.len() + self.cuts.len());
        own + self.lists.bytes() / self.sharers
    }

    fn tighten(&mut self, upper_bound: Cost) -> bool {
        let alive = self.try_tighten(upper_bound).is_ok() && self.bound < upper_bound;
        self.bound = if alive { self.bound } else { upper_bound };
        let (candidates, assignments) = (self.role.len(), self.lists.costs.len());
        tracing::trace!(
            self.depth,
            self.steps,
            self.bound,
            upper_bound,
            candidates,
            assignments,
            cuts = self.cuts.len()
        );
        alive
    }

    fn advance(&mut self, upper_bound: Cost, budget: &Budget) -> Result<usize, Stop> {
        match self.lengthen_lists(budget) {
            Ok(()) | Err(Stop::MemoryLimit) => {}
            Err(stop) => return Err(stop),
        }
        if self.is_cutting()
            && (self.steps / tuning::SWEEPS + 1).is_multiple_of(tuning::SEPARATE_EVERY)
        {
            self.separate();
        }
        match self.volume.is_some() {
            true => self.take_volume_steps(upper_bound, budget),
            false => self.take_sweeps(upper_bound, budget),
        }
    }

    fn has_stalled(&self, upper_bound: Cost) -> bool {
        let patience = tuning::patience(self.volume.is_some(), self.depth == 0, self.cutting);
        self.history
            .has_stalled(upper_bound, patience.steps, patience.share)
            || self.with_role(Role::Free).next().is_none()
    }

    fn suggest(&mut self, upper_bound: Cost, budget: &Budget) -> Option<ReplicaSet> {
        let is_due = (self.depth == 0 && self.steps >= 2 * self.suggested_at)
            || self.has_stalled(upper_bound);
        if !is_due {
            return None;
        }
        self.suggested_at = self.steps;
        self.round(upper_bound, budget)
    }

    fn multipliers(&self) -> Option<Vec<f64>> {
        self.is_whole.then(|| self.lambdas_by_site())
    }

    fn split(mut self, upper_bound: Cost, budget: &Budget) -> Result<Split<Self>, Stop> {
        let Ok(exact) = self.exact_bound(upper_bound) else {
            return Ok(Split::Leaf(None));
        };
        let has_cuts = self.cutting == Cutting::NotYet && self.may_cut() && self.separate() > 0;
        match self.cutting {
            Cutting::NotYet if has_cuts => {
                (self.cutting, self.history) = (Cutting::OnTrial(self.bound), History::default());
                (self.steps, self.suggested_at) = (0, 4 * tuning::SWEEPS);
                return Ok(Split::Children(vec![self]));
            }
            Cutting::OnTrial(before) => {
                let closed = (self.bound - before) as f64 / (upper_bound - before) as f64;
                let pays = closed >= tuning::CUTS_PAY_FROM;
                self.cutting = if pays { Cutting::On } else { Cutting::Off };
            }
            Cutting::NotYet => self.cutting = Cutting::Off,
            Cutting::On | Cutting::Off => {}
        }
        if self.depth == 0 {
            self.complete_lists(&exact, budget)?;
            self.audit("completing the lists");
            if self.setup.techniques.fixing && self.reduce(&exact).is_err() {
                return Ok(Split::Leaf(None));
            }
            self.audit("dropping assignments");
        }
        self.sharers = self.sharers.saturating_mul(2);
        self.branch(upper_bound, budget)
    }

    fn keeps(&self, optimum: &ReplicaSet) -> bool {
        let holds = |site: &SiteId| optimum.replicas.binary_search(site).is_ok();
        let open: Vec<bool> = self.lists.sites.iter().map(holds).collect();
        let chosen = (0..open.len()).filter(|&at| open[at]);
        self.sites_with(chosen) == optimum.replicas
            && self.allows(&open)
            && self.lists.cost(&open, optimum.cost + 1).is_some()
    }
}
