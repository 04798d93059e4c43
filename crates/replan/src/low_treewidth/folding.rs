//! Folding the hanging trees, and giving what remains to the general search.

use replan_dp::{Kernel, solve_folded};
use replan_model::{Instance, Stop};

use crate::attempt::tuning::FOLD_FROM;
use crate::attempt::{Known, most_of};
use crate::search::{Outcome, Search, Task, cheaper};
use crate::{Stage, engine};

/// Why folding ended without a proof.
enum Unproven {
    /// The kernel stood for the whole instance, so there is nothing else to try.
    Final(Stop),
    Abandoned,
}

impl From<Stop> for Unproven {
    fn from(_: Stop) -> Self {
        Self::Abandoned
    }
}

/// Whether solving `kernel` beats solving `instance`. A limit on the count can take ten kernels, each
/// of which must be solved to the end.
fn pays(kernel: &Kernel, instance: &Instance, search: &Search) -> bool {
    let (small, large) = (kernel.instance().site_count(), instance.site_count());
    match (kernel.offset(), engine::fits_dense(instance, search)) {
        (Some(_), true) => 10 * small <= 9 * large,
        (Some(_), false) => true,
        (None, false) if !engine::may_be_proven(instance, search) => {
            engine::fits_dense(kernel.instance(), search)
        }
        (None, _) => 3 * small <= large,
    }
}

pub(crate) fn by_folding(task: &Task, search: &Search, known: &mut Known) -> Option<Outcome> {
    let (instance, graph) = (task.instance, task.instance.graph());
    if instance.site_count() < FOLD_FROM
        || graph.sites().all(|site| graph.neighbours(site).len() > 1)
    {
        return None;
    }
    let _span = tracing::info_span!("fold").entered();
    let budget = most_of(search, instance);
    budget.check().ok()?;
    let result = solve_folded(instance, &budget, |kernel| {
        tracing::debug!(
            sites = kernel.instance().site_count(),
            "folded the hanging trees"
        );
        if !pays(kernel, instance, search) {
            return Err(Unproven::Abandoned);
        }
        let inner = match kernel.offset() {
            Some(offset) => search.shifted(offset),
            None => search.apart().without_gap().within(budget.clone()),
        };
        let start = kernel.project(task.start);
        let outcome = engine::general(
            &Task {
                instance: kernel.instance(),
                start: &start,
                decomposition: None,
            },
            &inner,
        );
        let expanded = outcome.best.as_ref().and_then(|best| kernel.expand(best));
        known.best = cheaper(known.best.take(), expanded);
        known.bound = known.bound.max(kernel.lower_bound(outcome.bound));
        match (outcome.stopped, kernel.offset()) {
            (Some(stop), Some(_)) => Err(Unproven::Final(stop)),
            (Some(_), None) => Err(Unproven::Abandoned),
            (None, Some(_)) => Ok(outcome.best),
            (None, None) => {
                let cost = known.best.as_ref().map(|best| best.cost);
                let reported = search.report(Stage::Bounds, cost, known.bound);
                reported.map(|()| outcome.best).map_err(Unproven::Final)
            }
        }
    });
    match result {
        Ok(best) => Some(Outcome::proven(best)),
        Err(Unproven::Abandoned) => None,
        Err(Unproven::Final(stop)) => {
            let known = std::mem::take(known);
            // The fold may have forbidden a site of the starting placement.
            let best = cheaper(known.best, instance.evaluate(task.start.to_vec()));
            Some(match best {
                Some(_) => Outcome::stopped(best, known.bound, stop),
                None => Known { best, ..known }.improve(Outcome::fallback(task, search, stop)),
            })
        }
    }
}
