//! The label DP: Kalpakis and Dasgupta's algorithm, corrected and made sparse.
//!
//! A *label* names the replica that serves a site. A table has one *row* for each way to label its
//! separator, and each row has one *entry* for each replica count and each partition of its replicas
//! into the trees built so far. A replica's *cell* is the set of sites that it serves.
//!
//! On a [`Shortlist`], each label and write-tree link has a reduced cost, and the *slack* is the gap
//! between the lower bound and the incumbent: the most that those can sum to in a better placement.
//!
//! Every rule that drops something keeps one invariant: some optimal solution has its entry in each
//! finished table. A rule either shows that what it drops is in no optimal solution, or names an entry
//! of the same table that can take its place.

mod blocks;
mod contract;
mod counts;
mod dominance;
mod forget;
mod groups;
mod introduce;
mod join;
mod links;
mod lists;
mod order;
mod program;
mod propagate;
mod rules;
mod run;
mod solve;
mod table;
#[cfg(test)]
mod tests;
mod tuning;
mod usable_links;
mod walk;

use replan_graph::SiteId;
use replan_model::{Budget, Halt, Instance, Meter, ReplicaSet, Shortlist, Stop};
use replan_treewidth::TreeDecomposition;

use self::lists::Lists;
use self::program::Program;
use self::rules::Rules;
use self::walk::Walk;

/// A cheapest allowed replica set by the label DP alone, or `None` if no set is allowed.
///
/// [`crate::solve`] does the same after checking its arguments.
///
/// For n sites and width t a table has up to n^t rows, and the distance matrix is computed first, so
/// this suits networks of up to a few hundred sites and width 4 or 5. The result does not depend on
/// anything but the arguments. A bag with more than 64 different replicas counts as too much memory.
///
/// # Panics
/// If `decomposition` does not hold exactly the sites of `instance`.
///
/// ```
/// use std::sync::Arc;
///
/// use replan_graph::Graph;
/// use replan_model::{Budget, Instance, Metric};
///
/// let path = Graph::unweighted(3, [(0, 1), (1, 2)])?;
/// let decomposition = replan_treewidth::min_fill(&path);
/// let mut instance = Instance::new(Arc::new(Metric::new(path)));
/// (instance.demand, instance.price, instance.tree_rate) = (vec![2; 3], vec![5; 3], 1);
/// let best = replan_dp::solve_labels(&instance, &decomposition, &Budget::default())?;
/// assert_eq!(best.map(|best| best.cost), Some(9));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_labels(
    instance: &Instance,
    decomposition: &TreeDecomposition,
    budget: &Budget,
) -> Result<Option<ReplicaSet>, Stop> {
    let order = decomposition.elimination_order();
    let mut meter = Meter::new(budget);
    Halt::settle(alone(instance, &order, Rules::ALL, &mut meter))
}

/// How the label DP ended on a [`Shortlist`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// This allowed set is optimal, or else the caller's incumbent is. Its cost is exact.
    Cheapest(ReplicaSet),
    /// Nothing is cheaper than the caller's incumbent.
    NothingCheaper,
    /// The work ran out, and nothing is known.
    TooLarge,
}

/// Runs the label DP on what `shortlist` leaves, on the calling thread.
///
/// `work` is the most work to do, and is lowered by the work done. A unit is about one table entry
/// made, and the count depends on nothing but the instance and the shortlist. The distance matrix is
/// computed if it is not there, and is not counted against the budget's memory if it is.
pub fn solve_shortlist(
    instance: &Instance,
    shortlist: &Shortlist,
    work: &mut u64,
    budget: &Budget,
) -> Result<Verdict, Stop> {
    let mut meter = Meter::with_limit(budget, *work);
    let result = shortlisted(instance, shortlist, Rules::ALL, &mut meter);
    *work = work.saturating_sub(meter.spent());
    match result {
        // The set's nearest replicas or shortest tree may be unlisted, and cheaper than the listed ones.
        Ok(best) => Ok(Verdict::Cheapest(
            (instance.evaluate(best.replicas)).expect("the tables keep every limit"),
        )),
        Err(Halt::Infeasible) => Ok(Verdict::NothingCheaper),
        Err(Halt::TooLarge | Halt::TooWide) => Ok(Verdict::TooLarge),
        Err(Halt::Stopped(stop)) => Err(stop),
    }
}

fn alone(
    instance: &Instance,
    order: &[SiteId],
    rules: Rules,
    meter: &mut Meter,
) -> Result<ReplicaSet, Halt> {
    let program = Program::of_every_label(instance, rules, meter)?;
    let walk = Walk::new(instance.graph(), order, &meter.budget_left())?;
    solve::solve(&program, &walk, 0, meter)
}

fn shortlisted(
    instance: &Instance,
    shortlist: &Shortlist,
    rules: Rules,
    meter: &mut Meter,
) -> Result<ReplicaSet, Halt> {
    let mut lists = Lists::new(instance, shortlist, rules, meter)?;
    let bridges = lists.propagate(meter)?;
    let (program, graph) = contract::contract(&lists, &bridges, meter)?;
    let order = order::choose(&program, &graph, lists.slack, meter)?;
    let walk = Walk::new(&graph, &order, &meter.budget_left())?;
    solve::solve(&program, &walk, lists.slack, meter)
}
