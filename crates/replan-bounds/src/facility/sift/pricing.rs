//! The exact bound of some multipliers over all candidates, in a pass that stores no assignment.
//!
//! A client contributes no more to a candidate than to the nearest member of a group that holds it.
//! So one search bounds the reduced costs of a whole group, and only the candidates that might then
//! matter are searched again, in smaller groups.

use fastrand::Rng;
use rayon::prelude::*;
use replan_graph::SiteId;
use replan_model::{Balls, Budget, Cost, Role, Stop};
use replan_paths::UNREACHABLE;

use crate::Model;
use crate::facility::exact::{ceiling, choose_by_count, to_value, value};

/// The parts that a group is split in, and the groups that a pass may always search.
const PARTS: usize = 4;
const FEW_GROUPS: usize = 128;
/// One search in this many is of a lone candidate that looks cheapest.
const PROBED: usize = 16;
/// Below this share of the cost, a gap is small enough for many candidates to close.
const CLOSING_GAP: i128 = 500;

pub(super) struct Pricing<'a> {
    model: &'a Model,
    balls: Balls<'a>,
    /// By site, as values: the clients' multipliers, each price less what the rows pay, and no less
    /// than what the clients contribute.
    lambdas: Vec<i128>,
    prices: Vec<i128>,
    contributions: Vec<i128>,
    constant: i128,
}

impl<'a> Pricing<'a> {
    /// `on_rows` has the count's multiplier first. Every placement costs `constant` more than in `model`.
    pub fn new(model: &'a Model, lambdas: &[f64], on_rows: &[f64], constant: Cost) -> Self {
        let lambda =
            |site: SiteId| to_value(lambdas[site.index()]).clamp(0, value(model.unserved(site)));
        let lambdas: Vec<i128> = model.sites().map(lambda).collect();
        let radius = |site: SiteId| match ceiling(lambdas[site.index()]) {
            0 => -1,
            cost => (cost.checked_div(model.rate(site)).unwrap_or(UNREACHABLE))
                .min(model.reach[site.index()]),
        };
        let mut prices: Vec<i128> = model.price.iter().map(|&price| value(price)).collect();
        let total: i128 = lambdas.iter().sum();
        let mut constant = value(constant) + total;
        for (row, multiplier) in model
            .rows
            .others
            .iter()
            .zip(on_rows[1..].iter().map(|&it| to_value(it)))
        {
            let side = if multiplier > 0 { row.low } else { row.high };
            constant += multiplier * (side as i128 - row.against.len() as i128);
            for (site, sign) in row.terms().take_while(|_| multiplier != 0) {
                prices[site.index()] -= if sign { multiplier } else { -multiplier };
            }
        }
        Self {
            balls: Balls::new(&model.lengths, model.sites().map(radius).collect()),
            contributions: vec![total; prices.len()],
            model,
            lambdas,
            prices,
            constant,
        }
    }

    /// No more than the reduced cost of `site`.
    pub fn reduced_cost(&self, site: SiteId) -> i128 {
        self.prices[site.index()] - self.contributions[site.index()]
    }

    /// The `count` of `sites` whose reduced costs are least.
    pub fn cheapest_of(&self, mut sites: Vec<SiteId>, count: usize) -> Vec<SiteId> {
        sites.sort_by_key(|&site| self.reduced_cost(site));
        sites.truncate(count);
        sites
    }

    /// Bounds the contributions to each of `groups`, for as long as `budget` lasts. A lone member gets its
    /// role in `known`.
    fn search(
        &mut self,
        groups: &[Vec<SiteId>],
        known: &mut [Role],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (model, lambdas) = (self.model, &self.lambdas);
        let contribution = |group: &Vec<SiteId>| {
            budget.check().ok()?;
            let mut sum = 0;
            self.balls.holding(group, |client, length| {
                let cost = match group[..] {
                    [site] => model.cost(client, site, length, length),
                    _ => Some(model.rate(client) * length),
                };
                sum += cost.map_or(0, |cost| (lambdas[client.index()] - value(cost)).max(0));
            });
            Some(sum)
        };
        let sums: Vec<_> = groups.par_iter().map(contribution).collect();
        for (group, sum) in groups.iter().zip(sums) {
            for held in group.iter().map(|site| site.index()) {
                self.contributions[held] = self.contributions[held].min(sum.unwrap_or(i128::MAX));
                if group.len() == 1 {
                    known[held] = model.rows.role[held];
                }
            }
        }
        budget.check()
    }

