#![doc = include_str!("../README.md")]

mod alone;
mod anneal;
mod bound;
mod catalogue;
mod exhaustive;
mod fit;
mod judge;
mod market;
mod packing;
mod pool;
mod prices;
mod round;
mod search;
mod shortage;
mod smooth;
mod space;
#[cfg(test)]
mod tests;
mod tidy;

pub use catalogue::Catalogue;
pub use packing::{PackError, Packing, Usage};
pub use search::pack;
pub use shortage::Shortage;
pub use space::Space;
