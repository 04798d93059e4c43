//! A problem's numbers as the integers that engines search.

use replan_graph::{Length, SiteId};
use replan_paths::UNREACHABLE;

use crate::network::Lengths;
use crate::units::{Rounding, Units, power_of_ten, takes_means};
use crate::{Cost, Decimal, Network, ProblemError, Workload};

/// Lengths, demand and prices in units in which no placement's cost can overflow.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scaled {
    /// What it costs to send a unit of data.
    pub lengths: Lengths,
    /// Each site's reads.
    pub reads: Vec<Cost>,
    /// Each site's writes.
    pub writes: Vec<Cost>,
    /// Each site's storage and migration prices together.
    pub price: Vec<Cost>,
    /// Whether some pair costs more one way than the other.
    pub is_directed: bool,
    /// Whether no length was rounded or lowered.
    pub has_exact_lengths: bool,
    pub(crate) units: Units,
    /// How far rounding can move one distance.
    length_error: f64,
    /// How far rounding can move the cost of any placement, in all and as a share of that cost.
    rounding: Rounding,
}

impl Scaled {
    pub(crate) fn new(network: &Network, workload: &Workload) -> Result<Self, ProblemError> {
        let units = Units::choose(network, workload);
        let mut lengths = network.scaled(units.length)?;
        let length_error = lengths.rounding.absolute;
        if takes_means(network, workload) && units.length >= network.extent().finest {
            lengths.rounding.absolute += power_of_ten(units.length) / 2.0;
            lengths.rounding.relative = f64::INFINITY;
        }
        let (mut demand, mut prices) = (Rounding::default(), Rounding::default());
        // Demand never rounds to nothing: that would free its site from the constraints.
        let mut scale_demand = |list: &[Decimal]| -> Vec<Cost> {
            (list.iter().map(|&x| demand.units(x, units.demand, 1))).collect()
        };
        let (reads, writes) = (
            scale_demand(&workload.reads),
            scale_demand(&workload.writes),
        );
        let price = (0..reads.len())
            .map(|site| prices.units(workload.price(site), units.cost(), 0))
            .collect();

        // A request travels at most one path, and a write one more for each replica.
        let total = |list: &[Cost]| list.iter().sum::<Cost>() as f64 * power_of_ten(units.demand);
        let sites = network.site_count() as f64;
        let paths = total(&reads) + total(&writes) * (1.0 + sites);
        let longest = network.extent().longest + lengths.rounding.absolute;
        let (a, b) = (lengths.rounding.relative, demand.relative);
        let rounding = Rounding {
            absolute: paths * lengths.rounding.absolute
                + demand.absolute * (1.0 + sites) * longest
                + prices.absolute,
            relative: prices.relative.max(a).max(b).max(a + b + a * b),
        };
        Ok(Self {
            lengths: lengths.lengths,
            reads,
            writes,
            price,
            is_directed: network.extent().is_directed,
            has_exact_lengths: length_error == 0.0,
            units,
            length_error,
            rounding,
        })
    }

    /// Whether no number was rounded.
    pub fn is_exact(&self) -> bool {
        self.rounding.relative == 0.0
    }

    /// No placement costs more.
    pub fn dearest(&self) -> Cost {
        let sum = |list: &[Cost]| list.iter().map(|&it| i128::from(it)).sum::<i128>();
        let paths = sum(&self.reads) + sum(&self.writes) * (1 + self.price.len() as i128);
        let traffic = paths.saturating_mul(self.lengths.longest().max(1).into());
        traffic
            .saturating_add(sum(&self.price))
            .min(crate::MAX_COST.into()) as Cost
    }

    /// How far a placement that costs `total` here can be from its cost before rounding.
    pub fn error(&self, total: Decimal) -> f64 {
        let Rounding { absolute, relative } = self.rounding;
        absolute.min(relative * total.to_f64())
    }

    /// Whether `site` reads or writes.
    pub fn has_demand(&self, site: SiteId) -> bool {
        self.reads[site.index()] + self.writes[site.index()] > 0
    }

    /// No distance that is within `limit` as given is longer than this here.
    pub fn reach(&self, limit: Decimal) -> Length {
        let margin = (1.001 * self.length_error / power_of_ten(self.units.length)).ceil();
        let units = limit.floor_units(self.units.length);
        units
            .saturating_add(margin as u128)
            .min(UNREACHABLE as u128) as Length
    }

    /// An integer length in the unit of the input.
    pub fn length_value(&self, length: Length) -> Decimal {
        in_units(length, self.units.length)
    }

    /// An integer cost in the unit of the input.
    pub fn cost_value(&self, cost: Cost) -> Decimal {
        in_units(cost, self.units.cost())
    }

    pub(crate) fn demand_value(&self, demand: Cost) -> Decimal {
        in_units(demand, self.units.demand)
    }
}

fn in_units(count: i64, exponent: i32) -> Decimal {
    Decimal::normalised(count.max(0) as u128, exponent)
}
