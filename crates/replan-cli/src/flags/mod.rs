//! Flags that several commands share, and how they become the library's types.

mod limits;
mod output;
mod search;
mod sites;
pub mod values;

pub use limits::LimitArgs;
pub use output::OutputArgs;
pub use search::SearchArgs;
pub use sites::find_sites;
pub use values::TimeLimit;
