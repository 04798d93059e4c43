#![doc = include_str!("../README.md")]

pub mod sparse;

mod entry;
mod facility;
mod model;
mod relaxation;
mod techniques;
mod tree;

pub use entry::{TableBounds, TableError, bound_table};
#[doc(no_inline)]
pub use replan_model::Budget;
#[doc(hidden)]
pub use {
    facility::{Dual, Facility},
    model::{Capacities, Model},
    relaxation::{Relaxation, Setup, Split},
    techniques::Techniques,
    tree::{Dense, TreeNode},
};
