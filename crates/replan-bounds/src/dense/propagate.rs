//! What follows from replicas that are certain, with no bound involved.
//!
//! Each site is served by the replica that it ranks first, so a certain replica `k` removes every
//! label ranked after it. No minimum spanning tree has a link i–j that is strictly the longest side
//! of the triangle i, j, k, so `k` removes those feeds too. A site with no other label left is a
//! certain replica, and the counts may decide the rest.

use replan_graph::SiteId;

use super::domain::{Dense, Domain, Exhausted};
use crate::Rules;

impl Domain {
    /// Makes `certain` required, and follows the consequences until nothing changes.
    pub fn propagate(
        &mut self,
        dense: Dense,
        rules: Rules,
        mut certain: Vec<SiteId>,
    ) -> Result<(), Exhausted> {
        let instance = dense.instance;
        loop {
            self.drop_closed_hosts();
            self.require(dense, rules, &certain);
            let mut served = vec![false; instance.site_count()];
            for label in self.hosts.iter().flat_map(|host| &host.labels[1..]) {
                served[label.site.index()] = true;
            }
            certain.clear();
            let mut required = 0;
            for site in instance
                .graph()
                .sites()
                .filter(|site| !served[site.index()])
            {
                if !self.is_host[site.index()] {
                    return Err(Exhausted);
                }
                required += 1;
                certain.extend((!self.required[site.index()]).then_some(site));
            }
            if required > instance.max || self.hosts.len() < instance.min {
                return Err(Exhausted);
            }
            if self.hosts.len() == instance.min {
                certain = self.undecided().collect();
            }
            if certain.is_empty() {
                if required < instance.max || required == self.hosts.len() {
                    return self.confine_root();
                }
                self.is_host.clone_from(&self.required);
            }
        }
    }

    fn require(&mut self, dense: Dense, rules: Rules, certain: &[SiteId]) {
        let distances = dense.distances;
        let Some(&first) = certain.first() else {
            return;
        };
        for site in certain {
            self.required[site.index()] = true;
        }
        // Ranks are read from the replica's row, which is contiguous.
        let rank = |site: SiteId, replica| {
            (
                distances.row(replica)[site.index()],
                distances.hops_row(replica)[site.index()],
                replica,
            )
        };
        let mut nearest: Vec<_> = dense
            .instance
            .graph()
            .sites()
            .map(|site| rank(site, first))
            .collect();
        for &replica in &certain[1..] {
            for (site, nearest) in nearest.iter_mut().enumerate() {
                *nearest = rank(SiteId::new(site), replica).min(*nearest);
            }
        }
        let mut scratch = vec![None; nearest.len()];
        for host in &mut self.hosts {
            let head = host.site;
            host.retain_labels(&mut scratch, |label| match rules.neighbourhood {
                true => rank(label.site, head) <= nearest[label.site.index()],
                false => !self.required[label.site.index()],
            });
            if rules.neighbourhood && !host.feeds.is_empty() {
                let from_head = distances.row(head);
                let mut others = certain.to_vec();
                others.sort_unstable_by_key(|other| from_head[other.index()]);
                host.feeds.retain(|feed| {
                    let length = from_head[feed.tail.index()];
                    let mut nearer = others
                        .iter()
                        .take_while(|other| from_head[other.index()] < length);
                    !nearer.any(|&other| distances.distance(other, feed.tail) < length)
                });
            }
        }
    }

    /// The root is the replica that the anchor ranks first, so nothing feeds the first host.
    fn confine_root(&mut self) -> Result<(), Exhausted> {
        self.hosts.first_mut().ok_or(Exhausted)?.feeds.clear();
        Ok(())
    }
}
