//! Add, drop and swap, on whatever form of the costs a relaxation holds.
//!
//! Each client knows its two cheapest replicas, so one pass over a candidate's clients prices adding
//! it together with dropping any replica (Whitaker's fast interchange). A broken row or a client
//! without a choice costs more than any placement.

mod capacity;
mod spanning;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::Length;
use replan_model::{Budget, Cost, Role};

pub(crate) use self::spanning::WriteTree;
use crate::model::{NEVER, RowCounts};

/// Stands for a client's choice outside all replicas.
pub(crate) const OUTSIDE: usize = usize::MAX;

/// A client's cheapest two choices, as (cost, candidate).
pub(crate) type TwoCheapest = [(Cost, usize); 2];

/// Candidates and clients, each numbered from 0.
pub(crate) trait Costs {
    fn client_count(&self) -> usize;
    fn price(&self, candidate: usize) -> Cost;
    fn tree_rate(&self) -> Cost;
    /// The length of a link of the write tree. `to` is a replica.
    fn link(&self, from: usize, to: usize) -> Length;
    /// Calls `visit(client, cost)` for each client that `candidate` may serve.
    fn each_client(&self, candidate: usize, visit: impl FnMut(usize, Cost));
    /// The client's choices among `replicas`, which `open` marks.
    fn two_cheapest(&self, client: usize, open: &[bool], replicas: &[usize]) -> TwoCheapest;
    /// The client's load, and what it pays outside all replicas.
    fn client(&self, client: usize) -> (i64, Cost);
    /// The candidate's capacity, if there are any.
    fn room(&self, candidate: usize) -> Option<i64>;
}

pub(crate) struct Search<'a, C> {
    costs: &'a C,
    role: &'a [Role],
    /// The fewest and the most replicas.
    count: [usize; 2],
    rows: RowCounts,
    budget: &'a Budget,
    pub open: Vec<bool>,
    pub replicas: Vec<usize>,
    pub tree: WriteTree,
    /// By client.
    best: Vec<TwoCheapest>,
    /// By replica: what dropping it would add to the cost, but for the tree.
    loss: Vec<i128>,
    /// The position of the replica of least loss, once it has been looked for.
    least_missed: Option<usize>,
    /// By replica: what the candidate on trial would take off its loss. And those for which that is anything.
    spared: Vec<i128>,
    touched: Vec<usize>,
}

