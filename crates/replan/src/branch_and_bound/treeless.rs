//! A model whose write tree is too large to relax.
//!
//! Leaving the tree out gives a true bound. For placements, each replica pays instead for about the
//! length that one more adds to the tree, which each round takes from the last one's placement.

use replan_model::{Cost, Stop};

use super::tuning::TREELESS_ROUNDS;
use super::{Effort, Job};
use crate::Stage;
use crate::search::{Outcome, Search, cheaper};

pub(super) fn solve(job: &Job, search: &Search) -> Outcome {
    let (model, mut bare) = (job.model, job.model.clone());
    bare.tree_rate = 0;
    let (mut best, mut bound, mut charge) = (model.evaluate(job.start.to_vec()), 0, 0);
    let mut stop = match super::is_worth_a_tree(model.site_count(), search) {
        true => Stop::MemoryLimit,
        false => Stop::HeuristicOnly,
    };
    for round in 0..TREELESS_ROUNDS {
        let share = search
            .budget
            .share_of_time(1.0 / (TREELESS_ROUNDS - round + 1) as f64);
        let outcome = super::solve(
            &Job::new(&bare, Effort::Glance),
            &search.apart().within(share),
        );
        if round == 0 {
            bound = outcome.bound;
        }
        let Some(found) = outcome.best else {
            match outcome.stopped {
                None => return Outcome::proven(None),
                Some(_) => continue,
            }
        };
        let count = found.replicas.len() as Cost;
        let without_tree = found.cost - charge * count;
        let whole = model.evaluate(found.replicas);
        // A tree on k points of a plane grows as the root of k.
        let marginal =
            (whole.as_ref()).map_or(charge, |whole| (whole.cost - without_tree) / (2 * count));
        let next =
            marginal.min((replan_model::MAX_COST - model.dearest()) / model.site_count() as Cost);
        bare.price
            .iter_mut()
            .for_each(|price| *price += next - charge);
        (best, charge) = (cheaper(best, whole), next);
        if let Err(early) = search.report(
            Stage::LocalSearch,
            best.as_ref().map(|best| best.cost),
            bound,
        ) {
            stop = early;
            break;
        }
    }
    Outcome::stopped(best, bound, search.budget.check().err().unwrap_or(stop))
}
