//! One subproblem of the search: a domain, its multipliers and the bound that they prove.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, MAX_COST, ReplicaSet, Role, Shortlist, Stop};

use super::ascent::Ascent;
use super::choices::{Choices, Outcome};
use super::clients::Clients;
use super::domain::Domain;
use super::flow::Flow;

use super::scale::Scale;
use super::tuning::{self, Patience};
use super::{Dense, stages};
use crate::relaxation::{Exhausted, History};
use crate::{Facility, Relaxation, Setup, Split};

/// A subproblem with a write tree.
#[derive(Clone)]
pub struct TreeNode<'a> {
    pub(super) dense: &'a Dense<'a>,
    pub(super) setup: Setup<'a>,
    pub(super) scale: Scale,
    pub(super) domain: Domain,
    pub(super) flow: Box<Flow>,
    /// Sites that are known to be replicas, but whose consequences are not yet drawn.
    certain: Vec<SiteId>,
    /// The candidates at which each block of grouped clients has potentials, at the least.
    pub(super) nearby: usize,
    /// Whether a stall has already doubled them.
    pub(super) is_widened: bool,
    /// The larger samples of the candidates that are still to come, the last first.
    pub(super) samples: Vec<Vec<SiteId>>,
    bound: Cost,
    /// The bound of the last round. It may hold only for a sample.
    pub(super) latest: Cost,
    is_root: bool,
    /// The rounds and the steps taken since the subproblem was made.
    rounds: usize,
    pub(super) steps: usize,
    pub(super) history: History,
    /// The work of local search that the steps have not yet matched.
    search_debt: usize,
    /// The same for the exact search for arcs.
    pub(super) arc_debt: usize,
    /// The guessed gap from which that search is due in any case.
    due_gap: f64,
}

impl<'a> TreeNode<'a> {
    /// Relaxes the whole model. `guide` is a good replica set, or at least some candidate.
    pub fn new(
        dense: &'a Dense<'a>,
        setup: Setup<'a>,
        guide: &[SiteId],
        upper_bound: Cost,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let is_free = |site: SiteId| dense.role[site.index()] != Role::Required;
        let anchor =
            (guide.iter().copied()).min_by_key(|&site| (is_free(site), dense.access_to(site)));
        let anchor = anchor.unwrap_or_default();
        let mut candidates: Vec<SiteId> = dense.model.candidates().collect();
        candidates.sort_by_cached_key(|&site| dense.rank(anchor, site));
        let (count, is_forced) = (candidates.len(), !setup.techniques.full_rows);
        let are_grouped = dense.is_metric() && (count >= tuning::GROUPED_FROM || is_forced);
        let sampled_from = match (are_grouped, is_forced) {
            (false, _) => usize::MAX,
            (true, false) => tuning::SAMPLED_FROM,
            (true, true) => tuning::ONE_IN,
        };
        let (candidates, samples) = stages::samples(dense, candidates, guide, sampled_from);
        let nearby = stages::first_nearby(candidates.len(), count, guide.len());
        let clients = Clients::new(dense, anchor, are_grouped);
        let mut flow = Flow::new(dense, &candidates, anchor, clients, guide, upper_bound);
        let domain = match are_grouped {
            true => Domain::partial(dense, &candidates, anchor),
            false => Domain::new(dense, &candidates, anchor, budget)?,
        };
        if are_grouped {
            flow.widen(dense, nearby);
        } else if setup.techniques.ascent {
            let _span = tracing::debug_span!("ascent").entered();
            let savings = || dense.savings(guide, &candidates, upper_bound, budget);
            let (charges, congestion) = match dense.model.capacities {
                None => (flow.guess_multipliers(dense, savings), Vec::new()),
                Some(_) => {
                    let (congestion, on_rows) =
                        Facility::multipliers_on_capacities(dense.model, upper_bound, budget)?;
                    (
                        flow.adopt_multipliers(dense, &congestion, &on_rows),
                        congestion,
                    )
                }
            };
            let clients = &flow.potentials.clients;
            let ascent = Ascent::run(
                dense,
                &candidates,
                anchor,
                clients,
                (&charges, &congestion),
                budget,
            )?;
            flow.adopt(&ascent);
        }
        // A capacity may send just a sliver of a client's load far, so its whole cost there may well be
        // more than a placement's. So may the multiplier on that capacity times all its room.
        let dearest = match dense.model.capacities {
            Some(_) => upper_bound
                .saturating_mul(tuning::SLIVERS)
                .min(MAX_COST)
                .max(upper_bound),
            None => upper_bound,
        };
        let mut node = Self {
            dense,
            setup,
            scale: Scale::below(dearest),
            domain,
            flow: Box::new(flow),
            certain: dense.model.rows.sites_with(Role::Required).collect(),
            nearby,
            samples,
            is_widened: false,
            bound: 0,
            latest: 0,
            is_root: true,
            rounds: 0,
            steps: 0,
            history: History::default(),
            search_debt: 0,
            arc_debt: 0,
            due_gap: 0.0,
        };
        node.audit("the first domain");
        node.assign_values(false, budget)?;
        Ok(node)
    }

