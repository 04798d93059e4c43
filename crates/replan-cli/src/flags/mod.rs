//! Flags that several commands share, and how they become the library's types.

mod limits;
mod output;
mod rules;
mod search;
mod sites;
pub mod values;

pub use limits::{Asked, LimitArgs, new_problem};
pub use output::OutputArgs;
pub use search::SearchArgs;
pub use sites::find_sites;
pub use values::TimeLimit;

/// The flag for the option that the libraries call `name`.
pub fn spell(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}
