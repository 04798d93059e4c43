//! The relaxation for problems with a write tree.
//!
//! A placement is seen as an arborescence. Its root is the replica that one fixed site, the *anchor*,
//! ranks first. Every other replica has an arc from its parent, and every other site an assignment.

mod ascent;
mod branch;
mod choices;
mod clients;
mod dense;
mod domain;
mod fixing;
mod flow;
mod halves;
mod lanes;
mod local_search;
mod node;
mod parents;
mod potentials;
mod pricing;
mod propagate;
mod scale;
mod shortlist;

mod stages;
#[cfg(test)]
mod tests;
mod tuning;
mod values;

pub use dense::Dense;
pub use node::TreeNode;
