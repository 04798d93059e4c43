#![doc = include_str!("../README.md")]

mod entry;
mod envelope;
mod fold;
mod label;
mod numbers;
mod paper;
mod ring;
mod trace;

pub use entry::{Algorithm, DpError, solve};
pub use envelope::{Envelope, EnvelopeError};
pub use label::solve_labels;
pub use replan_graph::{Graph, Link, SiteId};
#[allow(deprecated)]
pub use replan_model::Candidate;
pub use replan_model::{Budget, Instance, Metric, ReplicaSet, Role, Stop};
pub use replan_treewidth::{TreeDecomposition, min_fill};

// The steps of `replan::Solver`, which change with it.
#[doc(hidden)]
pub use {
    fold::{Kernel, solve_folded},
    label::{Verdict, solve_shortlist},
    paper::solve_paper,
    ring::{predicted_ring_work, solve_ring},
};
