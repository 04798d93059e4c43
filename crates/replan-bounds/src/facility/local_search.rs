//! Add, drop and swap on the clients' lists.
//!
//! Each client knows its two cheapest replicas, so one pass over a candidate's column prices adding
//! it together with dropping any replica (Whitaker's fast interchange). A broken row or an unserved
//! client costs more than any placement.

use replan_model::{Budget, Cost, Role};

use super::Facility;
use super::lists::Lists;
use super::tuning::SHORTLISTED;
use crate::model::{NEVER, RowCounts};

/// Stands for a client's outside choice.
const OUTSIDE: usize = usize::MAX;

struct Search<'a> {
    lists: &'a Lists,
    role: &'a [Role],
    /// By candidate that may move: the clients that list it, with their costs.
    columns: &'a [Vec<(u32, Cost)>],
    open: &'a mut [bool],
    /// The free candidates that are open, and how many of them the count allows.
    replicas: Vec<usize>,
    count: std::ops::RangeInclusive<usize>,
    rows: RowCounts,
    /// By client: its cheapest two choices as (cost, candidate).
    best: Vec<[(Cost, usize); 2]>,
    /// By open candidate: what dropping it would add to the cost.
    loss: Vec<i128>,
    /// The replica of least loss, once it has been looked for.
    least_missed: Option<usize>,
}

impl Facility<'_> {
    /// Improves the `open` candidates, which must keep the roles and the count, until no move saves anything.
    pub(super) fn local_search(&self, open: &mut [bool], budget: &Budget) {
        let _span = tracing::debug_span!("local search").entered();
        let (lists, held) = (&*self.lists, self.with_role(Role::Required).count());
        let others = self.rows[1..]
            .iter()
            .map(|row| (row.terms(), [row.low, row.high]));
        let (free, gains) = (self.with_role(Role::Free), self.gains());
        let mut free: Vec<usize> = free.collect();
        free.sort_by(|&a, &b| open[b].cmp(&open[a]).then(gains[b].total_cmp(&gains[a])));
        // Only the right candidates can mend a broken row, whatever their gain.
        if self.allows(open) && self.lists.cost(open, NEVER).is_some() {
            free.truncate(
                SHORTLISTED[0] * free.iter().filter(|&&at| open[at]).count() + SHORTLISTED[1],
            );
        }
        let (mut columns, mut may_move) = (vec![Vec::new(); open.len()], vec![false; open.len()]);
        free.iter().for_each(|&at| may_move[at] = true);
        for (at, client) in (0..).zip(&lists.clients) {
            for (candidate, cost) in lists.list(client).filter(|entry| may_move[entry.0]) {
                columns[candidate].push((at, cost));
            }
        }
        let mut search = Search {
            columns: &columns,
            lists,
            role: &self.role,
            replicas: self.with_role(Role::Free).filter(|&at| open[at]).collect(),
            count: self.rows[0].low.saturating_sub(held)..=self.rows[0].high.saturating_sub(held),
            rows: RowCounts::new(open.len(), others),
            best: vec![[(0, OUTSIDE); 2]; lists.clients.len()],
            loss: lists
                .prices
                .iter()
                .map(|&price| -i128::from(price))
                .collect(),
            least_missed: None,
            open,
        };
        for at in (0..search.open.len()).filter(|&at| search.open[at]) {
            search.rows.shift(at, 1);
        }
        (0..lists.clients.len()).for_each(|client| search.serve(client));
        let mut scratch = (vec![0; self.role.len()], Vec::new());
        let mut idle = 0;
        for (turn, &candidate) in free.iter().cycle().enumerate() {
            if idle == free.len() || (turn % 256 == 255 && budget.check().is_err()) {
                return;
            }
            let moved = match search.open[candidate] {
                true => search.try_drop(candidate),
                false => search.try_add_or_swap(candidate, &mut scratch.0, &mut scratch.1),
            };
            idle = if moved { 0 } else { idle + 1 };
        }
    }
}

