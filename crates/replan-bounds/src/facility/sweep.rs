//! Multipliers by coordinate ascent on the augmented Lagrangian.
//!
//! Each candidate *wants* its present fraction plus a step times its gain, clamped to between 0 and 1. A
//! sweep moves each client's λ in turn until the wanted fractions that it reaches add up to one, and
//! each row's multiplier until the row is kept. The fractions then move to what is wanted. This
//! converges to the optimum of the linear relaxation, and looks only at entries below the λ.

use replan_model::{Budget, Cost, Role, Stop};

use super::cuts::Lowered;
use super::lists::Row;
use super::{Facility, tuning};

/// What a decided candidate wants, which no gain can outweigh.
const DECIDED: f64 = 1e6;

/// A candidate during a round.
#[derive(Clone, Copy)]
pub(super) struct Pull {
    /// Before it is clamped to between 0 and 1.
    wanted: f64,
    /// How far a unit of gain moves that.
    pub step: f64,
}

impl Pull {
    #[inline(always)]
    pub fn earn(&mut self, gain: f64) {
        self.wanted += self.step * gain;
    }

    #[inline(always)]
    pub fn fraction(self) -> f64 {
        self.wanted.clamp(0.0, 1.0)
    }

    /// How fast its fraction is taken to follow its gain.
    #[inline(always)]
    pub fn slope(self) -> f64 {
        if self.wanted > tuning::NEARLY_ACTIVE {
            self.step
        } else {
            0.0
        }
    }
}

