//! The relaxation for problems with a write tree. It holds a number for every pair of sites.
//!
//! A placement is seen as an arborescence. Its root is the replica that one fixed site, the *anchor*,
//! ranks first. Every other replica has an arc from its parent, and every other site an assignment.

mod ascent;
mod choices;
mod dense;
mod domain;
mod fixing;
mod flow;
mod halves;
mod lanes;
mod local_search;
mod node;
mod potentials;
mod propagate;
mod scale;
mod shortlist;
mod spanning;
mod tuning;

pub use dense::Dense;
pub use node::TreeNode;
pub(crate) use shortlist::shortlist_from_bids;
