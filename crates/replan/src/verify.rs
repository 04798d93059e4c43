//! Holding the engines to the numbers as given.
//!
//! Engines search integers, which may be rounded and may have had huge numbers lowered to a ceiling.
//! Both only ever widen what is allowed. So each answer is priced and checked on the numbers as given,
//! and whatever it breaks comes back as an exact row, or as another ceiling, for one more search.

use std::sync::Arc;

use replan_graph::SiteId;
use replan_model::{
    Budget, Cost, Decimal, Placement, PriceError, Problem, Role, Rows, Scaled, Shortfall, Stop,
};

use crate::margins::{Speed, instance_bytes};
use crate::reduce::{Question, Shares};
use crate::search::{Outcome, Search, TIE_SHARE};
use crate::{Options, Progress, Solution, SolveError};

/// The searches that may follow the end of the budget, each to mend what the last one's placement broke.
const LATE_SEARCHES: usize = 40;
/// An error above this share of the cost is worth another search, if a lower ceiling makes it much less.
const NOTABLE_ERROR: f64 = 1e-9;

/// The integers of one search.
struct Integers {
    scaled: Arc<Scaled>,
    /// If any number was lowered: to what cost.
    ceiling: Option<Decimal>,
    /// The required sites whose prices it leaves out.
    unpriced: Vec<SiteId>,
}

impl Integers {
    fn new(
        problem: &Problem,
        rows: &Rows,
        ceiling: impl FnOnce() -> Decimal,
    ) -> Result<Self, SolveError> {
        if problem.scaled().is_exact() {
            let scaled = Arc::clone(problem.scaled());
            return Ok(Self {
                scaled,
                ceiling: None,
                unpriced: Vec::new(),
            });
        }
        let ceiling = ceiling();
        let (scaled, is_lowered) = (problem.scaled_below(ceiling, &rows.role)).map_err(internal)?;
        Ok(Self {
            scaled: Arc::new(scaled),
            ceiling: is_lowered.then_some(ceiling),
            unpriced: rows.sites_with(Role::Required).collect(),
        })
    }

    /// What `placement` costs but for the prices that are left out.
    fn own_cost(&self, problem: &Problem, placement: &Placement) -> Decimal {
        if self.unpriced.is_empty() {
            return placement.cost.total;
        }
        let priced =
            (placement.replicas.iter()).filter(|it| self.unpriced.binary_search(it).is_err());
        placement.cost.access + placement.cost.update + prices(problem, priced)
    }
}

fn prices<'a>(problem: &Problem, sites: impl Iterator<Item = &'a SiteId>) -> Decimal {
    sites
        .map(|&site| problem.storage(site) + problem.migration(site))
        .sum()
}

fn internal(fault: impl ToString) -> SolveError {
    SolveError::Internal(fault.to_string())
}

/// A search's outcome in the unit of the input, without the prices that are left out.
struct Claim {
    outcome: Outcome,
    cost: Decimal,
    bound: Decimal,
    /// How far the engine's costs can be from the true ones, if they are not exact.
    error: Option<f64>,
    /// Whether capacities were rounded, by which the true cost may be higher still.
    is_coarse: bool,
}

