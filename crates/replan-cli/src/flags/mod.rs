//! Flags that several commands share, and how they become the library's types.

mod constraints;
pub mod keys;
mod output;
pub mod plan;
mod search;
pub mod values;

pub use constraints::ConstraintArgs;
pub use output::OutputArgs;
pub use search::SearchArgs;
pub use values::TimeLimit;

/// The flag for the option that the libraries call `name`.
pub fn spell(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}
