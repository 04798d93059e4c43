//! Packing a few objects that are made from a case, and holding the result to exhaustive search.

use fastrand::Rng;
use replan::{Decimal, Options, Prepared, Problem, SiteId, Workload};
use replan_pack::{Catalogue, PackError, Packing, Space, pack};

use crate::case::{Case, Set};
use crate::oracle::Oracle;

/// With more sites, all placements of the objects are too many to try.
pub const MOST_SITES: usize = 5;
/// What sums of the oracle's prices lose as floats.
const ROUNDING: f64 = 1e-14;

/// What a catalogue came to.
#[derive(Clone, Copy)]
pub enum Ending {
    Optimal,
    WithGap,
    Infeasible,
}

/// A set that keeps an object's rules.
struct Column {
    replicas: Vec<usize>,
    cost: f64,
    /// Of each site's space and, last, of the size that may be moved.
    uses: Vec<u64>,
}

/// The case with its demand at other sites, perhaps fewer rules, and its prices for a whole `size`.
fn object(case: &Case, size: u64, rng: &mut Rng) -> Case {
    let mut object = case.clone();
    let clients: Vec<_> = (0..case.sites.len())
        .filter(|&at| case.sites[at].reads + case.sites[at].writes > 0)
        .collect();
    for &at in &clients {
        let other = case.sites[rng.choice(&clients).copied().unwrap_or(at)];
        (object.sites[at].reads, object.sites[at].writes) = (other.reads, other.writes);
    }
    object.rules.retain(|_| rng.bool());
    object.sites.iter_mut().for_each(|site| {
        (site.storage, site.add_cost) = (site.storage * u128::from(size), site.add_cost * size)
    });
    object
}

fn columns(object: &Case, size: u64) -> Option<Vec<Column>> {
    let (oracle, sites) = (Oracle::new(object)?, object.sites.len());
    let column = |mask: usize| {
        let replicas: Vec<_> = (0..sites).filter(|site| mask >> site & 1 == 1).collect();
        let cost = oracle.price(&replicas)? as f64 / oracle.parts as f64
            * 10f64.powi(object.cost_unit().into());
        let added = replicas
            .iter()
            .filter(|&&at| !object.sites[at].is(Set::Current));
        let counts = (0..sites)
            .map(|site| mask >> site & 1)
            .chain([added.count()]);
        let uses = counts.map(|count| count as u64 * size).collect();
        Some(Column {
            replicas,
            cost,
            uses,
        })
    };
    Some((1..1 << sites).filter_map(column).collect())
}

/// The least cost of a column for each of `objects` within `room`.
fn cheapest(objects: &[Vec<Column>], room: &[u64]) -> Option<f64> {
    let Some((first, others)) = objects.split_first() else {
        return Some(0.0);
    };
    let with = |column: &Column| {
        let left = room
            .iter()
            .zip(&column.uses)
            .map(|(room, &used)| room.checked_sub(used));
        Some(column.cost + cheapest(others, &left.collect::<Option<Vec<_>>>()?)?)
    };
    first.iter().filter_map(with).min_by(f64::total_cmp)
}

