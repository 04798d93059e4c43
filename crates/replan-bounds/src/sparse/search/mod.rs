//! Local search by simulated annealing, in cycles that double in length.
//!
//! The first cycle only descends. Each later one heats the incumbent, or a placement that the lower
//! bound suggested, and cools it again. A move that breaks more constraints is never taken and one
//! that breaks fewer always is, so the search can also start from a set that is not allowed.

mod moves;
mod state;
#[cfg(test)]
mod tests;
mod write_tree;

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Instance, Meter, ReplicaSet, Stop};

use moves::Mover;
use state::State;

use crate::sparse::tuning::{
    COLDEST, COOLING_SHARE, CYCLE_PATIENCE, FIRST_CYCLE, HOTTEST, LONG_CYCLE, PRICING_INTERVAL,
    PRICINGS_TO_SETTLE, SLIGHT, WARM,
};

pub(super) struct Search<'a> {
    state: State<'a>,
    mover: Mover,
    meter: Meter<'a>,
    pub best: Option<ReplicaSet>,
    /// Where the next cycle starts instead of the best placement.
    suggestion: Option<Vec<SiteId>>,
    has_last_suggestion: bool,
    cycle: Cycle,
    idle_cycles: u32,
    next_pricing: u64,
}

#[derive(Default)]
struct Cycle {
    number: u32,
    moves: u64,
    first_step: u64,
    hottest: f64,
    best_at_start: Option<Cost>,
}

impl<'a> Search<'a> {
    /// A search from `start`, which must keep the roles and not be empty.
    pub fn new(
        instance: &'a Instance,
        start: Vec<SiteId>,
        best: Option<ReplicaSet>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            state: State::new(instance),
            mover: Mover::new(instance.site_count()),
            meter: Meter::new(budget),
            best,
            has_last_suggestion: false,
            suggestion: Some(start),
            cycle: Cycle::default(),
            idle_cycles: 0,
            next_pricing: 0,
        }
    }

    /// Whether further cycles are unlikely to gain anything.
    pub fn is_finished(&self) -> bool {
        // Finding any placement at all is worth more patience.
        let patience = if self.best.is_some() { 1 } else { 2 } * CYCLE_PATIENCE;
        let owes_a_cycle = self.has_last_suggestion && self.suggestion.is_some();
        self.idle_cycles >= patience && self.cycle.moves == 0 && !owes_a_cycle
    }

    /// Lets a search that has finished take more cycles.
    pub fn resume(&mut self) {
        (self.idle_cycles, self.has_last_suggestion) = (0, false);
    }

    /// Whether the best placement has about its final number of replicas.
    pub fn has_settled(&self) -> bool {
        let sites = self.state.instance.site_count() as u64;
        self.cycle.number > 0 || self.meter.spent() > PRICINGS_TO_SETTLE * PRICING_INTERVAL * sites
    }

    /// Lets a later cycle start from `replicas`, which must keep the roles and not be empty. The
    /// last suggestion gets its cycle even if the search had finished.
    pub fn suggest(&mut self, replicas: &[SiteId], is_last: bool) {
        if !std::mem::replace(&mut self.has_last_suggestion, is_last) {
            self.suggestion = Some(replicas.to_vec());
        }
    }

    /// Searches for about `steps` steps. After an error only `best` is of any use.
    pub fn advance(&mut self, steps: u64) -> Result<(), Stop> {
        let end = self.meter.spent() + steps;
        while self.meter.spent() < end && !self.is_finished() {
            if self.cycle.moves == 0 {
                self.begin_cycle()?;
            }
            let length =
                (FIRST_CYCLE << self.cycle.number.min(24)) * (self.state.replicas.len() as u64 + 4);
            let progress = self.cycle.moves as f64 / length as f64;
            if progress >= 1.0 {
                self.end_cycle()?;
                continue;
            }
            self.try_move(progress)?;
            self.cycle.moves += 1;
            if self.meter.spent() >= self.next_pricing {
                self.price(self.state.replicas.clone())?;
            }
        }
        Ok(())
    }

    fn try_move(&mut self, progress: f64) -> Result<(), Stop> {
        let state = &mut self.state;
        let (violations, cost) = (state.violations(), state.score.cost);
        let hottest = self.cycle.hottest;
        let heat = match hottest > 0.0 && progress < COOLING_SHARE {
            true => hottest * (COLDEST / hottest).powf(progress / COOLING_SHARE),
            false => 0.0,
        };
        let temperature = heat * cost as f64 / state.replicas.len() as f64;
        let tolerance = -temperature * (1.0 - self.mover.rng.f64()).ln();
        self.meter.tick(4)?;
        let is_made = self.mover.make(state, &mut self.meter)?;
        // While constraints are broken, cost is ignored.
        let is_cheap = (state.score.cost - cost) as f64 <= tolerance || violations > 0;
        if is_made
            && (state.violations() < violations || (state.violations() == violations && is_cheap))
        {
            state.commit();
        } else {
            state.undo();
        }
        Ok(())
    }

    fn begin_cycle(&mut self) -> Result<(), Stop> {
        self.cycle.first_step = self.meter.spent();
        self.cycle.best_at_start = self.best.as_ref().map(|best| best.cost);
        let is_due = self.cycle.number.is_multiple_of(2) || self.has_last_suggestion;
        let suggestion = self.suggestion.take_if(|_| is_due);
        // A suggested start gets a low temperature, so that annealing does not undo it.
        self.cycle.hottest = match (self.cycle.number, &suggestion) {
            (0, _) => 0.0,
            (_, Some(_)) => WARM,
            (_, None) => HOTTEST,
        };
        let best = || self.best.as_ref().map(|best| best.replicas.clone());
        let start = suggestion.or_else(best);
        self.price(start.unwrap_or_else(|| self.state.replicas.clone()))
    }

    fn end_cycle(&mut self) -> Result<(), Stop> {
        self.price(self.state.replicas.clone())?;
        let has_gained = self.best.as_ref().is_some_and(|best| {
            let gain = |before| (before - best.cost) as f64 > SLIGHT * best.cost as f64;
            self.cycle.best_at_start.is_none_or(gain)
        });
        let weight = 1 + u32::from(self.meter.spent() - self.cycle.first_step > LONG_CYCLE);
        self.idle_cycles = if has_gained {
            0
        } else {
            self.idle_cycles + weight
        };
        tracing::trace!(
            "sparse search: cycle {} from heat {} ends at {} with {} replicas",
            self.cycle.number,
            self.cycle.hottest,
            self.state.score.cost,
            self.state.replicas.len()
        );
        self.cycle.number += 1;
        self.cycle.moves = 0;
        Ok(())
    }

    /// Loads `replicas`, which makes the write tree minimal again, and keeps them if they are best.
    fn price(&mut self, replicas: Vec<SiteId>) -> Result<(), Stop> {
        self.state.load(&replicas, &mut self.meter)?;
        let sites = self.state.instance.site_count() as u64;
        self.next_pricing = self.meter.spent() + PRICING_INTERVAL * sites;
        let cost = self.state.score.cost;
        if self.state.violations() == 0 && self.best.as_ref().is_none_or(|best| cost < best.cost) {
            self.best = Some(self.state.candidate());
        }
        Ok(())
    }
}
