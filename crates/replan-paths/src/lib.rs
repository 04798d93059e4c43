//! Shortest paths with one tie rule.
//!
//! A site prefers the source with the least **(distance, hops, source id)**, and its next hop is the
//! lowest neighbour that lies on such a path. So even with ties and zero lengths each source's cell
//! is connected and closed under "next hop", and all functions here agree with each other.
//!
//! ```
//! use replan_paths::{Graph, SiteId};
//!
//! let path = Graph::unweighted(3, [(0, 1), (1, 2)])?;
//! let [left, middle, right] = [0, 1, 2].map(SiteId::new);
//! let cells = replan_paths::nearest_sources(&path, &[right, left]);
//! assert_eq!(cells.source(middle), Some(left));
//! assert_eq!(replan_paths::all_pairs(&path).distance(left, right), 2);
//! # Ok::<(), replan_graph::GraphError>(())
//! ```

mod blocks;
mod cells;
mod eliminate;
mod flood;
mod matrix;
mod packed;
#[cfg(test)]
mod tests;

pub use cells::{Bridge, Cells, nearest_sources, single_source};
pub use flood::Flood;
pub use matrix::{DistanceMatrix, all_pairs, all_pairs_until};
pub use replan_graph::{Graph, GraphError, Length, Link, SiteId};

/// The distance between sites that no path joins. It can be added to itself without overflow.
pub const UNREACHABLE: Length = i64::MAX / 2;
