//! The most load that a replica serves.
//!
//! This is no row on the replicas alone, so engines take the capacities themselves. The one row here
//! is the number of replicas that the whole load needs.

use super::{Kind, Rule, Violation};
use crate::network::check_list;
use crate::{Budget, Decimal, Placement, Problem, ProblemError, Role, Rows};

pub(super) struct Capacity<'a>(pub &'a [Decimal]);

impl Kind for Capacity<'_> {
    fn validate(&self, problem: &Problem) -> Result<(), ProblemError> {
        let rules = problem.constraints().rules.iter();
        let lists = rules
            .filter(|rule| matches!(rule, Rule::Capacity(_)))
            .count();
        if lists > 1 {
            return Err(ProblemError::WrongCount("capacity for each site", lists, 1));
        }
        check_list("capacity", self.0, problem.network().site_count())?;
        let loads = problem.exact_loads();
        (loads.map(drop)).ok_or(ProblemError::TooManyDigits("loads and capacities"))
    }

    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        for (&site, load) in placement.replicas.iter().zip(placement.loads(problem)) {
            let capacity = self.0[site.index()];
            if load > capacity {
                broken.push(Violation::Overloaded(site, load, capacity));
            }
        }
    }

    fn rows(&self, problem: &Problem, rows: &mut Rows, _: &Budget) {
        let Some(exact) = problem.exact_loads() else {
            return;
        };
        let sites = (0..self.0.len()).filter(|&site| rows.role[site] != Role::Forbidden);
        let mut largest: Vec<u128> = sites.map(|site| exact.capacity[site]).collect();
        largest.sort_unstable_by(|a, b| b.cmp(a));
        let (mut left, mut largest) = (exact.load.iter().sum::<u128>(), largest.into_iter());
        let mut fewest = 0;
        while left > 0 {
            // Past the last site, one more stands for a number that is out of reach.
            left = largest.next().map_or(0, |most| left.saturating_sub(most));
            fewest += 1;
        }
        rows.count(fewest, usize::MAX);
    }
}
