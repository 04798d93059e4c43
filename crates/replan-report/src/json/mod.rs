//! Results as JSON. The views borrow their data and stream it, so they take no memory of their own.

mod full;
mod outcome;
mod writer;

pub use outcome::Outcome;
pub use writer::{Number, write_line};
