//! Results as JSON. The views borrow their data and stream it, so they take no memory of their own.

mod outcome;
mod writer;

pub use outcome::{Assignment, Outcome};
pub use writer::{Number, write_line};