    pub(super) fn audit(&self, step: &str) {
        self.setup.audit(step, |optimum| self.keeps(optimum));
    }

    /// Values the domain. Of a partial one, the arcs are a guess unless `is_exact`.
    pub(super) fn assign_values(&mut self, is_exact: bool, budget: &Budget) -> Result<(), Stop> {
        let values = self.flow.values(self.dense, self.scale);
        if !self.domain.is_partial {
            return values.assign(&mut self.domain, budget);
        }
        self.arc_debt += values.relist(&mut self.domain, is_exact, budget)?;
        Ok(())
    }

    /// Whether this round should search for the cheapest arcs, instead of guessing them.
    fn schedule_exact_arcs(&mut self, upper_bound: Cost) -> bool {
        let gap = (upper_bound - self.latest) as f64;
        if !self.samples.is_empty() {
            return self.arc_debt == 0 && gap <= tuning::EXACT_GAP * upper_bound as f64;
        }
        let is_due = self.arc_debt == 0 || gap <= self.due_gap;
        if is_due {
            self.due_gap = gap.max(0.0) / tuning::EXACT_AFTER_SHRINKING;
        }
        is_due
    }

    pub(super) fn has_stalled_for(&self, patience: &Patience, upper_bound: Cost) -> bool {
        let steps = patience.steps + patience.steps_per_candidate * self.domain.candidates.len();
        self.history.has_stalled(upper_bound, steps, patience.share)
    }

    fn try_tighten(&mut self, upper_bound: Cost) -> Result<(), Exhausted> {
        let (dense, techniques) = (self.dense, self.setup.techniques);
        if !self.samples.is_empty() || self.domain.is_guess {
            return Ok(());
        }
        let is_full = !self.domain.is_partial;
        if is_full && !self.certain.is_empty() {
            (self.domain).propagate(dense, techniques, std::mem::take(&mut self.certain))?;
            self.audit("requiring a replica");
        }
        self.domain.drop_closed();
        let choices = Choices::of(&self.domain);
        // The high multiplier closes the most candidates, and the low one makes the most certain.
        let [low, high] = choices.multiplier_range(dense, &self.domain);
        for multiplier in std::iter::once(low).chain((high != low).then_some(high)) {
            let (outcome, slack) =
                choices.within(dense, &self.domain, multiplier, self.scale, upper_bound)?;
            self.note(&outcome);
            if let Some(slack) = slack.filter(|_| techniques.fixing && is_full) {
                self.domain.fix(dense, &choices, &outcome, slack);
                self.audit("reduced-cost fixing");
            }
        }
        if is_full {
            self.domain.propagate(dense, techniques, Vec::new())?;
            self.audit("propagation");
        }
        Ok(())
    }

    fn note(&mut self, outcome: &Outcome) {
        self.latest = self.scale.down(outcome.bound);
        self.bound = self.bound.max(self.latest);
        self.history.note(self.steps, self.bound as f64);
    }

    /// The candidates that are worth a try, the likeliest first, and how many of them to take.
    fn rounding(&self) -> (Vec<SiteId>, usize) {
        let (rows, mut fractions) = (&self.dense.model.rows, self.fractions());
        for (site, fraction) in &mut fractions {
            let least = f32::from(u8::from(self.domain.required[site.index()]));
            *fraction = fraction.clamp(least, 1.0);
        }
        fractions.sort_by(|a, b| b.1.total_cmp(&a.1));
        let count = fractions.iter().map(|it| it.1).sum::<f32>().round() as usize;
        let count = count.max(rows.min).min(rows.max).min(fractions.len());
        if self.flow.potentials.clients.are_grouped {
            let likely = fractions.partition_point(|it| it.1 > tuning::LIKELY);
            fractions.truncate(likely.max(2 * count));
        }
        (fractions.iter().map(|it| it.0).collect(), count)
    }

    /// How far each candidate is a replica in the relaxation, the most first.
    fn fractions(&self) -> Vec<(SiteId, f32)> {
        let mut fractions = self.flow.fractions();
        fractions.retain(|(site, _)| self.domain.is_candidate[site.index()]);
        fractions
    }
}

