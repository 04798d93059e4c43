//! Tree decompositions of undirected graphs.

mod bits;
mod decomposition;
mod elimination;
mod greedy;
mod nice;
mod thin;
mod validate;

pub use decomposition::TreeDecomposition;
pub use greedy::{Greedy, min_degree, min_fill};
pub use nice::{NiceDecomposition, NiceNode};
pub use thin::width_at_most_two;
pub use validate::InvalidDecomposition;
