#![doc = include_str!("../README.md")]

mod bits;
mod decomposition;
mod elimination;
mod exact;
mod fallback;
mod greedy;
mod limits;
mod lower_bound;
mod nice;
pub mod petgraph;
mod search;
mod thin;
mod treewidth;
mod validate;

pub use decomposition::TreeDecomposition;
pub use greedy::{Greedy, min_degree, min_fill};
pub use limits::{Options, Stop};
pub use lower_bound::lower_bound;
pub use nice::{NiceDecomposition, NiceNode};
pub use replan_graph::{Graph, GraphError, SiteId};
pub use thin::width_at_most_two;
pub use treewidth::{Treewidth, exact, heuristic};
pub use validate::InvalidDecomposition;