impl Facility<'_> {
    /// By candidate: the sum of the contributions to it, and what the cuts pay it.
    fn contributions(&self, lowered: &Lowered) -> Vec<f64> {
        let mut contributions = vec![0.0; self.role.len()];
        for (at, (client, &lambda)) in self
            .lists
            .clients
            .iter()
            .zip(&self.multipliers.lambdas)
            .enumerate()
        {
            let own = lowered.of(at);
            for (entry, (candidate, cost)) in self.lists.list(client).enumerate() {
                let contribution = lambda - own.map_or(cost as f64, |own| own.0[entry]);
                if contribution <= 0.0 {
                    break;
                }
                contributions[candidate] += contribution;
            }
        }
        for cut in &self.cuts {
            for &(at, times) in &cut.cycle.candidates {
                contributions[at as usize] += f64::from(times) * cut.multiplier;
            }
        }
        contributions
    }

    /// By candidate: what the multipliers pay it, less its price.
    pub(super) fn gains(&self) -> Vec<f64> {
        self.gains_and_steps(&Lowered::new(&self.lists, &self.cuts))
            .0
    }

    /// Sets the multiplier on the count to where the best candidates keep it, and takes those as the
    /// first fractions.
    pub(super) fn balance_count(&mut self) {
        let contributions = self.contributions(&Lowered::new(&self.lists, &[]));
        let gain = |at: usize| contributions[at] - self.lists.prices[at] as f64;
        let mut free: Vec<usize> = self.with_role(Role::Free).collect();
        free.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
        let (held, count) = (self.with_role(Role::Required).count(), &self.rows[0]);
        let wanted = held + free.partition_point(|&at| gain(at) > 0.0);
        let taken = wanted
            .min(count.high)
            .max(count.low)
            .saturating_sub(held)
            .min(free.len());
        if held + taken != wanted && taken > 0 && self.volume.is_none() {
            self.multipliers.on_rows[0] = -gain(free[taken - 1]);
        }
        free[..taken]
            .iter()
            .for_each(|&at| self.fractions[at] = 1.0);
    }

    /// Each candidate's gain, with a step that suits what is at stake there.
    fn gains_and_steps(&self, lowered: &Lowered) -> (Vec<f64>, Vec<f64>) {
        let mut earned = self.contributions(lowered);
        let mut owed: Vec<f64> = self
            .lists
            .prices
            .iter()
            .map(|&price| price as f64)
            .collect();
        for (row, &multiplier) in self.rows.iter().zip(&self.multipliers.on_rows) {
            for (at, weight) in row.weights().take_while(|_| multiplier != 0.0) {
                let sums = if weight * multiplier > 0.0 {
                    &mut earned
                } else {
                    &mut owed
                };
                sums[at] += multiplier.abs();
            }
        }
        let stake = |at: usize| earned[at].max(owed[at].abs());
        let (mut logs, mut weight) = (0.0, 1e-9);
        for at in self
            .with_role(Role::Free)
            .filter(|&at| self.fractions[at] > 1e-3 && stake(at) > 0.0)
        {
            logs += self.fractions[at] * stake(at).ln();
            weight += self.fractions[at];
        }
        let mean_lambda =
            self.multipliers.lambdas.iter().sum::<f64>() / self.lists.clients.len().max(1) as f64;
        let typical = (logs / weight).exp().max(0.1 * mean_lambda).max(1.0);
        let rounds = (self.steps / tuning::SWEEPS).min(8) as i32;
        let penalty = match self.depth {
            _ if self.is_cutting() => tuning::PENALTY_WITH_CUTS,
            0 => (tuning::FIRST_PENALTY * 2f64.powi(rounds)).min(tuning::PENALTY),
            _ => tuning::PENALTY,
        };
        let step = |at: usize| penalty / stake(at).max(typical);
        ((0..owed.len()).map(|at| (earned[at] - owed[at], step(at)))).unzip()
    }

    /// Takes a round of sweeps. Returns the work done.
    pub(super) fn take_sweeps(
        &mut self,
        upper_bound: Cost,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        let (mut lowered, mut net) = (
            Lowered::new(&self.lists, &self.cuts),
            vec![0.0; self.role.len()],
        );
        for (at, lambda) in self.multipliers.lambdas.iter_mut().enumerate() {
            *lambda = lowered
                .of(at)
                .map_or(*lambda, |(_, outside)| lambda.min(outside));
        }
        let (mut gains, steps) = self.gains_and_steps(&lowered);
        let mut pulls: Vec<Pull> = steps
            .into_iter()
            .map(|step| Pull { wanted: 0.0, step })
            .collect();
        let (mut work, lists) = (0, &*self.lists);
        let overshoot = tuning::OVERSHOOT;
        for _ in 0..tuning::SWEEPS {
            let base = |role: Role, fraction: f64| match role {
                Role::Free => fraction,
                Role::Required => DECIDED,
                Role::Forbidden => -DECIDED,
            };
            for (at, pull) in pulls.iter_mut().enumerate() {
                pull.wanted = base(self.role[at], self.fractions[at]) + pull.step * gains[at];
            }
            let mut bound = lists.constant as f64;
            let lambdas = &mut self.multipliers.lambdas;
            for (at, (client, lambda)) in lists.clients.iter().zip(lambdas.iter_mut()).enumerate() {
                let candidates = &lists.candidates[client.list.clone()];
                work += match lowered.of(at) {
                    Some((costs, outside)) => {
                        move_lambda(candidates, costs, outside, |it| it, lambda, &mut pulls)
                    }
                    None => {
                        let (costs, outside) = (&lists.costs[client.list.clone()], client.outside);
                        move_lambda(
                            candidates,
                            costs,
                            outside,
                            |it| it as f64,
                            lambda,
                            &mut pulls,
                        )
                    }
                };
            }
            for cut in &mut self.cuts {
                work += cut.step(lists, &mut lowered, lambdas, &mut pulls, &mut net);
                bound += cut.multiplier * f64::from(cut.cycle.least);
            }
            bound += lambdas.iter().sum::<f64>();
            for (row, multiplier) in self.rows.iter().zip(&mut self.multipliers.on_rows).rev() {
                work += move_multiplier(row, multiplier, &mut pulls);
                bound += *multiplier * row.side(*multiplier);
            }
            for (at, pull) in pulls.iter().enumerate() {
                let (role, fraction) = (self.role[at], &mut self.fractions[at]);
                gains[at] = (pull.wanted - base(role, *fraction)) / pull.step;
                *fraction += overshoot * (pull.fraction() - *fraction);
                bound -= match role {
                    Role::Free => gains[at].max(0.0),
                    Role::Required => gains[at],
                    Role::Forbidden => 0.0,
                };
            }
            (self.steps, self.estimate) = (self.steps + 1, bound);
            if bound > upper_bound as f64 - 0.99 {
                break;
            }
            if work > 1 << 16 {
                budget.check()?;
            }
        }
        Ok(work / 2)
    }
}

