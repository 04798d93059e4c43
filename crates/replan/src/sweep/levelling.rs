//! Where to end a sweep whose cheapest placement, a replica nearly everywhere, is no advice.

use replan_model::{Decimal, Problem};

use super::Sweep;

/// The further replicas that must each save little. Savings need not shrink from count to count.
const LOOK_AHEAD: usize = 2;

pub(super) fn replicas_are_free(problem: &Problem) -> bool {
    let is_free = |site| problem.storage(site).is_zero() && problem.migration(site).is_zero();
    let forbidden = &problem.constraints().forbidden;
    (problem.network().sites()).all(|site| is_free(site) || forbidden.binary_search(&site).is_ok())
}

/// Whether writes are too few to hold back free replicas, of which the best placement has `cheapest`.
pub(super) fn cost_only_falls(problem: &Problem, cheapest: usize) -> bool {
    let network = problem.network();
    let candidates = network
        .candidates()
        .map_or(network.site_count(), <[_]>::len);
    problem.clients().all(|site| problem.writes(site).is_zero())
        || 2 * cheapest > candidates.min(problem.clients().count())
}

/// Given the `costs` of consecutive counts: the position of the first after which replicas save
/// little, and what the next one saves. `is_whole` says that no further costs will follow.
pub(super) fn level(costs: &[Option<Decimal>], is_whole: bool) -> Option<(usize, Decimal)> {
    let little = *costs.iter().flatten().next()? * Decimal::new(Sweep::LITTLE_PERCENT, -2);
    let saving = |pair: &[Option<Decimal>]| Some(pair[0]?.saturating_sub(pair[1]?));
    let savings: Vec<_> = costs.windows(2).map(saving).collect();
    (0..savings.len()).find_map(|at| {
        let next = (savings.get(at..at + LOOK_AHEAD)).or(is_whole.then(|| &savings[at..]))?;
        let is_level = (next.iter()).all(|saving| saving.is_some_and(|it| it < little));
        Some((at, next[0].filter(|_| is_level)?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_small_saving_or_a_missing_count_is_no_level() {
        let costs = [0, 1000, 995, 700, 0, 600, 591, 590];
        let costs = costs.map(|cost: u64| (cost > 0).then(|| cost.into()));
        assert_eq!(level(&costs, false), Some((5, 9.into())));
        assert_eq!(level(&costs[..7], false), None);
        assert_eq!(level(&costs[..7], true), Some((5, 9.into())));
    }
}
