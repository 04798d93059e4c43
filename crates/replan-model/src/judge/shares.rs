//! The cheapest way to split demand under capacities.

use std::cmp::Reverse;

use replan_graph::SiteId;

use super::flow::{Arcs, Flow};
use super::offers::Choice;
use crate::units::Column;
use crate::{Budget, Decimal, Placement, PriceError, Problem, Share, Shortfall};

/// The digits of the total load that `u128` holds, with room to add.
const LOAD_DIGITS: f64 = 37.0;
/// At first the sites list about so many replicas in all, and each at least the second number.
const FIRST_LISTED: (usize, usize) = if cfg!(test) { (0, 2) } else { (300_000, 4) };

/// Every site's load and capacity in a unit in which all are whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loads {
    /// By site.
    pub load: Vec<u128>,
    /// By site; no more than the total load.
    pub capacity: Vec<u128>,
    exponent: i32,
}

impl Loads {
    pub(super) fn value(&self, units: u128) -> Decimal {
        Decimal::from_units(units, self.exponent)
    }

    pub(super) fn room(&self, replicas: &[SiteId]) -> Vec<u128> {
        replicas
            .iter()
            .map(|it| self.capacity[it.index()])
            .collect()
    }
}

impl Problem {
    /// `None` without capacities, or if they and the loads span too many digits.
    pub fn exact_loads(&self) -> Option<Loads> {
        let capacity = self.constraints().capacity()?;
        let loads = || self.network().sites().map(|site| self.load(site));
        let total = Column::of(loads()).sum;
        let binding = capacity.iter().filter(|it| it.to_f64() <= 2.0 * total);
        let exponent = Column::of(loads().chain(binding.copied()))
            .finest
            .unwrap_or(0);
        if total.log10() - f64::from(exponent) > LOAD_DIGITS {
            return None;
        }
        let load: Vec<u128> = loads().map(|load| load.floor_units(exponent)).collect();
        let total = load.iter().sum();
        let capacity = capacity
            .iter()
            .map(|it| it.floor_units(exponent).min(total));
        Some(Loads {
            capacity: capacity.collect(),
            load,
            exponent,
        })
    }

    /// Moves demand away from the cheapest replicas, as far as their capacities demand.
    pub(super) fn fit_capacities(
        &self,
        placement: &mut Placement,
        budget: &Budget,
    ) -> Result<(), PriceError> {
        let Some(exact) = self.exact_loads() else {
            return Ok(());
        };
        let (replicas, room) = (placement.replicas.clone(), exact.room(&placement.replicas));
        let mut held = vec![0; room.len()];
        for (load, replica) in exact.load.iter().zip(&placement.assignment) {
            if let Some(at) = replica.and_then(|it| replicas.binary_search(&it).ok()) {
                held[at] += load;
            }
        }
        if held.iter().zip(&room).any(|(held, room)| held > room) {
            self.transport(&replicas, &exact, budget, &mut |flow| {
                held.clone_from(&flow.held);
                self.adopt(placement, flow, &exact);
            })?;
        }
        placement.loads = held.into_iter().map(|units| exact.value(units)).collect();
        Ok(())
    }

    /// Whether every site may use every replica, so that only the sum of the capacities counts.
    pub(crate) fn pools_capacity(&self) -> bool {
        self.constraints().max_distance.is_none() && self.scaled().lengths.is_complete()
    }

    /// Gives `take` the cheapest flow to the ascending `replicas`. Each site lists only its cheapest
    /// few, and more if the flow shows that another might do better.
    pub(super) fn transport(
        &self,
        replicas: &[SiteId],
        exact: &Loads,
        budget: &Budget,
        take: &mut dyn FnMut(&Flow),
    ) -> Result<(), PriceError> {
        let (sites, room) = (|| self.network().sites(), exact.room(replicas));
        let lack = (exact.load.iter().sum::<u128>())
            .saturating_sub(room.iter().fold(0, |a, b| b.saturating_add(a)));
        if lack > 0 && self.pools_capacity() {
            let all = sites().filter(|site| exact.load[site.index()] > 0);
            return Err(self.shortfall(all.collect(), lack, exact));
        }
        let first = (FIRST_LISTED.0 / sites().len()).max(FIRST_LISTED.1);
        let mut wanted: Vec<usize> =
            (sites().map(|site| if self.has_demand(site) { first } else { 0 })).collect();
        loop {
            let offers = self.offers(replicas, &|site| wanted[site.index()], budget)?;
            let arcs = Arcs::new(self, replicas, offers, budget)?;
            let flow = Flow::new(&arcs, &exact.load, room.clone(), budget)?;
            let doubtful = flow.doubtful();
            if doubtful.is_empty() {
                return match flow.unmet() {
                    0 => {
                        take(&flow);
                        Ok(())
                    }
                    unmet => Err(self.shortfall(flow.competitors(), unmet, exact)),
                };
            }
            doubtful.iter().for_each(|site| wanted[site.index()] *= 4);
        }
    }

    /// The example is the first of the ascending `sites` to find no room if they are served in turn.
    fn shortfall(&self, sites: Vec<SiteId>, unmet: u128, exact: &Loads) -> PriceError {
        let mut later = 0;
        let first = sites.iter().rev().find(|site| {
            later += exact.load[site.index()];
            later >= unmet
        });
        PriceError::OverCapacity(Shortfall {
            example: first.map(|&site| self.id(site)).unwrap_or_default(),
            sites,
            amount: exact.value(unmet),
        })
    }

    /// What a unit of the load of `site` pays for `choice`.
    pub(super) fn unit_cost(&self, site: SiteId, choice: &Choice) -> Decimal {
        let (network, load) = (self.network(), self.load(site));
        let is_plain = network.latencies().is_none() && network.request_sizes().is_none();
        match is_plain && !network.extent().is_directed && !load.is_zero() {
            true => choice.distance,
            false => choice.cost.checked_div(load).unwrap_or_default(),
        }
    }

    /// The access cost of `flow`.
    pub(super) fn cost_of_flow(&self, flow: &Flow, exact: &Loads) -> Decimal {
        let of_part = |site: SiteId, (units, choice): (u128, &Choice)| match units
            == exact.load[site.index()]
        {
            true => choice.cost,
            false => exact.value(units) * self.unit_cost(site, choice),
        };
        let of_site = |site| {
            flow.parts(site)
                .map(|part| of_part(site, part))
                .sum::<Decimal>()
        };
        self.clients().map(of_site).sum()
    }

    fn adopt(&self, placement: &mut Placement, flow: &Flow, exact: &Loads) {
        placement.cost.access = self.cost_of_flow(flow, exact);
        for site in self.clients() {
            let mut parts: Vec<_> = flow.parts(site).collect();
            if let Some((_, main)) = parts.iter().min_by_key(|part| (Reverse(part.0), part.1)) {
                placement.assignment[site.index()] = Some(main.replica);
                placement.distances[site.index()] = main.distance;
            }
            if parts.len() > 1 {
                parts.sort_unstable_by_key(|part| part.1.replica);
                placement
                    .shares
                    .extend(parts.iter().map(|&(units, choice)| Share {
                        site,
                        replica: choice.replica,
                        load: exact.value(units),
                        distance: choice.distance,
                    }));
            }
        }
    }
}
