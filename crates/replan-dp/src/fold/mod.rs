//! Folding the trees that hang on a network into the few sites of theirs that are still in doubt.
//!
//! The envelope dynamic program gives each tree a table, and some optimal placement uses one entry of
//! each, and only of those that fit its neighbours ([`ranges`]).
//! So a site that is a replica in no entry can be forbidden, and one that is in all can be
//! required ([`roles`]). Subtrees without a free site then collapse into their parents ([`collapse`]).
//! What remains is an ordinary instance, which any engine can solve.

mod collapse;
mod ranges;
mod roles;
#[cfg(test)]
mod tests;

use replan_graph::{HangingTrees, Link, SiteId};
use replan_model::{Budget, Cost, Instance, ReplicaSet, Role, Stop};

use crate::envelope::context::Pricing;
use crate::envelope::count::{self, Bounds, Priced};
use crate::envelope::plan::{Planner, Step};

/// The trees that hang on a network.
struct Forest {
    /// From each site `a` to its parent `b`, children before parents.
    links: Vec<Link>,
    in_core: Vec<bool>,
    /// Finishes a table at each site of the core that has a tree.
    steps: Vec<Step>,
}

impl Forest {
    fn new(instance: &Instance) -> Self {
        let trees = instance.graph().hanging_trees();
        let planner = Planner::new(instance.graph(), &trees);
        let HangingTrees { links, in_core, .. } = trees;
        let parents = links.iter().map(|link| link.b);
        let mut roots: Vec<SiteId> = parents.filter(|site| in_core[site.index()]).collect();
        roots.sort_unstable();
        roots.dedup();
        Self {
            steps: planner.program(&roots),
            links,
            in_core,
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.links[..]) + size_of_val(&self.steps[..]) + self.in_core.len()
    }
}

/// A small instance that stands for a large one, and the way back.
#[derive(Debug)]
pub struct Kernel {
    instance: Instance,
    /// The original of each site of the kernel.
    origin: Vec<SiteId>,
    /// The replicas that were decided and folded away.
    settled: Vec<SiteId>,
    /// What the parts that were folded away cost, the multiplier included.
    constant: Cost,
    /// The multiplier on the count, which was added to each price.
    multiplier: Cost,
    /// The original's limits on the count.
    counts: [usize; 2],
    purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    /// The original has no limit on the count, so the two have the same optimum.
    Equivalent,
    /// A multiplier stands in for the limits on the count.
    Relaxed,
    /// It has the limits, but only the placements near the relaxed optimum.
    Restricted,
    /// Its costs count replicas.
    Fewest,
}

impl Kernel {
    /// The instance to solve.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// If the kernel's optimum is the original's, how much less each placement costs in the kernel.
    /// That is so exactly when the original does not limit the count.
    pub fn offset(&self) -> Option<Cost> {
        (self.purpose == Purpose::Equivalent).then_some(self.constant)
    }

    /// The sites of the kernel that stand for any of the original's `sites`.
    pub fn project(&self, sites: &[SiteId]) -> Vec<SiteId> {
        let mut sites = sites.to_vec();
        sites.sort_unstable();
        let is_given = |site: &SiteId| sites.binary_search(&self.origin[site.index()]).is_ok();
        self.instance.graph().sites().filter(is_given).collect()
    }

    /// The original's placement for one of the kernel's, if it is known to keep the original's limits.
    pub fn expand(&self, placement: &ReplicaSet) -> Option<ReplicaSet> {
        let count = self.settled.len() + placement.replicas.len();
        let fits = (self.counts[0]..=self.counts[1]).contains(&count);
        (fits && self.purpose != Purpose::Fewest).then(|| self.unfold(placement))
    }

    /// A lower bound for the original, from one for the kernel.
    pub fn lower_bound(&self, bound: Cost) -> Cost {
        let limit = self.counts[usize::from(self.multiplier > 0)] as Cost;
        match self.purpose {
            Purpose::Equivalent | Purpose::Relaxed => {
                (bound + self.constant - self.multiplier * limit).max(0)
            }
            Purpose::Restricted | Purpose::Fewest => 0,
        }
    }

    fn unfold(&self, placement: &ReplicaSet) -> ReplicaSet {
        let chosen = placement
            .replicas
            .iter()
            .map(|site| self.origin[site.index()]);
        let mut replicas: Vec<SiteId> = chosen.chain(self.settled.iter().copied()).collect();
        replicas.sort_unstable();
        let cost = placement.cost + self.constant - self.multiplier * replicas.len() as Cost;
        ReplicaSet { cost, replicas }
    }
}

