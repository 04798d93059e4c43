//! Where to keep copies of data in a network: the cheapest placement, with its proof.

mod options;
mod solution;
mod solve;

pub use options::{Engine, Options, Progress, ProgressCallback, Stage};
pub use replan_graph::{Graph, Link, NameError, Names, SiteId};
pub use replan_model::{
    CoordinateSystem, Coordinates, Costs, Decimal, DecimalError, Limits, Network, Placement,
    PriceError, Problem, ProblemError, Stop, Workload, WriteLink, WritePolicy,
};
pub use solution::{Solution, SolveError};
pub use solve::solve;
