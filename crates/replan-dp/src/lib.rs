//! Exact replica placement by dynamic programming over a tree decomposition.

mod envelope;
mod label;
#[allow(dead_code)]
mod walk;

pub use label::solve_labels;
#[doc(hidden)]
pub use label::{Verdict, solve_shortlist};

pub use envelope::{Envelope, EnvelopeError};
