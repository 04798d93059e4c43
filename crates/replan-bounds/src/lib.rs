//! Upper and lower bounds on the cost of a placement, and what they rule out.

pub mod sparse;

mod dense;
mod rules;

pub use dense::{Dense, Relaxation};
pub use rules::Rules;

static K: [std::sync::atomic::AtomicU32; 64] =
    [const { std::sync::atomic::AtomicU32::new(u32::MAX) }; 64];
#[doc(hidden)]
#[inline(always)]
pub fn knob(i: usize, d: f32) -> f32 {
    let v = K[i].load(std::sync::atomic::Ordering::Relaxed);
    if v == u32::MAX { d } else { f32::from_bits(v) }
}
#[doc(hidden)]
pub fn set_knobs(s: &str) {
    for k in &K {
        k.store(u32::MAX, std::sync::atomic::Ordering::Relaxed)
    }
    for kv in s.split(',').filter(|x| x.contains('=')) {
        let (a, b) = kv.split_once('=').unwrap();
        K[a.parse::<usize>().unwrap()].store(
            b.parse::<f32>().unwrap().to_bits(),
            std::sync::atomic::Ordering::Relaxed,
        )
    }
}
