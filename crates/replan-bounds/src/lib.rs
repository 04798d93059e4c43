#![doc = include_str!("../README.md")]

pub mod sparse;

mod facility;
mod relaxation;
mod table;
mod techniques;
mod tree;

#[doc(hidden)]
pub use {
    facility::{Dual, Facility},
    relaxation::{Relaxation, Setup, Split},
    table::{Capacities, Table},
    techniques::Techniques,
    tree::{Dense, TreeNode},
};
