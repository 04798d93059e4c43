//! What it costs that writes reach the replicas, under each policy.

use petgraph::unionfind::UnionFind;
use replan_graph::SiteId;

use super::exact::{Links, with_links};
use super::routes::parents_first;
use crate::{Decimal, Placement, PriceError, Problem, WriteLink, WritePolicy};

/// From this many searches, two sweeps of a tree are quicker.
const SWEEP_FROM: usize = 16;
/// Without writes the tree costs nothing, so it is spanned only while that is quick.
const IDLE_TREE_UP_TO: usize = 100_000;

/// A site that writes, and how much.
type Writer = (SiteId, Decimal);

impl Problem {
    /// Sets the update cost, and the write tree or the primary.
    pub(super) fn price_updates(&self, placement: &mut Placement) -> Result<(), PriceError> {
        let writers = self.clients().map(|site| (site, self.writes(site)));
        let writers: Vec<Writer> = writers.filter(|writer| !writer.1.is_zero()).collect();
        let total: Decimal = writers.iter().map(|writer| writer.1).sum();
        placement.cost.update = match self.policy() {
            WritePolicy::Tree => total * self.span(placement, !total.is_zero())?,
            WritePolicy::Direct => {
                let sums = self.sent_to_each(&placement.replicas, &writers);
                placement.direct_updates = sums.into_iter().collect::<Result<_, _>>()?;
                placement.direct_updates.iter().copied().sum()
            }
            WritePolicy::Primary | WritePolicy::Quorum => self.lead(placement, &writers, total)?,
        };
        Ok(())
    }

    fn apart(&self, from: SiteId, to: SiteId) -> PriceError {
        match self.network().is_routed() {
            true => PriceError::Separated(self.id(from), self.id(to)),
            false => PriceError::NoWritePair(self.id(from), self.id(to)),
        }
    }

    /// The length of the write tree, which a routed network already has.
    fn span(&self, placement: &mut Placement, is_used: bool) -> Result<Decimal, PriceError> {
        let (network, replicas) = (self.network(), &placement.replicas);
        let is_quick = replicas.len() * network.site_count() <= IDLE_TREE_UP_TO;
        if !network.is_routed() && (is_used || is_quick) {
            placement.write_tree = self.prim(replicas);
        }
        if is_used && placement.write_tree.len() + 1 < replicas.len() {
            let mut joined = UnionFind::new(network.site_count());
            for [a, b] in placement.write_tree.iter().map(|link| link.replicas) {
                joined.union(a.index(), b.index());
            }
            let last = replicas[replicas.len() - 1];
            let apart = (replicas.iter()).find(|site| !joined.equiv(site.index(), last.index()));
            return Err(self.apart(*apart.unwrap_or(&last), last));
        }
        Ok(placement.write_tree.iter().map(|link| link.length).sum())
    }

    /// A minimum spanning forest in which a link costs the mean of its two directions.
    fn prim(&self, replicas: &[SiteId]) -> Vec<WriteLink> {
        let mut outside: Vec<(Option<(Decimal, SiteId)>, SiteId)> =
            replicas.iter().map(|&site| (None, site)).collect();
        let mut links = Vec::new();
        while let Some(at) =
            (0..outside.len()).min_by_key(|&at| (outside[at].0.is_none(), outside[at]))
        {
            let (link, newest) = outside.swap_remove(at);
            links.extend(link.map(|(length, parent)| WriteLink {
                replicas: [parent, newest],
                length,
                route: vec![parent, newest],
            }));
            let ways = self.network().ways_to(newest);
            for (link, site) in &mut outside {
                let mean = ways[site.index()].map(|way| match way.read == way.write {
                    true => (way.read, newest),
                    false => ((way.read + way.write) * Decimal::new(5, -1), newest),
                });
                *link = link.take().into_iter().chain(mean).min();
            }
        }
        links
    }

