//! What it costs that writes reach the replicas, under each policy.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use replan_graph::SiteId;

use super::Way;
use super::exact::{Links, with_links};
use super::routes::parents_first;
use super::space::Space;
use crate::network::Layout;
use crate::units::Column;
use crate::{Budget, Decimal, Placement, PriceError, Problem, Stop, WriteLink, WritePolicy};

/// From this many searches, two sweeps of a tree are quicker.
const SWEEP_FROM: usize = 16;
/// Without writes the tree costs nothing, so it is spanned only while that is quick.
const IDLE_TREE_UP_TO: usize = 100_000;

/// A second thread is woken only for twice as many sites, over all searches.
const SITES_A_THREAD: usize = 20_000;
/// Rates with no more digits in all can be multiplied by a length between points in `u128`.
const RATE_DIGITS: f64 = 22.0;

/// A site that writes, and how much.
type Writer = (SiteId, Decimal);

/// The sites that write.
pub(crate) struct Writers {
    rates: Vec<Writer>,
    pub total: Decimal,
    /// Between points: the rates as whole numbers if they fit, and the exponent of their unit.
    whole: Option<(Vec<u128>, i32)>,
}

impl Problem {
    pub(crate) fn writers(&self) -> Writers {
        let rates = self.clients().map(|site| (site, self.writes(site)));
        let rates: Vec<Writer> = rates.filter(|writer| !writer.1.is_zero()).collect();
        let values = || rates.iter().map(|writer| writer.1);
        let whole = self.network().point_distance().and_then(|_| {
            let column = Column::of(values());
            let unit =
                (column.finest).filter(|&it| column.sum.log10() - f64::from(it) < RATE_DIGITS)?;
            Some((values().map(|rate| rate.floor_units(unit)).collect(), unit))
        });
        let total = values().sum();
        Writers {
            rates,
            total,
            whole,
        }
    }

    /// Sets the update cost, and the write tree or the primary.
    pub(super) fn price_updates(
        &self,
        placement: &mut Placement,
        budget: &Budget,
    ) -> Result<(), PriceError> {
        let writers = self.writers();
        placement.cost.update = match self.policy() {
            WritePolicy::Tree => {
                writers.total * self.span(placement, !writers.total.is_zero(), budget)?
            }
            WritePolicy::Direct => {
                placement.direct_updates =
                    self.sent_to_each(&placement.replicas, &writers, budget)?;
                placement.direct_updates.iter().copied().sum()
            }
            WritePolicy::Primary | WritePolicy::Quorum => self.lead(placement, &writers, budget)?,
        };
        Ok(())
    }

    pub(super) fn apart(&self, from: SiteId, to: SiteId) -> PriceError {
        match self.network().is_routed() {
            true => PriceError::Separated(self.id(from), self.id(to)),
            false => PriceError::NoWritePair(self.id(from), self.id(to)),
        }
    }

    /// The length of the write tree, which a routed network already has.
    fn span(
        &self,
        placement: &mut Placement,
        is_used: bool,
        budget: &Budget,
    ) -> Result<Decimal, PriceError> {
        let (network, replicas) = (self.network(), &placement.replicas);
        let is_quick = replicas.len() * network.site_count() <= IDLE_TREE_UP_TO;
        if !network.is_routed() && (is_used || is_quick) {
            placement.write_tree = match network.layout() {
                Layout::Points(points) => (Space::spanning_tree(points, replicas, budget)?.iter())
                    .map(|&(units, ends)| direct_link(ends, points.length(units)))
                    .collect(),
                _ => self.prim(replicas, budget)?,
            };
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

    /// A minimum spanning forest of the ascending `replicas` in a table.
    fn prim(&self, replicas: &[SiteId], budget: &Budget) -> Result<Vec<WriteLink>, Stop> {
        // By site: whether it is a replica outside the forest, and its shortest link into that.
        let mut is_outside = vec![false; self.network().site_count()];
        replicas
            .iter()
            .for_each(|site| is_outside[site.index()] = true);
        let mut shortest = vec![None; is_outside.len()];
        let mut queue: BinaryHeap<_> =
            (replicas.iter().map(|&site| Reverse((true, None, site)))).collect();
        let mut links = Vec::new();
        while let Some(Reverse((_, link, newest))) = queue.pop() {
            if !std::mem::take(&mut is_outside[newest.index()]) {
                continue;
            }
            budget.check()?;
            links.extend(link.map(|(length, parent)| direct_link([parent, newest], length)));
            self.network().each_way(newest, None, &mut |site, way| {
                let held = &mut shortest[site.index()];
                if is_outside[site.index()] && held.is_none_or(|held| (way.mean(), newest) < held) {
                    *held = Some((way.mean(), newest));
                    queue.push(Reverse((false, *held, site)));
                }
            });
        }
        Ok(links)
    }

    /// What it costs that all `writers` send to `replica`, to which `way_of` gives the ways.
    pub(crate) fn sent_to(
        &self,
        replica: SiteId,
        writers: &Writers,
        way_of: &dyn Fn(SiteId) -> Option<Way>,
    ) -> Result<Decimal, PriceError> {
        if let (Layout::Points(points), Some((rates, unit))) =
            (self.network().layout(), &writers.whole)
        {
            let send =
                |(rate, writer): (&u128, &Writer)| rate * points.units(writer.0, replica) as u128;
            let sum = rates.iter().zip(&writers.rates).map(send).sum();
            return Ok(Decimal::normalised(sum, unit + points.extent.finest));
        }
        let send = |&(writer, rate): &Writer| match way_of(writer) {
            Some(way) => Ok(rate * way.write),
            None => Err(self.apart(writer, replica)),
        };
        writers.rates.iter().map(send).sum()
    }

    /// For each replica, what it costs that all `writers` send to it.
    fn sent_to_each(
        &self,
        replicas: &[SiteId],
        writers: &Writers,
        budget: &Budget,
    ) -> Result<Vec<Decimal>, PriceError> {
        let (network, rates) = (self.network(), &writers.rates);
        if rates.len().min(replicas.len()) >= SWEEP_FROM
            && network.is_routed()
            && let Some(sums) = with_links!(network, links => sums_on_a_tree(&links, rates))
        {
            return Ok(replicas.iter().map(|site| sums[site.index()]).collect());
        }
        if rates.len() < replicas.len() {
            let mut sums = vec![Decimal::ZERO; replicas.len()];
            for &(writer, rate) in rates {
                budget.check()?;
                let way_of = network.way_finder(writer);
                for (sum, &replica) in sums.iter_mut().zip(replicas) {
                    *sum = *sum
                        + rate
                            * way_of(replica)
                                .ok_or_else(|| self.apart(writer, replica))?
                                .read;
                }
            }
            return Ok(sums);
        }
        let sum = |&replica: &SiteId| {
            budget.check()?;
            self.sent_to(replica, writers, &network.way_finder(replica))
        };
        let each = replicas
            .par_iter()
            .with_min_len(SITES_A_THREAD.div_ceil(network.site_count()));
        // Collected whole, so that the error is the first replica's whatever the threads do.
        each.map(sum).collect::<Vec<_>>().into_iter().collect()
    }
}

fn direct_link(replicas: [SiteId; 2], length: Decimal) -> WriteLink {
    let route = replicas.into();
    WriteLink {
        replicas,
        length,
        route,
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
