//! Placements and lower bounds for networks too large for a distance matrix.
//!
//! Everything here works on the network's own links, in near-linear memory.

mod first;
mod quick;
#[cfg(test)]
mod tests;

pub use first::first_placement;
pub use quick::quick_bound;
