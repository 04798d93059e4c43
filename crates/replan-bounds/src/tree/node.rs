//! One subproblem of the search: a domain, its multipliers and the bound that they prove.

use replan_graph::SiteId;
use replan_model::{Budget, Candidate, Cost, Role, Shortlist, Stop};

use super::ascent::Ascent;
use super::choices::{Choices, Outcome};
use super::domain::Domain;
use super::flow::Flow;
use super::local_search::marginal_price;
use super::scale::Scale;
use super::{Dense, tuning};
use crate::relaxation::{Exhausted, History};
use crate::{Relaxation, Setup, Split};

/// A subproblem with a write tree.
#[derive(Clone)]
pub struct TreeNode<'a> {
    dense: &'a Dense<'a>,
    setup: Setup<'a>,
    scale: Scale,
    domain: Domain,
    flow: Box<Flow>,
    /// Sites that are known to be replicas, but whose consequences are not yet drawn.
    certain: Vec<SiteId>,
    bound: Cost,
    is_root: bool,
    /// The rounds and the steps taken since the subproblem was made.
    rounds: usize,
    steps: usize,
    history: History,
}

impl<'a> TreeNode<'a> {
    /// Relaxes the whole table. `guide` is a good replica set, or at least some candidate.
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
        let mut candidates: Vec<SiteId> = dense.table.candidates().collect();
        candidates.sort_by_cached_key(|&site| dense.rank(anchor, site));
        let domain = Domain::new(dense, &candidates, Some(anchor), budget)?;
        let mut flow = Box::new(Flow::new(dense, &candidates, anchor, guide, upper_bound));
        if setup.techniques.ascent {
            let _span = tracing::debug_span!("ascent").entered();
            let most = upper_bound as f64;
            let on_count =
                marginal_price(dense, guide, &candidates, budget).clamp(-most, most) as f32;
            let clients = &flow.potentials.clients;
            let ascent = Ascent::run(dense, &candidates, anchor, clients, on_count, budget)?;
            flow.adopt(&ascent, on_count);
        }
        let mut node = Self {
            dense,
            setup,
            scale: Scale::below(upper_bound),
            domain,
            flow,
            certain: dense.table.rows.sites_with(Role::Required).collect(),
            bound: 0,
            is_root: true,
            rounds: 0,
            steps: 0,
            history: History::default(),
        };
        node.audit("the first domain");
        node.assign_values(budget)?;
        Ok(node)
    }

    fn audit(&self, step: &str) {
        self.setup.audit(step, |optimum| self.keeps(optimum));
    }

    fn assign_values(&mut self, budget: &Budget) -> Result<(), Stop> {
        let charges = self.flow.charges(self.dense, self.scale);
        (self.flow.potentials).assign_values(
            self.dense,
            &mut self.domain,
            &charges,
            self.scale,
            budget,
        )
    }

    fn try_tighten(&mut self, upper_bound: Cost) -> Result<(), Exhausted> {
        let (dense, techniques) = (self.dense, self.setup.techniques);
        if !self.certain.is_empty() {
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
            if let Some(slack) = slack.filter(|_| techniques.fixing) {
                self.domain.fix(dense, &choices, &outcome, slack);
                self.audit("reduced-cost fixing");
            }
        }
        self.domain.propagate(dense, techniques, Vec::new())?;
        self.audit("propagation");
        Ok(())
    }

    fn note(&mut self, outcome: &Outcome) {
        self.bound = self.bound.max(self.scale.down(outcome.bound));
        self.history.note(self.steps, self.bound as f64);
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
        tracing::trace!(self.steps, self.bound, upper_bound, candidates);
        alive
    }

    fn advance(&mut self, _: Cost, budget: &Budget) -> Result<usize, Stop> {
        let (steps, work) =
            (self.flow).advance(self.dense, &self.domain, || budget.check().is_err());
        (self.rounds, self.steps) = (self.rounds + 1, self.steps + steps);
        self.assign_values(budget)?;
        Ok(work + self.domain.assignment_count())
    }

    fn has_stalled(&self, upper_bound: Cost) -> bool {
        let patience = if self.is_root {
            tuning::AT_THE_ROOT
        } else {
            tuning::BELOW_THE_ROOT
        };
        let steps = patience.steps + patience.steps_per_candidate * self.domain.candidates.len();
        let gap = (upper_bound - self.bound) as f64;
        self.history.has_stalled(upper_bound, steps, patience.share)
            || (self.steps > 0 && gap < tuning::FINEST_GAP * upper_bound as f64)
    }

    /// Rounds the relaxation and improves the result by local search.
    fn suggest(&mut self, upper_bound: Cost, budget: &Budget) -> Option<Candidate> {
        let table = self.dense.table;
        let is_due = match table.capacities {
            Some(_) => self.is_root || self.has_stalled(upper_bound),
            None => self.is_root || self.rounds == 1,
        };
        let mut fractions = is_due.then(|| self.fractions())?;
        for (site, fraction) in &mut fractions {
            let least = f32::from(u8::from(self.domain.required[site.index()]));
            *fraction = fraction.clamp(least, 1.0);
        }
        fractions.sort_by(|a, b| b.1.total_cmp(&a.1));
        let count = fractions.iter().map(|it| it.1).sum::<f32>().round() as usize;
        let sites: Vec<SiteId> = fractions.iter().map(|it| it.0).collect();
        let count = count
            .max(table.rows.min)
            .min(table.rows.max)
            .min(sites.len());
        match table.capacities {
            // Local search does not see capacities.
            Some(_) => (count..=sites.len().min(count + 2))
                .filter_map(|count| table.evaluate(sites[..count].to_vec()))
                .min_by_key(|found| found.cost),
            None => self.dense.local_search(&sites[..count], &sites, budget),
        }
    }

    fn shortlist_size(&self) -> Option<usize> {
        let applies = self.dense.routes().is_some() && self.dense.table.rows.others.is_empty();
        applies.then(|| self.domain.assignment_count())
    }

    fn shortlist(&self, upper_bound: Cost, _: &Budget) -> Result<Option<Shortlist>, Stop> {
        Ok(self.domain.shortlist(self.dense, self.scale, upper_bound))
    }

    /// Splits on the candidate that is nearest to half a replica: first with it, then without.
    fn split(mut self, _: Cost, _: &Budget) -> Result<Split<Self>, Stop> {
        let undecided =
            (self.fractions().into_iter()).filter(|it| !self.domain.required[it.0.index()]);
        let doubt = |&(_, fraction): &(SiteId, f32)| (fraction - 0.5).abs();
        let Some((site, _)) = undecided.min_by(|a, b| doubt(a).total_cmp(&doubt(b))) else {
            let replicas = self.domain.candidates.iter().map(|it| it.site);
            return Ok(Split::Leaf(self.dense.table.evaluate(replicas.collect())));
        };
        (self.is_root, self.rounds, self.steps) = (false, 0, 0);
        self.history = History::default();
        self.flow.refresh(self.dense, &self.domain);
        // Clones have no spare capacity, which matters while they wait.
        let [mut with, mut without] = [self.clone(), self.clone()];
        with.certain.push(site);
        without.domain.is_candidate[site.index()] = false;
        Ok(Split::Children(Box::new([with, without])))
    }

    fn keeps(&self, optimum: &Candidate) -> bool {
        let holds = |site: &SiteId| optimum.replicas.contains(site);
        self.certain.iter().all(holds) && self.domain.keeps(self.dense, &optimum.replicas)
    }
}
