//! Choosing integer units in which no placement's cost can overflow.
//!
//! Lengths are counted in units of `10^length`, reads and writes in `10^demand`, and prices and costs
//! in their product. The units are the coarsest that keep every input exact, unless the dearest
//! placement would then exceed [`MAX_COST`]; only then is anything rounded.

use crate::{Cost, Decimal, MAX_COST, Network, Workload, WritePolicy};

pub(crate) fn power_of_ten(exponent: i32) -> f64 {
    10f64.powi(exponent)
}

/// The least exponent in whose unit `largest` fits, with room for every value to round up.
pub(crate) fn coarsest_needed(largest: f64) -> i32 {
    match largest > 0.0 {
        true => (largest / (0.9 * MAX_COST as f64)).log10().ceil() as i32,
        false => i32::MIN / 4,
    }
}

/// A summary of the values in a list that are not zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Column {
    /// The exponent in whose unit all are whole.
    pub finest: Option<i32>,
    pub sum: f64,
    pub largest: f64,
    count: usize,
}

impl Column {
    pub fn of(values: impl Iterator<Item = Decimal>) -> Self {
        let mut column = Self::default();
        for value in values.filter(|value| !value.is_zero()) {
            column.finest = Some(value.exponent().min(column.finest.unwrap_or(i32::MAX)));
            column.sum += value.to_f64();
            column.largest = column.largest.max(value.to_f64());
            column.count += 1;
        }
        column
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count.max(1) as f64
    }
}

/// How far the rounded values of a list are from the true ones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rounding {
    /// The sum of the differences.
    pub absolute: f64,
    /// The largest difference as a share of the smaller of the two values.
    pub relative: f64,
}

impl Rounding {
    /// `value` in units of `10^exponent`, to the nearest; at least `least` unless it is zero.
    pub fn units(&mut self, value: Decimal, exponent: i32, least: Cost) -> Cost {
        if value.is_zero() || value.exponent() >= exponent {
            return value.floor_units(exponent) as Cost;
        }
        let units = ((value.floor_units(exponent - 1) + 5) / 10).max(least as u128);
        let rounded = Decimal::normalised(units, exponent);
        let (low, high) = (rounded.min(value), rounded.max(value));
        let difference = high.saturating_sub(low).to_f64();
        self.absolute += difference;
        self.relative = self.relative.max(difference / low.to_f64());
        units as Cost
    }
}

/// Whether a link of the write tree can cost the mean of two different lengths, which has one more digit.
pub(crate) fn takes_means(network: &Network, workload: &Workload) -> bool {
    network.extent().is_directed
        && workload.policy == WritePolicy::Tree
        && workload.writes.iter().any(|writes| !writes.is_zero())
}

/// The exponents of a problem's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    pub length: i32,
    pub demand: i32,
}

impl Units {
    pub fn cost(self) -> i32 {
        self.length + self.demand
    }

    pub fn choose(network: &Network, workload: &Workload) -> Self {
        let demand = Column::of(workload.reads.iter().chain(&workload.writes).copied());
        let writes = Column::of(workload.writes.iter().copied()).sum;
        let storage = Column::of(workload.storage.iter().chain(&workload.migration).copied());
        let sites = network.site_count() as f64;
        // Requests travel a shortest path. Writes then take one more to each replica, or a spanning
        // tree of distances, which is at most twice as long as one of links.
        let (paths_per_write, spans_per_write) = match workload.policy {
            WritePolicy::Tree => (0.0, 2.0),
            _ => (sites, 0.0),
        };

        let extent = network.extent();
        let finest = extent.finest - i32::from(takes_means(network, workload));
        let length = match (storage.finest, demand.finest) {
            // Lengths of 0 are exact in any unit, so they take the one that suits prices and demand.
            (Some(price), Some(demand)) if extent.longest == 0.0 => finest.min(price - demand),
            _ => finest,
        };
        let for_storage = storage.finest.map(|finest| finest - length);
        let exact = demand
            .finest
            .into_iter()
            .chain(for_storage)
            .min()
            .unwrap_or(0);
        let mut units = Self {
            length,
            demand: exact,
        };
        loop {
            // A value that rounds gains less than one unit.
            let gain = sites * f64::from(demand.finest.is_some_and(|finest| finest < units.demand));
            let all = demand.sum / power_of_ten(units.demand) + 2.0 * gain;
            let writes = if writes > 0.0 {
                writes / power_of_ten(units.demand) + gain
            } else {
                0.0
            };
            let whole = |distance: f64| {
                let distance = distance / power_of_ten(units.length);
                (distance + (sites * f64::from(units.length > length)).min(distance)).max(1.0)
            };
            let rest = spans_per_write * writes * whole(extent.span)
                + storage.sum / power_of_ten(units.cost())
                + sites;
            let fits = |path: f64| {
                (all + paths_per_write * writes) * whole(path) + rest <= 0.99 * MAX_COST as f64
            };
            if fits(extent.longest) || fits(network.diameter()) {
                return units;
            }
            // Take a digit from demand while that is free, then from whichever has more left.
            let demand_digits = demand.mean() / power_of_ten(units.demand);
            let length_digits = extent.typical / power_of_ten(units.length);
            if demand.finest.is_none_or(|finest| units.demand < finest)
                || demand_digits >= length_digits
            {
                units.demand += 1;
            } else {
                units.length += 1;
            }
        }
    }
}
