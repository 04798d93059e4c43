//! Local search under capacities, where pricing a move is a transportation problem.
//!
//! That is too slow for every move. So each replica's present congestion is charged to its clients,
//! which gives a lower bound on a move in one pass, and only the moves that promise most are priced.

use replan_model::{Cost, Role};

use super::{Costs, OUTSIDE, Search};
use crate::model::{NEVER, Transport};

/// The moves that are priced in a round for each replica that they drop, and of those that drop none.
const TRIES: usize = 3;
const MOST_ROUNDS: usize = 12;

/// What it promises, the candidate to add and the replica to drop.
type Move = (f64, Option<usize>, Option<usize>);

impl<C: Costs> Search<'_, C> {
    /// Makes moves that keep the rows, toward a set that holds the load at least cost.
    pub fn run_with_capacities(&mut self, candidates: &[usize]) {
        let _span = tracing::debug_span!("local search with capacities").entered();
        let Some((mut cost, mut congestion)) = self.transport(&self.replicas, i128::MAX) else {
            return;
        };
        for _ in 0..MOST_ROUNDS {
            let before = cost;
            for (_, added, dropped) in self.promising_moves(candidates, &congestion) {
                let is_stale = added.is_some_and(|it| self.open[it])
                    || dropped.is_some_and(|it| !self.open[it]);
                if is_stale || !self.may_move(added, dropped) || self.budget.check().is_err() {
                    continue;
                }
                let at = dropped.map(|it| self.position(it));
                let mut replicas = self.replicas.clone();
                replicas.extend(added);
                at.map(|at| replicas.swap_remove(at));
                let fixed = self.fixed_change(added, at);
                if let Some(found) = self.transport(&replicas, cost - fixed) {
                    (cost, congestion) = found;
                    self.make_move(added, at);
                }
            }
            if cost == before {
                return;
            }
        }
    }

    fn may_move(&self, added: Option<usize>, dropped: Option<usize>) -> bool {
        let count = self.replicas.len() + added.iter().count() - dropped.iter().count();
        (self.count[0]..=self.count[1]).contains(&count)
            && dropped.is_none_or(|it| self.role[it] == Role::Free)
            && self.rows.change(added, dropped) <= 0
    }

    /// The change in prices and the tree from adding `added` and dropping the replica at the position `dropped`.
    fn fixed_change(&mut self, added: Option<usize>, dropped: Option<usize>) -> i128 {
        let price = |it: Option<usize>| it.map_or(0, |it| i128::from(self.costs.price(it)));
        price(added) - price(dropped.map(|at| self.replicas[at])) + self.tree_change(added, dropped)
    }

    /// Each client's load and outside cost. Load without room goes outside too, at a price above any
    /// other, so that the search can find its way to a set that fits.
    fn clients(&self) -> Vec<(i64, Cost)> {
        let clients = || (0..self.costs.client_count()).map(|it| self.costs.client(it));
        let steep = NEVER / 4 / clients().map(|it| it.0).sum::<i64>().max(1);
        clients()
            .map(|(load, outside)| (load, outside.min(steep * load.max(1))))
            .collect()
    }

    /// The cost of access with `replicas`, if it is below `upper_bound`, and their congestion.
    fn transport(&self, replicas: &[usize], upper_bound: i128) -> Option<(i128, Vec<Cost>)> {
        let mut options = Vec::new();
        for (at, &replica) in replicas.iter().enumerate() {
            self.costs
                .each_client(replica, |client, cost| options.push((client, at, cost)));
        }
        let room = replicas.iter().filter_map(|&it| self.costs.room(it));
        let mut transport = Transport::of(room, self.clients().into_iter(), options)?;
        Some((transport.solve(upper_bound)?, transport.congestion))
    }

    /// For each replica, the few moves that drop it and promise most, and a few that drop none.
    fn promising_moves(&mut self, candidates: &[usize], congestion: &[Cost]) -> Vec<Move> {
        let (costs, clients, count) = (self.costs, self.clients(), self.replicas.len());
        let room = |candidate: usize| costs.room(candidate).unwrap_or(0) as f64;
        // By client: its two cheapest choices with congestion charged, by the replicas' positions.
        let mut best: Vec<_> = clients
            .iter()
            .map(|it| [(it.1 as f64, OUTSIDE); 2])
            .collect();
        for (at, &replica) in self.replicas.iter().enumerate() {
            costs.each_client(replica, |client, cost| {
                let charged = (
                    cost as f64 + congestion[at] as f64 * clients[client].0 as f64,
                    at,
                );
                best[client] = match best[client] {
                    [first, _] if charged.0 < first.0 => [charged, first],
                    [first, second] if charged.0 < second.0 => [first, charged],
                    same => same,
                };
            });
        }
        let mut loss: Vec<f64> = (self.replicas.iter().zip(congestion))
            .map(|(&it, &unit)| room(it) * unit as f64)
            .collect();
        for [first, second] in best.iter().filter(|it| it[0].1 != OUTSIDE) {
            loss[first.1] += second.0 - first.0;
        }
        let mut moves: Vec<Move> = Vec::new();
        for (at, loss) in loss.iter().enumerate() {
            moves.push((
                loss + self.fixed_change(None, Some(at)) as f64,
                None,
                Some(self.replicas[at]),
            ));
        }
        let least_missed = (0..count).min_by(|&a, &b| moves[a].0.total_cmp(&moves[b].0));
        for &added in candidates {
            if self.open[added] || self.budget.check().is_err() {
                continue;
            }
            let (mut column, mut shared) = (Vec::new(), vec![0.0; count]);
            costs.each_client(added, |client, cost| {
                let ([first, second], cost) = (best[client], cost as f64);
                if cost < second.0 {
                    column.push((first, second.0, cost, clients[client].0 as f64));
                    shared
                        .get_mut(first.1)
                        .into_iter()
                        .for_each(|it| *it += second.0 - first.0.max(cost));
                }
            });
            let rival = (0..count).max_by(|&a, &b| shared[a].total_cmp(&shared[b]));
            for at in [None, rival, least_missed.filter(|&it| Some(it) != rival)] {
                let dropped = at.map(|at| self.replicas[at]);
                if self.may_move(Some(added), dropped) {
                    let gain = |&(first, second, cost, load): &((f64, usize), f64, f64, f64)| {
                        (
                            if Some(first.1) == at { second } else { first.0 } - cost,
                            load,
                        )
                    };
                    let gain = fill(
                        column.iter().map(gain).filter(|it| it.0 > 0.0).collect(),
                        room(added),
                    );
                    let change = at.map_or(0.0, |at| loss[at])
                        + self.fixed_change(Some(added), at) as f64
                        - gain;
                    moves.push((change, Some(added), dropped));
                }
            }
        }
        moves.retain(|it| it.0 < 0.0);
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        moves.dedup();
        let mut tries = vec![0; self.open.len() + 1];
        moves.retain(|it| {
            let tries = &mut tries[it.2.map_or(0, |dropped| dropped + 1)];
            *tries += 1;
            *tries <= TRIES
        });
        moves
    }
}

/// The most that `room` gains from parts of `items`, each a gain and a load.
fn fill(mut items: Vec<(f64, f64)>, mut room: f64) -> f64 {
    if items.iter().map(|it| it.1).sum::<f64>() > room {
        items.sort_unstable_by_key(|it| !(it.0 / it.1).to_bits());
    }
    let take = |&(gain, load): &(f64, f64)| {
        let share = if load <= room { 1.0 } else { room / load };
        room = (room - load).max(0.0);
        share * gain
    };
    items.iter().map(take).sum()
}
