//! Multipliers under capacities, by deflected subgradient steps (Barahona and Anbil's volume algorithm).
//!
//! A candidate accepts only the contributions that pay most for their load, until it is full, and the chosen
//! candidates must have room for all the load. Those are knapsacks, whose kinks would stall a method
//! that moves one λ at a time. The running mean of the choices estimates the relaxation's optimum.

use replan_model::{Budget, Cost, Role, Stop};

use super::exact::value;
use super::knapsack::{Cover, Item};
use super::{Facility, Multipliers, Warm, tuning};
use crate::{Model, Relaxation, Setup};

#[derive(Clone, Debug, Default)]
pub(super) struct Volume {
    /// The running mean of the subgradients; empty before the first step.
    pub direction: Multipliers,
    /// The share of the gap that a step aims at.
    pub stride: f64,
    /// The candidates that the best multipliers choose.
    pub chosen: Vec<usize>,
}

/// A client's contribution to a candidate.
#[derive(Clone, Copy)]
struct Contribution {
    client: u32,
    load: f64,
    gain: f64,
    /// The share of it that is accepted.
    share: f64,
}

/// By candidate: the contributions that it accepts, their worth, and the worth of one more unit of room.
struct Accepted {
    contributions: Vec<Vec<Contribution>>,
    worth: Vec<f64>,
    congestion: Vec<f64>,
}

impl Accepted {
    fn new(candidates: usize) -> Self {
        Self {
            contributions: vec![Vec::new(); candidates],
            worth: vec![0.0; candidates],
            congestion: vec![0.0; candidates],
        }
    }
}

