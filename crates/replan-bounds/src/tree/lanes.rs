//! Rows of numbers in blocks of sixteen, the unit of every vectorised loop.
//!
//! Kernels are generic over [`Simd`] and inlined into one [`vectorised!`] call, which picks the
//! processor's best instruction set when it runs.

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd::{f32x16, i32x16};

pub(crate) const LANES: usize = 16;

/// One cache line of numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes<T = f32>(pub [T; LANES]);

impl Lanes {
    pub const ZERO: Self = Self::splat(0.0);

    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f32x16<S>) {
        value.store_array(&mut self.0);
    }
}

impl Lanes<i32> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i32x16<S> {
        i32x16::load_array_ref(simd, &self.0)
    }
}

/// Asks the processor to fetch `item` into its cache, and does not wait for that. On thousands of
/// sites it nearly halves the time of the arcs' step.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(item: Option<&T>) {
    if let Some(_item) = item {
        // SAFETY: every x86-64 processor has this instruction, which writes nothing and cannot fault.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_item).cast());
        }
    }
}

/// Entry `at` of a row.
#[inline(always)]
pub(crate) fn lane<T: Copy>(row: &[Lanes<T>], at: usize) -> T {
    row[at / LANES].0[at % LANES]
}

/// Entry `at` of a row.
#[inline(always)]
pub(crate) fn lane_mut<T>(row: &mut [Lanes<T>], at: usize) -> &mut T {
    &mut row[at / LANES].0[at % LANES]
}

/// `vectorised!(simd => kernel(simd, …))` runs an `#[inline(always)]` kernel.
macro_rules! vectorised {
    ($simd:ident => $call:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $call)
    };
}
pub(crate) use vectorised;
