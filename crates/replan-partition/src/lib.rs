//! Set partitions for dynamic programs on graphs.

mod packed;

pub use packed::PackedPartition;