/// `None` if the case makes no catalogue that the oracle can price.
pub fn check(case: &Case, problem: &Problem) -> Result<Option<Ending>, String> {
    let (rng, network) = (&mut Rng::with_seed(case.seed ^ 0x5A5A), problem.network());
    // A price times a size must still have few enough digits to be exact.
    if (case.sites.iter()).any(|site| site.storage.max(site.add_cost.into()) >= 10u128.pow(18)) {
        return Ok(None);
    }
    let mut catalogue = Catalogue::new(Prepared::new(network, &Options::default()));
    let current: Vec<_> = network
        .sites()
        .filter(|it| case.sites[it.index()].is(Set::Current))
        .collect();
    let mut objects = Vec::new();
    for _ in 0..rng.usize(1..=4) {
        let (size, seed) = (rng.u64(1..=3), rng.u64(..));
        let [unit, whole] = [1, size].map(|size| object(case, size, &mut Rng::with_seed(seed)));
        let (Ok(own), Some(columns)) = (unit.problem(), columns(&whole, size)) else {
            return Ok(None);
        };
        let list = |value: fn(&Problem, SiteId) -> Decimal| {
            network.sites().map(|it| value(&own, it)).collect()
        };
        let mut workload = Workload::new(
            list(Problem::reads),
            list(Problem::writes),
            list(Problem::storage),
        );
        (workload.policy, workload.migration) = (own.policy(), list(Problem::migration));
        let shared =
            Problem::new(network, &workload, own.constraints()).map_err(|it| it.to_string())?;
        (catalogue.push(&shared, size.into(), Some(&current))).map_err(|it| it.to_string())?;
        objects.push(columns);
    }
    let mut room: Vec<_> = case.sites.iter().map(|_| rng.u64(..8)).collect();
    let mut space = Space::new(room.iter().map(|&it| Decimal::from(it)));
    room.push(if rng.bool() { rng.u64(..12) } else { 1000 });
    space.max_moved = room.last().map(|&it| it.into());
    let options = Options::default().with_gap([0.0, 0.001][rng.usize(..2)]);
    match (
        pack(&catalogue, &space, &options),
        cheapest(&objects, &room),
    ) {
        (Ok(packing), Some(least)) => judge(&packing, &objects, &room, least).map(Some),
        (Err(PackError::Infeasible(_) | PackError::InfeasibleObject(..)), None) => {
            Ok(Some(Ending::Infeasible))
        }
        (Ok(_), None) => Err("nothing fits, but there is a placement".into()),
        (Err(error), least) => Err(format!("{error}, but the least cost is {least:?}")),
    }
}

fn judge(
    packing: &Packing,
    objects: &[Vec<Column>],
    room: &[u64],
    least: f64,
) -> Result<Ending, String> {
    let (mut cost, mut left) = (0.0, room.to_vec());
    for (object, columns) in objects.iter().enumerate() {
        let replicas: Vec<_> = packing
            .replicas(object)
            .iter()
            .map(|it| it.index())
            .collect();
        let column =
            (columns.iter().find(|it| it.replicas == replicas)).ok_or("an object breaks a rule")?;
        cost += column.cost;
        for (left, &used) in left.iter_mut().zip(&column.uses) {
            *left = left.checked_sub(used).ok_or("the placement does not fit")?;
        }
    }
    let prices: Vec<_> = (packing.sites.iter().chain([&packing.moved]))
        .map(|it| it.price.to_f64())
        .collect();
    let worth = |amounts: &[u64]| -> f64 {
        amounts
            .iter()
            .zip(&prices)
            .map(|(&it, price)| it as f64 * price)
            .sum()
    };
    let alone = |columns: &Vec<Column>| {
        (columns.iter().map(|it| it.cost + worth(&it.uses))).fold(f64::INFINITY, f64::min)
    };
    let proven = objects.iter().map(alone).sum::<f64>() - worth(room);
    let error = packing.rounding_error.unwrap_or(0.0) + ROUNDING * cost;
    let (total, bound) = (packing.cost.total.to_f64(), packing.lower_bound.to_f64());
    let faults = [
        ((total - cost).abs() > error, "the cost is wrong"),
        (bound > least + error, "the bound is above the optimum"),
        (
            bound > proven.max(0.0) + error + ROUNDING * worth(room),
            "the prices do not prove the bound",
        ),
        (
            packing.is_optimal() && cost > least + error,
            "it is not optimal",
        ),
    ];
    match faults.iter().find(|it| it.0) {
        Some((_, fault)) => Err(format!(
            "{fault}: {total} with a bound of {bound}, where the optimum is {least}"
        )),
        None if packing.is_optimal() => Ok(Ending::Optimal),
        None => Ok(Ending::WithGap),
    }
}