/// Takes a Newton step toward the λ at which the client is served once. The sum of the fractions that
/// a λ reaches jumps at each entry, and the step stops at a jump that passes one. Returns the work.
#[inline]
fn move_lambda<C: Copy>(
    candidates: &[u32],
    costs: &[C],
    outside: C,
    float: impl Fn(C) -> f64,
    lambda: &mut f64,
    pulls: &mut [Pull],
) -> usize {
    let (old, mut new) = (*lambda, *lambda);
    let (mut served, mut slope, mut reached) = (0.0, 0.0, 0);
    for (&candidate, _) in candidates
        .iter()
        .zip(costs)
        .take_while(|it| float(*it.1) < old)
    {
        let pull = pulls[candidate as usize];
        (served, slope, reached) = (served + pull.fraction(), slope + pull.slope(), reached + 1);
    }
    let Some(least_slope) = candidates.first().map(|&at| pulls[at as usize].step) else {
        *lambda = float(outside);
        return 1;
    };
    let (mut touched, before) = (reached, served);
    if served < 1.0 {
        while served < 1.0 {
            let (slope_here, next) = (slope.max(least_slope), costs.get(reached));
            let jump = float(*next.unwrap_or(&outside));
            let target = new + (1.0 - served) / slope_here;
            if target <= jump || next.is_none() {
                new = target.min(jump);
                break;
            }
            let pull = pulls[candidates[reached] as usize];
            served += slope_here * (jump - new) + pull.fraction();
            (new, slope, reached) = (jump, slope + pull.slope(), reached + 1);
        }
        touched = reached;
    } else {
        while served > 1.0 && reached > 0 {
            let (slope_here, jump) = (slope.max(least_slope), float(costs[reached - 1]));
            let target = new - (served - 1.0) / slope_here;
            if target >= jump {
                new = target;
                break;
            }
            let pull = pulls[candidates[reached - 1] as usize];
            served -= slope_here * (new - jump) + pull.fraction();
            (new, slope, reached) = (jump, slope - pull.slope(), reached - 1);
        }
    }
    let mut shift = |from: f64, to: f64| {
        let mut served = 0.0;
        for (&candidate, &cost) in candidates[..touched].iter().zip(costs) {
            // Neither is NaN, and a plain comparison is quicker than `max`.
            let above = |lambda: f64| {
                if lambda > float(cost) {
                    lambda
                } else {
                    float(cost)
                }
            };
            pulls[candidate as usize].earn(above(to) - above(from));
            served += pulls[candidate as usize].fraction();
        }
        served
    };
    let after = if new != old { shift(old, new) } else { 1.0 };
    *lambda = new;
    // The step saw only the candidates that were nearly replicas, and may have woken many others. Left
    // so, one remote client drives the count's multiplier up, and that every client's, without end.
    if new > old && after > tuning::OVERSERVED {
        *lambda = old + (new - old) * (1.0 - before) / (after - before);
        shift(new, *lambda);
    }
    touched + 4
}

/// Moves the multiplier to where the row is kept, by Newton steps that halve a bracket once they have
/// passed that place. It stops at zero, where the other side of the row takes over. Returns the work.
fn move_multiplier(row: &Row, multiplier: &mut f64, pulls: &mut [Pull]) -> usize {
    const TRIES: usize = 8;
    let Some((first, _)) = row.terms().next() else {
        return 0;
    };
    let held = |shift: f64| {
        row.weights()
            .fold((0.0, 0.0), |(sum, slope), (at, weight)| {
                let wanted = pulls[at].wanted + pulls[at].step * weight * shift;
                let moves = wanted > 0.0 && wanted < 1.0;
                (
                    sum + weight * wanted.clamp(0.0, 1.0),
                    slope + if moves { pulls[at].step } else { 0.0 },
                )
            })
    };
    let (mut sum, mut slope) = held(0.0);
    let target = row.target(*multiplier, sum);
    let (lack, mut tries) = (target - sum, 1);
    let (mut short, mut past, mut shift) = (0.0, None, 0.0);
    while tries < TRIES && (target - sum).abs() > 1e-9 + 0.1 * lack.abs() {
        let newton =
            shift + (target - sum) / slope.max(pulls[first].step * (target - sum).abs().max(1.0));
        shift = past.map_or(newton, |past: f64| past.midpoint(short));
        if (*multiplier + shift) * *multiplier < 0.0 {
            shift = -*multiplier;
        }
        ((sum, slope), tries) = (held(shift), tries + 1);
        match (target - sum) * lack < 0.0 {
            true => past = Some(shift),
            false if shift == -*multiplier => break,
            false => short = shift,
        }
    }
    if shift != 0.0 {
        row.weights()
            .for_each(|(at, weight)| pulls[at].earn(weight * shift));
        *multiplier += shift;
    }
    tries * row.size()
}
