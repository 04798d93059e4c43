//! Networks with one long cycle and replicas far apart, on which the envelope DP's tables are large
//! and the bounds of branch and bound are weak.

use replan_dp::{OneCycle, Ring};
use replan_model::{Budget, Instance, Stop};

use crate::attempt::Known;
use crate::attempt::tuning::LONG_CYCLE;
use crate::search::Outcome;

/// Solves the instance by the ring DP or on its spanning trees, whichever is predicted to be
/// quicker, if that takes less work than `affordable`.
pub(super) fn by_cycle(
    instance: &Instance,
    affordable: u64,
    budget: &Budget,
    known: &mut Known,
) -> Option<Outcome> {
    let trees = OneCycle::new(instance).filter(|it| it.cycle_length() >= LONG_CYCLE)?;
    let (ring, on_trees) = (Ring::new(instance), trees.predicted_work());
    let on_ring = ring.as_ref().map_or(u64::MAX, Ring::predicted_work);
    tracing::debug!(on_trees, on_ring, affordable, "work on the cycle");
    if on_trees.min(on_ring) >= affordable {
        return None;
    }
    let (_span, mut best) = (tracing::info_span!("cycle").entered(), None);
    let result = match ring.filter(|_| on_ring <= on_trees) {
        Some(ring) => ring.solve(&mut best, budget),
        None => trees.solve(&mut best, budget),
    };
    if let Err(stop) = result {
        known.best = best.and_then(|best| instance.evaluate(best.replicas));
        known.lacked_memory = stop == Stop::MemoryLimit;
        return None;
    }
    Some(Outcome {
        width: Some(2),
        ..Outcome::proven(best)
    })
}
