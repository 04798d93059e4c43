//! The cheapest way to split demand under capacities.

use std::cmp::Reverse;

use replan_graph::SiteId;

use super::access::Choice;
use super::flow::{Arcs, Flow};
use crate::units::Column;
use crate::{Decimal, Placement, PriceError, Problem, Share, Shortfall};

/// The digits of the total load that `u128` holds, with room to add.
const LOAD_DIGITS: f64 = 37.0;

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

    /// The load that `flow` has no room for.
    pub(super) fn unmet(&self, flow: &Flow) -> Decimal {
        self.value(flow.unmet.iter().map(|unmet| unmet.1).sum())
    }
}

/// The parts of one site's load, each with the replica that serves it.
type Parts = Vec<(Decimal, Choice)>;

impl Problem {
    /// `None` without capacities, or if they and the loads span too many digits.
    #[doc(hidden)]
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
    pub(super) fn fit_capacities(&self, placement: &mut Placement) -> Result<(), PriceError> {
        let Some(exact) = self.exact_loads() else {
            return Ok(());
        };
        let room = exact.room(&placement.replicas);
        let mut held = vec![0; room.len()];
        for (load, replica) in exact.load.iter().zip(&placement.assignment) {
            if let Some(at) = replica.and_then(|it| placement.replicas.binary_search(&it).ok()) {
                held[at] += load;
            }
        }
        if held.iter().zip(&room).any(|(held, room)| held > room) {
            let arcs = Arcs::new(self, &placement.replicas, 0);
            let flow = Flow::new(&arcs, &exact.load, room.clone());
            if let Some(&(site, _)) = flow.unmet.first() {
                return Err(PriceError::OverCapacity(Shortfall {
                    sites: flow.competitors(),
                    example: self.id(site),
                    amount: exact.unmet(&flow),
                }));
            }
            held = (room.iter().zip(&flow.room))
                .map(|(all, left)| all - left)
                .collect();
            self.adopt(placement, &self.parts(&flow, &exact));
        }
        placement.loads = held.into_iter().map(|units| exact.value(units)).collect();
        Ok(())
    }

    /// What a unit of the load of `site` pays for `choice`.
    pub(super) fn unit_cost(&self, site: SiteId, choice: &Choice) -> Decimal {
        choice.cost.checked_div(self.load(site)).unwrap_or_default()
    }

    /// By site, where `flow` takes its load. One without load takes its cheapest replica, whatever
    /// room that has.
    pub(super) fn parts(&self, flow: &Flow, exact: &Loads) -> Vec<Parts> {
        let choices = &flow.arcs.choices;
        let mut parts = vec![Parts::new(); choices.len()];
        for (site, &(arc, units)) in flow.served.iter().flatten() {
            parts[site.index()].push((exact.value(units), choices[site.index()][arc]));
        }
        for site in self.clients().filter(|site| exact.load[site.index()] == 0) {
            let best = flow.open_arcs(site).next();
            parts[site.index()]
                .extend(best.map(|(arc, _)| (Decimal::ZERO, choices[site.index()][arc])));
        }
        parts
    }

    /// The access cost of these parts.
    pub(super) fn cost_of_parts(&self, parts: &[Parts]) -> Decimal {
        let of_site = |site: SiteId| match &parts[site.index()][..] {
            [(_, whole)] => whole.cost,
            split => (split
                .iter()
                .map(|(load, it)| *load * self.unit_cost(site, it)))
            .sum(),
        };
        self.clients().map(of_site).sum()
    }

    fn adopt(&self, placement: &mut Placement, parts: &[Parts]) {
        placement.cost.access = self.cost_of_parts(parts);
        for (site, parts) in self.network().sites().zip(parts) {
            if let Some((_, main)) = parts.iter().min_by_key(|part| (Reverse(part.0), part.1)) {
                placement.assignment[site.index()] = Some(main.replica);
                placement.distances[site.index()] = main.distance;
            }
            let shares = parts.iter().map(|&(load, choice)| Share {
                site,
                replica: choice.replica,
                load,
                distance: choice.distance,
            });
            placement.shares.extend(shares.filter(|_| parts.len() > 1));
        }
    }
}
