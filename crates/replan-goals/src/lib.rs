#![doc = include_str!("../README.md")]

mod alternatives;
mod ask;
mod cover;
mod covering;
mod descent;
mod frontier;
mod maximal;
mod measure;
mod objective;

pub use alternatives::{Alternatives, alternatives};
pub use frontier::{Frontier, FrontierPoint, frontier};
pub use objective::{Objective, Optimum, Reached, optimise};
