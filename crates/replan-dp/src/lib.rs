//! Exact replica placement by dynamic programming over a tree decomposition.

mod envelope;
mod fold;
mod label;
mod trace;

pub use envelope::{Envelope, EnvelopeError};
#[doc(hidden)]
pub use fold::{Kernel, solve_folded};
pub use label::solve_labels;
#[doc(hidden)]
pub use label::{Verdict, solve_shortlist};
