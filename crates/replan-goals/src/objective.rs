//! Tightening one constraint as far as the others allow.
//!
//! A covering problem that relaxes the question gives a bound, and replicas that usually keep every
//! rule. Only where they do not is the solver itself asked for a placement, at one limit after another.

use replan::{Decimal, Options, Problem, SiteId, Solution, SolveError, Stop};
use replan_model::{Budget, Role, Rows};

use crate::ask::{self, allowed};
use crate::covering::{Covering, Effort, Outcome};
use crate::descent::{Descent, Reply};
use crate::maximal::{Best, Maximal};
use crate::measure::{Found, Measure};

/// The share of the time for the value, if the cost is wanted within a gap too, and if it is not.
const VALUE_SHARE: [f64; 2] = [0.7, 0.97];
/// The share of the time that is left for a step which others follow.
const STEP_SHARE: f64 = 0.3;
/// The share for the last question of a covering search. The rest is for a bound, if it stays open.
const PROOF_SHARE: f64 = 0.9;

/// What a placement is chosen for, before its cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// Nothing else.
    #[default]
    Cost,
    /// The least distance within which every site with demand is served: the p-center problem.
    Worst,
    /// The most reads within the distance of the problem's [`Rule::Cover`](replan::Rule::Cover): maximal covering.
    Coverage,
    /// The fewest replicas: set covering.
    Count,
}

impl Objective {
    /// The word that users know it by.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cost => "cost",
            Self::Worst => "worst",
            Self::Coverage => "coverage",
            Self::Count => "count",
        }
    }
}

/// How far an objective was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached {
    /// The objective.
    pub objective: Objective,
    /// A distance, a percentage of the reads, or a count.
    pub value: Decimal,
    /// No allowed placement is better than this.
    pub bound: Decimal,
    /// Why the value is not proven best; `None` if it is.
    pub stopped: Option<Stop>,
}

/// The cheapest placement among the best for an objective.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The problem with the value that was reached as a constraint.
    pub problem: Problem,
    /// Its cheapest placement. It is optimal only if the value is proven too.
    pub solution: Solution,
    /// The value; `None` for [`Objective::Cost`].
    pub reached: Option<Reached>,
}

/// Takes `objective` as far as the problem's rules allow, and finds the cheapest placement that
/// reaches it. The limits of `options` are for both steps together, and the gap is for the cost alone.
///
/// # Errors
///
/// As [`replan::solve`]; and for [`Objective::Coverage`], if no rule says what is near.
pub fn optimise(
    problem: &Problem,
    objective: Objective,
    options: &Options,
) -> Result<Optimum, SolveError> {
    let budget = ask::budget(options);
    let measure = match (objective, problem.constraints().coverage()) {
        (Objective::Cost, _) => {
            let solution = replan::solve(problem, options)?;
            return Ok(Optimum {
                problem: problem.clone(),
                solution,
                reached: None,
            });
        }
        (Objective::Worst, _) => Measure::Radius,
        (Objective::Count, _) => Measure::Count,
        (Objective::Coverage, Some(coverage)) => Measure::far_reads(problem, coverage.within),
        (Objective::Coverage, None) => {
            let [objective, within] = ["objective", "within"]
                .map(|name| options.spell.map_or(name.into(), |it| it(name)));
            return Err(SolveError::InvalidOptions(format!(
                "{objective} coverage needs {within}, the distance that counts as near"
            )));
        }
    };
    let share = VALUE_SHARE[usize::from(options.gap >= 1.0)];
    let (descent, stopped) = lowest(problem, measure, options, &budget.share_of_time(share))?;
    let Descent {
        mut best, bound, ..
    } = descent;
    let mut tightened = measure.held_to(problem, best.value);
    let mut solution = replan::solve(&tightened, &ask::within(options, &budget, &best.replicas))?;
    // Where the value is open, the cheapest placement may happen to be better still.
    let own = stopped.map(|_| measure.of(&tightened, solution.placement.clone()));
    if let Some(own) = own.filter(|own| own.value < best.value) {
        let tighter = measure.held_to(problem, own.value);
        if let Some(placement) =
            allowed(&tighter, &own.replicas).filter(|it| it.cost == solution.placement.cost)
        {
            (tightened, solution.placement, best) = (tighter, placement, own);
        }
    }
    let stopped = stopped.filter(|_| bound < best.value);
    solution.stopped = stopped.or(solution.stopped);
    let [value, bound] = [best.value, bound.min(best.value)].map(|value| match measure {
        Measure::FarReads(..) => problem.percent_near(value),
        Measure::Radius | Measure::Count => value,
    });
    let reached = Some(Reached {
        objective,
        value,
        bound,
        stopped,
    });
    Ok(Optimum {
        problem: tightened,
        solution,
        reached,
    })
}

