//! An exact simplex method for feasibility, with branching on fractional counts.
//!
//! Each class and each constraint is a variable with bounds (Dutertre and de Moura, 2006). A row of
//! the tableau gives one *basic* variable in terms of the others, which always have whole values
//! within their bounds. If a basic variable is out of bounds and no variable of its row can move to
//! help it, that row proves the program infeasible. All arithmetic is in integers, and an overflow
//! gives up.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use crate::Budget;

/// The terms that may be touched on any program, which takes about a tenth of a second.
const LEAST_WORK: usize = 4_000_000;
/// And so many more for each term of the program.
const WORK_PER_TERM: usize = 30;
/// A larger tableau would take hundreds of megabytes.
const MOST_TERMS: usize = 4_000_000;
/// The work between two looks at the clock.
const CHECK_EVERY: usize = 50_000;
/// After this many passes over a row, Bland's rule takes over, under which pivots cannot cycle.
const FREE_PASSES: usize = 20;

/// Neither a solution nor a proof was found.
pub(super) struct GaveUp;

/// `scale × basic = Σ coefficient × variable`.
#[derive(Default)]
struct Equation {
    basic: usize,
    /// Positive.
    scale: i64,
    terms: FxHashMap<usize, i64>,
    /// The value of the right side.
    sum: i128,
}

struct Tableau<'a> {
    equations: Vec<Equation>,
    /// By variable: the equations on whose right side it stands.
    columns: Vec<FxHashSet<usize>>,
    bounds: Vec<[i64; 2]>,
    /// Those of the basic variables are stale.
    values: Vec<i64>,
    work_left: usize,
    budget: &'a Budget,
}

/// Whole counts that keep every constraint, or `None` if there are none. It begins at `start`.
pub(super) fn solve(
    program: &Program,
    start: &[i64],
    budget: &Budget,
) -> Result<Option<Vec<i64>>, GaveUp> {
    if program.constraints.iter().any(|it| it.low > it.high) {
        return Ok(None);
    }
    let mut tableau = Tableau::new(program, start, budget)?;
    // For each branch on the way here: its variable, the bounds before it, and the side still to try.
    let mut path: Vec<(usize, [i64; 2], Option<[i64; 2]>)> = Vec::new();
    loop {
        if tableau.repair_all()? {
            let Some((class, floor)) = tableau.fractional(start.len()) else {
                return Ok(Some(tableau.counts(start.len())));
            };
            let [low, high] = tableau.bounds[class];
            path.push((class, [low, high], Some([low, floor])));
            tableau.bound(class, [floor + 1, high]);
            continue;
        }
        loop {
            let Some((class, before, other)) = path.pop() else {
                return Ok(None);
            };
            tableau.bound(class, other.unwrap_or(before));
            if other.is_some() {
                path.push((class, before, None));
                break;
            }
        }
    }
}

impl<'a> Tableau<'a> {
    fn new(program: &Program, start: &[i64], budget: &'a Budget) -> Result<Self, GaveUp> {
        let size: usize = program.constraints.iter().map(|it| it.terms.len()).sum();
        if size > MOST_TERMS {
            return Err(GaveUp);
        }
        let variables = start.len() + program.constraints.len();
        let mut tableau = Self {
            equations: Vec::new(),
            columns: vec![FxHashSet::default(); variables],
            bounds: program.sizes.iter().map(|&size| [0, size]).collect(),
            values: start.to_vec(),
            work_left: LEAST_WORK + WORK_PER_TERM * size,
            budget,
        };
        tableau.values.resize(variables, 0);
        for (at, constraint) in program.constraints.iter().enumerate() {
            tableau.spend(constraint.terms.len())?;
            let mut sum = 0;
            for &(class, weight) in &constraint.terms {
                tableau.columns[class].insert(at);
                sum += i128::from(weight) * i128::from(start[class]);
            }
            tableau.equations.push(Equation {
                basic: tableau.bounds.len(),
                scale: 1,
                terms: constraint.terms.iter().copied().collect(),
                sum,
            });
            tableau.bounds.push([constraint.low, constraint.high]);
        }
        Ok(tableau)
    }

