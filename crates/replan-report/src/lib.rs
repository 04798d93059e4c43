//! Text, JSON and HTML views of a replica placement.

pub mod json;
mod printable;

pub use printable::printable;
