//! What may still be part of a cheaper placement: candidates, whom they may serve, and their parents.

use replan_graph::{Graph, SiteId};
use replan_model::{Budget, Cost, Stop};
use replan_paths::DistanceMatrix;

use super::Dense;
use super::clients::slots;
use crate::local_search::WriteTree;

/// A site that a candidate may serve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Assignment {
    pub site: SiteId,
    /// A site that the candidate serves whenever it serves `site`: the next hop, or else its own.
    pub parent: SiteId,
    /// The Lagrangian cost of this choice.
    pub value: Cost,
}

impl Assignment {
    pub fn new(site: SiteId, parent: SiteId) -> Self {
        let value = 0;
        Self {
            site,
            parent,
            value,
        }
    }
}

/// An arc of the write tree into a candidate.
#[derive(Clone, Copy, Debug)]
pub(super) struct InArc {
    pub tail: SiteId,
    /// The Lagrangian cost of this choice.
    pub value: Cost,
}

/// A site that may hold a replica, with what it could then do.
#[derive(Clone, Debug)]
pub(super) struct Options {
    pub site: SiteId,
    /// Its own first, and every assignment after its parent's.
    pub assignments: Vec<Assignment>,
    pub arcs: Vec<InArc>,
}

#[derive(Clone, Debug)]
pub(super) struct Domain {
    /// In the order of the anchor's ranks.
    pub candidates: Vec<Options>,
    pub is_candidate: Vec<bool>,
    pub required: Vec<bool>,
    pub anchor: SiteId,
    /// What the multipliers on rows and capacities add to every placement's value.
    pub constant: i128,
    /// Whether only the cheapest choices are listed, so that the others are still allowed.
    pub is_partial: bool,
    /// Whether a partial domain may lack even a candidate's cheapest arc, so that it gives no bound.
    pub is_guess: bool,
    /// By site: the candidates near it, where guesses start. Empty until one is made.
    pub near: Vec<Vec<SiteId>>,
}

impl Domain {
    /// Everything that the model allows on `sites`, which are in the order of the anchor's ranks.
    pub fn new(
        dense: &Dense,
        sites: &[SiteId],
        anchor: SiteId,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut domain = Self::partial(dense, sites, anchor);
        for (at, candidate) in domain.candidates.iter_mut().enumerate() {
            if at % 64 == 63 {
                budget.check()?;
            }
            *candidate = Options::new(dense, sites, at);
        }
        domain.is_partial = false;
        Ok(domain)
    }

    /// The same with no choice listed yet.
    pub fn partial(dense: &Dense, sites: &[SiteId], anchor: SiteId) -> Self {
        let mut is_candidate = vec![false; dense.site_count()];
        sites.iter().for_each(|it| is_candidate[it.index()] = true);
        let bare = |&site: &SiteId| Options {
            site,
            assignments: Vec::new(),
            arcs: Vec::new(),
        };
        Self {
            candidates: sites.iter().map(bare).collect(),
            is_candidate,
            required: vec![false; dense.site_count()],
            anchor,
            constant: 0,
            is_partial: true,
            is_guess: false,
            near: Vec::new(),
        }
    }

    /// Takes `sites` as the candidates of a partial domain. They include the present ones, in order.
    pub fn extend(&mut self, dense: &Dense, sites: &[SiteId]) {
        let old = std::mem::replace(self, Self::partial(dense, sites, self.anchor));
        let position = self.positions();
        for options in old.candidates {
            let at = position[options.site.index()] as usize;
            self.candidates[at] = options;
        }
    }

