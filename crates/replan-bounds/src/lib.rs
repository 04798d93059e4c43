#![doc = include_str!("../README.md")]

pub mod sparse;

mod entry;
mod facility;
mod relaxation;
mod table;
mod techniques;
mod tree;

pub use entry::{TableBounds, TableError, bound_table};
#[doc(no_inline)]
pub use replan_model::Budget;
#[doc(hidden)]
pub use {
    facility::{Dual, Facility},
    relaxation::{Relaxation, Setup, Split},
    table::{Capacities, Table},
    techniques::Techniques,
    tree::{Dense, TreeNode},
};
