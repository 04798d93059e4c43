//! Exact replica placement by dynamic programming over a tree decomposition.

mod envelope;
#[allow(dead_code)]
mod walk;

pub use envelope::{Envelope, EnvelopeError};
