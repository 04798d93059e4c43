//! The bound and the reduced costs in exact integers, and reduced-cost fixing.
//!
//! A placement costs at least the bound plus the *penalty* of any one choice that it makes against
//! the relaxation's. So a choice can go when its penalty exceeds the *slack* between the bound and the
//! upper bound. An assignment's penalty is that of its candidate, plus what it costs above the λ.

use replan_model::{Cost, Role};

use super::knapsack::{Cover, Item};
use super::lists::Client;
use super::{Facility, tuning};
use crate::model::NEVER;
use crate::relaxation::Exhausted;

/// Multipliers need fractions of a cost, so a value is a cost with this many binary places.
const PLACES: u32 = 32;
/// The penalty of a choice that the count or the capacities rule out.
const IMPOSSIBLE: i128 = i128::MAX / 4;

pub(super) fn value(cost: impl Into<i128>) -> i128 {
    cost.into() << PLACES
}

/// A multiplier as a value, clamped so that no sum overflows.
pub(super) fn to_value(multiplier: f64) -> i128 {
    let multiplier = multiplier.clamp(-NEVER as f64, NEVER as f64);
    let whole = multiplier as i64;
    value(whole) + i128::from(((multiplier - whole as f64) * (1u64 << PLACES) as f64) as i64)
}

/// The least cost that is not below `value`, within what a cost can be.
pub(super) fn ceiling(value: i128) -> Cost {
    (-(-value >> PLACES)).clamp((-NEVER).into(), NEVER.into()) as Cost
}

/// What the present multipliers prove, in values.
pub(super) struct Penalties {
    bound: i128,
    slack: i128,
    /// By client: its λ plus the multipliers of its cuts, which is the most that it pays without a penalty.
    lambdas: Vec<i128>,
    /// By candidate: the penalties of being a replica and of being none.
    pub by_candidate: Vec<[i128; 2]>,
}

impl Penalties {
    pub fn bound(&self, upper_bound: Cost) -> Cost {
        ceiling(self.bound).min(upper_bound)
    }

    pub fn unrounded_bound(&self) -> f64 {
        self.bound as f64 / (1u64 << PLACES) as f64
    }

    /// The most that the client at `at` can pay in a placement below the upper bound. A client with
    /// load can pay anything, since a capacity may send just a sliver of it far.
    pub fn dearest_assignment(&self, at: usize, client: &Client) -> Cost {
        let most = NEVER - 1 - client.load;
        match client.load {
            0 => ((self.lambdas[at] + self.slack) >> PLACES).min(most.into()) as Cost,
            _ => most,
        }
    }

    /// Whether a placement below the upper bound can have the client at `at` pay `cost` at `candidate`.
    pub fn allows(&self, at: usize, candidate: usize, cost: Cost) -> bool {
        (value(cost) - self.lambdas[at]).max(0) + self.by_candidate[candidate][0] <= self.slack
    }
}

