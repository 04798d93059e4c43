#![doc = include_str!("../README.md")]

mod attempt;
mod batch;
mod branch_and_bound;
mod direct;
mod dp_alone;
mod engine;
mod explain;
mod infeasible;
mod low_treewidth;
mod margins;
mod options;
mod policy;
mod reduce;
mod search;
mod service;
mod shortcuts;
mod solution;
mod solve;
mod sparse;
mod sweep;
mod verify;
mod width;

pub use batch::Prepared;
pub use explain::{RuleCost, explain};

pub use infeasible::{Conflict, Infeasibility};
pub use options::{Engine, Options, Progress, ProgressCallback, Stage};
#[doc(hidden)]
pub use replan_bounds::Techniques;
#[doc(hidden)]
pub use replan_graph::wording;
pub use replan_graph::{Graph, GraphError, Length, Link, NameError, Names, SiteId};
#[allow(deprecated)]
pub use replan_model::Limits;
pub use replan_model::{
    Attribute, Constraints, CoordinateSystem, Coordinates, Costs, Decimal, DecimalError, Failover,
    Failure, Network, Placement, PointDistance, PriceError, Problem, ProblemError, Rule, Share,
    Shortfall, SiteSet, Stop, Violation, Workload, WriteLink, WritePolicy,
};
#[doc(hidden)]
pub use replan_paths::single_source;
pub use replan_treewidth::{InvalidDecomposition, TreeDecomposition};
pub use service::{ReplicaService, Service};
pub use solution::{Decision, Solution, SolveError};
pub use solve::{decide, solve};
pub use sweep::{Sweep, SweepCount, sweep};
