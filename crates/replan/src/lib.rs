#![doc = include_str!("../README.md")]

mod batch;
mod branch_and_bound;

mod explain;
mod infeasible;

mod margins;
mod options;
mod plan;
mod policy;
mod reduce;
mod search;
mod service;

mod solution;
mod solve;
mod solver;

mod sweep;
mod verify;
mod width;

pub use batch::Prepared;
pub use explain::{RuleCost, explain};

pub use infeasible::{Conflict, Infeasibility};
pub use options::{Engine, Options, Progress, ProgressCallback, Stage};
pub use replan_bounds::{Capacities, Model, Surcharge, Techniques};
#[doc(hidden)]
pub use replan_graph::wording;
pub use replan_graph::{Graph, GraphError, Length, Link, NameError, Names, SiteId};
#[allow(deprecated)]
pub use replan_model::Limits;
pub use replan_model::{
    Attribute, Constraints, CoordinateSystem, Coordinates, Costs, Coverage, Decimal, DecimalError,
    Failover, Failure, Network, Placement, PointDistance, PriceError, Problem, ProblemError, Rule,
    Share, Shortfall, SiteSet, Stop, Violation, Workload, WriteLink, WritePolicy,
};
#[doc(hidden)]
pub use replan_paths::single_source;
pub use replan_treewidth::{InvalidDecomposition, TreeDecomposition};
pub use search::Outcome;
pub use service::{ReplicaService, Service};
pub use solution::{Decision, Solution, SolveError};
pub use solve::{decide, solve};
pub use solver::Solver;
pub use sweep::{Sweep, SweepCount, sweep};
