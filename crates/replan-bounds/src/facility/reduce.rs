//! Drawing the consequences of decided candidates, and rebuilding the lists without them.
//!
//! Without capacities a client uses its cheapest replica. So a certain replica ends every list that it
//! is on, a client with an empty list is a constant, and one with a single entry only lowers that
//! candidate's price by what it would save there.

use std::sync::Arc;

use replan_model::Role;

use super::cuts::Cycle;
use super::exact::Penalties;
use super::lists::{Client, Lists, Row};
use super::{Facility, Multipliers, tuning};
use crate::model::{NEVER, propagate_row};
use crate::relaxation::Exhausted;

const GONE: u32 = u32::MAX;

impl Facility<'_> {
    /// Decides what the rows force, and requires the last candidate of a client that has no other choice.
    pub(super) fn propagate(&mut self) -> Result<(), Exhausted> {
        let (lists, role, mut has_changed) = (&*self.lists, &mut self.role, true);
        while std::mem::take(&mut has_changed) {
            for client in lists
                .clients
                .iter()
                .filter(|client| client.outside == NEVER)
            {
                let mut left = lists
                    .list(client)
                    .filter(|entry| role[entry.0] != Role::Forbidden);
                let (first, _) = left.next().ok_or(Exhausted)?;
                if left.next().is_none() {
                    role[first] = Role::Required;
                }
            }
            for row in &self.rows {
                has_changed |= propagate_row(role, row.terms(), [row.low, row.high])?;
            }
        }
        Ok(())
    }

    /// Whether the `open` candidates keep the roles and the rows.
    pub(super) fn allows(&self, open: &[bool]) -> bool {
        let keeps = |row: &Row| {
            (row.low..=row.high)
                .contains(&row.terms().filter(|&(at, sign)| open[at] == sign).count())
        };
        self.with_role(Role::Required).all(|at| open[at])
            && !self.with_role(Role::Forbidden).any(|at| open[at])
            && self.rows.iter().all(keeps)
    }

    /// Whether `candidate` stays in the lists. Under capacities a replica must, to be shared out.
    fn stays(&self, candidate: usize) -> bool {
        self.role[candidate] == Role::Free
            || (self.role[candidate] == Role::Required && self.volume.is_some())
    }

    pub(super) fn is_worth_reducing(&self) -> bool {
        let staying = (0..self.role.len()).filter(|&at| self.stays(at)).count();
        let required = self.with_role(Role::Required).count() as f64;
        let replicas = self.fractions.iter().sum::<f64>();
        (staying as f64) < tuning::REDUCE_AT * self.role.len() as f64
            || (self.volume.is_none() && required > (1.0 - tuning::REDUCE_AT) * replicas.max(1.0))
    }

    /// Drops the decided candidates, and each assignment that `prices` rule out.
    pub(super) fn reduce(&mut self, exact: &Penalties) -> Result<(), Exhausted> {
        let old = Arc::clone(&self.lists);
        self.is_whole = false;
        let kept: Vec<usize> = (0..self.role.len()).filter(|&at| self.stays(at)).collect();
        let mut numbers = vec![GONE; self.role.len()];
        (0..)
            .zip(&kept)
            .for_each(|(number, &at)| numbers[at] = number);
        let is_settled = |at: usize| self.role[at] == Role::Required && numbers[at] == GONE;
        let settled = || (0..numbers.len()).filter(|&at| is_settled(at));
        let mut lists = Lists {
            sites: pick(&old.sites, &kept),
            prices: pick(&old.prices, &kept),
            room: pick(&old.room, &kept),
            settled: (old
                .settled
                .iter()
                .copied()
                .chain(settled().map(|at| old.sites[at])))
            .collect(),
            constant: old.constant + settled().map(|at| i128::from(old.prices[at])).sum::<i128>(),
            ..Lists::default()
        };

        // A client stays for as long as a cut may count it as going farther.
        let mut least_threshold = vec![NEVER; old.clients.len()];
        for &(at, threshold) in self.cuts.iter().flat_map(|cut| &cut.cycle.clients) {
            least_threshold[at as usize] = threshold.min(least_threshold[at as usize]);
        }
        let (mut clients, mut entries) = (Vec::new(), Vec::new());
        for (at, client) in old.clients.iter().enumerate() {
            let (mut client, dearest) = (client.clone(), exact.dearest_assignment(at, client));
            entries.clear();
            for (candidate, cost) in old.list(&client).take_while(|entry| entry.1 <= dearest) {
                if is_settled(candidate) {
                    (client.outside, client.is_truncated) = (cost, false);
                    entries.truncate(entries.partition_point(|entry: &(_, _)| entry.1 < cost));
                    break;
                }
                if numbers[candidate] != GONE
                    && (client.load > 0 || exact.allows(at, candidate, cost))
                {
                    entries.push((numbers[candidate] as usize, cost));
                }
            }
            if client.outside > dearest {
                (client.outside, client.is_truncated) = (NEVER, false);
            }
            match (&entries[..], &client) {
                ([], Client { outside: NEVER, .. }) => return Err(Exhausted),
                (
                    [] | [_],
                    &Client {
                        outside,
                        is_truncated: false,
                        load: 0,
                        ..
                    },
                ) if outside < NEVER && outside <= least_threshold[at] => {
                    lists.constant += i128::from(outside);
                    entries
                        .iter()
                        .for_each(|&(candidate, cost)| lists.prices[candidate] -= outside - cost);
                }
                _ => {
                    lists.push(&client, entries.iter().copied());
                    clients.push(at);
                }
            }
        }

        for cut in &mut self.cuts {
            let renumbered = |&(at, threshold): &(u32, _)| {
                let at = clients.binary_search(&(at as usize)).ok()?;
                (lists.clients[at].outside > threshold).then_some((at as u32, threshold))
            };
            let terms = cut.cycle.candidates.iter();
            let held: i32 = (terms
                .clone()
                .filter(|it| is_settled(it.0 as usize))
                .map(|it| it.1))
            .sum();
            cut.cycle = Arc::new(Cycle {
                clients: cut.cycle.clients.iter().filter_map(renumbered).collect(),
                candidates: (terms
                    .map(|&(at, times)| (numbers[at as usize], times))
                    .filter(|it| it.0 != GONE))
                .collect(),
                least: cut.cycle.least - held,
            });
        }
        self.cuts.retain(|cut| !cut.cycle.candidates.is_empty());

        let mut rows = Vec::new();
        for (at, row) in std::mem::take(&mut self.rows).into_iter().enumerate() {
            let holds = |&(at, sign): &(usize, bool)| numbers[at] == GONE && is_settled(at) == sign;
            let held = row.terms().filter(holds).count();
            let terms = row.terms().filter(|term| numbers[term.0] != GONE);
            let (low, high) = (
                row.low.saturating_sub(held),
                row.high.checked_sub(held).ok_or(Exhausted)?,
            );
            let row = Row::new(
                terms.map(|(at, sign)| (numbers[at] as usize, sign)),
                low,
                high,
            );
            if at == 0 || low > 0 || high < row.size() {
                self.rows.push(row);
                rows.push(at);
            }
        }
        let keep = |all: &Multipliers| Multipliers {
            lambdas: pick(&all.lambdas, &clients),
            on_rows: pick(&all.on_rows, &rows),
        };
        self.multipliers = keep(&self.multipliers);
        for (lambda, client) in self.multipliers.lambdas.iter_mut().zip(&lists.clients) {
            *lambda = lambda.min(client.outside as f64);
        }
        if let Some(volume) = &mut self.volume {
            volume.direction = keep(&volume.direction);
            let renumbered = volume
                .chosen
                .iter()
                .map(|&at| numbers[at])
                .filter(|&it| it != GONE);
            volume.chosen = renumbered.map(|it| it as usize).collect();
        }
        (self.role, self.fractions) = (pick(&self.role, &kept), pick(&self.fractions, &kept));
        (self.lists, self.scores, self.sharers) = (Arc::new(lists), pick(&self.scores, &kept), 1);
        Ok(())
    }
}

/// The `values` at `positions`; none if there are no values.
fn pick<T: Copy>(values: &[T], positions: &[usize]) -> Vec<T> {
    positions
        .iter()
        .filter_map(|&at| values.get(at).copied())
        .collect()
}
