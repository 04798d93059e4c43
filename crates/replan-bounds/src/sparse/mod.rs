//! Placements and lower bounds for networks too large for a distance matrix.
//!
//! Everything here works on the network's own links, in near-linear memory.

mod bound;
mod cells;
mod drive;
mod first;
mod quick;
mod renumber;
mod search;
mod short_tree;
#[cfg(test)]
mod tests;
mod tuning;

pub use drive::bracket_with;
pub use drive::{Bracket, bracket};

pub(crate) use first::first_replicas;

pub(crate) use quick::quick_bound;
