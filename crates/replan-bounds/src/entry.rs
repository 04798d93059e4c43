//! The checked entry to the bounds on a table of clients by candidates.

use std::ops::RangeInclusive;

use replan_graph::{Names, SiteId};
use replan_model::{
    Budget, Constraints, Cost, Decimal, Network, Problem, ReplicaSet, Stop, Workload,
};

use crate::{Facility, Model, Relaxation, Setup, Techniques};

/// Some open candidates, and how cheap any choice of them can be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableBounds {
    /// The columns of the best choice found, in ascending order.
    pub open: Vec<usize>,
    /// Their prices, plus each client's least cost among them.
    pub cost: u64,
    /// No allowed choice costs less. If this is `cost`, the choice is optimal.
    pub lower_bound: u64,
    /// Why the bounds were left before they had stalled or met, if they were.
    pub stopped: Option<Stop>,
}

/// Why [`bound_table`] has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TableError {
    /// This row does not have one cost for each price.
    #[error("row {0} of `costs` does not have one cost for each price")]
    Ragged(usize),
    /// No number of the candidates, from one up, is in `count`.
    #[error("`count` allows no number of the candidates")]
    Count,
    /// The total could overflow.
    #[error("the costs could overflow 64-bit integers")]
    TooLarge,
}

/// Bounds uncapacitated facility location or p-median from both sides: open `count` of the
/// candidates, at the least sum of their `prices` and of each client's cheapest cost among them.
///
/// `costs` has a row for each client and a column for each candidate. The lower bound is Lagrangian,
/// and is added up in integers; the choice comes from rounding it and from local search. Both improve
/// until they meet or stall, or the `budget` ends. There is no branching. Memory is linear in the
/// table, and so is the time of one round.
///
/// # Errors
///
/// If the arguments do not fit together, or are too large.
pub fn bound_table(
    costs: &[impl AsRef<[u64]>],
    prices: &[u64],
    count: RangeInclusive<usize>,
    budget: &Budget,
) -> Result<TableBounds, TableError> {
    if let Some(row) = costs
        .iter()
        .position(|row| row.as_ref().len() != prices.len())
    {
        return Err(TableError::Ragged(row));
    }
    let (fewest, most) = ((*count.start()).max(1), (*count.end()).min(prices.len()));
    if fewest > most {
        return Err(TableError::Count);
    }
    let problem = as_problem(costs, prices, fewest..=most).ok_or(TableError::TooLarge)?;
    let scaled = problem.scaled();
    let mut model = Model::new(scaled.lengths.clone(), problem.rows(&Budget::default()));
    model.reads.clone_from(&scaled.reads);
    model.price.clone_from(&scaled.price);
    model.is_client[prices.len()..].fill(true);

    let first = model.evaluate((0..fewest).map(SiteId::new).collect());
    let (mut best, mut bound) = (first.ok_or(TableError::TooLarge)?, 0);
    let stopped = narrow(&model, &mut best, &mut bound, budget).err();
    let whole = |cost: Cost| {
        let value = problem.cost_value(cost);
        let floor = u64::try_from(value.floor_units(0)).map_err(|_| TableError::TooLarge)?;
        // Every choice costs a whole number.
        Ok(floor + u64::from(value > floor.into()))
    };
    Ok(TableBounds {
        open: best.replicas.iter().map(|site| site.index()).collect(),
        cost: whole(best.cost)?,
        lower_bound: whole(bound)?,
        stopped,
    })
}