impl Facility<'_> {
    /// The λ as values, each candidate's reduced cost, and the rest of the bound. The first
    /// `skipped` rows are left to the caller.
    pub(super) fn reduced_costs(&self, skipped: usize) -> (Vec<i128>, Vec<i128>, i128) {
        let lists = &*self.lists;
        let lambda =
            |(client, &lambda): (&Client, &f64)| to_value(lambda).min(value(client.outside));
        let mut lambdas: Vec<i128> = lists
            .clients
            .iter()
            .zip(&self.multipliers.lambdas)
            .map(lambda)
            .collect();
        let mut reduced: Vec<i128> = lists.prices.iter().map(|&price| value(price)).collect();
        // A multiplier on a capacity pays the candidate for its room, and charges each client for its load.
        let on_load: Vec<i128> = self.congestion().into_iter().map(to_value).collect();
        for ((reduced, &room), on_load) in reduced.iter_mut().zip(&lists.room).zip(&on_load) {
            *reduced -= i128::from(room) * on_load;
        }
        let (mut rest, mut discounts) = (value(lists.constant), Vec::new());
        for (cycle, multiplier) in self
            .cuts
            .iter()
            .map(|it| (&it.cycle, to_value(it.multiplier).max(0)))
        {
            rest += multiplier * i128::from(cycle.least);
            (cycle.candidates.iter())
                .for_each(|&(at, times)| reduced[at as usize] -= multiplier * i128::from(times));
            discounts.extend(
                cycle
                    .clients
                    .iter()
                    .map(|&(at, threshold)| (at as usize, threshold, multiplier)),
            );
        }
        discounts.sort_unstable();
        let mut discounts = &discounts[..];
        for (at, (client, lambda)) in lists.clients.iter().zip(&mut lambdas).enumerate() {
            let own;
            (own, discounts) =
                discounts.split_at(discounts.iter().take_while(|it| it.0 == at).count());
            let discount = |cost: Cost| {
                own.iter()
                    .filter(|it| cost > it.1)
                    .map(|it| it.2)
                    .sum::<i128>()
            };
            let least = (*lambda).min(value(client.outside) - discount(client.outside));
            (rest, *lambda) = (rest + least, least + discount(NEVER));
            let reach = ceiling(*lambda);
            for (at, cost) in lists.list(client).take_while(|entry| entry.1 < reach) {
                let charge = on_load.get(at).map_or(0, |it| it * i128::from(client.load));
                reduced[at] -= (least - value(cost) + discount(cost) - charge).max(0);
            }
        }
        for (row, &multiplier) in self
            .rows
            .iter()
            .zip(&self.multipliers.on_rows)
            .skip(skipped)
        {
            let exact = to_value(multiplier);
            rest += exact * row.side(multiplier) as i128;
            for (at, sign) in row.terms().take_while(|_| exact != 0) {
                reduced[at] -= if sign { exact } else { -exact };
            }
        }
        (lambdas, reduced, rest)
    }

    /// Fails if the bound leaves nothing below `upper_bound`.
    pub(super) fn exact_bound(&self, upper_bound: Cost) -> Result<Penalties, Exhausted> {
        let (lambdas, reduced, mut bound) = self.reduced_costs(usize::from(self.volume.is_none()));
        bound += self
            .with_role(Role::Required)
            .map(|at| reduced[at])
            .sum::<i128>();
        let mut penalties = vec![[0; 2]; reduced.len()];
        let allowance = value(upper_bound - 1) - bound;
        bound += match self.volume {
            None => choose_by_count(
                &self.role,
                [self.rows[0].low, self.rows[0].high],
                &reduced,
                &mut penalties,
            )?,
            Some(_) => self.choose_by_room(&reduced, allowance, &mut penalties)?,
        };
        let slack = value(upper_bound - 1) - bound;
        let exact = Penalties {
            bound,
            slack,
            lambdas,
            by_candidate: penalties,
        };
        (slack >= 0).then_some(exact).ok_or(Exhausted)
    }

    /// A bound on the least sum of reduced costs of free candidates whose room holds the load. Only
    /// penalties that take that sum above `allowance` matter, so others may be too low.
    fn choose_by_room(
        &self,
        reduced: &[i128],
        allowance: i128,
        penalties: &mut [[i128; 2]],
    ) -> Result<i128, Exhausted> {
        let free: Vec<usize> = self.with_role(Role::Free).collect();
        // The knapsack takes smaller numbers, and rounding them down keeps its bound true.
        let largest = free.iter().map(|&at| reduced[at].abs()).max().unwrap_or(0);
        let shift = (largest.max(1).ilog2() + free.len().max(1).ilog2()).saturating_sub(58);
        let item = |&at: &usize| Item {
            cost: (reduced[at] >> shift) as i64,
            size: self.lists.room[at],
            id: at,
        };
        let (cover, need) = (Cover::new(free.iter().map(item)), self.uncovered_load());
        let least = cover.solve(need, None, i64::MAX).ok_or(Exhausted)?;
        let (mut is_chosen, enough) = (vec![false; reduced.len()], (allowance >> shift) + 1);
        least.chosen.iter().for_each(|&at| is_chosen[at] = true);
        for &at in &free {
            let Item { cost, size, .. } = item(&at);
            let (extra, need) = if is_chosen[at] {
                (0, need)
            } else {
                (cost, need - size)
            };
            let others = match free.len() <= tuning::PROBED_CANDIDATES {
                true => {
                    let enough =
                        (enough - i128::from(extra)).clamp(i64::MIN.into(), i64::MAX.into());
                    cover
                        .solve(need, Some(at), enough as i64)
                        .map(|it| it.bound)
                }
                false => Some(cover.gains() - cost.min(0)),
            };
            let penalty = |others: i64| i128::from((others + extra - least.bound).max(0)) << shift;
            penalties[at][usize::from(is_chosen[at])] = others.map_or(IMPOSSIBLE, penalty);
        }
        Ok(i128::from(least.bound) << shift)
    }

    /// The load that the required candidates have no room for.
    pub(super) fn uncovered_load(&self) -> i64 {
        let load = self.lists.clients.iter().map(|client| client.load).sum();
        let less = |left: i64, at: usize| (left - self.lists.room[at]).max(0);
        self.with_role(Role::Required).fold(load, less)
    }

    /// Decides each free candidate whose other choice costs too much. Returns whether there was any.
    pub(super) fn fix(&mut self, exact: &Penalties) -> bool {
        let mut has_fixed = false;
        for (role, &[open, closed]) in self.role.iter_mut().zip(&exact.by_candidate) {
            if *role == Role::Free && open.max(closed) > exact.slack {
                *role = if open > exact.slack {
                    Role::Forbidden
                } else {
                    Role::Required
                };
                has_fixed = true;
            }
        }
        has_fixed
    }
}

/// The least sum of reduced costs of free candidates that keep the count. A candidate that is
/// forced in or out may take the place of the last one chosen, or leave it to the first one not.
pub(super) fn choose_by_count(
    role: &[Role],
    [low, high]: [usize; 2],
    reduced: &[i128],
    penalties: &mut [[i128; 2]],
) -> Result<i128, Exhausted> {
    let with_role = |wanted: Role| (0..role.len()).filter(move |&at| role[at] == wanted);
    let mut free: Vec<(i128, usize)> = with_role(Role::Free).map(|at| (reduced[at], at)).collect();
    let held = with_role(Role::Required).count();
    let low = low.saturating_sub(held);
    let high = high.checked_sub(held).ok_or(Exhausted)?;
    if low > high.min(free.len()) {
        return Err(Exhausted);
    }
    let count = free.iter().filter(|it| it.0 < 0).count().clamp(low, high);
    let first_out = match count < free.len() {
        true => free.select_nth_unstable(count).1.0,
        false => IMPOSSIBLE,
    };
    let (chosen, others) = free.split_at(count);
    let last_in = chosen.iter().map(|it| it.0).max().unwrap_or(-IMPOSSIBLE);
    let refund = if count == high {
        last_in
    } else {
        last_in.max(0)
    };
    let replacement = if count == low {
        first_out
    } else {
        first_out.min(0)
    };
    chosen
        .iter()
        .for_each(|&(reduced, at)| penalties[at][1] = replacement - reduced);
    others
        .iter()
        .for_each(|&(reduced, at)| penalties[at][0] = reduced - refund);
    Ok(chosen.iter().map(|it| it.0).sum())
}
