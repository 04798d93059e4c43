//! Proving an object's cheapest set without the solver, where a short search does it.
//!
//! A node has *open* sites, and *free* ones that may join them. Give each client any multiplier v that
//! is at most its cost c at every open site, and let a free site's *slack* be its price less Σ max(v − c, 0)
//! over the clients. A client pays at least v less what it adds to those sums, so a set costs at least
//!
//! ```text
//! Σ v  +  the prices of the open sites  +  the slacks of its other sites  +  the least updates
//! ```
//!
//! The node's bound takes the least slacks that the limits on the count permit. It holds for any
//! multipliers; they are raised as in Erlenkotter's dual ascent, from the costs of the best set. The table
//! is never above the true costs and allows all that the rules do, so the bound holds for the object.

use replan::SiteId;

use super::table::Table;

/// Each sweep of the ascent takes one such part of the way that a multiplier could go, to leave some for
/// the other clients.
const SWEEPS: [i64; 3] = [4, 2, 1];

#[derive(Clone)]
struct Node {
    open: Vec<SiteId>,
    free: Vec<SiteId>,
    multipliers: Vec<i64>,
    /// The updates of its sets cost at least this more than the least.
    spread: i64,
    bound: i64,
}

/// The best set so far, and its value; that is `far` while there is none.
pub type Best = (Vec<SiteId>, i64);

impl Table<'_> {
    /// A bound on every set's value, from at most `nodes` nodes. If it equals that of `best`, which may
    /// improve, then that is the cheapest set.
    pub fn prove(&self, best: &mut Best, nodes: usize) -> i64 {
        best.1 = best.1.min(self.far);
        let rules = &*self.rules;
        let is_free = |site: &SiteId| rules.allowed[site.index()] && !rules.required.contains(site);
        let served = |costs: &[i64]| best.0.iter().map(|it| costs[it.index()]).min();
        let root = Node {
            open: rules.required.clone(),
            free: (0..self.price.len())
                .map(SiteId::new)
                .filter(is_free)
                .collect(),
            multipliers: self.clients().map(|it| served(it).unwrap_or(0)).collect(),
            spread: 0,
            bound: 0,
        };
        self.offer(&root.open, best);
        let mut stack = vec![root];
        for _ in 0..nodes {
            let Some(mut node) = stack.pop() else {
                break;
            };
            if node.bound < best.1 && self.narrow(&mut node, best) {
                let site = node.free.remove(0);
                let mut with = node.clone();
                with.spread = with.spread.max(self.spread(site, &with.open));
                with.open
                    .insert(with.open.partition_point(|&it| it < site), site);
                self.offer(&with.open, best);
                stack.extend([node, with]);
            }
        }
        stack.iter().map(|node| node.bound).fold(best.1, i64::min)
    }

    fn offer(&self, set: &[SiteId], best: &mut Best) {
        let value = self.value(set);
        if value < best.1 {
            *best = (set.to_vec(), value);
        }
    }

    /// Bounds the node's sets that have a free site, and drops the free sites that are in none below `best`.
    /// Returns whether any are left, with the one to branch on first.
    fn narrow(&self, node: &mut Node, best: &Best) -> bool {
        let rows = &self.rules.rows;
        for row in rows.iter().filter(|it| it.count(&node.open) >= it.high) {
            node.free.retain(|site| !row.members[site.index()]);
        }
        let need = rows[0].low.saturating_sub(node.open.len()).max(1);
        let room = rows[0].high.saturating_sub(node.open.len());
        if need > room.min(node.free.len()) {
            return false;
        }
        let slacks = self.ascend(node, best, need);
        let mut ranked: Vec<_> = (slacks.into_iter().zip(&node.free))
            .map(|(slack, &site)| (slack, best.0.binary_search(&site).is_err(), site))
            .collect();
        ranked.sort_unstable();
        let taken = ranked.partition_point(|it| it.0 < 0).clamp(need, room);
        let prices: i64 = node.open.iter().map(|it| self.price[it.index()]).sum();
        let fixed = node.multipliers.iter().sum::<i64>() + prices + self.least_updates();
        let bound = (ranked[..taken].iter()).fold(fixed, |sum, it| sum.saturating_add(it.0));
        node.bound = node.bound.max(bound + node.spread);
        // A site that is not taken comes in place of the last that is, or else beside it.
        let last = ranked[taken - 1].0;
        let replaced = if taken == room { last } else { last.max(0) };
        let may_help = |&&(slack, _, site): &&(i64, bool, SiteId)| {
            let spread = node.spread.max(self.spread(site, &node.open));
            bound + (slack - replaced).max(0) + spread < best.1
        };
        node.free = ranked.iter().filter(may_help).map(|it| it.2).collect();
        !node.free.is_empty()
    }

    /// Raises the multipliers, and returns the slack of each free site.
    fn ascend(&self, node: &mut Node, best: &Best, need: usize) -> Vec<i64> {
        let mut slacks: Vec<_> = node.free.iter().map(|it| self.price[it.index()]).collect();
        let mut costs = Vec::with_capacity(node.multipliers.len() * slacks.len());
        let mut ceilings = Vec::with_capacity(node.multipliers.len());
        for (all, multiplier) in self.clients().zip(&mut node.multipliers) {
            let open = node.open.iter().map(|it| all[it.index()]);
            let ceiling = open.fold(self.far, i64::min);
            *multiplier = ceiling.min(*multiplier);
            let start = costs.len();
            costs.extend(node.free.iter().map(|it| all[it.index()]));
            for (slack, cost) in slacks.iter_mut().zip(&costs[start..]) {
                *slack -= (*multiplier - cost).max(0);
            }
            // Past its second site of the best set, a client would pay for two at once.
            let (mut first, mut second) = (self.far, self.far);
            for cost in best.0.iter().map(|it| all[it.index()]) {
                (first, second) = (first.min(cost), second.min(cost.max(first)));
            }
            let is_root = node.bound == 0;
            ceilings.push(if is_root {
                ceiling.min(second)
            } else {
                ceiling
            });
        }
        // Where a limit on the count binds, every slack shares its multiplier.
        let least = slacks.iter().copied().min().unwrap_or(0);
        let is_forced = node.open.len() + need >= best.0.len();
        let floor = if is_forced { least } else { least.min(0) };
        for part in SWEEPS {
            let clients = costs.chunks_exact(slacks.len()).zip(&ceilings);
            for ((costs, &ceiling), multiplier) in clients.zip(&mut node.multipliers) {
                let old = *multiplier;
                if old >= ceiling {
                    continue;
                }
                let limits = (costs.iter().zip(&slacks)).map(|(&c, s)| c.max(old) + s - floor);
                *multiplier += (limits.fold(ceiling, i64::min) - old) / part;
                if *multiplier > old {
                    for (slack, &cost) in slacks.iter_mut().zip(costs) {
                        *slack -= (*multiplier - cost.max(old)).max(0);
                    }
                }
            }
        }
        slacks
    }
}
