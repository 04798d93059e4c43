//! Sifting, for models whose lists would not fit: many sites and few replicas.
//!
//! A round solves the relaxation on all clients but only a few *active* candidates. Its multipliers
//! are then charged to every candidate in a pass that stores nothing, which gives a true bound and
//! closes the candidates that are too dear. Those that would have paid most become active next.
//!
//! The bound leaves out capacities, and most of a write tree. The placements leave out nothing.

mod polish;
mod pricing;
mod relax;
mod sample;
#[cfg(test)]
mod tests;

use fastrand::Rng;
use replan_graph::SiteId;
use replan_model::{Budget, Cost, ReplicaSet, Role, Stop};

use self::pricing::Pricing;
use super::lists::Lists;
use super::{Facility, Warm, tuning};
use crate::{Model, Relaxation, Setup, Techniques};

/// The rounds of sweeps on one set of active candidates, at most.
const ROUNDS: usize = 12;
const FIRST_THRIFT: usize = 8;
/// The clients are sampled if their lists would be shorter than this, but a replica keeps this many.
const SHORTEST_LISTS: usize = 40;
const FEWEST_CLIENTS: f64 = 30.0;
/// The passes over groups of candidates in the first round. Each round doubles them.
const FIRST_PASSES: usize = 12;
/// The sweeps end, and the pass over all candidates, once they are within this share of the gap of their best.
const GOOD_ENOUGH: f64 = 0.15;

/// Whether the lists of `model` may hold more than is quick to sweep.
pub fn needs_sifting(model: &Model) -> bool {
    let pairs = model
        .candidates()
        .count()
        .saturating_mul(model.clients().count());
    model.lengths.triangle_slack().is_some() && pairs / model.rows.min > tuning::ENTRIES[0]
}

/// A search by sifting, between its rounds. Its model's lengths must be those of a metric.
pub struct Sifter {
    /// The model without the candidates that no cheaper placement than the incumbent has.
    pub model: Model,
    /// No placement costs less, unless it costs the upper bound or more.
    pub bound: Cost,
    /// The clients' multipliers, by site.
    pub lambdas: Vec<f64>,
    /// The active candidates of the next round, the most needed first.
    active: Vec<SiteId>,
    /// The share of all clients that list a typical candidate.
    density: f64,
    /// The entries that lists may have.
    entries: usize,
    /// The next round takes one part in this many of them, so that the first results come early.
    thrift: usize,
    /// Its passes over groups of candidates.
    passes: usize,
    rng: Rng,
}

impl Sifter {
    /// Starts from the multipliers of a similar model, if there are any.
    pub fn new(
        model: &Model,
        lambdas: Option<&[f64]>,
        techniques: Techniques,
        budget: &Budget,
    ) -> Self {
        let mut rng = Rng::with_seed(0);
        let [fewest, most] = tuning::ENTRIES;
        let fitting = budget.memory.unwrap_or(usize::MAX) / (2 * Lists::PEAK_BYTES_PER_ENTRY);
        let entries = (tuning::ENTRIES_PER_SITE * model.site_count())
            .clamp(fewest, most)
            .min(fitting);
        let mut sifter = Self {
            model: model.clone(),
            bound: 0,
            lambdas: lambdas.map_or_else(
                || relax::first_lambdas(model, &mut rng, budget),
                <[_]>::to_vec,
            ),
            active: Vec::new(),
            density: 0.0,
            entries: if techniques.full_lists { entries } else { 0 },
            thrift: FIRST_THRIFT,
            passes: FIRST_PASSES,
            rng,
        };
        sifter.density = sifter.density_of(&sifter.lambdas.clone());
        sifter
    }

    /// By a sample: the share of the clients that would list a candidate with these multipliers.
    fn density_of(&mut self, lambdas: &[f64]) -> f64 {
        let (model, rng) = (&self.model, &mut self.rng);
        let clients: Vec<SiteId> = model.clients().collect();
        let mut listed = 0;
        for &client in (0..tuning::SAMPLED_CLIENTS).filter_map(|_| rng.choice(&clients)) {
            let radius = tuning::LIST_REACH * lambdas[client.index()] / model.rate(client) as f64;
            let radius = if model.rate(client) > 0 {
                radius as Cost
            } else {
                Cost::MAX
            };
            model.lengths.around(
                client,
                radius.min(model.reach[client.index()]),
                |_, _, _| listed += 1,
            );
        }
        (listed + 1) as f64 / (tuning::SAMPLED_CLIENTS * model.site_count()) as f64
    }

    /// How many candidates fit in the lists at this `density`.
    fn room(&self, density: f64) -> usize {
        ((self.entries as f64 / density / self.model.clients().count().max(1) as f64) as usize)
            .max(4)
    }

    /// For the next round at this `density`: one in how many clients it takes, and how many candidates.
    fn sizes(&self, density: f64) -> (usize, usize) {
        let clients = self.model.clients().count();
        let wanted = (SHORTEST_LISTS * clients * self.thrift).div_ceil(self.entries.max(1));
        let stride = wanted
            .min((density * clients as f64 / FEWEST_CLIENTS) as usize)
            .max(1);
        (
            stride,
            self.room(density * self.thrift as f64 / stride as f64),
        )
    }

    /// Whether the lists of all candidates that are left would fit `times` over.
    pub fn fits(&self, times: usize) -> bool {
        self.model.candidates().count() <= times * self.room(self.density)
    }