impl<'a, C: Costs> Search<'a, C> {
    /// Starts from the required candidates and the free ones of `start`, which need not keep the rows.
    pub fn new(
        costs: &'a C,
        (role, count, mut rows): (&'a [Role], [usize; 2], RowCounts),
        start: impl Iterator<Item = usize>,
        budget: &'a Budget,
    ) -> Self {
        let mut open: Vec<bool> = role.iter().map(|&it| it == Role::Required).collect();
        start.for_each(|at| open[at] = role[at] != Role::Forbidden);
        let replicas: Vec<usize> = (0..open.len()).filter(|&at| open[at]).collect();
        let mut loss = vec![0; open.len()];
        for &replica in &replicas {
            rows.shift(replica, 1);
            loss[replica] = -i128::from(costs.price(replica));
        }
        let mut search = Self {
            best: vec![[(0, OUTSIDE); 2]; costs.client_count()],
            spared: vec![0; open.len()],
            touched: Vec::new(),
            tree: WriteTree::default(),
            least_missed: None,
            costs,
            role,
            count,
            rows,
            budget,
            open,
            replicas,
            loss,
        };
        for client in 0..costs.client_count() {
            search.serve(
                client,
                costs.two_cheapest(client, &search.open, &search.replicas),
            );
        }
        search.span();
        search
    }

    /// Makes moves until a whole round of `candidates` offers none that saves anything. Returns the
    /// candidates tried, or `None` if the count cannot be kept.
    pub fn run(&mut self, candidates: &[usize]) -> Option<usize> {
        let _span = tracing::debug_span!("local search").entered();
        self.fit_count(candidates)?;
        let (mut idle, mut turns) = (0, 0);
        while idle < candidates.len()
            && !self.is_spent()
            && (turns % 32 < 31 || self.budget.check().is_ok())
        {
            let candidate = candidates[turns % candidates.len()];
            let moved = match self.open[candidate] {
                true => self.try_drop(candidate),
                false => self.try_add_or_swap(candidate),
            };
            (idle, turns) = (if moved { 0 } else { idle + 1 }, turns + 1);
        }
        Some(turns)
    }

    /// The cost without capacities, if the rows are kept and every client has a choice.
    pub fn cost(&self) -> Option<Cost> {
        let access = self
            .best
            .iter()
            .map(|it| (it[0].0 < NEVER).then_some(it[0].0));
        let prices: Cost = self.replicas.iter().map(|&it| self.costs.price(it)).sum();
        let tree = self.costs.tree_rate() * self.tree.length();
        self.rows
            .are_kept()
            .then(|| Some(access.sum::<Option<Cost>>()? + prices + tree))?
    }

    /// What dropping `candidate` would save, or else adding it, whatever the rows say.
    pub fn saving(&mut self, candidate: usize) -> Option<i128> {
        match self.replicas.iter().position(|&it| it == candidate) {
            None => Some(-self.opening(candidate) - self.tree_change(Some(candidate), None)),
            Some(at) => (self.replicas.len() > 1 && self.role[candidate] == Role::Free)
                .then(|| -self.loss[candidate] - self.tree_change(None, Some(at))),
        }
    }

    fn serve(&mut self, client: usize, best: TwoCheapest) {
        let old = std::mem::replace(&mut self.best[client], best);
        for ([first, second], sign) in [(old, -1), (best, 1)] {
            if let Some(loss) = self.loss.get_mut(first.1) {
                *loss += sign * i128::from(second.0 - first.0);
            }
        }
    }

    fn span(&mut self) {
        if self.costs.tree_rate() > 0 {
            self.tree.span(self.costs, &self.replicas);
        }
    }

    /// Adds the candidate `added`, and drops the replica at the position `dropped`.
    fn make_move(&mut self, added: Option<usize>, dropped: Option<usize>) {
        let costs = self.costs;
        if let Some(added) = added {
            (self.open[added], self.loss[added]) = (true, -i128::from(costs.price(added)));
            self.replicas.push(added);
            self.rows.shift(added, 1);
            costs.each_client(added, |client, cost| match self.best[client] {
                [first, _] if cost < first.0 => self.serve(client, [(cost, added), first]),
                [first, second] if cost < second.0 => self.serve(client, [first, (cost, added)]),
                _ => {}
            });
        }
        if let Some(dropped) = dropped.map(|at| self.replicas.swap_remove(at)) {
            self.open[dropped] = false;
            self.rows.shift(dropped, -1);
            costs.each_client(dropped, |client, _| {
                if self.best[client].iter().any(|choice| choice.1 == dropped) {
                    self.serve(
                        client,
                        costs.two_cheapest(client, &self.open, &self.replicas),
                    );
                }
            });
        }
        self.least_missed = None;
        self.span();
    }

    fn row_change(&self, added: Option<usize>, dropped: Option<usize>) -> i128 {
        i128::from(NEVER) * i128::from(self.rows.change(added, dropped))
    }

    /// The change in the tree's cost from adding `added` and dropping the replica at the position `dropped`.
    fn tree_change(&mut self, added: Option<usize>, dropped: Option<usize>) -> i128 {
        match self.costs.tree_rate() {
            0 => 0,
            rate => {
                i128::from(rate)
                    * i128::from(self.tree.change(self.costs, &self.replicas, added, dropped))
            }
        }
    }

    /// With hundreds of replicas, spanning trees would take longer than the bounds that wait for them.
    fn is_spent(&self) -> bool {
        self.tree.work > 1_000_000 + 40 * self.open.len().pow(2)
            || (self.tree.work > 1 << 16
                && self.replicas.len() > 256
                && self.budget.check().is_err())
    }

    /// The change from dropping the replica at the position `at`. Once the search is spent, the tree is left out.
    fn dropping(&mut self, at: usize) -> i128 {
        let tree = if self.is_spent() {
            0
        } else {
            self.tree_change(None, Some(at))
        };
        self.loss[self.replicas[at]] + tree + self.row_change(None, Some(self.replicas[at]))
    }

    /// The change in access and prices from adding `added`. It also sets what that spares each replica.
    fn opening(&mut self, added: usize) -> i128 {
        let Self {
            spared,
            touched,
            best,
            ..
        } = self;
        touched.drain(..).for_each(|at| spared[at] = 0);
        let mut change = i128::from(self.costs.price(added));
        self.costs.each_client(added, |client, cost| {
            let [first, second] = &best[client];
            if cost < second.0 {
                change -= i128::from((first.0 - cost).max(0));
                if first.1 != OUTSIDE && second.0 > first.0 {
                    touched.extend((spared[first.1] == 0).then_some(first.1));
                    spared[first.1] += i128::from(second.0 - first.0.max(cost));
                }
            }
        });
        change
    }

    /// Adds or drops greedily until the number of replicas keeps the count.
    fn fit_count(&mut self, candidates: &[usize]) -> Option<()> {
        while self.replicas.len() > self.count[1] {
            self.budget.check().ok()?;
            let is_free = |&at: &usize| self.role[self.replicas[at]] == Role::Free;
            let free: Vec<usize> = (0..self.replicas.len()).filter(is_free).collect();
            let at = free.into_iter().min_by_key(|&at| self.dropping(at))?;
            self.make_move(None, Some(at));
        }
        // A candidate's change seldom falls as others are added, so only the front runner is priced again.
        let mut queue: BinaryHeap<_> = (candidates
            .iter()
            .take_while(|_| self.replicas.len() < self.count[0]))
        .map(|&it| Reverse((i128::MIN, usize::MAX, it)))
        .collect();
        while self.replicas.len() < self.count[0] {
            let Reverse((_, priced_at, added)) = queue.pop()?;
            if priced_at == self.replicas.len() {
                self.budget.check().ok()?;
                self.make_move(Some(added), None);
            } else if !self.open[added] {
                let change = self.opening(added)
                    + self.tree_change(Some(added), None)
                    + self.row_change(Some(added), None);
                queue.push(Reverse((change, self.replicas.len(), added)));
            }
        }
        Some(())
    }

    fn position(&self, replica: usize) -> usize {
        self.replicas
            .iter()
            .position(|&it| it == replica)
            .expect("it is a replica")
    }

    fn try_drop(&mut self, replica: usize) -> bool {
        let may_drop = self.replicas.len() > self.count[0] && self.role[replica] == Role::Free;
        let may_save =
            self.loss[replica] < 0 || self.costs.tree_rate() > 0 || !self.rows.are_kept();
        let saves = may_drop && may_save && self.dropping(self.position(replica)) < 0;
        if saves {
            self.make_move(None, Some(self.position(replica)));
        }
        saves
    }

    fn try_add_or_swap(&mut self, added: usize) -> bool {
        let opening = self.opening(added);
        let adding = opening + self.tree_change(Some(added), None);
        let mut best = (0, None);
        if self.replicas.len() < self.count[1] {
            best.0 = (adding + self.row_change(Some(added), None)).min(0);
        }
        let rate = i128::from(self.costs.tree_rate());
        // Without rows or a tree, a replica that shares no client with `added` is worth dropping only
        // if it is missed least.
        let is_local = self.rows.is_empty() && rate == 0;
        if is_local && self.least_missed.is_none() {
            let free = self
                .replicas
                .iter()
                .filter(|&&it| self.role[it] == Role::Free);
            self.least_missed = free.copied().min_by_key(|&it| self.loss[it]);
        }
        self.touched.extend(self.least_missed);
        for at in 0..if is_local {
            self.touched.len()
        } else {
            self.replicas.len()
        } {
            let dropped = if is_local {
                self.touched[at]
            } else {
                self.replicas[at]
            };
            // Dropping a replica shortens the tree by at most the way to its nearest neighbour.
            let shorter = match rate {
                0 => 0,
                _ => rate * i128::from(self.tree.nearest(at).min(self.costs.link(added, dropped))),
            };
            let closing = self.loss[dropped] - self.spared[dropped];
            let may_win = |rows: i128| adding + closing + rows - shorter < best.0;
            if self.role[dropped] == Role::Free
                && may_win(i128::from(NEVER) * i128::from(self.rows.least_change()))
            {
                let rows = self.row_change(Some(added), Some(dropped));
                if may_win(rows) && !self.is_spent() {
                    let change = opening + closing + rows + self.tree_change(Some(added), Some(at));
                    best = best.min((change, Some(dropped)));
                }
            }
        }
        if best.0 < 0 {
            self.make_move(Some(added), best.1.map(|dropped| self.position(dropped)));
        }
        best.0 < 0
    }
}