/// Finds a cheapest placement by folding the hanging trees and calling `solve` on what remains.
/// `None` means that no placement keeps the limits.
///
/// `solve` must return a proven optimum of the kernel's instance, or `None` if it has no placement.
/// It is called once if the limits on the count do not bind. Otherwise it is called for a series of
/// kernels that close in on the limit. To give up, it can keep what [`Kernel::expand`] and
/// [`Kernel::lower_bound`] make of its results and return an error.
///
/// Each fold takes time and memory about linear in the number of sites.
///
/// ```
/// use std::sync::Arc;
/// use replan_dp::solve_folded;
/// use replan_graph::Graph;
/// use replan_model::{Budget, Instance, Metric, Stop, testing::exhaustive};
///
/// // Four sites that are all linked, with 250 leaves each.
/// let core = (0..4).flat_map(|a| (0..a).map(move |b| (a, b)));
/// let graph = Graph::unweighted(1004, core.chain((4..1004).map(|leaf| (leaf % 4, leaf))))?;
/// let mut instance = Instance::new(Arc::new(Metric::new(graph)));
/// instance.demand.fill(1);
/// instance.price.fill(300);
/// let best = solve_folded(&instance, &Budget::default(), |kernel| {
///     assert_eq!(kernel.instance().site_count(), 4);
///     Ok::<_, Stop>(exhaustive(kernel.instance()))
/// })?;
/// assert_eq!(best.map(|best| best.cost), Some(300 + 1000 + 3 * 251));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_folded<E: From<Stop>>(
    instance: &Instance,
    budget: &Budget,
    solve: impl FnMut(&Kernel) -> Result<Option<ReplicaSet>, E>,
) -> Result<Option<ReplicaSet>, E> {
    budget.check_memory(Planner::bytes_for(instance.graph()))?;
    let forest = Forest::new(instance);
    let budget = budget.less_memory(forest.bytes());
    let mut folder = Folder {
        instance,
        forest,
        budget,
        solve,
    };
    count::solve_within_limits(instance, &mut folder, &mut Bounds::default())
}

struct Folder<'a, F> {
    instance: &'a Instance,
    forest: Forest,
    budget: Budget,
    solve: F,
}

impl<E: From<Stop>, F: FnMut(&Kernel) -> Result<Option<ReplicaSet>, E>> Folder<'_, F> {
    fn run(
        &mut self,
        instance: &Instance,
        pricing: Pricing,
        purpose: Purpose,
    ) -> Result<Option<ReplicaSet>, E> {
        let Some(roles) = roles::decide(instance, &self.forest, pricing, &self.budget)? else {
            return Ok(None);
        };
        self.budget.check_memory(collapse::bytes_for(instance))?;
        // A kernel that has the limits needs no multiplier to stand in for them.
        let multiplier = if purpose == Purpose::Restricted {
            0
        } else {
            pricing.multiplier
        };
        let mut kernel = collapse::kernel(instance, &self.forest, roles, multiplier, purpose);
        if purpose == Purpose::Restricted {
            let [min, max] = kernel
                .counts
                .map(|count| count.saturating_sub(kernel.settled.len()));
            let small = &mut kernel.instance;
            (small.min, small.max) = (min.max(1), max.min(small.site_count()));
        }
        if !count::has_room(&kernel.instance) {
            return Ok(None);
        }
        Ok((self.solve)(&kernel)?.map(|best| kernel.unfold(&best)))
    }
}

impl<E: From<Stop>, F: FnMut(&Kernel) -> Result<Option<ReplicaSet>, E>> Priced for Folder<'_, F> {
    type Error = E;

    fn solve(&mut self, pricing: Pricing) -> Result<Option<ReplicaSet>, E> {
        let purpose = match pricing.slack {
            Some(_) => Purpose::Restricted,
            None if self.instance.min > 1 || self.instance.limits_max() => Purpose::Relaxed,
            None => Purpose::Equivalent,
        };
        self.run(self.instance, pricing, purpose)
    }

    fn solve_counting(&mut self, counting: &Instance) -> Result<Option<ReplicaSet>, E> {
        self.run(counting, Pricing::default(), Purpose::Fewest)
    }

    /// No price of a kernel may be negative.
    fn least_multiplier(&self) -> Cost {
        let prices = self.instance.price.iter().zip(&self.instance.role);
        let allowed = prices.filter(|(_, role)| **role != Role::Forbidden);
        -allowed.map(|(price, _)| *price).min().unwrap_or(0)
    }
}