    pub fn sites(&self) -> impl Iterator<Item = SiteId> + '_ {
        self.candidates.iter().map(|candidate| candidate.site)
    }

    /// By site, its position among the candidates.
    pub fn positions(&self) -> Vec<u32> {
        slots(self.is_candidate.len(), self.sites())
    }

    pub fn assignment_count(&self) -> usize {
        self.candidates.iter().map(|it| it.assignments.len()).sum()
    }

    pub fn arc_count(&self) -> usize {
        self.candidates.iter().map(|it| it.arcs.len()).sum()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Assignment>() * (self.assignment_count() + self.arc_count())
            + size_of::<Options>() * self.candidates.len()
    }

    /// Drops the candidates that `is_candidate` no longer marks, and the arcs from them.
    pub fn drop_closed(&mut self) {
        let (is_candidate, before) = (&self.is_candidate, self.candidates.len());
        self.candidates.retain(|it| is_candidate[it.site.index()]);
        if self.candidates.len() < before {
            for candidate in &mut self.candidates {
                candidate.arcs.retain(|arc| is_candidate[arc.tail.index()]);
            }
        }
    }

    /// Whether it has all that the ascending `replicas` use: themselves, each site's assignment to
    /// the one that it ranks first, and the arcs of a minimum spanning tree.
    pub fn keeps(&self, dense: &Dense, replicas: &[SiteId]) -> bool {
        let holds = |site: SiteId| replicas.binary_search(&site).is_ok();
        let is_open = |it: &&Options| holds(it.site) && self.is_candidate[it.site.index()];
        if self.is_partial {
            return replicas.iter().all(|it| self.is_candidate[it.index()]);
        }
        // The root comes last.
        let open: Vec<&Options> = self.candidates.iter().filter(is_open).rev().collect();
        let is_served = |site: SiteId| {
            let first = open.iter().min_by_key(|it| dense.rank(site, it.site));
            first.is_some_and(|it| it.assignments.iter().any(|to| to.site == site))
        };
        let sites: Vec<SiteId> = open.iter().map(|it| it.site).collect();
        let mut tree = WriteTree::default();
        tree.span(dense, &Vec::from_iter(sites.iter().map(|it| it.index())));
        let has_arc =
            |[tail, head]: [usize; 2]| open[head].arcs.iter().any(|it| it.tail == sites[tail]);
        open.len() == replicas.len()
            && dense
                .sites()
                .all(|site| holds(site) || !self.required[site.index()])
            && dense.sites().all(is_served)
            && tree.links().all(has_arc)
    }
}

fn all_in_reach(dense: &Dense, candidate: SiteId) -> Vec<Assignment> {
    let row = dense.access_row(candidate);
    let is_other =
        |site: &SiteId| *site != candidate && row[site.index()] <= dense.reach[site.index()];
    let sites = std::iter::once(candidate).chain(dense.sites().filter(is_other));
    sites.map(|site| Assignment::new(site, candidate)).collect()
}

/// Walks outward from `candidate` along shortest paths, and stops at each site that it may not serve.
/// By the tie rule a site shares its replica with every next hop, so any of them will do as its parent.
fn grow_cell(
    graph: &Graph,
    distances: &DistanceMatrix,
    reach: &[i64],
    candidate: SiteId,
) -> Vec<Assignment> {
    let (row, hops) = (distances.row(candidate), distances.hops_row(candidate));
    let mut assignments = vec![Assignment::new(candidate, candidate); row.len() + 1];
    let mut open: Vec<bool> = (row.iter().zip(reach))
        .map(|(distance, reach)| distance <= reach)
        .collect();
    let (mut done, mut found) = (0, 1);
    while done < found {
        let parent = assignments[done].site;
        let (distance, hop) = (row[parent.index()], hops[parent.index()] + 1);
        done += 1;
        for (site, length) in graph.arcs(parent) {
            // Without a branch, which would be mispredicted every other time.
            let at = site.index();
            let onward = (distance + length == row[at]) & (hop == hops[at]) & open[at];
            assignments[found] = Assignment::new(site, parent);
            open[at] &= !onward;
            found += usize::from(onward);
        }
    }
    assignments.truncate(found);
    if found < row.len() / 2 {
        assignments.shrink_to_fit();
    }
    assignments
}

impl Options {
    /// All that the model allows for the candidate at `at` among `sites`.
    pub fn new(dense: &Dense, sites: &[SiteId], at: usize) -> Self {
        let site = sites[at];
        // The first candidate is the root if it is a replica at all, so it has no parent.
        let tails = if at > 0 { sites } else { &[] };
        let mut arcs: Vec<InArc> = tails.iter().map(|&tail| InArc { tail, value: 0 }).collect();
        if !arcs.is_empty() {
            arcs.swap_remove(at);
        }
        let assignments = match dense.routes() {
            Some((graph, distances)) => grow_cell(graph, distances, &dense.reach, site),
            None => {
                arcs.retain(|arc| dense.link_row(site)[arc.tail.index()] <= dense.longest_link);
                all_in_reach(dense, site)
            }
        };
        Self {
            site,
            assignments,
            arcs,
        }
    }

    /// Keeps the candidate's own assignment, and each that `keep` accepts and whose parent is kept.
    /// `kept_for` is scratch space with an entry for each site, which must not yet name this candidate.
    pub fn retain_assignments(
        &mut self,
        kept_for: &mut [Option<SiteId>],
        mut keep: impl FnMut(&Assignment) -> bool,
    ) {
        let own = self.site;
        self.assignments.retain(|it| {
            let kept = it.site == own || (kept_for[it.parent.index()] == Some(own) && keep(it));
            kept_for[it.site.index()] = kept.then_some(own);
            kept
        });
    }
}
