//! Decides whether a graph has at most a given width, by Bodlaender's scheme.
//!
//! [`decide`] shrinks the graph by [`reduce`] and [`separators`]. [`recursion`] takes what is left:
//! it [`contract`]s a matching, decides the minor, lifts its decomposition and compresses that, by
//! [`windows`] and by the exact [`search`](crate::search).

mod clique_minor;
mod contract;
pub(crate) mod decide;
pub(crate) mod kernel;
mod minimal;
mod recursion;
mod reduce;
mod separators;
#[cfg(test)]
mod tests;
pub(crate) mod windows;