    /// The limits on the count of a placement below `upper_bound`.
    fn count(&self, upper_bound: Cost) -> [usize; 2] {
        let (model, rows) = (self.model, &self.model.rows);
        let least = model.candidates().map(|it| model.price[it.index()]).min();
        let affordable = upper_bound.checked_div(least.unwrap_or(0));
        [
            rows.min,
            affordable.map_or(rows.max, |it| rows.max.min(it as usize)),
        ]
    }

    /// The bound as a value, and by site what being a replica adds to it, if `role` leaves any choice.
    fn choose(&self, role: &[Role], upper_bound: Cost) -> Option<(i128, Vec<[i128; 2]>)> {
        let reduced: Vec<i128> = self
            .model
            .sites()
            .map(|site| self.reduced_cost(site))
            .collect();
        let mut penalties = vec![[0; 2]; reduced.len()];
        let free = choose_by_count(role, self.count(upper_bound), &reduced, &mut penalties).ok()?;
        let required = self
            .model
            .rows
            .sites_with(Role::Required)
            .map(|it| reduced[it.index()]);
        Some((self.constant + free + required.sum::<i128>(), penalties))
    }

    /// Splits the worst groups again and again, until the bound is within about `margin` of its best or
    /// there have been so many `passes`. Each takes about as long as searching the `active` candidates.
    pub fn refine(
        &mut self,
        active: &[SiteId],
        upper_bound: Cost,
        (margin, passes): (Cost, usize),
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let _span = tracing::debug_span!("pricing").entered();
        let (lengths, batch) = (&self.model.lengths, active.len().max(FEW_GROUPS));
        let mut others: Vec<SiteId> = self
            .model
            .candidates()
            .filter(|it| active.binary_search(it).is_err())
            .collect();
        rng.shuffle(&mut others);
        // The roles of the candidates whose reduced costs are exact.
        let mut known = vec![Role::Forbidden; self.prices.len()];
        let (mut fresh, mut open) = (lengths.groups(&others, batch), Vec::new());
        fresh.extend(lengths.groups(active, active.len()));
        for _ in 0..passes {
            self.search(&fresh, &mut known, budget)?;
            open.append(&mut fresh);
            let threshold = self.threshold(&known, upper_bound, margin);
            for group in &mut open {
                group.retain(|&it| {
                    known[it.index()] == Role::Forbidden && self.reduced_cost(it) < threshold
                });
            }
            open.retain(|group| !group.is_empty());
            open.sort_by_cached_key(|group| group.iter().map(|&it| self.reduced_cost(it)).min());
            // The cheapest members of the very worst show how good the bound can get with these multipliers.
            for group in open.iter_mut().take(batch / PROBED) {
                group.sort_by_key(|&it| std::cmp::Reverse(self.reduced_cost(it)));
                fresh.extend(group.pop().map(|site| vec![site]));
            }
            let (mut centres, mut rest) = (Vec::new(), Vec::new());
            for mut group in open.drain(..open.len().min(batch / PARTS)) {
                rng.shuffle(&mut group);
                rest.extend(group.drain(group.len().min(PARTS)..));
                centres.append(&mut group);
            }
            fresh.extend(lengths.groups(&[&centres[..], &rest].concat(), centres.len()));
            if fresh.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// The reduced cost below which a candidate matters: it could take the place of one that is `known`
    /// at a notable gain, or would stay open where the gap is small enough to close many.
    fn threshold(&self, known: &[Role], upper_bound: Cost, margin: Cost) -> i128 {
        let Some((bound, penalties)) = self.choose(known, upper_bound) else {
            return i128::MAX;
        };
        let free = self
            .model
            .sites()
            .filter(|it| known[it.index()] == Role::Free);
        let entry = free
            .map(|it| self.reduced_cost(it) - penalties[it.index()][0])
            .max();
        let replicas = self.count(upper_bound)[1].max(1) as i128;
        let (entry, slack) = (entry.unwrap_or(0), value(upper_bound) - bound);
        match slack * CLOSING_GAP < bound && margin <= ceiling(slack) {
            true => entry + slack,
            false => entry - value(margin).max((slack / 8).min(bound / 50)) / replicas,
        }
    }

    /// The bound on placements below `upper_bound`, and the free candidates that none of them has.
    pub fn bound(&self, upper_bound: Cost) -> (Cost, Vec<SiteId>) {
        let Some((bound, penalties)) = self.choose(&self.model.rows.role, upper_bound) else {
            return (upper_bound, Vec::new());
        };
        let is_too_dear = |it: &SiteId| penalties[it.index()][0] > value(upper_bound - 1) - bound;
        let free = self.model.rows.sites_with(Role::Free);
        (
            ceiling(bound).clamp(0, upper_bound),
            free.filter(is_too_dear).collect(),
        )
    }
}
