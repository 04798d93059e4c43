//! Holding the engines to the numbers as given.
//!
//! Engines search integers, which may be rounded and may have had huge numbers lowered to a ceiling.
//! Both only ever widen what is allowed. So each answer is priced and checked on the numbers as given,
//! and whatever it breaks comes back as an exact row, or as another ceiling, for one more search.
//!
//! A search's bound, less what rounding can have moved it, is a true bound. The answer is optimal only
//! if that is within a billionth of its cost. Otherwise `sharpen.rs` tries to settle it, or the gap stays.

mod sharpen;

use std::sync::Arc;

use replan_graph::SiteId;
use replan_model::{
    Budget, Cost, Decimal, Placement, PriceError, Problem, Role, Rows, Scaled, Shortfall, Stop,
};

use crate::margins::{Speed, instance_bytes, pricing_grace};
use crate::reduce::{Question, Shares};
use crate::search::{Outcome, Search, TIE_SHARE};
use crate::service::GRACE;
use crate::{Options, Progress, Solution, SolveError};

/// The searches that may follow the end of the budget, each to mend what the last one's placement broke.
const LATE_SEARCHES: usize = 40;
/// A proof may be off by this share of the cost, and no more.
const NEGLIGIBLE: f64 = 1e-9;
/// What a search may use of that. The rest is for the last digits of pricing.
const SHARP: f64 = 0.8 * NEGLIGIBLE;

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

fn decimal(value: f64) -> Decimal {
    // An error is a product of inputs, so it may lie beyond their range.
    let exponent = value.max(1e-290).log10().floor() as i16 - 14;
    Decimal::new(
        (value / 10f64.powi(exponent.into())).ceil() as u64,
        exponent,
    )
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

impl Claim {
    /// A true bound, but for the prices that are left out.
    fn floor(&self) -> Decimal {
        self.bound
            .saturating_sub(decimal(self.error.unwrap_or(0.0)))
    }
}

/// One problem's searches, and the rows that they have learnt.
#[derive(Clone)]
struct Verifier<'a> {
    problem: &'a Problem,
    options: Options,
    budget: &'a Budget,
    rows: Rows,
    /// The gap that was asked for. That of the options may be narrower.
    wanted_gap: f64,
}