impl Relaxation for TreeNode<'_> {
    fn bound(&self) -> Cost {
        self.bound
    }

    fn bytes(&self) -> usize {
        self.domain.bytes() + self.flow.bytes()
    }

    fn tighten(&mut self, upper_bound: Cost) -> bool {
        let alive = self.try_tighten(upper_bound).is_ok() && self.bound < upper_bound;
        self.bound = if alive { self.bound } else { upper_bound };
        let candidates = self.domain.candidates.len();
        tracing::trace!(self.steps, self.bound, self.latest, upper_bound, candidates);
        alive
    }

    fn advance(&mut self, upper_bound: Cost, budget: &Budget) -> Result<usize, Stop> {
        let (steps, work) =
            (self.flow).advance(self.dense, &self.domain, || budget.check().is_err());
        (self.rounds, self.steps) = (self.rounds + 1, self.steps + steps);
        self.search_debt = (self.search_debt).saturating_sub(tuning::READS_PER_OPERATION * work);
        self.arc_debt = self.arc_debt.saturating_sub(work);
        let is_due = self.schedule_exact_arcs(upper_bound);
        self.assign_values(is_due, budget)?;
        if self.domain.is_partial {
            // It may grow with every round, and a round takes as much again for scratch space.
            budget.check_memory(2 * self.bytes())?;
            self.review_stage(upper_bound, budget)?;
        }
        Ok(work + self.domain.assignment_count())
    }

    fn has_stalled(&self, upper_bound: Cost) -> bool {
        let patience = match self.is_root {
            true => tuning::AT_THE_ROOT,
            false => tuning::BELOW_THE_ROOT,
        };
        let gap = (upper_bound - self.bound) as f64;
        (self.samples.is_empty() && self.has_stalled_for(&patience, upper_bound))
            || (self.steps > 0 && gap < tuning::FINEST_GAP * upper_bound as f64)
    }

    /// Rounds the relaxation and improves the result by local search.
    fn suggest(&mut self, upper_bound: Cost, budget: &Budget) -> Option<ReplicaSet> {
        let has_capacities = self.dense.model.capacities.is_some();
        let is_due = self.is_root
            || if has_capacities {
                self.has_stalled(upper_bound)
            } else {
                self.rounds == 1
            };
        let (sites, count) = is_due.then(|| self.rounding())?;
        let mut start = sites[..count].to_vec();
        start.sort_unstable();
        let may_wait = match has_capacities {
            true => !self.is_root || !self.rounds.is_power_of_two(),
            false => {
                self.flow.potentials.clients.are_grouped
                    && self.search_debt > 0
                    && !self.has_stalled(upper_bound)
            }
        };
        if may_wait && has_capacities {
            let sets = (count..=sites.len().min(count + 2)).map(|count| sites[..count].to_vec());
            return sets
                .filter_map(|it| self.dense.model.evaluate(it))
                .min_by_key(|it| it.cost);
        }
        let tried = if may_wait { &[] } else { &sites[..] };
        (self.dense).local_search(&start, tried, budget, &mut self.search_debt)
    }

    fn shortlist_size(&self) -> Option<usize> {
        let applies = self.dense.routes().is_some() && self.dense.model.rows.others.is_empty();
        (applies && !self.domain.is_partial).then(|| self.domain.assignment_count())
    }

    fn shortlist(&self, upper_bound: Cost) -> Option<Shortlist> {
        self.domain.shortlist(self.dense, self.scale, upper_bound)
    }

    /// Splits on the candidate that is nearest to half a replica, or on the ball around it: first
    /// with a replica there, then without.
    fn split(mut self, upper_bound: Cost, budget: &Budget) -> Result<Split<Self>, Stop> {
        if self.domain.is_partial {
            self.force_stage(upper_bound, budget)?;
            return Ok(Split::Children(vec![self]));
        }
        let fractions = self.fractions();
        let undecided =
            (fractions.iter().copied()).filter(|it| !self.domain.required[it.0.index()]);
        let doubt = |&(_, fraction): &(SiteId, f32)| (fraction - 0.5).abs();
        let Some((site, _)) = undecided.min_by(|a, b| doubt(a).total_cmp(&doubt(b))) else {
            let replicas = self.domain.candidates.iter().map(|it| it.site);
            return Ok(Split::Leaf(self.dense.model.evaluate(replicas.collect())));
        };
        (self.is_root, self.rounds, self.steps) = (false, 0, 0);
        self.history = History::default();
        self.flow.refresh(self.dense, &self.domain);
        // Clones have no spare capacity, which matters while they wait.
        let [mut with, mut without] = [self.clone(), self.clone()];
        let ball = self.domain.ball(self.dense, site, &fractions);
        match &ball {
            Some(ball) => with.domain.confine(site, ball),
            None => with.certain.push(site),
        }
        for closed in ball.unwrap_or(vec![site]) {
            without.domain.is_candidate[closed.index()] = false;
        }
        Ok(Split::Children(vec![with, without]))
    }

    fn keeps(&self, optimum: &ReplicaSet) -> bool {
        let holds = |site: &SiteId| optimum.replicas.contains(site);
        let is_sample = !self.samples.is_empty();
        self.certain.iter().all(holds)
            && (is_sample || self.domain.keeps(self.dense, &optimum.replicas))
    }
}
