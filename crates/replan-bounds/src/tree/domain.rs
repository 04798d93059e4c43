//! What may still be part of a cheaper placement: candidates, whom they may serve, and their parents.

use replan_graph::{Graph, SiteId};
use replan_model::{Budget, Cost, Stop};
use replan_paths::DistanceMatrix;

use super::Dense;
use super::spanning::WriteTree;

/// A site that a candidate may serve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Assignment {
    pub site: SiteId,
    /// A site that the candidate serves whenever it serves `site`: the next hop, or else its own.
    pub parent: SiteId,
    /// The Lagrangian cost of this choice.
    pub value: Cost,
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
    /// `None` when there are no writes, and so no tree.
    pub anchor: Option<SiteId>,
    /// What the multipliers on rows and capacities add to every placement's value.
    pub constant: i128,
}

impl Domain {
    /// Everything that the table allows on `sites`, which are in the order of the anchor's ranks.
    pub fn new(
        dense: &Dense,
        sites: &[SiteId],
        anchor: Option<SiteId>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let n = dense.site_count();
        let (mut is_candidate, mut candidates) = (vec![false; n], Vec::with_capacity(sites.len()));
        for (at, &site) in sites.iter().enumerate() {
            if at % 64 == 63 {
                budget.check()?;
            }
            is_candidate[site.index()] = true;
            // The first candidate is the root if it is a replica at all, so it has no parent.
            let tails = if anchor.is_some() && at > 0 {
                sites
            } else {
                &[]
            };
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
            candidates.push(Options {
                site,
                assignments,
                arcs,
            });
        }
        Ok(Self {
            candidates,
            is_candidate,
            required: vec![false; n],
            anchor,
            constant: 0,
        })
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
        // The root comes last.
        let open: Vec<&Options> = self.candidates.iter().filter(is_open).rev().collect();
        let is_served = |site: SiteId| {
            let first = open.iter().min_by_key(|it| dense.rank(site, it.site));
            first.is_some_and(|it| it.assignments.iter().any(|to| to.site == site))
        };
        let sites: Vec<SiteId> = open.iter().map(|it| it.site).collect();
        let mut tree = WriteTree::default();
        tree.span(dense, &sites);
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
    let (parent, value) = (candidate, 0);
    sites
        .map(|site| Assignment {
            site,
            parent,
            value,
        })
        .collect()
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
    let own = Assignment {
        site: candidate,
        parent: candidate,
        value: 0,
    };
    let mut assignments = vec![own; row.len() + 1];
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
            assignments[found] = Assignment {
                site,
                parent,
                ..own
            };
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
