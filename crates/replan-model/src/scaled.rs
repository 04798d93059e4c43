//! A problem's numbers as the integers that engines search.

use replan_graph::{Length, SiteId};
use replan_paths::UNREACHABLE;

use crate::network::Lengths;
use crate::units::{Rounding, Units, power_of_ten, takes_means};
use crate::{Cost, Decimal, Network, ProblemError, Workload, WritePolicy};

/// Lengths, demand and prices in units in which no placement's cost can overflow.
#[derive(Clone, Debug)]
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
    /// How far rounding can move the cost of a placement: in all but for the next, and as a share of that cost.
    rounding: Rounding,
    /// How much further each replica can move it, through the writes that reach that one.
    error_of_a_replica: f64,
    /// The most replicas that writes reach.
    pub(crate) most_replicas: usize,
    /// No more than the first number of replicas cost less than the second each.
    pub(crate) cheap_replicas: (usize, f64),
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
        let longest = network.extent().longest + lengths.rounding.absolute;
        let (a, b) = (lengths.rounding.relative, demand.relative);
        let rounding = Rounding {
            absolute: (total(&reads) + total(&writes)) * lengths.rounding.absolute
                + demand.absolute * longest
                + prices.absolute,
            relative: prices.relative.max(a).max(b).max(a + b + a * b),
        };
        let error_of_a_replica = match total(&writes) {
            0.0 => 0.0,
            writes => writes * lengths.rounding.absolute + demand.absolute * longest,
        };
        Ok(Self {
            error_of_a_replica,
            // A quorum waits for one replica beyond the primary.
            most_replicas: if workload.policy == WritePolicy::Quorum {
                1
            } else {
                reads.len()
            },
            cheap_replicas: (reads.len(), 0.0),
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
        let ((cheap, price), total) = (self.cheap_replicas, total.to_f64());
        let replicas = (self.most_replicas as f64).min(cheap as f64 + total / price);
        (absolute + replicas * self.error_of_a_replica).min(relative * total)
    }

    /// The same numbers with at least `amount` added to the price of each of `sites`, and what was
    /// added; `None` if the integers have no room for that.
    pub fn with_surcharge(&self, sites: &[SiteId], amount: Decimal) -> Option<(Self, Decimal)> {
        let units = amount.floor_units(self.units.cost()).saturating_add(1);
        // The units leave a hundredth of the range free.
        if units.saturating_mul(sites.len().max(1) as u128) > crate::MAX_COST as u128 / 200 {
            return None;
        }
        let mut dearer = self.clone();
        sites
            .iter()
            .for_each(|site| dearer.price[site.index()] += units as Cost);
        Some((dearer, self.cost_value(units as Cost)))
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
