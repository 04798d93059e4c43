#![doc = include_str!("../README.md")]

pub mod sparse;
#[cfg(any(test, feature = "testing"))]
pub mod testing;

mod entry;
mod facility;
mod first;
mod local_search;
mod model;
mod relaxation;
mod techniques;
mod tree;

pub use entry::{TableBounds, TableError, bound_table};
pub use model::{Capacities, Model, NEVER, Surcharge};
#[doc(no_inline)]
pub use replan_model::Budget;
pub use techniques::Techniques;
// The parts that `replan::Solver` is made of, which change with it.
#[doc(hidden)]
pub use {
    facility::{Dual, Facility, Sifter, Warm, needs_sifting},
    first::{first_bound, first_placement},
    relaxation::{Relaxation, Setup, Split},
    tree::{Dense, TreeNode},
};
