//! Rates of very different sizes: the label DP, pruned by the incumbent alone.
//!
//! Such rates defeat the floating-point steps that find the multipliers of branch and bound. But they
//! also make most choices cost more than the whole incumbent. With all multipliers zero, a choice's
//! reduced cost is its cost and the bound is zero, which is a valid shortlist in exact integers.

use replan_bounds::Model;
use replan_dp::{Verdict, solve_shortlist};
use replan_model::{Budget, Cost, Instance, ListedLabel, ListedLink, Shortlist, Stop};

use super::tuning::{PRUNED_DP_WORK, WIDE_SPREAD};
use crate::branch_and_bound;
use crate::search::{Effort, Job, Outcome, Search};

pub(super) fn has_wide_spread(model: &Model) -> bool {
    let demand = model
        .reads
        .iter()
        .zip(&model.writes)
        .map(|(reads, writes)| reads + writes);
    let rates = demand.chain([model.tree_rate]).filter(|&rate| rate > 0);
    (rates.clone().min().zip(rates.max())).is_some_and(|(least, most)| most / least >= WIDE_SPREAD)
}

pub(super) fn solve(job: &Job, instance: &Instance, search: &Search) -> Outcome {
    let estimate = branch_and_bound::solve(
        &Job {
            effort: Effort::Glance,
            ..*job
        },
        search,
    );
    let (Some(best), Some(Stop::HeuristicOnly)) = (&estimate.best, estimate.stopped) else {
        return estimate;
    };
    let _span = tracing::info_span!("pruned dp").entered();
    match below(best.cost, instance, &search.budget) {
        Ok(Verdict::Cheapest(found)) if found.cost < best.cost => Outcome::proven(Some(found)),
        Ok(Verdict::Cheapest(_) | Verdict::NothingCheaper) => Outcome::proven(estimate.best),
        Ok(Verdict::TooLarge) | Err(_) => estimate,
    }
}

/// Runs the label DP on every choice that costs less than `incumbent`.
fn below(incumbent: Cost, instance: &Instance, budget: &Budget) -> Result<Verdict, Stop> {
    let (graph, distances) = (instance.graph(), instance.metric.distances(budget)?);
    budget.check_memory(2 * graph.site_count().pow(2) * size_of::<ListedLabel>())?;
    let mut shortlist = Shortlist {
        slack: incumbent - 1,
        ..Shortlist::default()
    };
    for site in graph.sites() {
        for replica in graph.sites() {
            let distance = distances.distance(site, replica);
            shortlist.labels.push(ListedLabel {
                site,
                replica,
                reduced_cost: match site == replica {
                    true => instance.price[site.index()],
                    false => instance.demand[site.index()] * distance,
                },
            });
            shortlist.links.extend((site < replica).then(|| ListedLink {
                replicas: [site, replica],
                reduced_cost: instance.tree_rate * distance,
            }));
        }
    }
    solve_shortlist(instance, &shortlist, &mut { PRUNED_DP_WORK }, budget)
}

#[cfg(test)]
mod tests {
    use replan_model::testing::{exhaustive, random_instance};

    use super::*;

    #[test]
    fn it_finds_the_optimum_below_any_incumbent_and_nothing_below_the_optimum() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (sites, extra_links) = (rng.usize(1..=9), rng.usize(..9));
            let mut instance = random_instance(&mut rng, sites, extra_links);
            let mut inflate = |rate: &mut Cost| *rate *= [1, 1, 1000, 100_000_000][rng.usize(..4)];
            (instance.demand.iter_mut().chain([&mut instance.tree_rate])).for_each(&mut inflate);
            let Some(optimum) = exhaustive(&instance) else {
                continue;
            };
            let run = |incumbent| below(incumbent, &instance, &Budget::default()).unwrap();
            assert_eq!(run(optimum.cost), Verdict::NothingCheaper, "seed {seed}");
            for incumbent in [optimum.cost + 1, 2 * optimum.cost + 9] {
                let is_optimal =
                    matches!(run(incumbent), Verdict::Cheapest(it) if it.cost == optimum.cost);
                assert!(is_optimal, "seed {seed}");
            }
        }
    }
}
