#![doc = include_str!("../README.md")]

pub mod sparse;

mod dense;
mod rules;

#[doc(hidden)]
pub use dense::{Dense, Relaxation};
#[doc(hidden)]
pub use rules::Rules;
