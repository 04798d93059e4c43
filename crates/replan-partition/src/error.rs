//! Why an operation has no result.

use std::fmt;

use crate::MAX_INTERIOR;

/// Why an operation on partitions has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartitionError {
    /// The blocks at these two positions share an element.
    Overlap(usize, usize),
    /// No spanning forest respects the partition.
    NoForest,
    /// This many interior vertices are more than [`MAX_INTERIOR`].
    TooManyInterior(usize),
}

impl fmt::Display for PartitionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Overlap(a, b) => write!(f, "blocks {a} and {b} share an element"),
            Self::NoForest => write!(f, "no spanning forest respects the partition"),
            Self::TooManyInterior(count) => {
                write!(f, "{count} interior vertices are more than {MAX_INTERIOR}")
            }
        }
    }
}

impl std::error::Error for PartitionError {}
