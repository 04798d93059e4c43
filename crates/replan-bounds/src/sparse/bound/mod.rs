//! A Lagrangian lower bound in the network's own links.
//!
//! The write tree of a placement `S` covers a subtree `T` of the network that holds `S` and is no
//! longer. Client `v` pays `∫ [S misses B(t)] dt`, where the ball `B(t)` holds the sites that serve it
//! for at most `t`. That indicator is never below any of
//!
//! - `0`,
//! - `1 - replicas in B(t)`,
//! - `1 - (sites of T in B(t) - links of T in B(t))`: the bracket counts the pieces of `T` in the ball.
//!
//! Three radii for each client, which are the multipliers, choose one of these for each `t`. Summed
//! over the clients, that is a constant, a gain for each replica, a prize for each site of `T` and an
//! extra cost on each link. [`subproblem`] bounds the best `S` and `T` for those, and subgradient
//! steps move the radii. Any radii give a true bound; floating point only ever chooses them.
//!
//! Balls of all clients would take quadratic memory where replicas are few. So the ascent starts with
//! large [`groups`] of clients, and splits them while their balls fit.

mod balls;
mod groups;
mod layout;
mod prizes;
mod relaxation;
mod subproblem;
mod subtree;
#[cfg(test)]
mod tests;

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Instance, Meter, ReplicaSet, Stop};

use super::cells::Cells;
use crate::sparse::tuning::{
    BOUND_BYTES_PER_LINK, BOUND_BYTES_PER_SITE, FINAL_PATIENCE, FIRST_PAIRS, FIRST_STEP, LAST_STEP,
    LEAST_FIRST_PAIRS, MEMORY_FILL, MOST_ENTRIES, NEGLIGIBLE, NOTABLE, RESUMED_STEP, SPLIT,
    SPLITTING_STEP, STEP_AFTER_SPLIT, STEP_DECAY, STEP_PATIENCE, STEPS_BETWEEN_REGROUPINGS,
};
use balls::Balls;
pub(super) use layout::Layout;
use relaxation::Relaxation;

pub(super) struct Bound<'a> {
    relaxation: Relaxation<'a>,
    meter: Meter<'a>,
    /// No allowed placement costs less.
    pub value: Cost,
    group_size: usize,
    /// No group size below this fits in memory.
    smallest_group: usize,
    most_entries: usize,
    needs_regrouping: bool,
    step: f64,
    /// The best bound with this group size, and the steps since it last rose notably.
    record: Cost,
    stalled: u32,
    since_regrouping: u32,
    is_finished: bool,
}

impl<'a> Bound<'a> {
    /// Fails if the memory allowed cannot hold even a few entries for each site.
    pub fn new(
        instance: &'a Instance,
        layout: &'a Layout<'a>,
        best: &ReplicaSet,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (sites, links) = (instance.site_count(), instance.graph().link_count());
        let fixed = BOUND_BYTES_PER_SITE * sites + BOUND_BYTES_PER_LINK * links;
        // A growing vector may hold twice what it needs.
        let entry = 2 * Balls::BYTES_PER_ENTRY;
        budget.check_memory(fixed + entry * 2 * (sites + links))?;
        u32::try_from(layout.item_count()).map_err(|_| Stop::MemoryLimit)?;
        let spare = budget.memory.map_or(usize::MAX, |memory| memory - fixed);
        let mut meter = Meter::new(budget);
        let cells = Cells::around(instance.graph(), &best.replicas, &mut meter)?;
        let group_size = first_group_size(instance, &cells);
        budget.check()?;
        Ok(Self {
            relaxation: Relaxation::new(instance, layout, best, &cells),
            meter,
            value: 0,
            group_size,
            smallest_group: 1,
            most_entries: MOST_ENTRIES.min(spare / entry),
            needs_regrouping: true,
            step: FIRST_STEP,
            record: Cost::MIN,
            stalled: 0,
            since_regrouping: 0,
            is_finished: false,
        })
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Lengthens a step that has run down, which lets the radii leave the place where they stalled.
    pub fn resume(&mut self) {
        if self.step < LAST_STEP {
            (self.step, self.record, self.is_finished) = (RESUMED_STEP, Cost::MIN, false);
        }
    }

    /// The sites that the relaxation would open; a good start for a search.
    pub fn open_sites(&self) -> &[SiteId] {
        &self.relaxation.subproblem.replicas
    }

    /// Raises the bound for about `steps` steps. After an error only `value` is of any use.
    pub fn advance(&mut self, best: &ReplicaSet, steps: u64) -> Result<(), Stop> {
        let end = self.meter.spent() + steps;
        while self.meter.spent() < end && !self.is_finished && self.value < best.cost {
            if self.needs_regrouping {
                self.regroup(best)?;
                continue;
            }
            let bound = self.relaxation.step(self.step, &mut self.meter)?;
            self.value = self.value.max(bound);
            self.steer(bound, best.cost);
        }
        Ok(())
    }

    fn regroup(&mut self, best: &ReplicaSet) -> Result<(), Stop> {
        let (size, most) = (self.group_size, self.most_entries);
        if self.relaxation.regroup(best, size, most, &mut self.meter)? {
            self.needs_regrouping = false;
            self.since_regrouping = 0;
        } else {
            self.is_finished = size > u32::MAX as usize;
            self.group_size = size + size.div_ceil(2);
            self.smallest_group = self.group_size;
            self.record = Cost::MIN;
        }
        Ok(())
    }

    /// Shortens the step when the bound stalls, and splits the groups when the step is short.
    fn steer(&mut self, bound: Cost, cost: Cost) {
        let gap = (cost - bound) as f64;
        let is_notable = bound.saturating_sub(self.record) as f64
            > (NOTABLE * gap).max(NEGLIGIBLE * cost as f64);
        if is_notable {
            (self.record, self.stalled) = (bound, 0);
        }
        self.stalled += 1;
        self.since_regrouping += 1;
        let at_limit = self.relaxation.at_limit();
        self.needs_regrouping = at_limit * f64::from(self.since_regrouping) > 1.0
            && self.since_regrouping >= STEPS_BETWEEN_REGROUPINGS;
        let room = self.most_entries as f64 / self.relaxation.entry_count().max(1) as f64;
        let finer = (self.group_size as f64 / (MEMORY_FILL * room).min(SPLIT)).ceil() as usize;
        let finer = finer.max(self.smallest_group);
        let is_finest = finer >= self.group_size;
        if self.stalled
            <= if is_finest {
                FINAL_PATIENCE
            } else {
                STEP_PATIENCE
            }
        {
            return;
        }
        self.stalled = 0;
        self.step *= STEP_DECAY;
        tracing::trace!(
            "sparse bound: {}, step {:.4}, groups of {}, {} entries",
            self.record,
            self.step,
            self.group_size,
            self.relaxation.entry_count()
        );
        if is_finest {
            self.is_finished = self.step < LAST_STEP;
        } else if self.step < SPLITTING_STEP {
            (self.group_size, self.needs_regrouping) = (finer, true);
            (self.step, self.record) = (STEP_AFTER_SPLIT, Cost::MIN);
        }
    }
}

/// A size at which the balls take about as long to read as the rest of a step takes.
fn first_group_size(instance: &Instance, cells: &Cells) -> usize {
    let mut sizes = vec![0usize; instance.site_count()];
    for site in instance.graph().sites() {
        sizes[cells.route(site).replica.index()] += 1;
    }
    let pairs: usize = sizes.iter().map(|size| size * size).sum();
    (pairs / (FIRST_PAIRS * instance.site_count()).max(LEAST_FIRST_PAIRS)).max(1)
}
