//! One subproblem of the search: a domain, its multipliers and the bound that they prove.

use replan_graph::SiteId;
use replan_model::{Budget, Candidate, Cost, Role, Shortlist, Stop};

use super::ascent::Ascent;
use super::choices::{Choices, Outcome};
use super::domain::{Dense, Domain, Exhausted};
use super::facility::{Facility, ROUND};
use super::flow::Flow;
use super::local_search::marginal_price;
use super::scale::Scale;
use crate::Rules;

#[derive(Clone, Debug)]
enum Multipliers {
    Flow(Box<Flow>),
    Facility(Facility),
}

/// A Lagrangian relaxation of the placements that are cheaper than a *cutoff*, which may only fall.
///
/// Call [`tighten`](Self::tighten) and [`advance`](Self::advance) in turn, for as long as the former
/// returns true and the bound rises; then solve the [`shortlist`](Self::shortlist) or [`split`](Self::split).
#[derive(Clone)]

pub struct Relaxation<'a> {
    dense: Dense<'a>,
    rules: Rules,
    scale: Scale,
    domain: Domain,
    multipliers: Multipliers,
    /// Sites that are known to be replicas, but whose consequences are not yet drawn.
    certain: Vec<SiteId>,
    bound: Cost,
    steps: usize,
}

impl<'a> Relaxation<'a> {
    /// The memory that the relaxation of an instance may take at its largest.
    pub fn bytes_for(instance: &replan_model::Instance) -> usize {
        let hosts = instance.site_count() - instance.sites_with(Role::Forbidden).count();
        let per_pair = if instance.tree_rate > 0 { 130 } else { 40 };
        hosts
            .saturating_mul(instance.site_count() + 16)
            .saturating_mul(per_pair)
    }

    /// Relaxes the whole instance. `guide` is a good replica set, or at least some allowed site.
    pub fn new(
        dense: Dense<'a>,
        guide: &[SiteId],
        cutoff: Cost,
        rules: Rules,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let Dense {
            instance,
            distances,
        } = dense;
        budget.check_memory(Self::bytes_for(instance))?;
        let mut hosts = dense.hosts();
        let anchor = (instance.tree_rate > 0).then(|| {
            let required = guide
                .iter()
                .copied()
                .filter(|site| instance.role[site.index()] == Role::Required);
            let central = required.min_by_key(|&site| dense.access_to(site));
            central
                .or(guide
                    .iter()
                    .copied()
                    .min_by_key(|&site| dense.access_to(site)))
                .unwrap_or_default()
        });
        if let Some(anchor) = anchor {
            hosts.sort_unstable_by_key(|&site| distances.rank(anchor, site));
        }
        let surcharge =
            marginal_price(dense, guide, &hosts, budget).clamp(-cutoff as f64, cutoff as f64);
        let domain = Domain::new(dense, &hosts, anchor, budget)?;
        let multipliers = match anchor {
            None => Multipliers::Facility(Facility::new(dense, guide, surcharge)),
            Some(anchor) => {
                let mut flow = Flow::new(dense, &hosts, anchor, guide, cutoff);
                if rules.ascent {
                    let _span = tracing::debug_span!("ascent").entered();
                    let ascent = Ascent::run(
                        dense,
                        &hosts,
                        anchor,
                        &flow.potentials.clients,
                        surcharge as f32,
                        budget,
                    )?;
                    flow.adopt(&ascent, surcharge as f32);
                }
                Multipliers::Flow(Box::new(flow))
            }
        };
        let (scale, certain) = (
            Scale::below(cutoff),
            instance.sites_with(Role::Required).collect(),
        );
        let mut relaxation = Self {
            dense,
            rules,
            scale,
            domain,
            multipliers,
            certain,
            bound: 0,
            steps: 0,
        };
        relaxation.assign_values(budget)?;
        Ok(relaxation)
    }

    fn assign_values(&mut self, budget: &Budget) -> Result<(), Stop> {
        match &self.multipliers {
            Multipliers::Flow(flow) => {
                flow.potentials
                    .assign_values(self.dense, &mut self.domain, self.scale, budget)?
            }
            Multipliers::Facility(facility) => {
                facility.assign_values(self.dense, &mut self.domain, self.scale)
            }
        }
        Ok(())
    }

    /// No placement of this subproblem costs less than this, unless it costs the cutoff or more.
    pub fn bound(&self) -> Cost {
        self.bound
    }

    /// The gradient steps taken since the subproblem was made.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The number of sites that may be replicas.
    pub fn host_count(&self) -> usize {
        self.domain.hosts.len()
    }

    /// The number of pairs of a site and a replica that may serve it.
    pub fn label_count(&self) -> usize {
        self.domain.label_count()
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.domain.bytes()
            + match &self.multipliers {
                Multipliers::Flow(flow) => flow.bytes(),
                Multipliers::Facility(_) => 32 * self.dense.instance.site_count(),
            }
    }

    /// Takes the bound from the present multipliers, and removes what it rules out. Returns false if
    /// no placement below `cutoff` is left.
    pub fn tighten(&mut self, cutoff: Cost) -> bool {
        let alive = self.try_tighten(cutoff).is_ok() && self.bound < cutoff;
        self.bound = if alive { self.bound } else { cutoff };
        alive
    }

