//! Text, JSON and HTML views of a replica placement.
//!
//! ```
//! use replan::{Graph, Constraints, Network, Options, Problem, Workload};
//! use replan_report::Report;
//!
//! let path = Network::from_graph(&Graph::unweighted(3, [(0, 1), (1, 2)])?)?;
//! let workload = Workload::uniform(3, 1.into(), 0.into(), 5.into());
//! let problem = Problem::new(&path, &workload, &Constraints::default())?;
//! let solution = replan::solve(&problem, &Options::default())?;
//! let mut text = Vec::new();
//! Report::of_solution(&problem, &solution).write_text(&mut text, false)?;
//! assert!(text.starts_with(b"Optimal: 1 replica at a cost of 7"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod current;
mod figures;
mod goals;
mod html;
pub mod json;
mod pack;
mod report;
mod rules;
mod sweep;
mod text;

pub use current::Current;
pub use figures::{rounded, shows_in};
pub use pack::{PackReport, Today};
pub use replan::wording::printable;
pub use report::Report;
