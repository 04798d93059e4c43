#![doc = include_str!("../README.md")]

pub mod sparse;

mod dense;
mod rules;

pub use dense::{Dense, Relaxation};
pub use rules::Rules;
