//! Bounds that use the distance matrix, for networks of up to a few thousand sites.

mod ascent;
mod choices;
mod domain;
mod facility;
mod fixing;
mod flow;
mod halves;
mod lanes;
mod local_search;
mod potentials;
mod propagate;
mod relaxation;
mod scale;
mod shortlist;
mod write_tree;

pub use domain::Dense;
pub use relaxation::Relaxation;
