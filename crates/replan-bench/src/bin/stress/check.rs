//! Holding every run of a case to the oracle, and to the other runs.
//!
//! Each placement is priced again. No bound may exceed the least price known, which on a small case
//! is the optimum by exhaustive search, and a proof is a bound that meets its cost.

use std::time::Duration;

use replan::{Decimal, Engine, Options, Problem, Progress, Solution, SolveError, Stop};

use super::case::{Case, Costs, Policy, Rounding, Rule};
use super::catalogue;
use super::oracle::{EXHAUSTIVE_UP_TO, Oracle};
use super::runs::{Duty, Run, caught, runs};
use super::units::Unit;

/// One small case in so many is also swept.
const SWEEP_ONE_IN: u64 = 16;
/// One case in so many is also asked for its objectives, alternatives and frontier, up to so many sites.
const GOALS_ONE_IN: u64 = 8;
const GOALS_UP_TO: usize = 8;
/// Lengths, requests and costs up to these leave the solver's integers ample room.
const MODEST_INPUT: u64 = 100_000;
const MODEST_COST: u128 = 1_000_000_000_000;

/// What a series of checks has met, which shows whether its cases were hard enough.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub cases: u64,
    /// Cases compared with exhaustive search.
    pub exhaustive: u64,
    pub infeasible: u64,
    pub rounded: u64,
    pub disconnected: u64,
    pub tables: u64,
    pub points: u64,
    pub with_rules: u64,
    pub with_primary: u64,
    pub with_capacities: u64,
    pub with_levels: u64,
    /// Cases that were asked for their objectives, alternatives and frontier.
    pub goals: u64,
    /// Random replica sets, those that keep every rule, and those that split a site's demand.
    pub sets: u64,
    pub allowed: u64,
    pub split: u64,
    pub runs: u64,
    /// Runs that ended without a proof.
    pub stopped: u64,
    /// Cases in which rounding left the default engine without a proof.
    pub blurred: u64,
    /// Catalogues that were packed, by their ending.
    pub catalogues: [u64; 3],
}

impl Tally {
    fn add(&mut self, case: &Case, problem: &Problem) {
        let is_routed = case.costs == Costs::Routed;
        self.cases += 1;
        self.rounded += u64::from(problem.rounding_error(Decimal::ONE).is_some());
        self.disconnected += u64::from(is_routed && problem.graph().components().count() > 1);
        self.tables += u64::from(case.costs == Costs::Table);
        self.points += u64::from(matches!(case.costs, Costs::Points(_)));
        self.with_rules += u64::from(case.rules.iter().any(|&rule| rule != Rule::Capacity));
        self.with_primary += u64::from(matches!(case.policy, Policy::Primary | Policy::Quorum));
        self.with_levels += u64::from(case.coverage().is_some() || case.max_commit().is_some());
        self.with_capacities += u64::from(case.has_capacities());
    }
}

