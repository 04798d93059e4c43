//! Lowering a measure by bisection, until nothing is less than the best.
//!
//! Questions near the least value are by far the hardest, and only one of them must be answered:
//! whether anything is less than the best. So the others get little effort, and may stay open.

use replan::{Decimal, SolveError};

use crate::measure::Found;

/// Bisection gives way to the last question once the range is no more than this share of the best.
const NARROW: f64 = 1e-3;

/// Whether anything is less than some value.
pub(crate) enum Reply {
    Yes(Found),
    No,
    /// It was given up.
    Open,
}

pub(crate) struct Descent {
    pub best: Found,
    /// Nothing is less.
    pub bound: Decimal,
    /// Nothing less was found, with little effort.
    floor: Decimal,
    /// The exponent of the finest digit among the values so far.
    exponent: i32,
}

impl Descent {
    pub fn new(best: Found, bound: Decimal) -> Self {
        let exponent = best.value.exponent().min(0);
        Self {
            best,
            bound,
            floor: bound,
            exponent,
        }
    }

    pub fn is_proven(&self) -> bool {
        self.bound >= self.best.value
    }

    /// The least round value above the bound.
    pub fn above_bound(&self) -> Decimal {
        Decimal::from_units(self.bound.floor_units(self.exponent) + 1, self.exponent)
            .min(self.best.value)
    }

    /// A round value between `low` and `high`, unless they are close.
    pub fn between(&self, low: Decimal, high: Decimal) -> Option<Decimal> {
        let middle = ((low + high) * Decimal::new(5, -1)).floor_units(self.exponent);
        let middle = Decimal::from_units(middle, self.exponent);
        (low < middle && middle < high && low.to_f64() < (1.0 - NARROW) * high.to_f64())
            .then_some(middle)
    }

    /// Takes in the `reply` to whether anything is less than `value`.
    pub fn learn(&mut self, value: Decimal, reply: Reply) {
        match reply {
            Reply::Yes(found) => {
                self.exponent = self.exponent.min(found.value.exponent());
                self.best = found;
                if self.floor >= self.best.value {
                    // Little effort has missed something, so a little below is worth another look.
                    let lower = Decimal::from_f64(self.best.value.to_f64() * (1.0 - 8.0 * NARROW));
                    self.floor = lower.unwrap_or_default().max(self.bound);
                }
            }
            Reply::No => (self.bound, self.floor) = (value, self.floor.max(value)),
            Reply::Open => self.floor = self.floor.max(value),
        }
    }

    /// Asks `quickly` whether anything is less than one value after another, while bisection pays.
    pub fn bisect(
        &mut self,
        mut quickly: impl FnMut(Decimal) -> Result<Reply, SolveError>,
    ) -> Result<(), SolveError> {
        while let Some(value) = self.between(self.floor, self.best.value) {
            let reply = quickly(value)?;
            self.learn(value, reply);
        }
        Ok(())
    }

    /// Goes on until the best is proven or the last question stays open. `ask` is told if it is that.
    pub fn finish(
        &mut self,
        mut ask: impl FnMut(Decimal, bool) -> Result<Reply, SolveError>,
    ) -> Result<(), SolveError> {
        loop {
            self.bisect(|value| ask(value, false))?;
            if self.is_proven() {
                return Ok(());
            }
            match ask(self.best.value, true)? {
                Reply::Open => return Ok(()),
                reply => self.learn(self.best.value, reply),
            }
        }
    }
}
