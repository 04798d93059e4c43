//! What follows from replicas that are certain, with no bound involved.
//!
//! Each site is served by the replica that it ranks first, so a certain replica `k` removes every
//! assignment ranked after it, unless a capacity may turn the site away. No minimum spanning tree has a
//! link i–j that is strictly the longest side of the triangle i, j, k, so `k` removes those arcs too.
//! A site with no other assignment left is a certain replica, and the rows may decide the rest.

use replan_graph::SiteId;
use replan_model::Role;

use super::Dense;
use super::domain::Domain;
use crate::Techniques;
use crate::model::propagate_row;
use crate::relaxation::Exhausted;

impl Domain {
    /// Makes `certain` required, and follows the consequences until nothing changes.
    pub fn propagate(
        &mut self,
        dense: &Dense,
        techniques: Techniques,
        mut certain: Vec<SiteId>,
    ) -> Result<(), Exhausted> {
        loop {
            self.drop_closed();
            self.require(dense, techniques, &certain);
            let mut served = vec![false; dense.site_count()];
            for assignment in self.candidates.iter().flat_map(|it| &it.assignments[1..]) {
                served[assignment.site.index()] = true;
            }
            let mut role = vec![Role::Forbidden; served.len()];
            for (at, role) in role.iter_mut().enumerate() {
                match (self.is_candidate[at], served[at]) {
                    (false, false) => return Err(Exhausted),
                    (false, true) => {}
                    (true, false) => *role = Role::Required,
                    (true, true) => *role = Role::Free,
                }
            }
            let rows = &dense.model.rows;
            let all: Vec<SiteId> = self.candidates.iter().map(|it| it.site).collect();
            for row in &rows.others {
                let terms = row.terms().map(|(site, sign)| (site.index(), sign));
                propagate_row(&mut role, terms, [row.low, row.high])?;
            }
            let terms = all.iter().map(|site| (site.index(), true));
            propagate_row(&mut role, terms, [rows.min, rows.max])?;
            let is_new = |site: &&SiteId| {
                role[site.index()] == Role::Required && !self.required[site.index()]
            };
            certain = all.iter().filter(is_new).copied().collect();
            let mut has_closed = false;
            for site in all.iter().filter(|it| role[it.index()] == Role::Forbidden) {
                (self.is_candidate[site.index()], has_closed) = (false, true);
            }
            if certain.is_empty() && !has_closed {
                // The first candidate is the root if it is a replica at all.
                self.candidates.first_mut().ok_or(Exhausted)?.arcs.clear();
                return Ok(());
            }
        }
    }

    fn require(&mut self, dense: &Dense, techniques: Techniques, certain: &[SiteId]) {
        let Some(&first) = certain.first() else {
            return;
        };
        for site in certain {
            self.required[site.index()] = true;
        }
        let mut nearest: Vec<_> = dense.sites().map(|site| dense.rank(site, first)).collect();
        for &replica in &certain[1..] {
            for (site, nearest) in dense.sites().zip(&mut nearest) {
                *nearest = dense.rank(site, replica).min(*nearest);
            }
        }
        let mut scratch = vec![None; nearest.len()];
        for candidate in &mut self.candidates {
            let head = candidate.site;
            candidate.retain_assignments(&mut scratch, |it| {
                let at = it.site.index();
                match techniques.neighbourhood && dense.load[at] == 0 {
                    true => dense.rank(it.site, head) <= nearest[at],
                    false => !self.required[at],
                }
            });
            if techniques.neighbourhood && !candidate.arcs.is_empty() {
                let from_head = dense.link_row(head);
                let mut others = certain.to_vec();
                others.sort_unstable_by_key(|other| from_head[other.index()]);
                candidate.arcs.retain(|arc| {
                    let length = from_head[arc.tail.index()];
                    let mut nearer = others
                        .iter()
                        .take_while(|other| from_head[other.index()] < length);
                    !nearer.any(|&other| dense.link_row(other)[arc.tail.index()] < length)
                });
            }
        }
    }
}
