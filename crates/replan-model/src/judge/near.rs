//! The cheapest shares that serve enough of the reads from nearby, or else as many as can be.
//!
//! Without capacities the sites are independent, and those that pay least more for a read move first.
//! With them it is a flow with one more row. A surcharge on each far read takes that row's place: as
//! it rises, the cheapest flow changes at a few values, and at the one where it comes to keep the row,
//! a mix of the flows on either side keeps it exactly and is the cheapest that does.

use std::cmp::Reverse;

use replan_graph::SiteId;

use super::Loads;
use super::flow::{Arcs, Flow};
use super::offers::{Choice, Offers};
use crate::{Budget, Decimal, Placement, PriceError, Problem, Share, Stop};

/// A flow is cheaper than two others only if it is by this share, which rounding cannot have made.
const PROGRESS: (u64, i16) = (1, -15);

/// The fraction of a site's demand that takes a choice.
type Part = (SiteId, Choice, Decimal);

/// All demand, shared out.
#[derive(Clone)]
struct Sharing {
    parts: Vec<Part>,
    cost: Decimal,
    far_reads: Decimal,
}

impl Problem {
    /// Moves demand to dearer replicas that are near, as far as the coverage demands.
    pub(super) fn meet_coverage(
        &self,
        placement: &mut Placement,
        budget: &Budget,
    ) -> Result<(), PriceError> {
        let Some((coverage, most)) = self.constraints().coverage().zip(self.most_far_reads())
        else {
            return Ok(());
        };
        let within = coverage.within;
        let far = self.far_reads(placement, within);
        match self.exact_loads() {
            _ if far <= most || !self.may_split() => {}
            Some(exact) => {
                let parts = self.near_under_capacities(
                    &placement.replicas,
                    &exact,
                    (within, most),
                    budget,
                )?;
                self.adopt_parts(placement, parts);
            }
            None => self.move_nearer(placement, within, far.saturating_sub(most), budget)?,
        }
        Ok(())
    }

    /// Brings `wanted` more reads `within` the distance.
    fn move_nearer(
        &self,
        placement: &mut Placement,
        within: Decimal,
        mut wanted: Decimal,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (network, far) = (self.network(), self.far_readers(placement, within));
        let limit = self
            .constraints()
            .max_distance
            .map_or(within, |it| it.min(within));
        let mut nearer: Vec<Option<Choice>> = vec![None; far.len()];
        for &replica in &placement.replicas {
            budget.check()?;
            network.each_way(replica, Some(limit), &mut |site, way| {
                if let Ok(at) = far.binary_search(&site) {
                    nearer[at] = nearer[at]
                        .into_iter()
                        .chain([self.choice(site, replica, way)])
                        .min();
                }
            });
        }
        let offers = self.offers(&placement.replicas, &|_| 1, budget)?;
        let moves = far.into_iter().zip(nearer).filter_map(|(site, nearer)| {
            let more = nearer?.cost.saturating_sub(offers.of(site).first()?.cost);
            Some((more.checked_div(self.reads(site))?, site, nearer?))
        });
        let mut moves = Vec::from_iter(moves);
        moves.sort_unstable();
        let mut parts = Vec::from_iter(
            self.clients()
                .filter_map(|site| Some((site, *offers.of(site).first()?, Decimal::ONE))),
        );
        let mut rest = None;
        for (more, site, nearer) in moves {
            let (reads, at) = (
                self.reads(site),
                parts.partition_point(|part| part.0 < site),
            );
            if wanted >= reads || more.is_zero() {
                parts[at].1 = nearer;
            } else if !wanted.is_zero() {
                let fraction = wanted.checked_div(reads).unwrap_or_default();
                parts[at].2 = Decimal::ONE.saturating_sub(fraction);
                rest = Some((site, nearer, fraction));
            }
            wanted = wanted.saturating_sub(reads);
        }
        parts.extend(rest);
        self.adopt_parts(placement, parts);
        Ok(())
    }

