//! Merging neighbouring clients, so that their balls fit in memory.
//!
//! For any offsets `h`, let `g(i)` be the least `h(v) + δ(v, i)` over a group. Then each member has
//! `δ(v, S) ≥ g(S) - h(v)`, so the group costs at least as much as one client with all its demand
//! and the distance `g`, less `Σ demand(v)·h(v)`. The offsets are chosen so that the best known
//! placement loses nothing by this, and a group of one loses nothing at all.

use replan_graph::{Length, SiteId};
use replan_model::Instance;
use replan_paths::UNREACHABLE;

use crate::sparse::cells::Cells;

/// A client of the relaxation.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub site: SiteId,
    pub offset: Length,
}

/// Cuts the cells into pieces of about `size` clients. Neighbours in the list are close in the network.
pub(super) fn groups(instance: &Instance, cells: &Cells, size: usize) -> Groups {
    let graph = instance.graph();
    let mut groups = Groups {
        members: Vec::new(),
        ends: vec![0],
    };
    // Clients of finished subtrees that no group has taken yet.
    let mut waiting: Vec<SiteId> = Vec::new();
    let mut path: Vec<(SiteId, usize, usize)> = Vec::new();
    for replica in graph.sites().filter(|&site| cells.route(site).next == site) {
        path.push((replica, 0, 0));
        while let Some((site, visited, start)) = path.pop() {
            let is_child = |&head: &SiteId| cells.route(head).next == site;
            let later = &graph.neighbours(site)[visited..];
            if waiting.len() - start >= size {
                groups.push(waiting.drain(start..), cells);
            }
            if let Some(skipped) = later.iter().position(is_child) {
                path.push((site, visited + skipped + 1, start));
                path.push((later[skipped], 0, waiting.len()));
                continue;
            }
            // A group has no reach, so only a lone client gains from having one.
            let is_limited = size == 1 && instance.reach[site.index()] < UNREACHABLE;
            if instance.demand[site.index()] > 0 || is_limited {
                waiting.push(site);
            }
            if waiting.len() - start >= size || path.is_empty() {
                groups.push(waiting.drain(start..), cells);
            }
        }
    }
    groups
}

pub(super) struct Groups {
    members: Vec<Member>,
    ends: Vec<usize>,
}

impl Groups {
    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    pub fn members(&self, group: usize) -> &[Member] {
        &self.members[self.ends[group]..self.ends[group + 1]]
    }

    fn push(&mut self, sites: std::vec::Drain<SiteId>, cells: &Cells) {
        let distances = sites.as_slice().iter().map(|&site| cells.distance(site));
        if let Some(farthest) = distances.max() {
            self.members.extend(sites.map(|site| Member {
                site,
                offset: farthest - cells.distance(site),
            }));
            self.ends.push(self.members.len());
        }
    }
}
