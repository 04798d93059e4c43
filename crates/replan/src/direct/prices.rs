//! Replica prices under direct writes: lower bounds that are made exact one site at a time.

use std::time::{Duration, Instant};

use replan_graph::SiteId;
use replan_model::{Budget, Candidate, Cost, Instance, Role, Stop};
use replan_paths::{Cells, UNREACHABLE, single_source};

use crate::margins::BRIEF;

const MOST_LANDMARKS: usize = 16;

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
            writers: writes.iter().filter(|&&writes| writes > 0).count(),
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
    pub fn before_pricing(&self, answer: Option<&Candidate>, budget: &Budget) -> Budget {
        let replicas = answer.map_or(0, |answer| answer.replicas.len());
        budget.less_time(self.time_for(replicas.min(self.writers)))
    }

    /// The true cost of `replicas`. It fails unless there is time both to find it and to price them again.
    pub fn evaluate(
        &mut self,
        replicas: Vec<SiteId>,
        budget: &Budget,
    ) -> Result<Option<Candidate>, Stop> {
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