/// Fails with the name of a run and what is wrong with its answer.
pub fn check(case: &Case, tally: &mut Tally) -> Result<(), String> {
    let problem = (case.problem()).map_err(|error| format!("the case: {error}"))?;
    let oracle = Oracle::new(case).ok_or("the case is too large for the oracle's integers")?;
    let (exponent, parts) = (case.cost_unit().into(), oracle.parts);
    let judge = Judge {
        case,
        problem: &problem,
        oracle,
        unit: Unit { exponent, parts },
    };
    tally.add(case, &problem);
    caught(|| judge.random_sets(tally))??;

    let runs = runs(case.seed, &problem);
    let results: Vec<_> = runs.iter().map(|run| run.solve(&problem)).collect();
    let optima = (case.sites.len() <= EXHAUSTIVE_UP_TO).then(|| judge.oracle.optima());
    let solutions = results.iter().filter_map(|result| result.0.as_ref().ok());
    let least = match &optima {
        Some(optima) => optima.iter().flatten().min().copied(),
        None => solutions.filter_map(|it| judge.price(it)).min(),
    };
    let first = results[0].0.as_ref();
    tally.blurred += u64::from(first.is_ok_and(|it| it.stopped == Some(Stop::Rounding)));
    tally.exhaustive += u64::from(optima.is_some());
    tally.infeasible += u64::from(least.is_none());
    for (run, (result, reports)) in runs.iter().zip(&results) {
        tally.runs += 1;
        let stopped = result.as_ref().is_ok_and(|it| !it.is_optimal());
        tally.stopped += u64::from(stopped || matches!(result, Err(SolveError::Stopped(_))));
        let mut verdict = judge.answer(run, result.as_ref(), least);
        verdict = verdict.and_then(|()| judge.reports(reports, least));
        verdict = verdict.and_then(|()| result.iter().try_for_each(|it| judge.is_lean(it)));
        if let (Duty::Repeat, Ok(first), Ok(again)) = (run.duty, &results[0].0, result)
            && first.is_optimal()
            && again.is_optimal()
            && first.placement != again.placement
        {
            verdict = Err("the placement differs from that of one thread".into());
        }
        verdict.map_err(|fault| format!("{}: {fault}", run.name))?;
    }
    if case.sites.len() <= GOALS_UP_TO && case.seed % GOALS_ONE_IN == 1 {
        let options = Options::default().with_time_limit(Duration::from_secs(60));
        caught(|| judge.goals(&options))??;
        tally.goals += 1;
    }
    if case.sites.len() <= catalogue::MOST_SITES {
        let ending = caught(|| catalogue::check(case, &problem))?;
        let ending = ending.map_err(|fault| format!("pack: {fault}"))?;
        ending
            .into_iter()
            .for_each(|it| tally.catalogues[it as usize] += 1);
    }
    match optima.zip(runs.first()) {
        Some((optima, run)) if case.seed.is_multiple_of(SWEEP_ONE_IN) => {
            caught(|| judge.sweep(run, &optima))?.map_err(|fault| format!("sweep: {fault}"))
        }
        _ => Ok(()),
    }
}

pub struct Judge<'a> {
    pub case: &'a Case,
    pub problem: &'a Problem,
    pub oracle: Oracle<'a>,
    unit: Unit,
}

/// The least price of an allowed placement that is known.
type Least = Option<u128>;

