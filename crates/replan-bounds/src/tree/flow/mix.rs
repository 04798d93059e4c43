//! Reflection and Halpern's pull: each iterate overshoots its step, and is drawn back to the restart.

use crate::tree::lanes::*;

/// A number with its value at the last restart.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pulled<T> {
    pub now: T,
    pub start: T,
}

impl Pulled<f32> {
    pub fn at(value: f32) -> Self {
        Self {
            now: value,
            start: value,
        }
    }
}

impl Pulled<Lanes> {
    pub fn splat(value: f32) -> Self {
        let now = Lanes::splat(value);
        Self { now, start: now }
    }

    pub fn add_to_lane(&mut self, lane: usize, amount: f32) {
        self.now.0[lane] += amount;
        self.start.0[lane] += amount;
    }

    #[inline(always)]
    pub fn is_zero<S: Simd>(&self, simd: S) -> bool {
        (self.now.load(simd).abs() + self.start.load(simd).abs()).reduce_max() == 0.0
    }

    /// Returns the square of the move since the last restart.
    #[inline(always)]
    pub fn restart<S: Simd>(&mut self, simd: S) -> f32x16<S> {
        let moved = self.now.load(simd) - self.start.load(simd);
        self.start = self.now;
        moved * moved
    }
}

/// How a step's result, the iterate and the restart make the next iterate.
#[derive(Clone, Copy)]
pub(super) struct Mix<T = f32> {
    stepped: T,
    now: T,
    start: T,
}

impl Mix {
    /// The last step of a round is taken as it is, and becomes the next restart.
    pub fn at(step: usize, steps: usize) -> Self {
        let start = 1.0 / (step + 2) as f32;
        match step + 1 == steps {
            true => Self {
                stepped: 1.0,
                now: 0.0,
                start: 0.0,
            },
            false => Self {
                stepped: 2.0 * (1.0 - start),
                now: start - 1.0,
                start,
            },
        }
    }

    /// Moves `value` on, and returns its reflection through `stepped`.
    #[inline(always)]
    pub fn apply(self, value: &mut Pulled<f32>, stepped: f32) -> f32 {
        let reflected = 2.0 * stepped - value.now;
        value.now = self.stepped * stepped + self.now * value.now + self.start * value.start;
        reflected
    }

    #[inline(always)]
    pub fn in_lanes<S: Simd>(self, simd: S) -> Mix<f32x16<S>> {
        Mix {
            stepped: f32x16::splat(simd, self.stepped),
            now: f32x16::splat(simd, self.now),
            start: f32x16::splat(simd, self.start),
        }
    }
}

impl<S: Simd> Mix<f32x16<S>> {
    /// Moves `value` on, and returns its reflection through `stepped`.
    #[inline(always)]
    pub fn apply(self, value: &mut Lanes, start: &Lanes, stepped: f32x16<S>) -> f32x16<S> {
        let (now, start) = (value.load(stepped.simd), start.load(stepped.simd));
        value.store(self.stepped * stepped + (self.now * now + self.start * start));
        stepped + stepped - now
    }
}
