//! The paper's model on a graph: from its components and write policy to connected instances.

use std::borrow::Cow;

use replan_graph::SiteId;
use replan_model::{Instance, Role, WritePolicy};
use replan_paths::nearest_sources;
use replan_treewidth::TreeDecomposition;

use super::{Question, components};
use crate::search::{Outcome, Search, Task};
use crate::{Engine, SolveError, direct, engine};

/// Solves the question without its other rows, and without a limit on latency. A primary's writes cost
/// no less than those along a tree, and a quorum's no less than their way to the nearest replica, so
/// for those policies it solves a relaxation too.
pub(super) fn solve(
    question: &Question,
    engine: Engine,
    search: &Search,
) -> Result<Outcome, SolveError> {
    let Some(reduced) = Reduced::new(question) else {
        return Ok(Outcome::proven(None));
    };
    match &reduced.parts[..] {
        [(sites, _)] => reduced.solve_part(
            sites,
            [reduced.whole.min, reduced.whole.max],
            engine,
            search,
        ),
        _ => components::solve(&reduced, engine, search),
    }
}

/// A question in which each component can be served.
pub(super) struct Reduced<'a> {
    pub question: &'a Question<'a>,
    /// On the whole network, which may be disconnected.
    pub whole: Instance,
    /// The sites of each component that can hold a replica, and whether it must.
    pub parts: Vec<(Vec<SiteId>, bool)>,
}

impl<'a> Reduced<'a> {
    /// `None` if the components, the roles and the count alone leave no placement.
    fn new(question: &'a Question<'a>) -> Option<Self> {
        let mut whole = question.problem.instance(question.scaled, question.rows);
        whole.price = question.prices();
        if question.problem.policy() == WritePolicy::Quorum {
            whole.tree_rate = 0;
        }
        let role = |site: &SiteId| whole.role[site.index()];
        let (mut parts, mut needed, mut usable) = (Vec::new(), 0, Vec::new());
        let (components, _) = question.problem.network().metric().components();
        for sites in components.members() {
            let required = sites.iter().filter(|it| role(it) == Role::Required).count();
            let need = required.max(sites.iter().any(|it| whole.demand[it.index()] > 0).into());
            needed += need;
            // Writes cannot leave their component, so no other can hold a replica.
            if need > 0 || whole.tree_rate == 0 {
                usable.extend(sites.iter().filter(|it| role(it) != Role::Forbidden));
                parts.push((sites, need > 0));
            }
        }
        let reaches_all = || {
            let cells = nearest_sources(whole.graph(), &usable);
            let reaches = |it: SiteId| {
                cells.source(it).is_some() && cells.distance(it) <= whole.reach[it.index()]
            };
            question.problem.clients().all(reaches)
        };
        let is_possible = (whole.tree_rate == 0 || parts.len() == 1)
            && usable.len() >= whole.min
            && needed <= whole.max
            && (!whole.role.contains(&Role::Forbidden) || reaches_all());
        is_possible.then_some(Self {
            question,
            whole,
            parts,
        })
    }

    /// The caller's decomposition, if the engine runs on one.
    fn decomposition(&self) -> Option<&TreeDecomposition> {
        (self.question.options.decomposition.as_deref())
            .filter(|_| self.question.options.engine.takes_decomposition())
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
        let is_start = |&at: &usize| self.question.start.binary_search(&sites[at]).is_ok();
        let start: Vec<SiteId> = (0..sites.len()).filter(is_start).map(SiteId::new).collect();
        let task = Task {
            instance: &instance,
            start: &start,
            decomposition: decomposition.as_deref(),
        };
        let mut outcome =
            if self.question.problem.policy() == WritePolicy::Direct && instance.tree_rate > 0 {
                let writes: Vec<_> = sites
                    .iter()
                    .map(|site| self.question.scaled.writes[site.index()])
                    .collect();
                direct::solve(&task, &writes, engine, search)?
            } else {
                let is_whole = matches!(instance, Cow::Borrowed(_));
                let witness = self
                    .question
                    .witness(|replicas| is_whole.then(|| instance.evaluate(replicas))?);
                engine::run(&task, engine, &search.clone().watching(witness))?
            };
        for replica in outcome.best.iter_mut().flat_map(|best| &mut best.replicas) {
            *replica = sites[replica.index()];
        }
        Ok(outcome)
    }
}
