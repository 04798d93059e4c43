//! The envelope dynamic program: exact placement on networks of width 1 or 2, without a distance matrix.
//!
//! A solution is a spanning tree of the network. Each of its links leads a site toward its replica, or
//! is a *bridge* between two replicas' cells and costs the tree rate times the distance between them
//! (Mehlhorn, 1988). No such tree is cheaper than its replica set, and the best one costs the same.
//!
//! A part of the network then affects the rest only through the one or two sites where they meet: by
//! the load that it sends through each, or the distance at which it serves it. The total is linear in
//! those numbers, so a table keeps only the lower envelope of its entries.

mod backlog;
pub(crate) mod branch;
pub(crate) mod context;
pub(crate) mod count;
mod forecast;
mod grow;
pub(crate) mod hull;

mod outside;
pub(crate) mod pass;
mod passes;
mod piece;
pub(crate) mod plan;
mod polygon;
mod scratch;
#[cfg(test)]
pub(crate) mod shapes;
mod sieve;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

use replan_model::{Budget, Cost, Halt, Instance, Meter, ReplicaSet, Stop};

use context::Rules;
use count::Bounds;
use passes::Passes;
use plan::Step;

/// Why the envelope dynamic program ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EnvelopeError {
    /// The network has treewidth 3 or more.
    #[error("the envelope engine takes only networks of treewidth 1 or 2")]
    TooWide,
    /// It needed more work than was allowed.
    #[error("work limit")]
    WorkLimit,
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl From<Halt> for EnvelopeError {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Stopped(stop) => Self::Stopped(stop),
            // A pass shows infeasibility by an empty table, and only a plan can be too wide.
            Halt::TooLarge | Halt::TooWide | Halt::Infeasible => Self::WorkLimit,
        }
    }
}

/// The envelope dynamic program, planned for one instance.
///
/// Planning takes O(n log n) time. Solving takes time and memory linear in the number of sites for a
/// given table size, and that depends on how many sites one replica serves and not on the network's size.
///
/// ```
/// use std::sync::Arc;
/// use replan_dp::Envelope;
/// use replan_graph::Graph;
/// use replan_model::{Budget, Instance, Metric};
///
/// let ring = Graph::unweighted(900, (0..900).map(|site| (site, (site + 1) % 900)))?;
/// let mut instance = Instance::new(Arc::new(Metric::new(ring)));
/// instance.demand.fill(2);
/// instance.price.fill(5);
/// let best = Envelope::new(&instance)?.solve(&Budget::default())?.expect("nothing is forbidden");
/// assert_eq!((best.replicas.len(), best.cost), (300, 2700));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Envelope<'a> {
    instance: &'a Instance,
    steps: Vec<Step>,
    rules: Rules,
    work_limit: u64,
    work: u64,
    known: Bounds,
}

impl<'a> Envelope<'a> {
    /// Plans the work, or fails with [`EnvelopeError::TooWide`].
    pub fn new(instance: &'a Instance) -> Result<Self, EnvelopeError> {
        Ok(Self {
            instance,
            steps: plan::plan(instance.graph()).ok_or(EnvelopeError::TooWide)?,
            rules: Rules::default(),
            work_limit: u64::MAX,
            work: 0,
            known: Bounds::default(),
        })
    }

    /// The network's treewidth: 0, 1 or 2.
    pub fn width(&self) -> usize {
        match self.instance.graph().link_count() {
            0 => 0,
            links if links < self.instance.site_count() => 1,
            _ => 2,
        }
    }

    /// About the most memory that [`new`](Self::new) takes.
    pub fn bytes_to_plan(instance: &Instance) -> usize {
        plan::Planner::bytes_for(instance.graph())
    }

    /// A guess, in linear time, at the work that [`solve`](Self::solve) needs. It can be ten times off.
    pub fn predicted_work(&self) -> u64 {
        forecast::predicted_work(self.instance, &self.steps)
    }

    /// Makes [`solve`](Self::solve) give up after this much work. Work is the same on every machine;
    /// a unit is about one table entry made or compared.
    #[must_use]
    pub fn with_work_limit(mut self, work: u64) -> Self {
        self.work_limit = work;
        self
    }

    /// The work that the last call of [`solve`](Self::solve) did.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// After [`solve`](Self::solve) has failed: the best placement that it saw, and a lower bound.
    /// Only a search under limits on the count has either to show before its end.
    pub fn into_partial(self) -> (Option<ReplicaSet>, Cost) {
        (self.known.best, self.known.bound)
    }

    /// A cheapest placement, or `None` if no placement keeps the limits.
    pub fn solve(&mut self, budget: &Budget) -> Result<Option<ReplicaSet>, EnvelopeError> {
        let mut passes = Passes {
            instance: self.instance,
            steps: &self.steps,
            rules: self.rules,
            meter: &mut Meter::with_limit(budget, self.work_limit),
        };
        let mut known = Bounds::default();
        let best = count::solve_within_limits(self.instance, &mut passes, &mut known);
        (self.work, self.known) = (passes.meter.spent(), known);
        Ok(best?)
    }
}