    fn near_under_capacities(
        &self,
        replicas: &[SiteId],
        exact: &Loads,
        (within, most): (Decimal, Decimal),
        budget: &Budget,
    ) -> Result<Vec<Part>, Stop> {
        let offers = self.offers(
            replicas,
            &|site| replicas.len() * usize::from(self.has_demand(site)),
            budget,
        )?;
        // The cheapest flow if costs count `weight` times, and each far read pays `surcharge`.
        let flow = |weight, surcharge| {
            self.flow_under(
                replicas,
                &offers,
                exact,
                within,
                [weight, surcharge],
                budget,
            )
        };
        let (mut cheap, mut near) = (
            flow(Decimal::ONE, Decimal::ZERO)?,
            flow(Decimal::ZERO, Decimal::ONE)?,
        );
        let most = most.max(near.far_reads);
        while cheap.far_reads > most {
            // The surcharge at which the two cost the same, as a fraction.
            let (fewer, dearer) = (
                cheap.far_reads.saturating_sub(near.far_reads),
                near.cost.saturating_sub(cheap.cost),
            );
            let charged = |it: &Sharing| it.cost * fewer + it.far_reads * dearer;
            let between = flow(fewer, dearer)?;
            if charged(&between) + charged(&cheap) * Decimal::new(PROGRESS.0, PROGRESS.1)
                >= charged(&cheap)
            {
                let of_near = cheap
                    .far_reads
                    .saturating_sub(most)
                    .checked_div(fewer)
                    .unwrap_or_default();
                let scaled = |it: Sharing, by: Decimal| {
                    it.parts
                        .into_iter()
                        .map(move |part| (part.0, part.1, part.2 * by))
                };
                return Ok(scaled(near, of_near)
                    .chain(scaled(cheap, Decimal::ONE.saturating_sub(of_near)))
                    .collect());
            }
            match between.far_reads > most {
                true => cheap = between,
                false => near = between,
            }
        }
        Ok(cheap.parts)
    }

    fn flow_under(
        &self,
        replicas: &[SiteId],
        offers: &Offers,
        exact: &Loads,
        within: Decimal,
        [weight, surcharge]: [Decimal; 2],
        budget: &Budget,
    ) -> Result<Sharing, Stop> {
        let far_reads = |site, choice: &Choice| {
            if choice.distance > within {
                self.reads(site)
            } else {
                Decimal::ZERO
            }
        };
        let mut charged = offers.clone();
        for site in self.clients() {
            let own = &mut charged.slots[offers.range(site)];
            own.iter_mut()
                .for_each(|it| it.cost = it.cost * weight + far_reads(site, it) * surcharge);
            own.sort_unstable();
        }
        let arcs = Arcs::new(self, replicas, charged, budget)?;
        let flow = Flow::new(&arcs, &exact.load, exact.room(replicas), budget)?;
        let of_site = |site: SiteId| {
            flow.parts(site).filter_map(move |(units, taken)| {
                let choice = offers
                    .of(site)
                    .iter()
                    .find(|it| it.replica == taken.replica)?;
                Some((
                    site,
                    *choice,
                    exact
                        .value(units)
                        .checked_div(self.load(site))
                        .unwrap_or(Decimal::ONE),
                ))
            })
        };
        let parts = Vec::from_iter(self.clients().flat_map(of_site));
        Ok(Sharing {
            cost: parts
                .iter()
                .map(|(_, choice, fraction)| choice.cost * *fraction)
                .sum(),
            far_reads: parts
                .iter()
                .map(|(site, choice, fraction)| far_reads(*site, choice) * *fraction)
                .sum(),
            parts,
        })
    }

    /// Serves every client as `parts` say. One choice may have several parts.
    fn adopt_parts(&self, placement: &mut Placement, mut parts: Vec<Part>) {
        parts.retain(|part| !part.2.is_zero());
        parts.sort_unstable_by_key(|part| (part.0, part.1.replica));
        parts.dedup_by(|later, first| {
            let is_same = (later.0, later.1) == (first.0, first.1);
            first.2 = if is_same { first.2 + later.2 } else { first.2 };
            is_same
        });
        placement.shares.clear();
        placement.cost.access = Decimal::ZERO;
        let mut loads = vec![Decimal::ZERO; placement.replicas.len()];
        for own in parts.chunk_by_mut(|a, b| a.0 == b.0) {
            if let [whole] = own {
                whole.2 = Decimal::ONE;
            }
            for &(
                site,
                Choice {
                    replica,
                    distance,
                    cost,
                    ..
                },
                fraction,
            ) in &*own
            {
                let (load, at) = (
                    self.load(site) * fraction,
                    placement.replicas.partition_point(|&it| it < replica),
                );
                placement.cost.access = placement.cost.access + cost * fraction;
                loads[at] = loads[at] + load;
                placement.shares.extend((own.len() > 1).then_some(Share {
                    site,
                    replica,
                    load,
                    distance,
                }));
            }
            if let Some(&(site, main, _)) = own.iter().min_by_key(|part| (Reverse(part.2), part.1))
            {
                (
                    placement.assignment[site.index()],
                    placement.distances[site.index()],
                ) = (Some(main.replica), main.distance);
            }
        }
        // Both flows of a mix fit exactly, so only rounding can take its last digit past a capacity.
        if let Some(capacity) = self.constraints().capacity() {
            (loads.iter_mut().zip(&placement.replicas))
                .for_each(|(load, site)| *load = capacity[site.index()].min(*load));
        }
        placement.loads = loads;
    }
}