/// The best placement, or `None` if there is none.
pub(crate) fn search(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Solution>, SolveError> {
    let mut verifier = Verifier::new(problem, options, budget);
    let Some(solution) = verifier.search(None)? else {
        return Ok(None);
    };
    let mut solution = verifier.itemise(solution)?;
    if !options.keeps_needless {
        let _span = tracing::info_span!("needless").entered();
        let budget = budget.with_grace(GRACE);
        solution.placement =
            problem.without_needless(solution.placement, &mut verifier.rows, &budget);
    }
    Ok(Some(settled(problem, solution, options.gap)))
}

/// `solution` with the status that its cost and its true bound bear out.
fn settled(problem: &Problem, mut solution: Solution, gap: f64) -> Solution {
    let total = solution.placement.cost.total;
    solution.lower_bound = solution.lower_bound.min(total);
    if solution.stopped == Some(Stop::Rounding) {
        let lost = problem.rounding_error(total).unwrap_or(0.0);
        let doubt = total.saturating_sub(solution.lower_bound).to_f64() + lost;
        if doubt <= NEGLIGIBLE * total.to_f64() {
            (solution.stopped, solution.lower_bound) = (None, total);
            // It claims no more than any proof on rounded numbers must.
            solution.rounding_error = Some(doubt.max(SHARP * total.to_f64()));
        } else if solution.gap() <= gap {
            solution.stopped = Some(Stop::GapReached);
        }
    }
    solution
}

impl<'a> Verifier<'a> {
    fn new(problem: &'a Problem, options: &Options, budget: &'a Budget) -> Self {
        let rows = problem.rows(&budget.share_of_time(0.25));
        let mut options = options.clone();
        options.start.retain(|site| site.index() < rows.role.len());
        options.start.sort_unstable();
        Self {
            wanted_gap: options.gap,
            problem,
            options,
            budget,
            rows,
        }
    }

    /// Searches under ever better ceilings, from a `first` one or a guess.
    fn search(&mut self, first: Option<Decimal>) -> Result<Option<Solution>, SolveError> {
        let (problem, gap) = (self.problem, self.wanted_gap);
        let mut integers = Integers::new(problem, &self.rows, || {
            first.unwrap_or_else(|| problem.likely_ceiling())
        })?;
        let mut best = None::<Solution>;
        loop {
            let (claim, placement) = match (self.place(&integers, best.is_none()), best.clone()) {
                (Err(SolveError::Stopped(stop)), Some(best)) => {
                    return Ok(Some(Solution {
                        stopped: Some(stop),
                        ..best
                    }));
                }
                (found, best) => match found? {
                    Some(found) => found,
                    None => return Ok(best),
                },
            };
            let own = integers.own_cost(problem, &placement);
            let is_lowered = integers.ceiling.is_some_and(|ceiling| own >= ceiling);
            let found = confirmed(problem, placement, &integers, is_lowered, &claim, gap)?;
            let mut solution = best
                .into_iter()
                .fold(found, |found, earlier| better(found, earlier, problem));
            if solution.stopped != Some(Stop::Rounding) {
                return Ok(Some(solution));
            }
            if let Err(stop) = self.budget.check() {
                solution.stopped = Some(stop);
                return Ok(Some(solution));
            }
            // A placement that paid a lowered number says little, so the ceiling follows the best.
            let own = integers.own_cost(problem, &solution.placement);
            let finer = Integers::new(problem, &self.rows, || own + own)?;
            let is_higher = integers.ceiling.is_some_and(|ceiling| own >= ceiling);
            if is_higher || 10.0 * finer.scaled.error(own) < integers.scaled.error(own) {
                integers = finer;
            } else if claim.outcome.stopped == Some(Stop::GapReached) && self.options.gap > 0.0 {
                // Rounding has used up some of the gap.
                self.options.gap = if self.options.gap == gap {
                    gap / 2.0
                } else {
                    0.0
                };
            } else {
                return self.separate(solution, &integers, &claim).map(Some);
            }
            self.options.start.clone_from(&solution.placement.replicas);
            best = Some(solution);
        }
    }

    /// Asks the engines until their placement keeps the rules. `None` if they prove that none does.
    fn place(
        &mut self,
        integers: &Integers,
        is_first: bool,
    ) -> Result<Option<(Claim, Placement)>, SolveError> {
        let Self {
            problem, budget, ..
        } = *self;
        let mut late = 0;
        for round in 0.. {
            let Options { start, .. } = &self.options;
            let claim = ask(
                problem,
                &self.options,
                integers,
                &self.rows,
                start,
                is_first && round == 0,
                budget,
            )?;
            let Some(found) = &claim.outcome.best else {
                return claim
                    .outcome
                    .stopped
                    .map_or(Ok(None), |stop| Err(SolveError::Stopped(stop)));
            };
            self.options.start.clone_from(&found.replicas);
            if let Some(placement) = judge(problem, &found.replicas, &mut self.rows, budget)? {
                return Ok(Some((claim, placement)));
            }
            late += usize::from(budget.check().is_err());
            if let Some(stop) = budget.check().err().filter(|_| late > LATE_SEARCHES) {
                return Err(SolveError::Stopped(stop));
            }
        }
        unreachable!("each search ends the loop or narrows the next")
    }
}

/// `latest`, with the placement of `earlier` if that is cheaper and its bound if that is higher.
fn better(mut latest: Solution, earlier: Solution, problem: &Problem) -> Solution {
    let total = earlier.placement.cost.total;
    if total < latest.placement.cost.total {
        latest.placement = earlier.placement;
        latest.rounding_error = latest.rounding_error.or(lost_digits(problem, total));
    }
    latest.lower_bound =
        (latest.lower_bound.max(earlier.lower_bound)).min(latest.placement.cost.total);
    latest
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
    let kept_back = speed
        .to_judge(problem, rows)
        .min(budget.time_left().unwrap_or_default() / 2);
    let to_search = budget
        .less_time(kept_back)
        .less_memory(instance_bytes(graph));
    let mut search = Search::new(to_search, options.techniques, options.gap, Some(&observer));
    let share_error = shares.as_ref().map_or(0, |shares| shares.error);
    search.is_rounded = !scaled.is_exact() || share_error > 0;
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
    budget: &Budget,
) -> Result<Option<Placement>, SolveError> {
    let _span = tracing::info_span!("price").entered();
    let fault = match problem.price_within(replicas, &budget.with_grace(pricing_grace(problem))) {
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
        Err(PriceError::Stopped(stop)) => return Err(SolveError::Stopped(stop)),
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
    if let Some(limit) = limit {
        network
            .within_any(&shortfall.sites, limit)
            .for_each(|near| helps[near.index()] = true);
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

/// What `claim` proves of `placement`, which may have paid a number that `is_lowered`.
fn confirmed(
    problem: &Problem,
    placement: Placement,
    integers: &Integers,
    is_lowered: bool,
    claim: &Claim,
    gap: f64,
) -> Result<Solution, SolveError> {
    let (total, own) = (placement.cost.total, integers.own_cost(problem, &placement));
    let difference = own
        .max(claim.cost)
        .saturating_sub(own.min(claim.cost))
        .to_f64();
    let lost = match claim.error {
        Some(_) => problem.rounding_error(total),
        None => lost_digits(problem, total),
    };
    let may_split = problem.may_split();
    let may_differ = is_lowered || claim.is_coarse || (may_split && integers.ceiling.is_some());
    if difference > 1.001 * claim.error.unwrap_or(0.0) + lost.unwrap_or(0.0) && !may_differ {
        return Err(internal(format!(
            "the engine's placement costs {own}, not {}",
            claim.cost
        )));
    }
    let doubt = claim.error.unwrap_or(0.0) + difference;
    let is_sharp = own.is_zero() || doubt <= SHARP * own.to_f64();
    let (left_out, stopped) = (
        prices(problem, integers.unpriced.iter()),
        claim.outcome.stopped,
    );
    let mut solution = Solution {
        lower_bound: (claim.floor() + left_out).min(total),
        stopped,
        width: claim.outcome.width,
        rounding_error: lost,
        placement,
    };
    if is_sharp && !is_lowered {
        let doubt = if own.is_zero() { 0.0 } else { doubt };
        solution.lower_bound = stopped.map_or(total, |_| (claim.bound + left_out).min(total));
        solution.rounding_error = (claim.error.or(lost)).map(|_| doubt + lost.unwrap_or(0.0));
    } else if stopped.is_none()
        || (is_lowered && stopped == Some(Stop::HeuristicOnly))
        || (stopped == Some(Stop::GapReached) && solution.gap() > gap)
    {
        solution.stopped = Some(Stop::Rounding);
    }
    Ok(solution)
}