    fn spend(&mut self, work: usize) -> Result<(), GaveUp> {
        let before = self.work_left;
        self.work_left = before.checked_sub(work + 1).ok_or(GaveUp)?;
        match before / CHECK_EVERY == self.work_left / CHECK_EVERY {
            true => Ok(()),
            false => self.budget.check().map_err(|_| GaveUp),
        }
    }

    /// The range of the right side of the equation `at`.
    fn range(&self, at: usize) -> [i128; 2] {
        let Equation { basic, scale, .. } = self.equations[at];
        self.bounds[basic].map(|bound| i128::from(bound) * i128::from(scale))
    }

    /// How far the right side of the equation `at` must rise to be in its range, or fall if negative.
    fn lack(&self, at: usize) -> i128 {
        let ([low, high], sum) = (self.range(at), self.equations[at].sum);
        sum.clamp(low, high) - sum
    }

    /// Whether all variables can be within their bounds, with fractions. No step takes one out of them.
    fn repair_all(&mut self) -> Result<bool, GaveUp> {
        self.spend(self.equations.len())?;
        for at in 0..self.equations.len() {
            let mut passes = 0;
            while self.lack(at) != 0 {
                passes += 1;
                if !self.pass(at, passes > FREE_PASSES)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Moves each variable that can help the equation `at`, and tells whether any could.
    fn pass(&mut self, at: usize, is_bland: bool) -> Result<bool, GaveUp> {
        self.spend(self.equations[at].terms.len())?;
        let terms = self.equations[at].terms.keys().copied();
        let mut helpers: Vec<(usize, i64)> = terms
            .filter_map(|variable| Some((variable, self.help(at, variable)?)))
            .collect();
        // The early classes are the preferred ones: they rise first, and fall last.
        helpers.sort_unstable_by_key(|&(variable, way)| match way < 0 && !is_bland {
            true => usize::MAX - variable,
            false => variable,
        });
        helpers.truncate(if is_bland { 1 } else { usize::MAX });
        for &(variable, _) in &helpers {
            if let Some(way) = self.help(at, variable) {
                self.step(at, variable, way, is_bland)?;
            }
        }
        Ok(!helpers.is_empty())
    }

    /// How far the bounds let `variable` move in the direction that helps the equation `at`, if at all.
    fn help(&self, at: usize, variable: usize) -> Option<i64> {
        let coefficient = *self.equations[at].terms.get(&variable)?;
        let lack = self.lack(at);
        let bound = self.bounds[variable][usize::from((lack > 0) == (coefficient > 0))];
        Some(bound.saturating_sub(self.values[variable])).filter(|&way| way != 0 && lack != 0)
    }

    /// Moves `variable` by whole steps up to `way`, or pivots if some equation has no room for one.
    fn step(&mut self, at: usize, variable: usize, way: i64, is_bland: bool) -> Result<(), GaveUp> {
        self.spend(self.columns[variable].len())?;
        let rate = |at: usize| i128::from(self.equations[at].terms[&variable] * way.signum());
        let needed = (self.lack(at).unsigned_abs()).div_ceil(rate(at).unsigned_abs());
        let mut steps = i128::from(way).abs().min(needed as i128);
        // The equation that is first to reach a bound, with its room, its rate and its rank in a tie.
        let mut first: Option<(usize, i128, i128, (usize, usize))> = None;
        for &other in &self.columns[variable] {
            let ([low, high], equation) = (self.range(other), &self.equations[other]);
            let (room, rate) = match rate(other) {
                rate if rate > 0 => (high - equation.sum, rate),
                rate => (equation.sum - low, -rate),
            };
            if room < 0 {
                continue;
            }
            steps = steps.min(room / rate);
            // A short equation fills the others least.
            let length = if is_bland { 0 } else { equation.terms.len() };
            let rank = (length, equation.basic);
            if room < rate && first.is_none_or(|it| (room * it.2, rank) < (it.1 * rate, it.3)) {
                first = Some((other, room, rate, rank));
            }
        }
        match first {
            Some((other, ..)) => {
                let bound = self.bounds[self.equations[other].basic][usize::from(rate(other) > 0)];
                self.pivot(other, variable, bound)
            }
            None => {
                self.shift(variable, steps as i64 * way.signum());
                Ok(())
            }
        }
    }

    fn shift(&mut self, variable: usize, change: i64) {
        self.values[variable] += change;
        for &at in &self.columns[variable] {
            let equation = &mut self.equations[at];
            equation.sum += i128::from(equation.terms[&variable]) * i128::from(change);
        }
    }

    fn bound(&mut self, variable: usize, [low, high]: [i64; 2]) {
        self.bounds[variable] = [low, high];
        let value = self.values[variable];
        self.shift(variable, value.clamp(low, high) - value);
    }

    /// Solves the equation `at` for `entering`, and leaves its basic variable at `bound`.
    fn pivot(&mut self, at: usize, entering: usize, bound: i64) -> Result<(), GaveUp> {
        let mut solved = std::mem::take(&mut self.equations[at]);
        self.spend(solved.terms.len())?;
        let coefficient = solved.terms.remove(&entering).ok_or(GaveUp)?;
        solved.terms.insert(solved.basic, -solved.scale);
        self.columns[solved.basic].insert(at);
        self.values[solved.basic] = bound;
        (solved.basic, solved.scale, solved.sum) = (entering, coefficient.abs(), 0);
        for (&variable, term) in &mut solved.terms {
            *term *= -coefficient.signum();
            solved.sum += i128::from(*term) * i128::from(self.values[variable]);
        }
        for other in std::mem::take(&mut self.columns[entering]) {
            if other != at {
                let work = self.substitute(other, &solved).ok_or(GaveUp)?;
                self.spend(work)?;
            }
        }
        self.equations[at] = solved;
        Ok(())
    }

    /// Puts `solved` in place of its basic variable in the equation `at`, and returns the work done.
    fn substitute(&mut self, at: usize, solved: &Equation) -> Option<usize> {
        // Small coefficients keep every sum and product far inside `i128`.
        let small = |value: i128| i32::try_from(value).ok().map(i64::from);
        let equation = &mut self.equations[at];
        let coefficient = equation.terms.remove(&solved.basic)?;
        let common = gcd(coefficient, solved.scale);
        let (own, theirs) = (
            i128::from(solved.scale / common),
            i128::from(coefficient / common),
        );
        equation.sum -= i128::from(coefficient) * i128::from(self.values[solved.basic]);
        equation.sum = equation.sum * own + solved.sum * theirs;
        let mut work = solved.terms.len();
        if own > 1 {
            for term in equation.terms.values_mut().chain([&mut equation.scale]) {
                *term = small(i128::from(*term) * own)?;
            }
        }
        for (&variable, &term) in &solved.terms {
            let held = equation.terms.remove(&variable).unwrap_or(0);
            match small(i128::from(held) + i128::from(term) * theirs)? {
                0 => drop(self.columns[variable].remove(&at)),
                sum => {
                    equation.terms.insert(variable, sum);
                    self.columns[variable].insert(at);
                }
            }
        }
        if equation.scale > 1 {
            work += equation.terms.len();
            let common = (equation.terms.values()).fold(equation.scale, |all, &it| gcd(all, it));
            for term in equation.terms.values_mut().chain([&mut equation.scale]) {
                *term /= common;
            }
            equation.sum /= i128::from(common);
        }
        Some(work)
    }

    /// The first of so many classes whose count is a fraction, and the whole number below that.
    fn fractional(&self, classes: usize) -> Option<(usize, i64)> {
        (self.equations.iter())
            .filter(|it| it.basic < classes && it.sum % i128::from(it.scale) != 0)
            .map(|it| (it.basic, (it.sum / i128::from(it.scale)) as i64))
            .min()
    }

    fn counts(&self, classes: usize) -> Vec<i64> {
        let mut counts = self.values[..classes].to_vec();
        for equation in self.equations.iter().filter(|it| it.basic < classes) {
            counts[equation.basic] = (equation.sum / i128::from(equation.scale)) as i64;
        }
        counts
    }
}

fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}
