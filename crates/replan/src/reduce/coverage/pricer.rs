//! Searches under a surcharge on far reads, and the true cost of what they find.

use std::cmp::Reverse;
use std::sync::Arc;

use replan_bounds::Surcharge;
use replan_graph::SiteId;
use replan_model::{
    Budget, Cost, Decimal, MAX_COST, Placement, Problem, ReplicaSet, Role, Rows, Rule, Stop,
};

use crate::policy::Writes;
use crate::reduce::Question;
use crate::search::{Effort, Job, Outcome, Search, cheaper};
use crate::{SolveError, plan};

/// A replica set's cost with the surcharge λ, less λM, near the λ at which it was found.
#[derive(Clone)]
pub(super) struct Line {
    pub replicas: Vec<SiteId>,
    pub cost: f64,
    /// Its far reads, less M.
    pub excess: f64,
}

impl Line {
    pub fn at(&self, lambda: f64) -> f64 {
        self.cost + lambda * self.excess
    }
}

/// λ is in the model's units of cost for a read of the input.
pub(crate) struct Pricer<'a> {
    /// Its model has no surcharge between searches.
    writes: Writes<'a>,
    /// The problem without its coverage.
    free: Problem,
    within: Decimal,
    most_far: Decimal,
    /// The input's cost for one of the model's.
    unit: Decimal,
    /// By site, its reads in integers, and how many of those make one of the input.
    reads: (Vec<Cost>, f64),
    /// By site, the candidates that are near; empty until they are needed.
    near: Arc<[Vec<SiteId>]>,
    /// The problem's rows, and those that sets were seen to break.
    pub(super) rows: Rows,
    pub(super) lines: Vec<Line>,
    pub(super) best: Option<ReplicaSet>,
    /// No placement costs more.
    pub(super) dearest: Cost,
    /// What rounding the surcharges down can take off a bound, where a cost need not be whole.
    pub(super) tolerance: Cost,
    /// Beyond it a cost could overflow.
    pub(super) most_lambda: f64,
}

impl<'a> Pricer<'a> {
    pub fn new(
        writes: Writes<'a>,
        question: &Question,
        within: Decimal,
        most_far: Decimal,
    ) -> Self {
        let (problem, scaled, refinement) =
            (writes.problem, question.scaled, question.refinement());
        let mut others = problem.constraints().clone();
        others.rules.retain(|rule| !matches!(rule, Rule::Cover(_)));
        let (dearest, total) = (
            scaled.dearest() * refinement,
            problem.total_reads().to_f64().max(f64::MIN_POSITIVE),
        );
        Self {
            free: problem.relaxed_to(others),
            unit: scaled.cost_value(1) * Decimal::new(1, -(refinement.ilog10() as i16)),
            reads: (
                scaled.reads.clone(),
                scaled.reads.iter().sum::<Cost>() as f64 / total,
            ),
            near: Arc::new([]),
            rows: writes.model.rows.clone(),
            lines: Vec::new(),
            best: None,
            tolerance: question.shares.map_or(0, |shares| shares.error / 2),
            most_lambda: (MAX_COST - dearest) as f64 / 4.0 / total,
            writes,
            within,
            most_far,
            dearest,
        }
    }

