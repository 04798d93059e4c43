//! Exact replica placement by dynamic programming over a tree decomposition.

#[allow(dead_code)]
mod walk;
