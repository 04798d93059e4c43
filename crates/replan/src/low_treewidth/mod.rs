//! Networks that are thin, or mostly trees.

mod cycle;
mod envelope;
mod folding;

pub(crate) use self::envelope::{by_envelope, envelope_alone};
pub(crate) use self::folding::by_folding;