    /// For each replica, what it costs that all `writers` send to it.
    fn sent_to_each(
        &self,
        replicas: &[SiteId],
        writers: &[Writer],
    ) -> Vec<Result<Decimal, PriceError>> {
        let network = self.network();
        if writers.len().min(replicas.len()) >= SWEEP_FROM
            && network.is_routed()
            && let Some(sums) = with_links!(network, links => sums_on_a_tree(links, writers))
        {
            return replicas.iter().map(|site| Ok(sums[site.index()])).collect();
        }
        let mut sums = vec![Ok(Decimal::ZERO); replicas.len()];
        let mut add = |at: usize, &(writer, writes): &Writer, length: Option<Decimal>| {
            if let Ok(sum) = sums[at] {
                let more = length.map(|length| sum + writes * length);
                sums[at] = more.ok_or_else(|| self.apart(writer, replicas[at]));
            }
        };
        if writers.len() < replicas.len() {
            for writer in writers {
                let ways = network.ways_to(writer.0);
                for (at, replica) in replicas.iter().enumerate() {
                    add(at, writer, ways[replica.index()].map(|way| way.read));
                }
            }
        } else {
            for (at, &replica) in replicas.iter().enumerate() {
                let ways = network.ways_to(replica);
                for writer in writers {
                    add(at, writer, ways[writer.0.index()].map(|way| way.write));
                }
            }
        }
        sums
    }

    /// Chooses the cheapest primary, among the replicas that the rules allow if there are any.
    fn lead(
        &self,
        placement: &mut Placement,
        writers: &[Writer],
        total: Decimal,
    ) -> Result<Decimal, PriceError> {
        let replicas = &placement.replicas;
        let may_lead = |site: SiteId| self.constraints().may_lead(site);
        let is_open = !replicas.iter().any(|&site| may_lead(site));
        let sums = self.sent_to_each(replicas, writers);
        let offers = (replicas.iter().zip(&sums))
            .filter(|&(&site, _)| is_open || may_lead(site))
            .map(|(&site, sum)| match total.is_zero() {
                true => Ok((Decimal::ZERO, site)),
                false => Ok((sum.clone()? + total * self.onward(site, replicas)?, site)),
            });
        let best = offers.min_by_key(|offer| (offer.is_err(), offer.as_ref().ok().copied()));
        let (cost, primary) = best.unwrap_or(Err(PriceError::NoReplicas))?;
        placement.primary = Some(primary);
        placement.direct_updates = sums.into_iter().map(Result::unwrap_or_default).collect();
        Ok(cost)
    }

    /// The length that each write costs from `primary` on.
    fn onward(&self, primary: SiteId, replicas: &[SiteId]) -> Result<Decimal, PriceError> {
        let ways = self.network().ways_to(primary);
        let length = |&site: &SiteId| match ways[site.index()] {
            _ if site == primary => Ok(Decimal::ZERO),
            Some(way) => Ok(way.read),
            None => Err(self.apart(primary, site)),
        };
        let mut lengths: Vec<_> = replicas.iter().map(length).collect();
        if self.policy() == WritePolicy::Primary {
            return lengths.into_iter().sum();
        }
        lengths.sort_by_key(|length| (length.is_err(), length.as_ref().ok().copied()));
        lengths.swap_remove(replicas.len() / 2)
    }
}

/// By site, what it costs that all `writers` send to it; `None` unless the network is one tree.
fn sums_on_a_tree(links: &impl Links, writers: &[Writer]) -> Option<Vec<Decimal>> {
    let order = (links.link_count() + 1 == links.site_count()).then(|| parents_first(links));
    let order = order.filter(|order| order.len() == links.link_count())?;
    let mut below = vec![Decimal::ZERO; links.site_count()];
    let mut sums = below.clone();
    writers
        .iter()
        .for_each(|&(site, writes)| below[site.index()] = writes);
    for (site, parent, length) in order.iter().rev() {
        below[parent.index()] = below[parent.index()] + below[site.index()];
        sums[0] = sums[0] + below[site.index()] * links.length(length);
    }
    // A step down a link moves toward the writes below it and away from all the rest.
    for (site, parent, length) in &order {
        let (length, nearer) = (links.length(length), below[site.index()]);
        let farther = below[0].saturating_sub(nearer);
        sums[site.index()] =
            sums[parent.index()].saturating_sub(length * nearer) + length * farther;
    }
    Some(sums)
}