/// The best placement for `measure` with its bound, and why that is not proven if it is not.
pub(crate) fn lowest(
    problem: &Problem,
    measure: Measure,
    options: &Options,
    budget: &Budget,
) -> Result<(Descent, Option<Stop>), SolveError> {
    let _span = tracing::info_span!("objective").entered();
    let rows = problem.rows(&budget.share_of_time(STEP_SHARE));
    let mut search = Search {
        problem,
        measure,
        options,
        rows: &rows,
        best: None,
        bound: Decimal::ZERO,
        is_hopeless: false,
    };
    search.offer(&options.start);
    match (
        measure,
        problem.constraints().coverage().filter(|it| it.binds()),
    ) {
        _ if rows.is_contradictory => {}
        (Measure::FarReads(within, _), _) => search.by_maximal_covering(within, budget)?,
        (Measure::Count, Some(coverage)) => search.by_partial_covering(coverage.within, budget)?,
        (Measure::Count | Measure::Radius, _) => search.by_set_covering(budget)?,
    }
    search.by_solver(budget)
}

struct Search<'a> {
    problem: &'a Problem,
    measure: Measure,
    options: &'a Options,
    rows: &'a Rows,
    /// The best that keeps every rule.
    best: Option<Found>,
    bound: Decimal,
    /// Whether not even a cover exists.
    is_hopeless: bool,
}

fn whole(count: usize) -> Decimal {
    (count as u64).into()
}

