//! Results as JSON. The views borrow their data and stream it, so they take no memory of their own.

mod full;
mod goals;
mod outcome;
mod rules;
mod writer;

pub use outcome::Outcome;
pub use outcome::{CostFields, List, Map};
pub use writer::{Number, write_line};