impl Search<'_> {
    /// Finds the two cheapest choices of the client at `at` anew.
    fn serve(&mut self, at: usize) {
        let client = &self.lists.clients[at];
        // Past a list that is cut, the truth is dearer than its end.
        let outside = client.outside
            + if client.is_truncated {
                client.outside / 4
            } else {
                0
            };
        let mut choices = (self.lists.list(client))
            .filter(|it| self.open[it.0])
            .map(|it| (it.1, it.0));
        let best = [(); 2].map(|()| choices.next().unwrap_or((outside, OUTSIDE)));
        for ([first, second], sign) in
            [(std::mem::replace(&mut self.best[at], best), -1), (best, 1)]
        {
            if let Some(loss) = self.loss.get_mut(first.1) {
                *loss += sign * i128::from(second.0 - first.0);
            }
        }
    }

    fn flip(&mut self, candidate: usize) {
        self.open[candidate] ^= true;
        match self.open[candidate] {
            true => self.replicas.push(candidate),
            false => self.replicas.retain(|&other| other != candidate),
        }
        self.rows
            .shift(candidate, if self.open[candidate] { 1 } else { -1 });
        self.least_missed = None;
        for &(client, cost) in &self.columns[candidate] {
            if cost <= self.best[client as usize][1].0 {
                self.serve(client as usize);
            }
        }
    }

    fn row_change(&self, added: Option<usize>, dropped: Option<usize>) -> i128 {
        i128::from(NEVER) * i128::from(self.rows.change(added, dropped))
    }

    fn try_drop(&mut self, replica: usize) -> bool {
        let saves = self.replicas.len() > *self.count.start()
            && self.loss[replica] + self.row_change(None, Some(replica)) < 0;
        if saves {
            self.flip(replica);
        }
        saves
    }

    /// `spared` and `touched` are scratch space: zeros by candidate, and an empty list.
    fn try_add_or_swap(
        &mut self,
        added: usize,
        spared: &mut [i128],
        touched: &mut Vec<usize>,
    ) -> bool {
        let mut adding = i128::from(self.lists.prices[added]);
        for &(client, cost) in &self.columns[added] {
            let [first, second] = self.best[client as usize];
            if cost < second.0 {
                adding -= i128::from((first.0 - cost).max(0));
                // With `added` open, the loss of the client's replica would cost it this much less.
                if first.1 != OUTSIDE && second.0 > first.0 {
                    touched.extend((spared[first.1] == 0).then_some(first.1));
                    spared[first.1] += i128::from(second.0 - first.0.max(cost));
                }
            }
        }
        let may_add = self.replicas.len() < *self.count.end();
        let mut best = (
            if may_add {
                adding + self.row_change(Some(added), None)
            } else {
                0
            },
            None,
        );
        if self.least_missed.is_none() {
            self.least_missed = self
                .replicas
                .iter()
                .copied()
                .min_by_key(|&it| self.loss[it]);
        }
        // Without rows, a replica that shares no client with `added` is worth dropping only if it is missed least.
        let others = if self.rows.is_empty() {
            self.least_missed.as_slice()
        } else {
            &self.replicas
        };
        for &dropped in touched
            .iter()
            .chain(others)
            .filter(|&&it| self.role[it] == Role::Free)
        {
            let change = adding + self.loss[dropped] - spared[dropped];
            if change + i128::from(NEVER) * i128::from(self.rows.least_change()) <= best.0.min(0) {
                let change = change + self.row_change(Some(added), Some(dropped));
                best = best.min((change, Some(dropped)));
            }
        }
        touched.drain(..).for_each(|at| spared[at] = 0);
        if best.0 < 0 {
            self.flip(added);
            best.1.into_iter().for_each(|dropped| self.flip(dropped));
        }
        best.0 < 0
    }
}
