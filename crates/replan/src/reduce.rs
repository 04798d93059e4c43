//! From a problem, with its components and write policy, to the connected instances that engines take.

use std::borrow::Cow;

use replan_graph::SiteId;
use replan_model::{Instance, Problem, Role, WritePolicy};
use replan_treewidth::TreeDecomposition;

use crate::search::{Outcome, Search, Task};
use crate::{Engine, Options, SolveError, components, direct, engine, infeasible};

/// A problem that has passed every check that needs no search.
pub(crate) struct Reduced<'a> {
    problem: &'a Problem,
    options: &'a Options,
    /// On the whole network, which may be disconnected.
    pub whole: Instance,
    writes: &'a [i64],
    /// The caller's starting placement, in ascending order.
    pub start: Vec<SiteId>,
    /// The sites of each component, and whether it must hold a replica.
    pub parts: Vec<(Vec<SiteId>, bool)>,
}

impl<'a> Reduced<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self, SolveError> {
        let (scaled, rows) = (problem.scaled(), problem.rows(&Default::default()));
        let (whole, writes) = (problem.instance(scaled, &rows), &scaled.writes[..]);
        let role = |site: &SiteId| whole.role[site.index()];
        let (mut parts, mut needy) = (Vec::new(), Vec::new());
        for sites in whole.graph().components().members() {
            let required = sites.iter().find(|site| role(site) == Role::Required);
            let need = required
                .or_else(|| sites.iter().find(|&&site| problem.has_demand(site)))
                .copied();
            needy.extend(need);
            // Writes cannot leave their component, so no other can hold a replica.
            if need.is_some() || whole.tree_rate == 0 {
                parts.push((sites, need.is_some()));
            }
        }
        let usable: Vec<SiteId> = parts
            .iter()
            .flat_map(|part| &part.0)
            .copied()
            .filter(|site| role(site) != Role::Forbidden)
            .collect();
        infeasible::check(problem, &whole, &needy, &usable)?;
        let mut start = options.start.clone();
        start.retain(|site| site.index() < whole.site_count());
        start.sort_unstable();
        Ok(Self {
            problem,
            options,
            whole,
            writes,
            start,
            parts,
        })
    }

    pub fn solve(&self, engine: Engine, search: &Search) -> Result<Outcome, SolveError> {
        match &self.parts[..] {
            [(sites, _)] => {
                self.solve_part(sites, [self.whole.min, self.whole.max], engine, search)
            }
            _ => components::solve(self, engine, search),
        }
    }

    /// The caller's decomposition, if the engine runs on one.
    fn decomposition(&self) -> Option<&TreeDecomposition> {
        (self.options.decomposition.as_deref())
            .filter(|_| self.options.engine.takes_decomposition())
    }

    /// The sites in the order that the caller's decomposition eliminates them.
    pub fn given_order(&self) -> Option<Vec<SiteId>> {
        self.decomposition()
            .map(TreeDecomposition::elimination_order)
    }

    /// Solves one component with `[min, max]` replicas. The result names sites of the whole network.
    pub fn solve_part(
        &self,
        sites: &[SiteId],
        [min, max]: [usize; 2],
        engine: Engine,
        search: &Search,
    ) -> Result<Outcome, SolveError> {
        let local = |site: &SiteId| sites.binary_search(site).ok().map(SiteId::new);
        let (mut instance, mut decomposition) = (
            Cow::Borrowed(&self.whole),
            self.decomposition().map(Cow::Borrowed),
        );
        if sites.len() < self.whole.site_count() {
            let mut part = self.whole.induced(sites);
            (part.min, part.max) = (min, max.min(sites.len()));
            decomposition = self.given_order().map(|order| {
                let order: Vec<SiteId> = order.iter().filter_map(local).collect();
                Cow::Owned(TreeDecomposition::from_elimination_order(
                    part.graph(),
                    &order,
                ))
            });
            instance = Cow::Owned(part);
        }
        // By the part's own sites, since there may be very many parts.
        let is_start = |&at: &usize| self.start.binary_search(&sites[at]).is_ok();
        let start: Vec<SiteId> = (0..sites.len()).filter(is_start).map(SiteId::new).collect();
        let task = Task {
            instance: &instance,
            start: &start,
            decomposition: decomposition.as_deref(),
        };
        let mut outcome = if self.problem.policy() == WritePolicy::Direct && instance.tree_rate > 0
        {
            let writes: Vec<_> = sites.iter().map(|site| self.writes[site.index()]).collect();
            direct::solve(&task, &writes, engine, search)?
        } else {
            engine::run(&task, engine, search)?
        };
        for replica in outcome.best.iter_mut().flat_map(|best| &mut best.replicas) {
            *replica = sites[replica.index()];
        }
        Ok(outcome)
    }
}
