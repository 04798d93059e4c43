//! A problem as the integer model.

use std::sync::Arc;

use replan_bounds::{Capacities, Model};
use replan_graph::SiteId;
use replan_model::{Budget, Cost, MAX_COST, Problem, Scaled, Stop, WritePolicy};
use replan_paths::UNREACHABLE;

use super::Question;
use crate::policy::Writes;

/// Under a coverage the costs leave so many times their range to the surcharge on far reads.
const SURCHARGE_ROOM: Cost = 16;
/// Where loads cannot be exact they add up to at most this, which leaves as many digits for the cost
/// of a unit.
const COARSE_LOAD: u128 = 1 << 29;

/// For demand that may be split: any loads and capacities in integers, with a unit of cost in which a unit of load has a whole price.
pub(crate) struct Shares {
    capacities: Option<Arc<Capacities>>,
    /// How many of these units make one of the problem's. It is a power of ten.
    pub refinement: Cost,
    /// How many of them a placement can be priced too low by, since the price of a unit is rounded down.
    pub error: Cost,
    /// Whether loads were rounded down and capacities up. A placement may then not fit, or cost more.
    pub is_coarse: bool,
}

impl Shares {
    pub fn new(problem: &Problem, scaled: &Scaled) -> Option<Self> {
        let covers = problem.may_split() && problem.most_far_reads().is_some();
        let range = MAX_COST / if covers { SURCHARGE_ROOM } else { 1 };
        let finest = (range / scaled.dearest().max(1)).max(1).ilog10();
        // Each client's surcharge is rounded down, in the bound and in the search's cutoff.
        let surcharge_error = Cost::from(covers) * 2 * (scaled.reads.len() as Cost + 4);
        let Some(exact) = problem.exact_loads() else {
            return covers.then(|| Self {
                capacities: None,
                refinement: 10i64.pow(finest),
                error: surcharge_error,
                is_coarse: false,
            });
        };
        let total: u128 = exact.load.iter().sum();
        let is_tree = problem.policy() == WritePolicy::Tree;
        let divides = |refinement: Cost, site: usize| {
            let [reads, writes] = [
                scaled.reads[site],
                if is_tree { scaled.writes[site] } else { 0 },
            ];
            let rates = if scaled.is_directed {
                [reads, writes]
            } else {
                [reads + writes, 0]
            };
            let is_whole =
                |rate: Cost| ((rate * refinement) as u128).is_multiple_of(exact.load[site]);
            exact.load[site] == 0 || rates.into_iter().all(is_whole)
        };
        let whole = (if covers { finest } else { 0 }..=finest)
            .map(|digits| 10i64.pow(digits))
            .find(|&refinement| {
                total <= MAX_COST as u128
                    && (0..exact.load.len()).all(|site| divides(refinement, site))
            });
        let unit = if whole.is_some() {
            1
        } else {
            total.div_ceil(COARSE_LOAD).max(1)
        };
        let load: Vec<i64> = exact.load.iter().map(|load| (load / unit) as i64).collect();
        let total: i64 = load.iter().sum();
        let room = exact
            .capacity
            .iter()
            .map(|room| (room.div_ceil(unit) as i64).min(total));
        Some(Self {
            capacities: Some(Arc::new(Capacities {
                room: room.collect(),
                load,
            })),
            refinement: whole.unwrap_or(10i64.pow(finest)),
            error: surcharge_error
                + total
                    * if covers {
                        3
                    } else {
                        Cost::from(whole.is_none())
                    },
            is_coarse: unit > 1,
        })
    }
}

pub(super) fn build<'a>(question: &Question<'a>, budget: &Budget) -> Result<Writes<'a>, Stop> {
    let Question {
        problem, scaled, ..
    } = *question;
    let network = problem.network();
    let refined = |list: &[Cost]| {
        list.iter()
            .map(|it| it * question.refinement())
            .collect::<Vec<_>>()
    };
    let mut model = Model::new(scaled.lengths.clone(), question.rows.clone());
    let mut writes = refined(&scaled.writes);
    if problem.policy() == WritePolicy::Tree {
        model.tree_rate = writes.iter().sum();
        std::mem::swap(&mut model.writes, &mut writes);
    }
    model.reads = refined(&scaled.reads);
    model.price = refined(&question.prices());
    model.is_client = network
        .sites()
        .map(|site| problem.has_demand(site))
        .collect();
    model.capacities = question.shares.and_then(|shares| shares.capacities.clone());
    if let Some(capacities) = &model.capacities {
        // The relaxations could buy just the fraction of a replica that the load needs.
        let mut room: Vec<i64> = model
            .candidates()
            .map(|it| capacities.room[it.index()])
            .collect();
        room.sort_unstable();
        let (mut load, mut fewest) = (capacities.load.iter().sum::<i64>(), 0);
        while load > 0 && fewest <= network.site_count() {
            (load, fewest) = (load - room.pop().unwrap_or(0), fewest + 1);
        }
        model.rows.count(fewest, usize::MAX);
    }
    // One replica has no tree.
    model.tree_rate *= Cost::from(model.rows.max > 1);
    let Some(limit) = problem.constraints().max_distance else {
        return Ok(Writes {
            problem,
            model,
            writes,
        });
    };
    let exact = scaled
        .lengths
        .exact_at(limit)
        .filter(|_| network.latencies().is_none());
    let is_exact = scaled.has_exact_lengths || exact.is_some();
    if network.latencies().is_none() {
        let reach;
        (model.lengths, reach) =
            exact.unwrap_or_else(|| (scaled.lengths.clone(), scaled.reach(limit)));
        problem
            .clients()
            .for_each(|site| model.reach[site.index()] = reach);
    }
    // Where a client takes its nearest replica, a reach that rounding has widened can be mended later.
    let may_go_farther = scaled.is_directed || question.shares.is_some();
    if network.latencies().is_some() || (may_go_farther && !is_exact) {
        let mut listed = 0;
        let mut within = |site: SiteId| {
            let sites = if problem.has_demand(site) {
                network.within(site, Some(limit))
            } else {
                Vec::new()
            };
            listed += size_of_val(&sites[..]);
            budget
                .check_memory(2 * listed)
                .and(budget.check())
                .map(|()| sites)
        };
        model.allowed = Some(network.sites().map(&mut within).collect::<Result<_, _>>()?);
        model.reach.fill(UNREACHABLE);
    }
    Ok(Writes {
        problem,
        model,
        writes,
    })
}
