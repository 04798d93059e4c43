//! Holding every run of a case to the oracle, and to the other runs.
//!
//! Each placement is priced again. No bound may exceed the least price known, which on a small case
//! is the optimum by exhaustive search, and a proof is a bound that meets its cost.

use replan::{Decimal, Engine, Problem, Solution, SolveError};

use super::case::Case;
use super::oracle::{EXHAUSTIVE_UP_TO, Oracle};
use super::runs::{Duty, Run, runs};

/// What a series of checks has met, which shows whether its cases were hard enough.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub cases: u64,
    /// Cases compared with exhaustive search.
    pub exhaustive: u64,
    pub infeasible: u64,
    pub rounded: u64,
    pub disconnected: u64,
    pub runs: u64,
    /// Runs that ended without a proof.
    pub stopped: u64,
}

/// Fails with the name of a run and what is wrong with its answer.
pub fn check(case: &Case, tally: &mut Tally) -> Result<(), String> {
    let problem = case
        .problem()
        .map_err(|error| format!("the case: {error}"))?;
    let (oracle, runs) = (Oracle::new(case), runs(case.seed, &problem));
    let results: Vec<_> = runs.iter().map(|run| run.solve(&problem)).collect();
    let exhaustive = case.sites.len() <= EXHAUSTIVE_UP_TO;
    let solutions = results.iter().filter_map(|result| result.0.as_ref().ok());
    let least = match exhaustive {
        true => oracle.optimum(),
        false => solutions.filter_map(|it| price(&oracle, it)).min(),
    };
    let judge = Judge {
        problem: &problem,
        oracle,
        unit: case.cost_unit(),
        least,
    };
    tally.cases += 1;
    tally.exhaustive += u64::from(exhaustive);
    tally.infeasible += u64::from(least.is_none());
    tally.rounded += u64::from(problem.rounding_error(Decimal::ONE).is_some());
    tally.disconnected += u64::from(problem.graph().components().count() > 1);
    for (run, (result, reports)) in runs.iter().zip(&results) {
        tally.runs += 1;
        let stopped = result.as_ref().is_ok_and(|it| !it.is_optimal());
        tally.stopped += u64::from(stopped || matches!(result, Err(SolveError::Stopped(_))));
        let mut verdict = match result {
            Ok(solution) => judge.solution(run, solution),
            Err(error) => judge.refusal(run, error),
        };
        let highest = reports.iter().map(|report| report.lower_bound).max();
        verdict =
            verdict.and_then(|()| judge.bound("a reported bound", highest.unwrap_or_default()));
        if let (Duty::Repeat, Ok(first), Ok(again)) = (run.duty, &results[0].0, result)
            && first.is_optimal()
            && again.is_optimal()
            && first.placement != again.placement
        {
            verdict = Err("the placement differs from that of one thread".into());
        }
        verdict.map_err(|fault| format!("{}: {fault}", run.name))?;
    }
    Ok(())
}

fn price(oracle: &Oracle, solution: &Solution) -> Option<u128> {
    let replicas = solution.placement.replicas.iter().map(|site| site.index());
    oracle.price(&replicas.collect::<Vec<_>>())
}

struct Judge<'a> {
    problem: &'a Problem,
    oracle: Oracle<'a>,
    unit: i16,
    /// The least price of an allowed placement that is known.
    least: Option<u128>,
}

impl Judge<'_> {
    /// `value` in the case's unit of cost, rounded down.
    fn units(&self, value: Decimal) -> u128 {
        let shift = value.exponent() - i32::from(self.unit);
        let power = 10u128.saturating_pow(shift.unsigned_abs());
        match shift {
            0.. => power.saturating_mul(value.mantissa().into()),
            _ => u128::from(value.mantissa()) / power,
        }
    }

    /// A rounding error in the same unit, with room for its own floating-point error.
    fn tolerance(&self, error: Option<f64>) -> u128 {
        error.map_or(0, |error| {
            (1.000001 * error / 10f64.powi(self.unit.into())).ceil() as u128
        })
    }

    fn bound(&self, what: &str, bound: Decimal) -> Result<(), String> {
        let tolerance = self.tolerance(
            self.problem
                .rounding_error(bound)
                .map(|error| error + 2.0 * self.problem.scaled().error(bound)),
        );
        match (self.units(bound), self.least) {
            (bound, Some(least)) if bound > least.saturating_add(tolerance) => {
                Err(format!("{what} is {bound}, but a placement costs {least}"))
            }
            _ => Ok(()),
        }
    }

    fn solution(&self, run: &Run, solution: &Solution) -> Result<(), String> {
        let (total, replicas) = (solution.placement.cost.total, &solution.placement.replicas);
        let price = price(&self.oracle, solution).ok_or(format!("{replicas:?} is not allowed"))?;
        if self.units(total).abs_diff(price) > self.tolerance(solution.rounding_error) {
            return Err(format!(
                "{replicas:?} costs {price}, not {}",
                self.units(total)
            ));
        }
        match solution.stopped {
            Some(stop) if run.duty == Duty::Prove => Err(format!("no proof: {stop}")),
            None if solution.lower_bound != total => {
                Err("the proof's bound is not its cost".into())
            }
            None => self.bound("the proven cost", total),
            Some(_) if solution.lower_bound > total => Err("the bound is above the cost".into()),
            Some(replan::Stop::GapReached) if solution.gap() > run.options.gap + 1e-9 => {
                Err(format!("the gap {} was not reached", run.options.gap))
            }
            Some(_) => self.bound("the bound", solution.lower_bound),
        }
    }

    fn refusal(&self, run: &Run, error: &SolveError) -> Result<(), String> {
        let is_wide = || replan_treewidth::width_at_most_two(self.problem.graph()).is_none();
        match error {
            SolveError::Infeasible(_) if self.least.is_none() => Ok(()),
            SolveError::Stopped(_) if run.duty != Duty::Prove => Ok(()),
            SolveError::InvalidOptions(_)
                if run.options.engine == Engine::Envelope && is_wide() =>
            {
                Ok(())
            }
            _ => Err(format!(
                "{error:?}, where the least cost is {:?}",
                self.least
            )),
        }
    }
}
