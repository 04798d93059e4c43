//! What counting alone tells about a problem's rules.

use std::cmp::Reverse;

use replan_graph::SiteId;

use super::{Counted, Weighted};
use crate::{Budget, Failure, Loads, Problem, Rows, Rule};

/// Capacities are rounded up to a unit of which the whole load has at most so many.
const LOAD_UNITS: u128 = 1 << 28;
/// A row for the majority outside a domain lists every site, so all of them may list only so many.
const MOST_LISTED: usize = 3_000_000;

impl Problem {
    /// Decides the rules as far as they only count replicas or add up capacities, whatever the distances.
    ///
    /// [`Counted::Infeasible`] proves that the problem has no placement. A set that is
    /// [kept](Counted::Kept) may still leave a site too far from a replica.
    pub fn count_replicas(&self, budget: &Budget) -> Counted {
        let rows = self.counting_rows(budget);
        match self.exact_loads() {
            Some(exact) => rows.with_room(&exact, exact.load.iter().sum(), budget),
            None => rows.keeping_set(&[], 0, budget),
        }
    }

    /// A set with the most capacity among those that counting allows in `others`, which is this problem
    /// without its capacities. `None` unless that is known, and less than the load.
    pub fn roomiest(&self, others: &Self, budget: &Budget) -> Option<Vec<SiteId>> {
        let (exact, rows) = (self.exact_loads()?, others.counting_rows(budget));
        let (mut best, mut enough, mut too_much) = (None, 0, exact.load.iter().sum::<u128>());
        if too_much > LOAD_UNITS || !self.pools_capacity() {
            return None;
        }
        // One more than the best so far is asked for every other time, since the first set is often the best.
        for step in 0.. {
            if enough >= too_much {
                break;
            }
            let wanted = if step % 2 == 0 {
                enough.midpoint(too_much)
            } else {
                enough
            };
            match rows.with_room(&exact, wanted, budget) {
                Counted::Kept(sites) => {
                    enough = 1 + sites
                        .iter()
                        .map(|site| exact.capacity[site.index()])
                        .sum::<u128>();
                    best = Some(sites);
                }
                Counted::Infeasible => too_much = wanted,
                Counted::GaveUp => return None,
            }
        }
        best
    }

    fn counting_rows(&self, budget: &Budget) -> Rows {
        let mut constraints = self.constraints().clone();
        for rule in &mut constraints.rules {
            if let Rule::Survive(_, within) = rule {
                *within = None;
            }
        }
        // In a table each client reaches its own replicas, which is no matter of counting.
        if !self.scaled().lengths.is_complete() && !self.network().is_routed() {
            constraints
                .rules
                .retain(|rule| !matches!(rule, Rule::Survive(..)));
        }
        let mut rows = self.relaxed_to(constraints).rows(budget);
        if self.policy().waits_for_majority() {
            self.ask_for_majorities(&mut rows);
        }
        rows
    }

    /// Asks for more replicas outside each failure domain than in it.
    fn ask_for_majorities(&self, rows: &mut Rows) {
        if rows.min == rows.max {
            return self.add_majority_rows(rows.max, rows);
        }
        let network = self.network();
        for rule in &self.constraints().rules {
            let Rule::Survive(failure, _) = rule else {
                continue;
            };
            rows.count(3, usize::MAX);
            let Failure::Domain(name) = failure else {
                continue;
            };
            let domains = network
                .attribute(name)
                .into_iter()
                .flat_map(|it| it.groups(network.sites()));
            for inside in domains.take(MOST_LISTED / network.site_count()) {
                let outside = network
                    .sites()
                    .filter(|site| inside.binary_search(site).is_err());
                rows.add_signed(outside.collect(), inside, 1, i64::MAX);
            }
        }
    }
}

impl Rows {
    /// A set that keeps the rows and has room for `load`, if capacities are rounded up.
    fn with_room(&self, exact: &Loads, load: u128, budget: &Budget) -> Counted {
        let unit = load.div_ceil(LOAD_UNITS).max(1);
        let sites = || (0..self.role.len()).map(SiteId::new);
        let room = |site: SiteId| {
            (
                site,
                exact.capacity[site.index()].min(load).div_ceil(unit) as i64,
            )
        };
        let enough_room = Weighted {
            terms: Box::new(|| Box::new(sites().map(room))),
            low: load.div_ceil(unit) as i64,
            high: i64::MAX / 2,
        };
        let mut largest_first: Vec<SiteId> = sites().collect();
        largest_first.sort_by_key(|site| Reverse(exact.capacity[site.index()]));
        self.keeping_also(Some(enough_room), &largest_first, 0, budget)
    }
}