    fn try_tighten(&mut self, cutoff: Cost) -> Result<(), Exhausted> {
        if !self.certain.is_empty() {
            self.domain
                .propagate(self.dense, self.rules, std::mem::take(&mut self.certain))?;
        }
        self.domain.drop_closed_hosts();
        let choices = Choices::of(&self.domain);
        // The high price closes the most hosts, and the low one makes the most certain.
        let [low, high] = choices.price_range(self.dense, &self.domain);
        for price in [Some(low), Some(high).filter(|&high| high != low)]
            .into_iter()
            .flatten()
        {
            let (outcome, slack) = self.outcome(&choices, price, cutoff)?;
            self.bound = self.bound.max(self.scale.down(outcome.bound));
            if let Some(slack) = slack.filter(|_| self.rules.fixing) {
                self.domain.fix(&choices, &outcome, slack);
            }
        }
        self.domain.propagate(self.dense, self.rules, Vec::new())
    }

    /// The cheapest choices at `price`, and how far a placement below `cutoff` can exceed them.
    fn outcome(
        &self,
        choices: &Choices,
        price: Cost,
        cutoff: Cost,
    ) -> Result<(Outcome, Option<Cost>), Exhausted> {
        /// Past this, sums of excesses could overflow, so the slack counts as unlimited.
        const LARGEST_SLACK: i128 = 1 << 59;
        let outcome = choices.at_price(self.dense, &self.domain, price)?;
        match i128::from(self.scale.up(cutoff - 1)) - outcome.bound {
            ..0 => Err(Exhausted),
            slack => Ok((outcome, (slack <= LARGEST_SLACK).then_some(slack as Cost))),
        }
    }

    /// Improves the multipliers by one round of steps. Returns the work done, in vector operations.
    pub fn advance(&mut self, cutoff: Cost, budget: &Budget) -> Result<usize, Stop> {
        let stop = || budget.check().is_err();
        let (steps, work) = match &mut self.multipliers {
            Multipliers::Flow(flow) => flow.advance(self.dense, &self.domain, stop),
            Multipliers::Facility(facility) => (
                ROUND,
                facility.run(self.dense, &self.domain, cutoff, stop) / 4,
            ),
        };
        self.steps += steps;
        self.assign_values(budget)?;
        Ok(work + self.label_count())
    }

    /// How far each host is a replica in the relaxation.
    fn openness(&self) -> Vec<(SiteId, f32)> {
        let mut openness = match &self.multipliers {
            Multipliers::Flow(flow) => flow.openness(),
            Multipliers::Facility(facility) => facility.openness(&self.domain),
        };
        openness.retain(|(site, _)| self.domain.is_host[site.index()]);
        openness
    }

    /// Rounds the relaxation and improves the result by local search.
    pub fn suggest(&self, budget: &Budget) -> Option<Candidate> {
        let mut openness = self.openness();
        for (site, open) in &mut openness {
            *open = if self.domain.required[site.index()] {
                1.0
            } else {
                open.min(1.0)
            };
        }
        openness.sort_by(|a, b| b.1.total_cmp(&a.1));
        let count = openness.iter().map(|(_, open)| open).sum::<f32>().round() as usize;
        let hosts: Vec<SiteId> = openness.iter().map(|&(site, _)| site).collect();
        let count = count
            .max(self.dense.instance.min)
            .min(self.dense.instance.max)
            .min(hosts.len());
        self.dense.local_search(&hosts[..count], &hosts, budget)
    }

    /// What is left for the label DP; `None` if nothing below `cutoff` is.
    pub fn shortlist(&self, cutoff: Cost) -> Option<Shortlist> {
        let choices = Choices::of(&self.domain);
        let [low, high] = choices.price_range(self.dense, &self.domain);
        let (outcome, slack) = self.outcome(&choices, low.midpoint(high), cutoff).ok()?;
        Some(self.domain.shortlist(&choices, &outcome, slack))
    }

    /// Splits on the host that is nearest to half a replica: first with it, then without. If every
    /// host is decided, returns the one replica set that is left.
    pub fn split(mut self) -> Result<[Self; 2], Vec<SiteId>> {
        let undecided = self
            .openness()
            .into_iter()
            .filter(|(site, _)| !self.domain.required[site.index()]);
        let doubt = |&(_, open): &(SiteId, f32)| (open - 0.5).abs();
        let Some((site, _)) = undecided.min_by(|a, b| doubt(a).total_cmp(&doubt(b))) else {
            return Err(self.domain.hosts.iter().map(|host| host.site).collect());
        };
        self.steps = 0;
        match &mut self.multipliers {
            Multipliers::Flow(flow) => flow.refresh(self.dense, &self.domain),
            Multipliers::Facility(facility) => facility.refresh(),
        }
        // Clones have no spare capacity, which matters while they wait.
        let [mut with, mut without] = [self.clone(), self.clone()];
        with.certain.push(site);
        without.domain.is_host[site.index()] = false;
        Ok([with, without])
    }
}
