//! The checked entry to the dynamic programs on a tree decomposition.

use replan_graph::SiteId;
use replan_model::{Budget, Instance, ReplicaSet, Stop};
use replan_treewidth::{InvalidDecomposition, TreeDecomposition};

use crate::numbers::fits_integers;
use crate::{solve_labels, solve_paper};

/// Which dynamic program [`solve`] runs. Both give the optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The label DP: the paper's algorithm with flat tables and dominance rules. It suits up to a
    /// few hundred sites and width 4 or 5.
    #[default]
    Labels,
    /// The paper's recurrences on a nice decomposition, corrected and with nothing pruned. It suits
    /// a few dozen sites and width 2 or 3, and is meant for study and for checking other solvers.
    Paper,
}

/// Why [`solve`] has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DpError {
    /// The instance breaks what [`Instance`] asks of it, in the way that the text says.
    #[error("invalid instance: {0}")]
    InvalidInstance(&'static str),
    /// The decomposition is not one of the instance's graph.
    #[error(transparent)]
    InvalidDecomposition(#[from] InvalidDecomposition),
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A cheapest allowed replica set, or `None` if no set is allowed.
///
/// Any valid `decomposition` of the instance's graph will do. For n sites and width t, a table has
/// O(n^(t+2)) entries at worst, and the n² distances are computed first, so give `budget` a limit on
/// memory unless the network is known to be small and thin. The result depends only on the arguments.
///
/// # Errors
///
/// If the instance or the decomposition is invalid, or the budget runs out.
///
/// ```
/// use std::sync::Arc;
/// use replan_dp::{Algorithm, Budget, Graph, Instance, Metric, min_fill, solve};
///
/// let ring = Graph::unweighted(9, (0..9).map(|site| (site, (site + 1) % 9)))?;
/// let decomposition = min_fill(&ring);
/// let mut instance = Instance::new(Arc::new(Metric::new(ring)));
/// instance.demand.fill(10);
/// (instance.tree_rate, instance.max) = (1, 3);
/// for algorithm in [Algorithm::Labels, Algorithm::Paper] {
///     let best = solve(&instance, &decomposition, algorithm, &Budget::default())?;
///     assert_eq!(best.map(|best| best.cost), Some(66));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve(
    instance: &Instance,
    decomposition: &TreeDecomposition,
    algorithm: Algorithm,
    budget: &Budget,
) -> Result<Option<ReplicaSet>, DpError> {
    check(instance).map_err(DpError::InvalidInstance)?;
    decomposition.validate(instance.graph())?;
    Ok(match algorithm {
        Algorithm::Labels => solve_labels(instance, decomposition, budget)?,
        Algorithm::Paper => solve_paper(instance, decomposition, budget)?,
    })
}

fn check(instance: &Instance) -> Result<(), &'static str> {
    let graph = instance.graph();
    let numbers = [&instance.demand, &instance.price, &instance.reach];
    let lengths = numbers.iter().map(|values| values.len());
    if (lengths.chain([instance.role.len()])).any(|length| length != graph.site_count()) {
        return Err("`demand`, `price`, `role` and `reach` need one entry for each site");
    }
    if graph.components().count() != 1 {
        return Err("the graph must be connected and not empty");
    }
    let is_negative = |site: SiteId| numbers.iter().any(|values| values[site.index()] < 0);
    if instance.tree_rate < 0 || graph.sites().any(is_negative) {
        return Err("`demand`, `price`, `reach` and `tree_rate` must not be negative");
    }
    if instance.min == 0 {
        return Err("`min` must be at least 1");
    }
    match fits_integers(instance) {
        true => Ok(()),
        false => Err("its costs could overflow 64-bit integers"),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use replan_graph::Graph;
    use replan_model::Metric;
    use replan_treewidth::min_fill;

    use super::*;

    #[test]
    fn bad_arguments_are_errors_and_impossible_counts_are_none() {
        let graph = |sites| Graph::unweighted(sites, [(0, 1), (1, 2)]).unwrap();
        for algorithm in [Algorithm::Labels, Algorithm::Paper] {
            let run = |sites, bags, change: fn(&mut Instance)| {
                let mut instance = Instance::new(Arc::new(Metric::new(graph(sites))));
                change(&mut instance);
                solve(
                    &instance,
                    &min_fill(&graph(bags)),
                    algorithm,
                    &Budget::default(),
                )
            };
            let reason = |sites, change| run(sites, sites, change).unwrap_err().to_string();
            assert!(reason(4, |_| {}).contains("connected"));
            assert!(reason(3, |it| it.price.clear()).contains("each site"));
            assert!(reason(3, |it| it.demand[1] = -1).contains("negative"));
            assert!(reason(3, |it| it.demand.fill(i64::MAX)).contains("overflow"));
            assert!(reason(3, |it| it.min = 0).contains("`min`"));
            let unfit = run(3, 4, |_| {});
            assert!(matches!(unfit, Err(DpError::InvalidDecomposition(_))));
            assert_eq!(run(3, 3, |it| it.max = 0), Ok(None));
            assert_eq!(run(3, 3, |it| it.min = usize::MAX), Ok(None));
            assert_eq!(run(3, 3, |it| (it.min, it.max) = (3, 2)), Ok(None));
        }
    }
}
