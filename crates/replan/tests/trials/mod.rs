//! Seeded trials of `replan::solve`, shared by the tests here and by `cargo xtask stress`.

mod case;
mod check;
mod draw;
mod oracle;
mod runs;
mod shrink;

pub use case::Case;
pub use check::{Tally, check};
pub use draw::draw;
pub use shrink::shrink;
