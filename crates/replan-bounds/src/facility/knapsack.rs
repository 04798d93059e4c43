//! The cheapest set of candidates whose room holds a load: a covering knapsack, by branch and bound.

use super::tuning::KNAPSACK_NODES;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    /// The costs of all items must add up without overflow.
    pub cost: i64,
    pub size: i64,
    pub id: usize,
}

pub(super) struct Cover {
    /// The items that cost nothing or less, and so are always taken.
    gainful: Vec<Item>,
    /// The others that have a size, cheapest for their size first.
    items: Vec<Item>,
    /// Every size is a multiple of this.
    unit: i64,
}

pub(super) struct Choice {
    /// No set costs less. It is the cost of `chosen` unless the search ended early.
    pub bound: i64,
    pub chosen: Vec<usize>,
}

struct Search {
    items: Vec<Item>,
    best: i64,
    chosen: Vec<usize>,
    taken: Vec<usize>,
    nodes: usize,
}

impl Cover {
    pub fn new(items: impl Iterator<Item = Item>) -> Self {
        let (gainful, mut items): (Vec<Item>, Vec<Item>) = items.partition(|item| item.cost <= 0);
        items.retain(|item| item.size > 0);
        let cross = |a: &Item, b: &Item| i128::from(a.cost) * i128::from(b.size);
        items.sort_unstable_by(|a, b| cross(a, b).cmp(&cross(b, a)).then(a.id.cmp(&b.id)));
        let mut unit = 0;
        for mut size in items.iter().map(|item| item.size) {
            while size > 0 && unit != 1 {
                (unit, size) = (size, unit % size);
            }
        }
        Self {
            gainful,
            items,
            unit: unit.max(1),
        }
    }

    /// What the items that are always taken cost together.
    pub fn gains(&self) -> i64 {
        self.gainful.iter().map(|item| item.cost).sum()
    }

    /// Covers `need` without the item `barred`; `None` if that cannot be done. It stops as soon as
    /// the bound is known to be `enough`.
    pub fn solve(&self, need: i64, barred: Option<usize>, enough: i64) -> Option<Choice> {
        let allowed = |item: &&Item| Some(item.id) != barred;
        let gainful = || self.gainful.iter().filter(allowed);
        let need = gainful()
            .fold(need, |need, item| (need - item.size).max(0))
            .max(0);
        let need = (need + self.unit - 1) / self.unit * self.unit;
        let gains: i64 = gainful().map(|item| item.cost).sum();
        let mut search = Search {
            items: self.items.iter().filter(allowed).copied().collect(),
            best: enough.saturating_sub(gains),
            chosen: Vec::new(),
            taken: Vec::new(),
            nodes: 0,
        };
        let linear = search.linear_bound(0, need)?;
        search.explore(need);
        let bound = gains
            + if search.nodes < KNAPSACK_NODES {
                search.best.max(linear)
            } else {
                linear
            };
        let others = search.chosen.iter().map(|&at| search.items[at].id);
        let chosen = gainful().map(|item| item.id).chain(others).collect();
        Some(Choice { bound, chosen })
    }
}

impl Search {
    /// The cost of covering `need` by the items from `first` on, the last of them in part.
    fn linear_bound(&self, first: usize, mut need: i64) -> Option<i64> {
        let mut cost = 0;
        for item in &self.items[first..] {
            if item.size >= need {
                let part = i128::from(item.cost) * i128::from(need.max(0)) / i128::from(item.size);
                return Some(cost + part as i64);
            }
            (cost, need) = (cost + item.cost, need - item.size);
        }
        (need <= 0).then_some(cost)
    }

    /// Depth first, taking each item before leaving it out.
    fn explore(&mut self, mut need: i64) {
        let (mut next, mut cost) = (0, 0);
        // The first dive always ends, so that some set is chosen.
        while self.nodes < KNAPSACK_NODES {
            if self
                .linear_bound(next, need)
                .is_some_and(|rest| cost + rest < self.best)
            {
                while need > 0 {
                    self.taken.push(next);
                    (cost, need) = (cost + self.items[next].cost, need - self.items[next].size);
                    next += 1;
                }
                if cost < self.best {
                    self.best = cost;
                    self.chosen.clone_from(&self.taken);
                }
            }
            let Some(last) = self.taken.pop() else {
                return;
            };
            (cost, need) = (cost - self.items[last].cost, need + self.items[last].size);
            (next, self.nodes) = (last + 1, self.nodes + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_the_optimum_of_a_small_knapsack() {
        let mut uncovered = 0;
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (count, unit) = (rng.usize(..9), rng.i64(1..4));
            let item = |id| Item {
                cost: rng.i64(-2..9),
                size: unit * rng.i64(0..6),
                id,
            };
            let items: Vec<Item> = (0..count).map(item).collect();
            let (need, barred) = (rng.i64(0..30), rng.usize(..12));
            let sum = |set: u32, of: fn(&Item) -> i64| -> i64 {
                items
                    .iter()
                    .filter(|item| set >> item.id & 1 == 1)
                    .map(of)
                    .sum()
            };
            let covers = |&set: &u32| set >> barred & 1 == 0 && sum(set, |it| it.size) >= need;
            let least = (0..1 << count)
                .filter(covers)
                .map(|set| sum(set, |it| it.cost))
                .min();
            let found = Cover::new(items.iter().copied()).solve(need, Some(barred), i64::MAX);
            assert_eq!(found.as_ref().map(|it| it.bound), least, "seed {seed}");
            let Some(found) = found else {
                uncovered += 1;
                continue;
            };
            let set = found.chosen.iter().map(|id| 1 << id).sum();
            assert!(
                covers(&set) && Some(sum(set, |it| it.cost)) == least,
                "seed {seed}"
            );
        }
        assert!((300..2500).contains(&uncovered));
    }
}
