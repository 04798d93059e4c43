//! Results as JSON. The views borrow their data and stream it, so they take no memory of their own.

mod full;
mod outcome;
mod rules;
mod writer;

pub use outcome::Outcome;
#[doc(hidden)]
pub use outcome::{CostFields, List, Map};
#[doc(hidden)]
pub use writer::{Number, write_line};
