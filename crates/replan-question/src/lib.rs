#![doc = include_str!("../README.md")]

mod answer;
pub mod batch;
mod choice;
mod error;
mod notes;
pub mod pack;
mod question;
mod request;
mod sheets;
mod spec;
#[cfg(test)]
mod tests;
mod warnings;

pub use answer::{Answer, Extras};
pub use choice::{Choice, Over};
pub use error::QuestionError;
pub use question::Question;
#[doc(no_inline)]
pub use replan::Options;
#[doc(no_inline)]
pub use replan_formats::RuleOption;
#[doc(no_inline)]
pub use replan_goals::{Frontier, Objective};
pub use request::{Purpose, Request};
pub use sheets::Sheets;
pub use spec::{Group, Input, Key, Settings, Shape, Spec};

/// Runs the examples of the manual's page on the libraries.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
