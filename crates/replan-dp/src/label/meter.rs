//! Counting work and memory, and the ways in which a run ends early.

use replan_model::{Budget, Stop};

/// Units of work between looks at the clock and the memory.
const CHECK_EVERY: u64 = 1 << 11;

/// This many comparisons or look-ups make one unit of work.
pub(super) const STEPS_PER_UNIT: usize = 16;

/// Why a run has no replica set to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// No set survives.
    Empty,
    /// The work ran out.
    TooLarge,
    /// A row has more replicas than its partitions can hold.
    TooWide,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(super) struct Meter<'a> {
    budget: &'a Budget,
    spent: u64,
    cap: u64,
    next_check: u64,
    /// The bytes held by all but the table that is being written.
    pub held: usize,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, cap: u64) -> Self {
        Self {
            budget,
            spent: 0,
            cap,
            next_check: 0,
            held: 0,
        }
    }

    /// Counts work. `growing` gives the bytes in use beyond those `held`, and is seldom called.
    #[inline]
    pub fn spend(&mut self, units: usize, growing: impl FnOnce() -> usize) -> Result<(), Halt> {
        self.spent += units as u64;
        match self.spent < self.next_check {
            true => Ok(()),
            false => self.check(growing()),
        }
    }

    /// Counts steps that are much cheaper than an entry and take no memory.
    #[inline]
    pub fn spend_steps(&mut self, steps: usize) -> Result<(), Halt> {
        self.spend(steps.div_ceil(STEPS_PER_UNIT), || 0)
    }

    #[cold]
    fn check(&mut self, growing: usize) -> Result<(), Halt> {
        if self.spent > self.cap {
            return Err(Halt::TooLarge);
        }
        self.next_check = (self.spent + CHECK_EVERY).min(self.cap.saturating_add(1));
        self.budget.check()?;
        Ok(self.budget.check_memory(self.held + growing)?)
    }

    /// Counts `bytes` as held from now on, if they fit. Call it before allocating them.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Halt> {
        self.held = self.held.saturating_add(bytes);
        Ok(self.budget.check_memory(self.held)?)
    }

    pub fn release(&mut self, bytes: usize) {
        self.held -= bytes;
    }

    pub fn budget_left(&self) -> Budget {
        self.budget.less_memory(self.held)
    }

    pub fn left(&self) -> u64 {
        self.cap.saturating_sub(self.spent)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }
}

/// The memory behind a vector.
pub(super) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