/// The candidates are the first sites. `None` if a number would have to be rounded.
fn as_problem(
    costs: &[impl AsRef<[u64]>],
    prices: &[u64],
    count: RangeInclusive<usize>,
) -> Option<Problem> {
    let (columns, sites) = (prices.len(), prices.len() + costs.len());
    let links = (columns..).zip(costs).flat_map(|(client, row)| {
        let cells = row.as_ref().iter().enumerate();
        cells.map(move |(at, &cost)| (SiteId::new(at), SiteId::new(client), cost.into()))
    });
    let network = Network::unrouted(Names::numbered(sites), links.collect()).ok()?;
    let network = network
        .with_candidates((0..columns).map(SiteId::new).collect())
        .ok()?;
    let mut workload = Workload::uniform(sites, Decimal::ZERO, Decimal::ZERO, Decimal::ZERO);
    workload.reads[columns..].fill(Decimal::ONE);
    (workload.storage.iter_mut().zip(prices)).for_each(|(slot, &price)| *slot = price.into());
    let mut constraints = Constraints::default();
    (constraints.min, constraints.max) = (*count.start(), Some(*count.end()));
    let problem = Problem::new(&network, &workload, &constraints).ok()?;
    problem
        .rounding_error(Decimal::ONE)
        .is_none()
        .then_some(problem)
}

/// Improves `best` and `bound` until they meet or stall.
fn narrow(
    model: &Model,
    best: &mut ReplicaSet,
    bound: &mut Cost,
    budget: &Budget,
) -> Result<(), Stop> {
    let setup = Setup {
        model,
        techniques: Techniques::default(),
        witness: None,
    };
    let mut root = Facility::new(setup, crate::Warm::Cold, budget)?;
    loop {
        budget.check()?;
        root.advance(best.cost, budget)?;
        let mut is_open = root.tighten(best.cost);
        let found = is_open.then(|| root.suggest(best.cost, budget)).flatten();
        if let Some(found) = found.filter(|found| found.cost < best.cost) {
            *best = found;
            is_open = root.tighten(best.cost);
        }
        *bound = root.bound().min(best.cost);
        if !is_open || root.has_stalled(best.cost) {
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_optimum_lies_between_the_bounds_and_they_mostly_meet() {
        let (mut rng, mut met) = (fastrand::Rng::with_seed(1), 0);
        for case in 0..200 {
            let (clients, columns, unit) = (rng.usize(..12), rng.usize(1..8), [1, 1000][case % 2]);
            let (fewest, spread) = (rng.usize(1..=columns), rng.usize(..4));
            let mut row = |most| Vec::from_iter((0..columns).map(|_| unit * rng.u64(..most)));
            let (costs, prices) = (Vec::from_iter((0..clients).map(|_| row(50))), row(40));
            let price = |open: &[usize]| {
                let cheapest = |row: &Vec<u64>| open.iter().map(|&at| row[at]).min().unwrap();
                costs
                    .iter()
                    .map(cheapest)
                    .chain(open.iter().map(|&at| prices[at]))
                    .sum::<u64>()
            };
            let count = fewest..=fewest + spread;
            let sets = (1..1 << columns)
                .map(|set| Vec::from_iter((0..columns).filter(|at| set >> at & 1 == 1)));
            let allowed = sets.filter(|open| count.contains(&open.len()));
            let optimum = allowed.map(|open| price(&open)).min().unwrap();
            let found = bound_table(&costs, &prices, count.clone(), &Budget::default()).unwrap();
            assert!(
                count.contains(&found.open.len()) && price(&found.open) == found.cost,
                "{case}"
            );
            assert!(
                found.lower_bound <= optimum && found.stopped.is_none(),
                "{case}"
            );
            met += usize::from(found.lower_bound == found.cost);
        }
        assert!(met > 160, "{met}");
    }

    #[test]
    fn bad_arguments_are_errors_and_no_time_still_gives_a_choice() {
        let mut budget = Budget::default();
        budget.deadline = Some(std::time::Instant::now());
        let bound = |costs: &[&[u64]], count| bound_table(costs, &[1, 2], count, &budget);
        assert_eq!(bound(&[&[1, 2], &[3]], 1..=2), Err(TableError::Ragged(1)));
        assert_eq!(bound(&[&[1, 2]], 3..=4), Err(TableError::Count));
        assert_eq!(
            bound(&[&[u64::MAX - 1, 1]], 1..=1),
            Err(TableError::TooLarge)
        );
        let early = bound(&[&[5, 1]], 1..=1).unwrap();
        assert_eq!(
            (early.open.len(), early.stopped),
            (1, Some(Stop::TimeLimit))
        );
    }
}
