//! Folding the hanging trees, and giving what remains a plan of its own.

use replan_bounds::Model;
use replan_dp::{Kernel, solve_folded};
use replan_model::{Instance, Stop};

use super::{fits_tree, is_small};
use crate::Stage;
use crate::search::{Job, Outcome, Search};

/// Whether solving `kernel`, whose model is `small`, beats solving the whole. A limit on the count can
/// take ten kernels, each of which must be solved to the end.
fn pays(kernel: &Kernel, small: &Model, whole: &Model, search: &Search) -> bool {
    match kernel.offset() {
        Some(_) => 10 * small.site_count() <= 9 * whole.site_count() || !is_small(whole, search),
        None if !fits_tree(whole, search) => is_small(small, search),
        None => 3 * small.site_count() <= whole.site_count(),
    }
}

pub(super) fn solve(job: &Job, instance: &Instance, search: &Search) -> Outcome {
    let (graph, mut known) = (instance.graph(), Outcome::nothing());
    if graph.sites().all(|site| graph.neighbours(site).len() > 1) {
        return known;
    }
    let _span = tracing::info_span!("fold").entered();
    let result = solve_folded(instance, &search.budget, |kernel| {
        let (model, start) = (&Model::from(kernel.instance()), &kernel.project(job.start));
        tracing::debug!(sites = model.site_count(), "folded the hanging trees");
        if !pays(kernel, model, job.model, search) {
            return Err(Stop::HeuristicOnly);
        }
        let mut inner = match kernel.offset() {
            Some(offset) => search.shifted(offset),
            None => search.apart().with_gap(0.0),
        };
        inner.techniques.folding = false;
        let outcome = super::solve(
            &Job {
                start,
                ..Job::new(model, job.effort)
            },
            &inner,
        )
        .or(Err(Stop::HeuristicOnly))?;
        let expanded = outcome.best.as_ref().and_then(|best| kernel.expand(best));
        known.best = crate::search::cheaper(known.best.take(), expanded);
        known.bound = known.bound.max(kernel.lower_bound(outcome.bound));
        outcome.stopped.map_or(Ok(()), Err)?;
        if kernel.offset().is_none() {
            search.report(
                Stage::Bounds,
                known.best.as_ref().map(|best| best.cost),
                known.bound,
            )?;
        }
        Ok(outcome.best)
    });
    result.map_or_else(
        |stop| Outcome::stopped(known.best, known.bound, stop),
        Outcome::proven,
    )
}
