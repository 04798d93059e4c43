//! The rules that turn what a file says into a network and a workload.

pub(crate) mod account;
pub(crate) mod attributes;
mod coordinates;
mod costs;
mod doubts;
mod geometry;
mod given;
mod latency;
mod length_column;
mod lengths;
mod merge;
mod rules;
mod sites;

pub(crate) mod workload;

pub(crate) use self::rules::apply_rules;
pub(crate) use self::sites::Sites;

pub(crate) const POINTS_ARE_NO_GRAPH: &str =
    "these are points, which have no links to make a graph of";