impl Search<'_> {
    /// Judges `replicas`, with any others that it takes to be enough. Returns whether they are allowed.
    fn offer(&mut self, replicas: &[SiteId]) -> bool {
        let spare = self
            .rows
            .sites_with(Role::Free)
            .filter(|site| replicas.binary_search(site).is_err());
        let spare = spare.take(self.rows.min.saturating_sub(replicas.len()));
        let enough = Vec::from_iter(replicas.iter().copied().chain(spare));
        let Some(placement) = (!replicas.is_empty())
            .then(|| allowed(self.problem, &enough))
            .flatten()
        else {
            return false;
        };
        let found = self.measure.of(self.problem, placement);
        if self
            .best
            .as_ref()
            .is_none_or(|best| found.value < best.value)
        {
            self.best = Some(found);
        }
        true
    }

    fn by_set_covering(&mut self, budget: &Budget) -> Result<(), SolveError> {
        let (measure, rows, limit) = (
            self.measure,
            self.rows,
            self.problem.constraints().max_distance,
        );
        let mut covering = Covering::new(self.problem, rows);
        let mut ask = |below: Option<Decimal>, effort, budget: &Budget| {
            let (radius, size) = match (measure, below.map(|it| measure.below(it))) {
                (_, None) => (limit, rows.max),
                (Measure::Count, Some(most)) => (limit, most.floor_units(0) as usize),
                (_, radius) => (radius, rows.max),
            };
            match (covering.decide(radius, size, effort, budget), measure) {
                (Outcome::Found((replicas, _)), Measure::Count) => Reply::Yes(Found {
                    value: whole(replicas.len().max(rows.min)),
                    replicas,
                }),
                (Outcome::Found((replicas, value)), _) => Reply::Yes(Found { replicas, value }),
                (Outcome::None, _) => Reply::No,
                (Outcome::Open, _) => Reply::Open,
            }
        };
        let first = ask(None, Effort::Full, &budget.share_of_time(0.5));
        self.is_hopeless = matches!(first, Reply::No);
        let Reply::Yes(first) = first else {
            return Ok(());
        };
        let least = if matches!(measure, Measure::Count) {
            rows.min
        } else {
            0
        };
        let mut descent = Descent::new(first, whole(least));
        let early = budget.share_of_time(0.5);
        descent.bisect(|value| Ok(ask(Some(value), Effort::Quick, &early)))?;
        // If covers break other rules, the solver needs most of the time.
        let share = if self.offer(&descent.best.replicas) {
            1.0
        } else {
            STEP_SHARE
        };
        let (own, judged) = (budget.share_of_time(share), descent.best.value);
        let to_prove = own.share_of_time(PROOF_SHARE);
        descent.finish(|value, is_last| {
            Ok(ask(
                Some(value),
                if is_last { Effort::Full } else { Effort::Quick },
                &to_prove,
            ))
        })?;
        for effort in [Effort::Quick, Effort::Bound] {
            let mut open = descent.best.value;
            while let Some(value) = descent
                .between(descent.bound, open)
                .filter(|_| own.check().is_ok())
            {
                match ask(Some(value), effort, &own) {
                    Reply::Open => open = value,
                    reply => descent.learn(value, reply),
                }
                open = open.min(descent.best.value);
            }
        }
        if descent.best.value < judged {
            self.offer(&descent.best.replicas);
        }
        self.bound = descent.bound;
        Ok(())
    }

    fn by_maximal_covering(&mut self, within: Decimal, budget: &Budget) -> Result<(), SolveError> {
        let own = budget.share_of_time(1.0 - STEP_SHARE);
        let Some(maximal) = Maximal::new(self.problem, self.rows, within, &own) else {
            return Ok(());
        };
        match maximal.solve(self.rows.max, self.options, &own) {
            Ok(Some(best)) => {
                self.bound = best.bound;
                self.offer(&best.replicas);
            }
            Ok(None) | Err(SolveError::Stopped(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The fewest replicas whose maximal covering is enough. Small counts are the quickest to solve,
    /// so it doubles the count until one is.
    fn by_partial_covering(&mut self, within: Decimal, budget: &Budget) -> Result<(), SolveError> {
        let (own, rows, options) = (
            budget.share_of_time(1.0 - STEP_SHARE),
            self.rows,
            self.options,
        );
        let Some(maximal) = Maximal::new(self.problem, rows, within, &own) else {
            return Ok(());
        };
        let allowance = self.problem.most_far_reads().unwrap_or_default();
        let problem = self.problem;
        let is_enough = |best: &Best| {
            let priced = || {
                problem
                    .price(&best.replicas)
                    .ok()
                    .map(|it| problem.far_reads(&it, within))
            };
            best.far_reads
                .or_else(priced)
                .is_some_and(|far| far <= allowance)
        };
        let ask = |below: Decimal, is_last: bool| {
            let share = own.share_of_time(if is_last { 1.0 } else { STEP_SHARE });
            Ok(
                match maximal.solve(below.floor_units(0) as usize - 1, options, &share) {
                    Ok(Some(best)) if is_enough(&best) => Reply::Yes(Found {
                        value: whole(best.replicas.len()),
                        replicas: best.replicas,
                    }),
                    Ok(Some(best)) if best.bound <= allowance => Reply::Open,
                    Ok(_) => Reply::No,
                    Err(SolveError::Stopped(_)) => Reply::Open,
                    Err(error) => return Err(error),
                },
            )
        };
        let (mut size, mut bound) = ((2 * rows.min).min(rows.max), whole(rows.min));
        let first = loop {
            match ask(whole(size + 1), false)? {
                Reply::Yes(found) => break found,
                _ if size == rows.max || own.check().is_err() => return Ok(()),
                Reply::No => bound = whole(size + 1),
                Reply::Open => {}
            }
            size = (2 * size).min(rows.max);
        };
        let mut descent = Descent::new(first, bound);
        descent.finish(ask)?;
        self.offer(&descent.best.replicas);
        self.bound = descent.bound;
        Ok(())
    }

    /// Closes what is left between the bound and the best.
    fn by_solver(self, budget: &Budget) -> Result<(Descent, Option<Stop>), SolveError> {
        let Self {
            problem, measure, ..
        } = self;
        let any = self.options.clone().with_gap(1.0);
        let best = match self.best {
            Some(best) => best,
            // This is the search that says why there is no placement, if there is none.
            None => match replan::solve(problem, &ask::within(&any, budget, &[])) {
                Err(SolveError::Stopped(_)) if self.is_hopeless => {
                    let why =
                        "no allowed number of replicas is near enough to every site with demand";
                    return Err(SolveError::Infeasible(why.into()));
                }
                solved => measure.of(problem, solved?.placement),
            },
        };
        let (mut start, mut stopped) = (best.replicas.clone(), None);
        let mut descent = Descent::new(best, self.bound);
        let mut ask = |value: Decimal, is_last: bool| {
            let (tighter, own) = (
                measure.held_to(problem, measure.below(value)),
                budget.share_of_time(if is_last { 1.0 } else { STEP_SHARE }),
            );
            let asked = own.check().map_err(SolveError::Stopped);
            match asked.and_then(|()| ask::cheapest(&tighter, ask::within(&any, &own, &start))) {
                Ok(None) => Ok(Reply::No),
                Ok(Some(solution)) => {
                    start.clone_from(&solution.placement.replicas);
                    Ok(Reply::Yes(measure.of(&tighter, solution.placement)))
                }
                Err(SolveError::Stopped(stop)) => {
                    stopped = Some(stop);
                    Ok(Reply::Open)
                }
                Err(error) => Err(error),
            }
        };
        if !descent.is_proven() {
            // Other replicas often reach the relaxation's value and keep every rule.
            let value = descent.above_bound();
            descent.learn(value, ask(value, false)?);
        }
        descent.finish(&mut ask)?;
        let stopped = stopped.filter(|_| !descent.is_proven());
        Ok((descent, stopped))
    }
}
