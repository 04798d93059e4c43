//! The cheapest few placements.
//!
//! Each search finds the cheapest set S that is not ruled out, and then rules out S and the sets that
//! differ from it in one site. Those with one more cost no less than S, so that one is needless; those
//! with one fewer are priced at once.
//!
//! Where writes are direct or absent and no rule ties the replicas' worth together, a replica saves
//! less the more others there are. A superset of S that costs no less then has a replica that saves
//! nothing, so all supersets go.

use replan::{Decimal, Options, Placement, Problem, Rule, Solution, SolveError, WritePolicy};
use replan_model::Budget;

use crate::ask::{self, allowed};

/// Up to `count` of the cheapest placements without a needless replica, in order, of which `best` is
/// the first. A replica is needless if the others keep every rule and cost no more.
///
/// Each is optimal if it is proven that no other belongs before it. The limits of `options` are for
/// all searches together. If they end first, the list may be short.
///
/// # Errors
///
/// If `options` do not suit the problem.
pub fn alternatives(
    problem: &Problem,
    best: &Solution,
    count: usize,
    options: &Options,
) -> Result<Alternatives, SolveError> {
    let (_span, budget) = (
        tracing::info_span!("alternatives").entered(),
        ask::budget(options),
    );
    let (mut rules, mut last) = (problem.constraints().clone(), best.clone());
    let mut others: Vec<Placement> = Vec::new();
    // No set that is not listed costs less than the bound, and once the search is in doubt it stays so.
    let (mut bound, mut stopped) = (Some(best.lower_bound), best.stopped);
    loop {
        let found = &last.placement;
        // What is dearer than a full list's last is not worth a closer look.
        let dearest = others
            .last()
            .filter(|_| others.len() + 1 >= count)
            .map(|it| it.cost.total);
        let fewer = without_one(problem, found, dearest, &budget);
        others.extend(
            fewer
                .filter(|it| !has_needless(problem, it, &budget))
                .take(count),
        );
        others.extend((!has_needless(problem, found, &budget)).then(|| found.clone()));
        others.retain(|it| it.replicas != best.placement.replicas);
        others.sort_by(|a, b| (a.cost.total, &a.replicas).cmp(&(b.cost.total, &b.replicas)));
        others.dedup_by(|a, b| a.replicas == b.replicas);
        others.truncate(count.saturating_sub(1));
        if let Err(stop) = budget.check() {
            // This round may have passed over sets of any cost.
            (bound, stopped) = (Some(best.lower_bound), stopped.or(Some(stop)));
            break;
        }
        if others.len() + 1 >= count
            && others
                .last()
                .is_none_or(|it| it.cost.total <= found.cost.total)
        {
            break;
        }
        rules = rules.with(Rule::Differs(found.replicas.clone().into(), 2));
        if savings_diminish(problem) {
            rules = rules.with(Rule::MaxIn(
                found.replicas.clone().into(),
                found.replicas.len() - 1,
            ));
        }
        let own = budget.share_of_time(0.5);
        let next = ask::within(options, &own, &found.replicas);
        match ask::cheapest(&problem.relaxed_to(rules.clone()), next) {
            Ok(Some(next)) => last = next,
            Ok(None) => {
                bound = bound.filter(|_| stopped.is_some());
                break;
            }
            Err(SolveError::Stopped(stop)) => {
                stopped = stopped.or(Some(stop));
                break;
            }
            Err(error) => return Err(error),
        }
        if stopped.is_none() {
            (bound, stopped) = (Some(last.lower_bound), last.stopped);
        }
    }
    let ranked = others.into_iter().map(|placement| {
        let (mut solution, total) = (best.clone(), placement.cost.total);
        solution.lower_bound = bound.map_or(total, |bound| bound.min(total));
        solution.stopped = best
            .stopped
            .or(stopped.filter(|_| solution.lower_bound < total));
        solution.rounding_error = problem.rounding_error(total).or(best.rounding_error);
        solution.placement = placement;
        solution
    });
    let mut solutions = Vec::from_iter([best.clone()].into_iter().chain(ranked));
    // A search that was cut short may have missed what a later one found.
    solutions.sort_by_key(|it| it.placement.cost.total);
    let stopped = stopped.filter(|_| solutions.len() < count);
    Ok(Alternatives { solutions, stopped })
}

/// What [`alternatives`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alternatives {
    /// The cheapest first.
    pub solutions: Vec<Solution>,
    /// If there are fewer than were wanted, and there may be more: why the search ended.
    pub stopped: Option<replan::Stop>,
}

/// The allowed placements that lack one replica of `placement`, the cheapest first, while they cost
/// about `most` or less.
fn without_one<'a>(
    problem: &'a Problem,
    placement: &'a Placement,
    most: Option<Decimal>,
    budget: &'a Budget,
) -> impl Iterator<Item = Placement> + 'a {
    let replicas = &placement.replicas;
    let losses = (replicas.len() > problem.constraints().min)
        .then(|| problem.costs_without_each(placement, budget));
    let losses = losses.iter().flat_map(|it| it.iter().zip(0..));
    let mut known = Vec::from_iter(losses.filter_map(|(cost, at)| Some((cost.ok()?, at))));
    // Losses are added up in another order than prices, so their last digits may differ.
    known.retain(|it| most.is_none_or(|most| it.0.to_f64() <= most.to_f64() * (1.0 + 1e-12)));
    known.sort_unstable();
    let positions = known
        .into_iter()
        .map(|it| it.1)
        .take_while(|_| budget.check().is_ok());
    positions.filter_map(move |at: usize| {
        allowed(problem, &[&replicas[..at], &replicas[at + 1..]].concat())
    })
}

/// Once the budget has ended it cannot be ruled out.
fn has_needless(problem: &Problem, placement: &Placement, budget: &Budget) -> bool {
    let total = placement.cost.total;
    without_one(problem, placement, Some(total), budget).any(|fewer| fewer.cost.total <= total)
        || budget.check().is_err()
}

/// Whether the cost is supermodular, and every set between two allowed ones is allowed.
fn savings_diminish(problem: &Problem) -> bool {
    let is_direct = problem.policy() == WritePolicy::Direct
        || problem.clients().all(|site| problem.writes(site).is_zero());
    is_direct && !problem.needs_majority() && problem.most_far_reads().is_none()
}