/// The best placement, or `None` if there is none.
pub(crate) fn search(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Solution>, SolveError> {
    let mut rows = problem.rows(&budget.share_of_time(0.25));
    let mut integers = Integers::new(problem, &rows, || problem.likely_ceiling())?;
    let mut start = options.start.clone();
    start.retain(|site| site.index() < rows.role.len());
    start.sort_unstable();
    let (mut floor, mut late, mut earlier) = (Decimal::ZERO, 0, None::<Solution>);
    for round in 0.. {
        let claim = ask(
            problem,
            options,
            &integers,
            &rows,
            &start,
            round == 0,
            budget,
        )?;
        let (stopped, left_out) = (
            claim.outcome.stopped,
            prices(problem, integers.unpriced.iter()),
        );
        let Some(found) = &claim.outcome.best else {
            return stopped.map_or(Ok(None), |stop| {
                earlier.map(Some).ok_or(SolveError::Stopped(stop))
            });
        };
        let error = Decimal::from_f64(claim.error.unwrap_or(0.0)).unwrap_or_default();
        floor = floor.max(claim.bound.saturating_sub(error) + left_out);
        start.clone_from(&found.replicas);
        let Some(placement) = judge(problem, &start, &mut rows)? else {
            late += usize::from(budget.check().is_err());
            if let Some(stop) = budget.check().err().filter(|_| late > LATE_SEARCHES) {
                return earlier.map(Some).ok_or(SolveError::Stopped(stop));
            }
            continue;
        };
        let own = integers.own_cost(problem, &placement);
        let is_lowered = integers.ceiling.is_some_and(|ceiling| own >= ceiling);
        let is_blurred = claim
            .error
            .is_some_and(|error| error > NOTABLE_ERROR * own.to_f64());
        let mut solution = match is_lowered {
            true => unproven(
                problem,
                placement,
                floor,
                stopped.unwrap_or(Stop::HeuristicOnly),
            ),
            false => confirmed(problem, placement, own, left_out, &claim)?,
        };
        if let Some(earlier) =
            earlier.filter(|it| it.placement.cost.total < solution.placement.cost.total)
        {
            let lower_bound = solution.lower_bound.min(earlier.placement.cost.total);
            solution = Solution {
                placement: earlier.placement,
                lower_bound,
                rounding_error: solution.rounding_error.or(earlier.rounding_error),
                ..solution
            };
        }
        let ended = budget.check().err();
        if let Some((stop, own)) = ended.zip(solution.stopped) {
            solution.stopped = Some(if is_lowered { stop } else { own });
            return Ok(Some(solution));
        }
        if !is_lowered && (!is_blurred || own.is_zero()) {
            return Ok(Some(solution));
        }
        let finer = Integers::new(problem, &rows, || own + own)?;
        if !is_lowered && 10.0 * finer.scaled.error(own) >= integers.scaled.error(own) {
            return Ok(Some(solution));
        }
        // Until the next search confirms it, it is only a placement.
        let stop = ended.unwrap_or(Stop::TimeLimit);
        earlier = Some(unproven(problem, solution.placement, floor, stop));
        if ended.is_some() {
            return Ok(earlier);
        }
        integers = finer;
    }
    unreachable!("each search ends the loop or narrows the next")
}

fn ask(
    problem: &Problem,
    options: &Options,
    integers: &Integers,
    rows: &Rows,
    start: &[SiteId],
    is_first: bool,
    budget: &Budget,
) -> Result<Claim, SolveError> {
    let (scaled, shares) = (&*integers.scaled, Shares::new(problem, &integers.scaled));
    let question = Question {
        problem,
        options,
        scaled,
        rows,
        shares: shares.as_ref(),
        start,
    };
    if let Some(extension) = question.extension().filter(|_| is_first) {
        options.engine.supports_extension(extension)?;
    }
    let unit = Decimal::new(1, -(question.refinement().ilog10() as i16));
    let (value, left_out) = (
        |cost| scaled.cost_value(cost) * unit,
        prices(problem, integers.unpriced.iter()),
    );
    let observer = |stage, cost: Option<Cost>, bound| {
        if let Some(callback) = &options.progress {
            callback(&Progress {
                stage,
                best_cost: cost.map(|cost| value(cost) + left_out),
                lower_bound: value(bound) + left_out,
                count: None,
            });
        }
    };
    // Finding the components is a third of a plain pass, which tells how much time to keep back.
    let (graph, took) = (problem.graph(), problem.network().metric().components().1);
    let speed = Speed::of_pass(graph, 3 * took);
    let to_search = (budget.less_time(speed.to_price(graph))).less_memory(instance_bytes(graph));
    let mut search = Search::new(to_search, options.techniques, options.gap, Some(&observer));
    let share_error = shares.as_ref().map_or(0, |shares| shares.error);
    (search.speed, search.is_rounded) = (speed, !scaled.is_exact() || share_error > 0);
    let outcome = question.solve(&search)?;
    let cost = outcome.best.as_ref().map_or(0, |best| best.cost);
    if outcome.best.is_some() && outcome.bound > cost {
        return Err(internal("the lower bound exceeds the cost of a placement"));
    }
    let error = scaled.error(value(cost)) + value(share_error + cost / TIE_SHARE).to_f64();
    Ok(Claim {
        cost: value(cost),
        bound: value(outcome.bound),
        error: search.is_rounded.then_some(error),
        is_coarse: shares.is_some_and(|shares| shares.is_coarse),
        outcome,
    })
}

/// Prices and checks `replicas`. If they break a constraint, adds rows that rule them out instead.
fn judge(
    problem: &Problem,
    replicas: &[SiteId],
    rows: &mut Rows,
) -> Result<Option<Placement>, SolveError> {
    let _span = tracing::info_span!("price").entered();
    let fault = match problem.price(replicas) {
        Ok(placement) => match problem.check(&placement).first() {
            None => return Ok(Some(placement)),
            Some(violation) => {
                problem.add_broken_rows(&placement, rows);
                violation.describe(problem.network().names())
            }
        },
        Err(PriceError::OverCapacity(shortfall)) => {
            ask_for_room(problem, replicas, &shortfall, rows);
            shortfall.to_string()
        }
        Err(error) => return Err(internal(error)),
    };
    rows.simplify();
    match rows.allow(replicas) {
        true => Err(internal(format!(
            "the engine's placement is not allowed: {fault}"
        ))),
        false => Ok(None),
    }
}

/// Sites that these replicas have no room for need another one within their reach.
fn ask_for_room(problem: &Problem, replicas: &[SiteId], shortfall: &Shortfall, rows: &mut Rows) {
    let (network, limit) = (problem.network(), problem.constraints().max_distance);
    let mut helps = vec![limit.is_none(); network.site_count()];
    for &site in shortfall.sites.iter().filter(|_| limit.is_some()) {
        (network.within(site, limit).iter()).for_each(|near| helps[near.index()] = true);
    }
    replicas.iter().for_each(|site| helps[site.index()] = false);
    rows.add(
        network.sites().filter(|site| helps[site.index()]).collect(),
        1,
        usize::MAX,
    );
}

/// What adding up `total` may have lost. One with few digits was added up exactly.
fn lost_digits(problem: &Problem, total: Decimal) -> Option<f64> {
    (problem.rounding_error(total)).filter(|_| total.mantissa() > 10u64.pow(17))
}

fn unproven(problem: &Problem, placement: Placement, floor: Decimal, stop: Stop) -> Solution {
    Solution {
        lower_bound: floor.min(placement.cost.total),
        stopped: Some(stop),
        width: None,
        rounding_error: lost_digits(problem, placement.cost.total),
        placement,
    }
}

/// The solution, once the engine's cost is seen to be the true `own` cost.
fn confirmed(
    problem: &Problem,
    placement: Placement,
    own: Decimal,
    left_out: Decimal,
    claim: &Claim,
) -> Result<Solution, SolveError> {
    let total = placement.cost.total;
    let difference = own
        .max(claim.cost)
        .saturating_sub(own.min(claim.cost))
        .to_f64();
    // A total with few digits was added up exactly.
    let lost = (problem.rounding_error(total))
        .filter(|_| claim.error.is_some() || total.mantissa() > 10u64.pow(17));
    if difference > 1.001 * claim.error.unwrap_or(0.0) + lost.unwrap_or(0.0) && !claim.is_coarse {
        return Err(internal(format!(
            "the engine's placement costs {own}, not {}",
            claim.cost
        )));
    }
    let stopped = claim.outcome.stopped;
    Ok(Solution {
        lower_bound: stopped.map_or(total, |_| (claim.bound + left_out).min(total)),
        stopped,
        width: claim.outcome.width,
        rounding_error: (claim.error.or(lost))
            .map(|error| error + difference + lost.unwrap_or(0.0)),
        placement,
    })
}