    /// Improves the incumbent `best` and the bound. Only placements below `ceiling` are of interest,
    /// and a bound need come no nearer to them than the share `gap`.
    pub fn round(
        &mut self,
        best: &mut Option<ReplicaSet>,
        ceiling: Cost,
        gap: f64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let held = best
            .as_ref()
            .map_or(Vec::new(), |best| best.replicas.clone());
        let (relaxed, constant) = relax::without_tree(&self.model, &held);
        budget.check()?;
        let (stride, size) = self.sizes(self.density);
        let mut active = [&held[..], &self.active].concat();
        active.extend(self.spread(size.saturating_sub(active.len()).max(size / 4)));
        let restricted = sample::of_clients(confined(&relaxed, active), stride, &mut self.rng);
        let lambdas = sample::carry_over(&self.lambdas, &self.model, &restricted);
        let mut root = Facility::new(
            Setup::plain(&restricted),
            Warm::Multipliers(&lambdas),
            budget,
        )?;
        let upper_bound =
            |best: &Option<ReplicaSet>| best.as_ref().map_or(ceiling, |it| it.cost.min(ceiling));
        let target = upper_bound(best) - constant;
        for round in 0..ROUNDS {
            let before = root.estimate;
            root.advance(ceiling, budget)?;
            let open = (target as f64 - root.estimate)
                .min(0.01 * root.estimate.abs())
                .max(gap * root.estimate);
            if round > 2 && (root.estimate - before).abs() < 0.1 * GOOD_ENOUGH * open {
                break;
            }
        }
        let lambdas = sample::carry_over(&root.lambdas_by_site(), &restricted, &relaxed);
        self.lambdas = sample::carry_over(&lambdas, &relaxed, &self.model);
        self.density = (root.lists.costs.len() + 1) as f64
            / (root.role.len() * root.lists.clients.len().max(1)) as f64;
        let sites = &root.lists.sites;
        let rounded = (sites.iter().zip(root.rounded()))
            .filter_map(|(&site, is_open)| is_open.then_some(site));
        let used = (0..sites.len())
            .filter(|&at| root.fractions[at] > 1e-3)
            .map(|at| sites[at]);
        let (rounded, used): (Vec<_>, Vec<_>) = (rounded.collect(), used.collect());
        let (estimate, on_rows) = (
            root.estimate + constant as f64,
            root.multipliers.on_rows.clone(),
        );
        let listed = root.lists.sites.clone();
        drop(root);

        self.polish(&rounded, &used, best, budget)?;
        budget.check()?;
        let upper_bound = upper_bound(best);
        let mut pricing = Pricing::new(&relaxed, &lambdas, &on_rows, constant);
        let margin = (GOOD_ENOUGH * (upper_bound as f64 - estimate))
            .min(0.05 * estimate)
            .max(gap * estimate);
        let end = pricing.refine(
            &listed,
            upper_bound,
            (margin as Cost, self.passes),
            &mut self.rng,
            budget,
        );
        let (bound, is_too_dear) = pricing.bound(upper_bound);
        self.bound = self.bound.max(bound);
        tracing::debug!(
            upper_bound,
            estimate,
            bound,
            active = listed.len(),
            left = self.model.candidates().count()
        );
        // The incumbent stays a placement of the model.
        let holds = |site: &SiteId| {
            best.iter()
                .any(|it| it.replicas.binary_search(site).is_ok())
        };
        for site in is_too_dear.into_iter().filter(|site| !holds(site)) {
            self.model.rows.role[site.index()] = Role::Forbidden;
        }
        end?;
        self.thrift = self.thrift.div_ceil(3);
        self.passes = self.passes.saturating_mul(2);
        let (_, size) = self.sizes(self.density);
        self.active = [
            used,
            self.cheapest_of_groups(size / 2, |site| pricing.reduced_cost(site)),
        ]
        .concat();
        self.active.extend(pricing.cheapest_of(listed, size / 4));
        Ok(())
    }

    /// The free candidate of least `cost` in each of `count` groups that lie together.
    fn cheapest_of_groups<T: Ord>(
        &mut self,
        count: usize,
        cost: impl Fn(SiteId) -> T,
    ) -> Vec<SiteId> {
        let mut free: Vec<SiteId> = self.model.rows.sites_with(Role::Free).collect();
        self.rng.shuffle(&mut free);
        let groups = self.model.lengths.groups(&free, count.max(1));
        (groups
            .into_iter()
            .filter_map(|group| group.into_iter().min_by_key(|&it| cost(it))))
        .collect()
    }

    /// About `count` candidates from all over the network, which are cheap or have much demand of their own.
    fn spread(&mut self, count: usize) -> Vec<SiteId> {
        let own =
            |site: SiteId| self.model.price[site.index()] - self.lambdas[site.index()] as Cost;
        let own: Vec<Cost> = self.model.sites().map(own).collect();
        self.cheapest_of_groups(count, |site| own[site.index()])
    }
}

/// `model` with no free candidate but `sites`.
fn confined(model: &Model, sites: Vec<SiteId>) -> Model {
    let (mut confined, mut is_kept) = (model.clone(), vec![false; model.site_count()]);
    sites.iter().for_each(|site| is_kept[site.index()] = true);
    for site in model
        .rows
        .sites_with(Role::Free)
        .filter(|it| !is_kept[it.index()])
    {
        confined.rows.role[site.index()] = Role::Forbidden;
    }
    confined
}
