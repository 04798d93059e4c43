//! Upper and lower bounds on the cost of a placement, and what they rule out.

pub mod sparse;

mod dense;
mod rules;

pub use dense::{Dense, Relaxation};
pub use rules::Rules;
