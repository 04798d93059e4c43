//! Counting an engine's work and memory, and the ways in which it ends without a placement.
//!
//! Work is counted in units of the engine's choice and not in time, so a limit on it ends a run at
//! the same point on every machine.

use crate::{Budget, Stop};

/// Units of work between looks at the clock and the memory. A unit takes at most a few
/// microseconds, so a stop is noticed within milliseconds, and the clock costs next to nothing.
const CHECK_EVERY: u64 = 1 << 12;

/// Why an exact engine has no placement to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It has proven that there is none among those that it was to consider.
    Infeasible,
    /// It needs more work than the [`Meter`] allows, or more entries than it can number.
    TooLarge,
    /// A bag holds more replicas than its tables can.
    TooWide,
    /// The budget ran out.
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Halt {
    /// The result of a run with no limit on its work, where only memory can make it too large.
    pub fn settle<T>(result: Result<T, Self>) -> Result<Option<T>, Stop> {
        match result {
            Ok(found) => Ok(Some(found)),
            Err(Self::Infeasible) => Ok(None),
            Err(Self::TooLarge | Self::TooWide) => Err(Stop::MemoryLimit),
            Err(Self::Stopped(stop)) => Err(stop),
        }
    }
}

/// Counts work and memory against a [`Budget`], and perhaps against a limit on the work.
#[derive(Debug)]
pub struct Meter<'a> {
    budget: &'a Budget,
    spent: u64,
    limit: u64,
    next_check: u64,
    /// The bytes held by all but the table that is being written.
    pub held: usize,
}

impl<'a> Meter<'a> {
    /// This many comparisons or look-ups make one unit of work.
    pub const STEPS_PER_UNIT: usize = 16;

    /// A meter with no limit on the work.
    pub fn new(budget: &'a Budget) -> Self {
        Self::with_limit(budget, u64::MAX)
    }

    /// A meter on which [`spend`](Self::spend) fails after `limit` units.
    pub fn with_limit(budget: &'a Budget, limit: u64) -> Self {
        Self {
            budget,
            spent: 0,
            limit,
            next_check: 0,
            held: 0,
        }
    }

    /// Counts the work of a search that only the clock or an interrupt can end.
    #[inline]
    pub fn tick(&mut self, units: usize) -> Result<(), Stop> {
        self.spent += units as u64;
        match self.spent < self.next_check {
            true => Ok(()),
            false => self.check_clock(),
        }
    }

    /// Counts work. `growing` gives the bytes in use beyond those `held`, and is seldom called.
    #[inline]
    pub fn spend(&mut self, units: usize, growing: impl FnOnce() -> usize) -> Result<(), Halt> {
        self.spent += units as u64;
        match self.spent < self.next_check {
            true => Ok(()),
            false => self.check_all(growing()),
        }
    }

    /// Counts steps that are much cheaper than a unit and take no memory.
    #[inline]
    pub fn spend_steps(&mut self, steps: usize) -> Result<(), Halt> {
        self.spend(steps.div_ceil(Self::STEPS_PER_UNIT), || 0)
    }

    #[cold]
    fn check_clock(&mut self) -> Result<(), Stop> {
        self.next_check = (self.spent + CHECK_EVERY).min(self.limit.saturating_add(1));
        self.budget.check()
    }

    #[cold]
    fn check_all(&mut self, growing: usize) -> Result<(), Halt> {
        if self.spent > self.limit {
            return Err(Halt::TooLarge);
        }
        self.check_clock()?;
        Ok(self.budget.check_memory(self.held + growing)?)
    }

    /// Counts `bytes` as held from now on, if they fit. Call it before allocating them.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Halt> {
        self.held = self.held.saturating_add(bytes);
        Ok(self.budget.check_memory(self.held)?)
    }

    /// Counts `bytes` as held no longer.
    pub fn release(&mut self, bytes: usize) {
        self.held -= bytes;
    }

    /// The whole budget.
    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    /// The budget less the memory that is held.
    pub fn budget_left(&self) -> Budget {
        self.budget.less_memory(self.held)
    }

    /// The work that may still be done.
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// The work done.
    pub fn spent(&self) -> u64 {
        self.spent
    }
}
