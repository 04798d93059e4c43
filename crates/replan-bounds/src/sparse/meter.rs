//! Counting work, so that turns end at the same point on every machine.

use replan_model::{Budget, Stop};

/// Steps between two looks at the clock: well under a millisecond.
const CHECK_EVERY: u64 = 4096;

/// Counts steps, each about as dear as settling a site in Dijkstra's algorithm, and watches the budget.
pub(super) struct Meter<'a> {
    budget: &'a Budget,
    steps: u64,
    next_check: u64,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            budget,
            steps: 0,
            next_check: 0,
        }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps < self.next_check {
            return Ok(());
        }
        self.next_check = self.steps + CHECK_EVERY;
        self.budget.check()
    }
}