impl Judge<'_> {
    fn price(&self, solution: &Solution) -> Option<u128> {
        let replicas = solution.placement.replicas.iter().map(|site| site.index());
        self.oracle.price(&replicas.collect::<Vec<_>>())
    }

    /// Fails unless `total` is the oracle's `price`, within the `error` that replan owns up to.
    pub fn same_cost(&self, total: Decimal, price: u128, error: Option<f64>) -> Result<(), String> {
        self.unit.same(total, price, error)
    }

    /// The unit of another oracle on the same numbers.
    pub fn unit_of(&self, oracle: &Oracle) -> Unit {
        Unit {
            parts: oracle.parts,
            ..self.unit
        }
    }

    fn bound(
        &self,
        what: &str,
        bound: Decimal,
        error: Option<f64>,
        least: Least,
    ) -> Result<(), String> {
        let (bound, unit) = (self.unit.count(bound), self.unit);
        match least.filter(|least| bound > least.saturating_add(unit.tolerance(error))) {
            Some(least) => Err(format!(
                "{what} is {}, but a placement costs {}",
                unit.show(bound),
                unit.show(least)
            )),
            None => Ok(()),
        }
    }

    fn reports(&self, reports: &[Progress], least: Least) -> Result<(), String> {
        let highest = reports.iter().map(|report| report.lower_bound).max();
        let highest = highest.unwrap_or_default();
        let error = self.problem.rounding_error(highest);
        let error = error.map(|error| error + 2.0 * self.problem.scaled().error(highest));
        self.bound("a reported bound", highest, error, least)
    }

    fn answer(
        &self,
        run: &Run,
        result: Result<&Solution, &SolveError>,
        least: Least,
    ) -> Result<(), String> {
        let is_wide = || replan_treewidth::width_at_most_two(self.problem.graph()).is_none();
        let may_refuse = match run.options.engine {
            Engine::Auto | Engine::Heuristic => false,
            engine => !self.case.suits_every_engine() || (engine == Engine::Envelope && is_wide()),
        };
        match result {
            Ok(solution) => self.solution(run, solution, least),
            Err(SolveError::Infeasible(_)) if least.is_none() => Ok(()),
            Err(SolveError::Stopped(_)) if run.duty != Duty::Prove => Ok(()),
            Err(SolveError::InvalidOptions(_)) if may_refuse => Ok(()),
            Err(error) => {
                let least = least.map(|least| self.unit.show(least));
                Err(format!("{error:?}, where the least cost is {least:?}"))
            }
        }
    }

    fn solution(&self, run: &Run, solution: &Solution, least: Least) -> Result<(), String> {
        let (total, replicas) = (solution.placement.cost.total, &solution.placement.replicas);
        let price = self
            .price(solution)
            .ok_or(format!("{replicas:?} is not allowed"))?;
        let error = solution.rounding_error;
        self.same_cost(total, price, error)?;
        let is_rounded = self.problem.rounding_error(total).is_some() || self.case.may_split();
        match solution.stopped {
            None if error.is_some_and(|error| error > 1e-9 * total.to_f64()) => Err(format!(
                "{total} is called optimal with an error of {error:?}"
            )),
            // Only the default engine asks again with other numbers, and under capacities even it may fail.
            Some(Stop::Rounding)
                if is_rounded && (run.options.engine != Engine::Auto || self.case.may_split()) =>
            {
                self.bound("the bound", solution.lower_bound, error, least)
            }
            Some(stop) if run.duty == Duty::Prove => Err(format!("no proof: {stop}")),
            None if solution.lower_bound != total => {
                Err("the proof's bound is not its cost".into())
            }
            None if least.is_some_and(|least| least < price && self.needs_no_rounding(least)) => {
                Err(format!(
                    "{replicas:?} is not the cheapest, though nothing needs rounding"
                ))
            }
            None => self.bound("the proven cost", total, error, least),
            Some(_) if solution.lower_bound > total => Err("the bound is above the cost".into()),
            Some(Stop::GapReached) if solution.gap() > run.options.gap + 1e-9 => {
                Err(format!("the gap {} was not reached", run.options.gap))
            }
            Some(_) => self.bound("the bound", solution.lower_bound, error, least),
        }
    }

    /// Fails if the others keep the rules without one of the replicas, and cost no more.
    fn is_lean(&self, solution: &Solution) -> Result<(), String> {
        let price = self.price(solution).unwrap_or(0);
        let replicas = Vec::from_iter(solution.placement.replicas.iter().map(|site| site.index()));
        // A tie may be lost in the last digits of a price.
        let error = self.problem.rounding_error(solution.placement.cost.total);
        let is_needless = |&at: &usize| {
            let others = [&replicas[..at], &replicas[at + 1..]].concat();
            let without = (!others.is_empty())
                .then(|| self.oracle.price(&others))
                .flatten();
            without.is_some_and(|cost| cost.saturating_add(self.unit.tolerance(error)) <= price)
        };
        match (0..replicas.len().min(EXHAUSTIVE_UP_TO)).find(is_needless) {
            Some(at) => Err(format!("{replicas:?} can do without {}", replicas[at])),
            None => Ok(()),
        }
    }

    /// Whether all numbers are modest, but for prices that the optimum does not pay or that every
    /// placement does. No rounding error, however openly stated, then excuses a dearer placement.
    fn needs_no_rounding(&self, least: u128) -> bool {
        let case = self.case;
        let lengths = case.links.iter().map(|link| link.length);
        let requests = case.sites.iter().flat_map(|site| [site.reads, site.writes]);
        lengths.chain(requests).all(|value| value <= MODEST_INPUT)
            && case.costs != Costs::Points(Rounding::Fine)
            && self.unit.parts == 2
            && (least - self.oracle.constant()) / self.unit.parts <= MODEST_COST
    }

    /// Holds each count of a sweep to the least price at that count.
    fn sweep(&self, run: &Run, optima: &[Least]) -> Result<(), String> {
        let mut options = Options::default();
        (options.threads, options.time_limit) = (Some(1), run.options.time_limit);
        match replan::sweep(self.problem, &options) {
            Ok(sweep) => sweep.counts.iter().try_for_each(|at| {
                let least = optima.get(at.count).copied().flatten();
                let verdict = self.answer(run, at.result.as_ref().map(|it| &it.0), least);
                verdict.map_err(|fault| format!("count {}: {fault}", at.count))
            }),
            Err(error) => self.answer(run, Err(&error), optima.iter().flatten().min().copied()),
        }
    }
}
