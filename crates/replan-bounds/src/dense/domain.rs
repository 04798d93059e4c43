//! What may still be part of a cheaper placement: hosts, whom they may serve, and who may feed them.
//!
//! A placement is seen as an arborescence. Its root is the replica of one fixed site, the *anchor*;
//! every other replica is *fed* by a replica, and every other site is served by one, its *label*.

use replan_graph::SiteId;
use replan_model::{Budget, Cost, Instance, Role, Stop};
use replan_paths::{DistanceMatrix, UNREACHABLE};

/// An instance with its distances.
#[derive(Clone, Copy)]
pub struct Dense<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) distances: &'a DistanceMatrix,
}

impl<'a> Dense<'a> {
    /// Computes the distances, unless the instance already has them.
    pub fn new(instance: &'a Instance, budget: &Budget) -> Result<Self, Stop> {
        Ok(Self {
            instance,
            distances: instance.metric.distances(budget)?,
        })
    }

    /// The sites that may hold a replica.
    pub fn hosts(&self) -> Vec<SiteId> {
        let sites = self.instance.graph().sites();
        sites
            .filter(|site| self.instance.role[site.index()] != Role::Forbidden)
            .collect()
    }

    /// Whether it matters where the replica of `site` is.
    pub(crate) fn is_client(&self, site: SiteId) -> bool {
        self.instance.demand[site.index()] > 0 || self.instance.reach[site.index()] < UNREACHABLE
    }

    /// The access cost with one replica at `site`.
    pub(crate) fn access_to(&self, site: SiteId) -> Cost {
        self.distances
            .row(site)
            .iter()
            .zip(&self.instance.demand)
            .map(|(distance, demand)| distance * demand)
            .sum()
    }
}

/// A site that a host may serve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub site: SiteId,
    /// A next hop toward the host, which the host serves whenever it serves `site`.
    pub parent: SiteId,
    /// The Lagrangian cost of this choice.
    pub value: Cost,
}

/// A host that may forward writes to another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feed {
    pub tail: SiteId,
    /// The Lagrangian cost of this choice.
    pub value: Cost,
}

/// A site that may hold a replica.
#[derive(Clone, Debug)]
pub(crate) struct Host {
    pub site: SiteId,
    /// Its own label first, and every label after its parent's.
    pub labels: Vec<Label>,
    pub feeds: Vec<Feed>,
}

/// No placement cheaper than the cutoff is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    /// Nearest to the anchor first.
    pub hosts: Vec<Host>,
    pub is_host: Vec<bool>,
    pub required: Vec<bool>,
    /// `None` when there are no writes, and so no tree.
    pub anchor: Option<SiteId>,
}

impl Domain {
    /// Everything that the limits allow on `sites`, which are in the order of the anchor's ranks.
    pub fn new(
        dense: Dense,
        sites: &[SiteId],
        anchor: Option<SiteId>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let n = dense.instance.site_count();
        let (mut is_host, mut hosts) = (vec![false; n], Vec::with_capacity(sites.len()));
        for (at, &site) in sites.iter().enumerate() {
            if at % 64 == 63 {
                budget.check()?;
            }
            is_host[site.index()] = true;
            // The root is the replica that the anchor ranks first, so nothing feeds the first host.
            let tails = if anchor.is_some() && at > 0 {
                sites
            } else {
                &[]
            };
            let mut feeds: Vec<Feed> = tails.iter().map(|&tail| Feed { tail, value: 0 }).collect();
            if !feeds.is_empty() {
                feeds.swap_remove(at);
            }
            hosts.push(Host {
                site,
                labels: grow_cell(dense, site),
                feeds,
            });
        }
        Ok(Self {
            hosts,
            is_host,
            required: vec![false; n],
            anchor,
        })
    }

    pub fn label_count(&self) -> usize {
        self.hosts.iter().map(|host| host.labels.len()).sum()
    }

    pub fn feed_count(&self) -> usize {
        self.hosts.iter().map(|host| host.feeds.len()).sum()
    }

    pub fn bytes(&self) -> usize {
        16 * (self.label_count() + self.feed_count()) + size_of::<Host>() * self.hosts.len()
    }

    /// The hosts that are not yet required.
    pub fn undecided(&self) -> impl Iterator<Item = SiteId> + '_ {
        let sites = self.hosts.iter().map(|host| host.site);
        sites.filter(|site| !self.required[site.index()])
    }

    /// Drops the hosts that `is_host` no longer marks, and the feeds from them.
    pub fn drop_closed_hosts(&mut self) {
        let (is_host, before) = (&self.is_host, self.hosts.len());
        self.hosts.retain(|host| is_host[host.site.index()]);
        if self.hosts.len() < before {
            for host in &mut self.hosts {
                host.feeds.retain(|feed| is_host[feed.tail.index()]);
            }
        }
    }
}

/// Walks outward from `host` along shortest paths, and stops at each site that it may not serve. By the
/// tie rule a site shares its replica with every next hop, so any of them will do as its parent.
fn grow_cell(dense: Dense, host: SiteId) -> Vec<Label> {
    let Dense {
        instance,
        distances,
    } = dense;
    let (graph, row, hops) = (
        instance.graph(),
        distances.row(host),
        distances.hops_row(host),
    );
    let mut labels = vec![
        Label {
            site: host,
            parent: host,
            value: 0
        };
        row.len() + 1
    ];
    let mut open: Vec<bool> = row
        .iter()
        .zip(&instance.reach)
        .map(|(distance, reach)| distance <= reach)
        .collect();
    let (mut done, mut found) = (0, 1);
    while done < found {
        let parent = labels[done].site;
        let (distance, hop) = (row[parent.index()], hops[parent.index()] + 1);
        done += 1;
        for (site, length) in graph.arcs(parent) {
            // Without a branch, which would be mispredicted every other time.
            let at = site.index();
            let onward = (distance + length == row[at]) & (hop == hops[at]) & open[at];
            labels[found] = Label {
                site,
                parent,
                value: 0,
            };
            open[at] &= !onward;
            found += usize::from(onward);
        }
    }
    labels.truncate(found);
    if found < row.len() / 2 {
        labels.shrink_to_fit();
    }
    labels
}

impl Host {
    /// Keeps the host's own label, and each label that `keep` accepts and whose parent is kept.
    /// `kept_for` is scratch space with an entry for each site, which must not yet name this host.
    pub fn retain_labels(
        &mut self,
        kept_for: &mut [Option<SiteId>],
        mut keep: impl FnMut(&Label) -> bool,
    ) {
        let host = self.site;
        self.labels.retain(|label| {
            let kept =
                label.site == host || (kept_for[label.parent.index()] == Some(host) && keep(label));
            kept_for[label.site.index()] = kept.then_some(host);
            kept
        });
    }
}