    pub(super) fn problem(&self) -> &'a Problem {
        self.writes.problem
    }

    pub(super) fn near(&self, client: SiteId) -> &[SiteId] {
        self.near.get(client.index()).map_or(&[], Vec::as_slice)
    }

    pub(super) fn list_near(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (problem, mut listed) = (self.problem(), 0);
        let limit = problem
            .constraints()
            .max_distance
            .map_or(self.within, |it| it.min(self.within));
        let mut list = |site| {
            let mut sites = if problem.reads(site).is_zero() {
                Vec::new()
            } else {
                problem.network().within(site, Some(limit))
            };
            sites.retain(|it| self.rows.role[it.index()] != Role::Forbidden);
            listed += size_of_val(&sites[..]);
            budget
                .check_memory(4 * listed)
                .and(budget.check())
                .map(|()| sites)
        };
        if self.near.is_empty() {
            self.near = problem
                .network()
                .sites()
                .map(&mut list)
                .collect::<Result<_, _>>()?;
        }
        Ok(())
    }

    /// Whether the clients whose near sites are all forbidden read more than may be far.
    pub(super) fn leaves_too_many_far(&self, rows: &Rows) -> bool {
        let is_lost = |near: &Vec<SiteId>| {
            near.iter()
                .all(|it| rows.role[it.index()] == Role::Forbidden)
        };
        let lost = self
            .problem()
            .network()
            .sites()
            .zip(&*self.near)
            .filter(|it| is_lost(it.1));
        lost.map(|it| self.problem().reads(it.0)).sum::<Decimal>() > self.most_far
    }

    /// A first λ, at which all reads together would pay about `cost`.
    pub(super) fn first_lambda(&self, cost: f64) -> f64 {
        (cost / self.problem().total_reads().to_f64()).max(self.reads.1)
    }

    /// The surcharge `lambda`, rounded down; and λM, rounded up.
    fn surcharge(&self, lambda: f64) -> (Option<Surcharge>, Cost) {
        let Some(lambda) = Decimal::from_f64(lambda)
            .ok()
            .filter(|it| !it.is_zero() && !self.near.is_empty())
        else {
            return (None, 0);
        };
        let (problem, near) = (self.problem(), Arc::clone(&self.near));
        let paid = |reads: Decimal| (lambda * reads).floor_units(0) as Cost;
        let cost = problem
            .network()
            .sites()
            .map(|site| paid(problem.reads(site)))
            .collect();
        (Some(Surcharge { near, cost }), paid(self.most_far) + 2)
    }

    /// Searches for a set that keeps `rows`, under the surcharge `lambda`. The outcome's bound is one
    /// on the true cost, and is at least `cutoff` if no set is of interest.
    pub(super) fn search(
        &mut self,
        rows: Rows,
        lambda: f64,
        cutoff: Cost,
        job: &Job,
        search: &Search,
    ) -> Result<(Outcome, Option<Line>), SolveError> {
        let (surcharge, offset) = self.surcharge(lambda);
        let original = std::mem::replace(&mut self.writes.model.rows, rows);
        self.writes.model.surcharge = surcharge;
        let upper_bound = self.best.is_some().then_some(cutoff + offset);
        let mut outcome = match self.writes.model.rows.is_contradictory {
            true => Outcome::proven(None),
            false => self.writes.solve(
                &Job {
                    model: &self.writes.model,
                    upper_bound,
                    ..*job
                },
                search,
            )?,
        };
        outcome.bound = match (&outcome.best, outcome.stopped) {
            (None, None) => cutoff,
            _ => outcome.bound - offset,
        };
        let line = outcome.best.take().map(|found| self.line(found, lambda));
        (self.writes.model.rows, self.writes.model.surcharge) = (original, None);
        self.lines.extend(line.clone());
        Ok((outcome, line))
    }

    /// The slope comes from pricing `found` again under a slightly higher surcharge.
    fn line(&mut self, found: ReplicaSet, lambda: f64) -> Line {
        let (reads, per_read) = &self.reads;
        let far = match &mut self.writes.model.surcharge {
            Some(surcharge) => {
                // A unit of load pays a whole price, so the step must be well above one for each.
                let step = self
                    .writes
                    .model
                    .capacities
                    .as_ref()
                    .map_or(1, |_| (1e-6 * lambda / per_read) as Cost + 1);
                surcharge
                    .cost
                    .iter_mut()
                    .zip(reads)
                    .for_each(|(cost, reads)| *cost += step * reads);
                let again = self
                    .writes
                    .evaluate(found.replicas.clone())
                    .map_or(found.cost, |it| it.cost);
                (again - found.cost) as f64 / step as f64 / per_read
            }
            None => (self.free.price(&found.replicas))
                .map_or(0.0, |it| self.free.far_reads(&it, self.within).to_f64()),
        };
        Line {
            cost: found.cost as f64 - lambda * far,
            excess: far - self.most_far.to_f64(),
            replicas: found.replicas,
        }
    }

    /// Keeps `replicas` if they are the best so far, or learns the rows that they break. Until there
    /// is a placement, it adds ever more replicas near those who read from afar.
    pub(super) fn judge(&mut self, replicas: &[SiteId], budget: &Budget) {
        let (problem, mut replicas, budget) = (
            self.problem(),
            replicas.to_vec(),
            &budget.with_grace(crate::service::GRACE),
        );
        for round in 0..usize::BITS {
            let Some((found, placement)) = self
                .writes
                .evaluate(replicas.clone())
                .zip(problem.price_within(&replicas, budget).ok())
            else {
                return;
            };
            if problem.check(&placement).is_empty() {
                self.best = cheaper(self.best.take(), self.with_shares(found, &placement));
                return;
            } else if round == 0 {
                problem.add_broken_rows(&placement, &mut self.rows);
            }
            if self.best.is_some() {
                return;
            }
            let more = self.nearer(&placement, 1 << round);
            if more.is_empty() || budget.check().is_err() {
                return;
            }
            replicas.extend(more);
            replicas.sort_unstable();
            replicas.dedup();
        }
    }

    /// `found` with what the coverage adds to the cost of its `placement`.
    fn with_shares(&self, mut found: ReplicaSet, placement: &Placement) -> Option<ReplicaSet> {
        if self.tolerance > 0 {
            let extra = placement
                .cost
                .access
                .saturating_sub(self.free.price(&found.replicas).ok()?.cost.access);
            let units = extra.checked_div(self.unit)?.floor_units(0);
            found.cost += units.min((self.dearest - found.cost) as u128) as Cost;
        }
        Some(found)
    }

    /// The cheapest near site for each of up to `count` that read from afar, the heaviest first.
    fn nearer(&self, placement: &Placement, count: usize) -> Vec<SiteId> {
        let (problem, model) = (self.problem(), &self.writes.model);
        let mut far = problem.far_readers(placement, self.within);
        far.sort_by_key(|&site| Reverse(problem.reads(site)));
        let mut is_met = vec![false; model.site_count()];
        let added = far.into_iter().filter_map(|client| {
            let near = (!is_met[client.index()])
                .then(|| problem.network().within(client, Some(self.within)))?;
            near.iter().for_each(|it| is_met[it.index()] = true);
            let is_new = |it: &SiteId| {
                self.rows.role[it.index()] == Role::Free && !placement.replicas.contains(it)
            };
            near.into_iter()
                .filter(is_new)
                .min_by_key(|&it| (it != client, model.price[it.index()]))
        });
        added.take(count).collect()
    }

    /// Searches for the fewest far reads whatever the cost. Returns false if they are proven too many.
    pub(super) fn can_be_near(
        &mut self,
        effort: Effort,
        search: &Search,
    ) -> Result<bool, SolveError> {
        let mut model = self.writes.model.clone();
        [&mut model.reads, &mut model.writes, &mut model.price]
            .into_iter()
            .for_each(|list| list.fill(0));
        let (surcharge, allowed) = self.surcharge(1e12 / self.problem().total_reads().to_f64());
        (model.surcharge, model.tree_rate) = (surcharge, 0);
        let job = Job {
            upper_bound: Some(allowed + 1),
            ..Job::new(&model, effort.max(Effort::Root))
        };
        let outcome = plan::solve(&job, &search.apart().with_gap(1.0))?;
        outcome
            .best
            .iter()
            .for_each(|found| self.judge(&found.replicas, &search.budget));
        Ok(outcome.best.is_some() || outcome.stopped.is_some())
    }
}