impl Facility<'_> {
    /// Multipliers from which the relaxation with a write tree can start: by site that on its capacity,
    /// and by row, the count first. It is slow to find them where a little excess load has far to go.
    pub(crate) fn multipliers_on_capacities(
        model: &Model,
        upper_bound: Cost,
        budget: &Budget,
    ) -> Result<(Vec<f64>, Vec<f64>), Stop> {
        let mut root = Facility::new(Setup::plain(model), Warm::Cold, budget)?;
        for _ in 0..tuning::ROUNDS_FOR_A_TREE {
            root.advance(upper_bound, budget)?;
        }
        // The demand for enough room in all has a multiplier too, which counts on every capacity.
        let (lists, (_, reduced, _)) = (&root.lists, root.reduced_costs(0));
        let per_unit = |at: usize| {
            (
                reduced[at] as f64 / value(lists.room[at].max(1)) as f64,
                lists.room[at],
            )
        };
        let mut free: Vec<_> = root.with_role(Role::Free).map(per_unit).collect();
        free.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut need = root.uncovered_load();
        free.retain(|it| {
            need -= it.1;
            need + it.1 > 0
        });
        let (shared, mut by_site) = (
            free.last().map_or(0.0, |it| it.0.max(0.0)),
            vec![0.0; model.site_count()],
        );
        (lists.sites.iter().zip(root.congestion()))
            .for_each(|(site, own)| by_site[site.index()] = own + shared);
        Ok((by_site, root.multipliers.on_rows))
    }

    /// By candidate: the best multiplier on its capacity for the present λ. Empty without capacities.
    pub(super) fn congestion(&self) -> Vec<f64> {
        if self.volume.is_none() {
            return Vec::new();
        }
        let mut accepted = Accepted::new(self.role.len());
        self.accept(&self.multipliers.lambdas, &mut accepted);
        // Past this the exact sums could overflow.
        let most = i64::MAX as f64
            / self
                .lists
                .clients
                .iter()
                .map(|it| it.load as f64)
                .sum::<f64>();
        accepted.congestion.iter().map(|it| it.min(most)).collect()
    }

    /// Solves each candidate's continuous knapsack. Returns the number of contributions.
    fn accept(&self, lambdas: &[f64], accepted: &mut Accepted) -> usize {
        accepted.contributions.iter_mut().for_each(Vec::clear);
        for ((at, client), &lambda) in (0..).zip(&self.lists.clients).zip(lambdas) {
            for (candidate, cost) in self
                .lists
                .list(client)
                .take_while(|it| (it.1 as f64) < lambda)
            {
                if self.role[candidate] != Role::Forbidden {
                    let (load, gain) = (client.load as f64, lambda - cost as f64);
                    accepted.contributions[candidate].push(Contribution {
                        client: at,
                        load,
                        gain,
                        share: 1.0,
                    });
                }
            }
        }
        let mut count = 0;
        for (at, contributions) in accepted.contributions.iter_mut().enumerate() {
            let mut excess =
                contributions.iter().map(|it| it.load).sum::<f64>() - self.lists.room[at] as f64;
            (count, accepted.congestion[at]) = (count + contributions.len(), 0.0);
            if excess > 0.0 {
                // The bits of positive numbers are in their order, and an contribution without load comes first.
                contributions.sort_unstable_by_key(|it| !(it.gain / it.load).to_bits());
                while let Some(worst) = contributions
                    .last_mut()
                    .filter(|it| excess > 0.0 && it.load > 0.0)
                {
                    accepted.congestion[at] = worst.gain / worst.load;
                    worst.share = 1.0 - excess / worst.load;
                    excess -= worst.load;
                    contributions.pop_if(|it| it.share <= 0.0);
                }
            }
            accepted.worth[at] = contributions.iter().map(|it| it.share * it.gain).sum();
        }
        count
    }

    /// The bound of `trial`, with the candidates that it chooses.
    fn choose(&self, trial: &Multipliers, accepted: &Accepted) -> (f64, Vec<usize>) {
        let mut bound = self.lists.constant as f64 + trial.lambdas.iter().sum::<f64>();
        let prices = self.lists.prices.iter().zip(&accepted.worth);
        let mut reduced: Vec<f64> = prices.map(|(&price, worth)| price as f64 - worth).collect();
        for (row, &multiplier) in self
            .rows
            .iter()
            .zip(&trial.on_rows)
            .filter(|it| *it.1 != 0.0)
        {
            bound += multiplier * row.side(multiplier);
            row.weights()
                .for_each(|(at, weight)| reduced[at] -= weight * multiplier);
        }
        let free = || self.with_role(Role::Free);
        let factor = (1u64 << 50) as f64 / free().map(|at| reduced[at].abs()).sum::<f64>().max(1.0);
        let item = |at: usize| Item {
            cost: (reduced[at] * factor) as i64,
            size: self.lists.room[at],
            id: at,
        };
        let choice = Cover::new(free().map(item)).solve(self.uncovered_load(), None, i64::MAX);
        let (least, mut chosen) = choice.map_or((0, Vec::new()), |it| (it.bound, it.chosen));
        for at in self.with_role(Role::Required) {
            bound += reduced[at];
            chosen.push(at);
        }
        (bound + least as f64 / factor, chosen)
    }

    /// How far `chosen` is from serving each client once and from keeping each row.
    fn subgradient(
        &self,
        trial: &Multipliers,
        accepted: &Accepted,
        chosen: &[usize],
    ) -> Multipliers {
        let (mut lambdas, mut is_chosen) =
            (vec![1.0; trial.lambdas.len()], vec![false; self.role.len()]);
        for &at in chosen {
            is_chosen[at] = true;
            accepted.contributions[at]
                .iter()
                .for_each(|it| lambdas[it.client as usize] -= it.share);
        }
        for ((slope, client), &lambda) in lambdas
            .iter_mut()
            .zip(&self.lists.clients)
            .zip(&trial.lambdas)
        {
            *slope = if lambda >= client.outside as f64 {
                slope.min(0.0)
            } else {
                *slope
            };
        }
        let lack = |(row, &multiplier): (&super::Row, &f64)| {
            let sum = row
                .weights()
                .filter(|it| is_chosen[it.0])
                .map(|it| it.1)
                .sum();
            row.target(multiplier, sum) - sum
        };
        let on_rows = self.rows.iter().zip(&trial.on_rows).map(lack).collect();
        Multipliers { lambdas, on_rows }
    }

    /// How far each multiplier moves for a unit of subgradient. A λ grows with its client's load, and
    /// a row's multiplier with the clients of a replica.
    fn weights(&self) -> Vec<f64> {
        let clients = &self.lists.clients;
        let mean =
            clients.iter().map(|it| it.load as f64).sum::<f64>() / clients.len().max(1) as f64;
        let replicas = self.fractions.iter().sum::<f64>().max(1.0);
        let on_row = (tuning::ROW_WEIGHT * clients.len() as f64 / replicas).max(1.0);
        let on_lambdas = clients
            .iter()
            .map(|it| tuning::IDLE_WEIGHT + it.load as f64 / mean.max(1e-9));
        on_lambdas.chain(self.rows.iter().map(|_| on_row)).collect()
    }

    /// Takes a round of steps, and keeps the best multipliers that it met. Returns the work done.
    pub(super) fn take_volume_steps(
        &mut self,
        upper_bound: Cost,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        let mut volume = self.volume.as_deref().cloned().unwrap_or_default();
        if self.steps == 0 {
            volume.stride = volume.stride.max(tuning::FIRST_STRIDE);
        }
        let (weights, mut trial) = (self.weights(), self.multipliers.clone());
        let mut accepted = Accepted::new(self.role.len());
        let (mut best, mut failures, mut work) = (f64::MIN, 0, 0);
        for step in 0..tuning::VOLUME_STEPS {
            work += 2 * self.accept(&trial.lambdas, &mut accepted) + 8 * self.role.len();
            let (bound, chosen) = self.choose(&trial, &accepted);
            let slope = self.subgradient(&trial, &accepted, &chosen);
            let (mix, agrees) = deflect(&mut volume.direction, &slope, &weights);
            self.fractions
                .iter_mut()
                .for_each(|mean| *mean *= 1.0 - mix);
            chosen.iter().for_each(|&at| self.fractions[at] += mix);
            if bound > best {
                if step > 0 && agrees {
                    volume.stride = (volume.stride * tuning::GROWTH).min(2.0);
                }
                (best, failures, volume.chosen) = (bound, 0, chosen);
                self.multipliers.clone_from(&trial);
            } else {
                failures += 1;
                if failures % tuning::FAILURES == 0 {
                    volume.stride *= tuning::SHRINKAGE;
                }
            }
            self.steps += 1;
            let norm: f64 = volume
                .direction
                .all()
                .zip(&weights)
                .map(|(it, weight)| weight * it * it)
                .sum();
            if best > upper_bound as f64 - 0.99 || norm < 1e-12 {
                break;
            }
            if work > 1 << 16 {
                budget.check()?;
            }
            // An upper bound that is far off would throw the multipliers as far.
            let gap = (upper_bound as f64 - best).min(best.abs().max(0.01 * upper_bound as f64));
            let aim = gap.max(tuning::LEAST_AIM * best.abs());
            self.step_from_best(
                &mut trial,
                &volume.direction,
                &weights,
                volume.stride * aim / norm,
            );
        }
        self.volume = Some(Box::new(volume));
        Ok(work)
    }

    fn step_from_best(
        &self,
        trial: &mut Multipliers,
        direction: &Multipliers,
        weights: &[f64],
        length: f64,
    ) {
        let (best, on_rows) = (&self.multipliers, &weights[trial.lambdas.len()..]);
        for (at, client) in self.lists.clients.iter().enumerate() {
            let lambda = best.lambdas[at] + length * weights[at] * direction.lambdas[at];
            trial.lambdas[at] = lambda.clamp(0.0, client.outside as f64);
        }
        for (at, row) in self.rows.iter().enumerate() {
            let (old, step) = (
                best.on_rows[at],
                length * on_rows[at] * direction.on_rows[at],
            );
            // The other side of the row has another subgradient, so a step stops at zero.
            let crosses = row.low < row.high && (old + step) * old < 0.0;
            let is_slack = if old + step > 0.0 {
                row.low == 0
            } else {
                row.high >= row.size()
            };
            trial.on_rows[at] = if crosses || is_slack { 0.0 } else { old + step };
        }
    }
}

impl Multipliers {
    fn all(&self) -> impl Iterator<Item = &f64> {
        self.lambdas.iter().chain(&self.on_rows)
    }
}

/// Mixes `slope` into `direction` so that the result is about shortest. Returns the share of `slope`,
/// and whether the two pointed the same way.
fn deflect(direction: &mut Multipliers, slope: &Multipliers, weights: &[f64]) -> (f64, bool) {
    if direction.on_rows.is_empty() {
        direction.clone_from(slope);
        return (1.0, true);
    }
    let (mut along, mut old, mut new) = (0.0, 0.0, 0.0);
    for ((mean, slope), weight) in direction.all().zip(slope.all()).zip(weights) {
        along += weight * slope * mean;
        old += weight * mean * mean;
        new += weight * slope * slope;
    }
    let shortest = (old - along) / f64::max(old + new - 2.0 * along, 1e-12);
    let mix = shortest.clamp(tuning::MIX[0], tuning::MIX[1]);
    let means = direction.lambdas.iter_mut().chain(&mut direction.on_rows);
    means
        .zip(slope.all())
        .for_each(|(mean, slope)| *mean += mix * (slope - *mean));
    (mix, along >= 0.0)
}
