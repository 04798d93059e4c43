//! Set partitions for dynamic programs on graphs.
//!
//! [`Partition`] is the algebra on any ordered type: refinement, restriction, closure, the partition
//! that a graph induces, and the spanning trees and forests that go with a partition.
//! [`PackedPartition`] holds up to 16 elements in one word, for the keys of a table.
//!
//! ```
//! use replan_partition::Partition;
//!
//! let left = Partition::induced([1, 2, 3, 4], [(1, 9), (9, 2)]);
//! let right = Partition::from_blocks([vec![1], vec![2, 3], vec![4]])?;
//! let both = left.closure(&right);
//! assert_eq!(both.to_string(), "{1, 2, 3} {4}");
//! assert!(left.refines(&both));
//! assert_eq!(both.minimum_spanning_tree(|a: &i32, b| a.abs_diff(*b)).weight, 1);
//! # Ok::<(), replan_partition::PartitionError>(())
//! ```

mod error;
mod forest;
mod packed;
mod partition;
mod sets;
#[cfg(test)]
mod tests;

pub use error::PartitionError;
pub use forest::{Forest, MAX_INTERIOR};
pub use packed::PackedPartition;
pub use partition::Partition;
