//! The network that the other replan crates work on: typed ids, flat adjacency and site names.
//!
//! ```
//! use replan_graph::{Graph, Link, SiteId};
//!
//! let [a, b, c] = [0, 1, 2].map(SiteId::new);
//! let graph = Graph::new(3, [Link::new(a, b, 7), Link::new(b, c, 2), Link::new(b, a, 4)])?;
//! assert_eq!(graph.length(a, b), Some(4));
//! assert_eq!(graph.neighbours(b), [a, c]);
//! # Ok::<(), replan_graph::GraphError>(())
//! ```

mod components;
mod convert;
#[cfg(feature = "generate")]
#[doc(hidden)]
pub mod generate;
mod graph;
mod names;
#[cfg(test)]
mod tests;
mod trees;
#[doc(hidden)]
pub mod wording;

pub use components::Components;
pub use graph::{Graph, GraphError, Length, Link, MAX_PATH_LENGTH, SiteId};
#[doc(hidden)]
pub use names::nearest_names;
pub use names::{NameError, Names};
#[doc(hidden)]
pub use trees::HangingTrees;
