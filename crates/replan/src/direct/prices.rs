//! Replica prices under direct writes: lower bounds that are made exact one site at a time.

use std::time::{Duration, Instant};

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Instance, ReplicaSet, Role, Stop};
use replan_paths::{Cells, UNREACHABLE, single_source};

use crate::margins::BRIEF;

/// The sites whose distances give the first lower bounds. Each takes a search and a sort.
const MOST_LANDMARKS: usize = 16;
/// After each round, this many more prices are made exact for each that is. So a few rounds reach
/// all sites, and a run that needs only one or two pays for few.
const GROWTH: usize = 3;

pub(super) struct Prices<'a> {
    /// Its prices are no more than the true ones.
    pub instance: Instance,
    storage: Vec<Cost>,
    writes: &'a [Cost],
    writers: usize,
    exact: Vec<bool>,
    /// The least that making one price exact has taken.
    time_to_learn: Duration,
}

impl<'a> Prices<'a> {
    /// Starts from the storage prices of `instance`, and from landmarks far from each other.
    pub fn new(instance: Instance, writes: &'a [Cost], budget: &Budget) -> Self {
        let sites = instance.site_count();
        let mut prices = Self {
            storage: instance.price.clone(),
            instance,
            writes,
            writers: super::sums::writers(writes),
            exact: vec![false; sites],
            time_to_learn: Duration::MAX,
        };
        let mut to_landmarks = vec![UNREACHABLE; sites];
        for _ in 0..(sites / 4).clamp(1, MOST_LANDMARKS) {
            let allowed = (0..sites).filter(|&at| prices.instance.role[at] != Role::Forbidden);
            let farthest = allowed.max_by_key(|&at| to_landmarks[at]).unwrap_or(0);
            let cells = prices.learn(SiteId::new(farthest));
            for (at, distance) in to_landmarks.iter_mut().enumerate() {
                *distance = cells.distance(SiteId::new(at)).min(*distance);
            }
            if budget.check().is_err() {
                break;
            }
        }
        prices
    }

    pub fn is_exact(&self, site: SiteId) -> bool {
        self.exact[site.index()]
    }

    /// The candidates whose price is still a lower bound.
    pub fn inexact(&self) -> impl Iterator<Item = SiteId> {
        let is_allowed = |site: SiteId| self.instance.role[site.index()] != Role::Forbidden;
        (self.instance.graph().sites()).filter(move |&it| is_allowed(it) && !self.is_exact(it))
    }

    /// Makes more prices exact for as long as `budget` lasts: the lowest, which a solution is the
    /// likeliest to choose next.
    pub fn learn_more(&mut self, budget: &Budget) {
        let mut sites: Vec<SiteId> = self.inexact().collect();
        sites.sort_by_key(|site| self.instance.price[site.index()]);
        sites.truncate(GROWTH * self.exact.iter().filter(|&&exact| exact).count());
        for site in sites.into_iter().take_while(|_| budget.check().is_ok()) {
            self.learn(site);
        }
    }

    /// Makes the price of `landmark` exact and raises the others: by the triangle inequality, two
    /// sites are at least as far apart as their distances to the landmark differ.
    fn learn(&mut self, landmark: SiteId) -> Cells {
        let (graph, started) = (self.instance.graph(), Instant::now());
        let cells = single_source(graph, landmark);
        let place = |site| (cells.distance(site), site.index());
        let mut sites: Vec<_> = graph.sites().map(place).collect();
        sites.sort_unstable();
        let travel = |&(distance, at): &(Cost, usize)| distance * self.writes[at];
        let mut sum: Cost = sites.iter().map(travel).sum();
        let (mut slope, mut previous) = (-self.writes.iter().sum::<Cost>(), 0);
        for (distance, at) in sites {
            sum += slope * (distance - previous);
            (slope, previous) = (slope + 2 * self.writes[at], distance);
            self.instance.price[at] = self.instance.price[at].max(self.storage[at] + sum);
        }
        self.exact[landmark.index()] = true;
        self.time_to_learn = self.time_to_learn.min(started.elapsed());
        cells
    }

    fn time_for(&self, searches: usize) -> Duration {
        self.time_to_learn.saturating_mul(searches as u32)
    }

    /// What `budget` leaves if `answer` must be priced again within it. That takes a search from
    /// each replica or from each writer.
    pub fn before_pricing(&self, answer: Option<&ReplicaSet>, budget: &Budget) -> Budget {
        let replicas = answer.map_or(0, |answer| answer.replicas.len());
        budget.less_time(self.time_for(replicas.min(self.writers)))
    }

    /// The true cost of `replicas`. It fails unless there is time both to find it and to price them
    /// again.
    pub fn evaluate(
        &mut self,
        replicas: Vec<SiteId>,
        budget: &Budget,
    ) -> Result<Option<ReplicaSet>, Stop> {
        let unlimited = Budget::default();
        let is_brief = self.time_for(2 * replicas.len()) <= BRIEF;
        let budget = if is_brief { &unlimited } else { budget };
        for &replica in &replicas {
            if !self.is_exact(replica) {
                budget.check()?;
                self.learn(replica);
            }
        }
        let found = self.instance.evaluate(replicas);
        self.before_pricing(found.as_ref(), budget).check()?;
        Ok(found)
    }
}
