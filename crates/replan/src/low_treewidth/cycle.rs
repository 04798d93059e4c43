//! Networks with one long cycle and replicas far apart, on which the envelope DP's tables are large
//! and the bounds of branch and bound are weak.

use replan_dp::{OneCycle, predicted_ring_work, solve_ring};
use replan_model::{Budget, Halt, Instance, Meter, Stop};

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
    let on_ring = predicted_ring_work(instance);
    let ring_work = on_ring.unwrap_or(u64::MAX);
    let on_trees = trees.predicted_work(affordable.min(ring_work));
    tracing::debug!(on_trees, on_ring, affordable, "work on the cycle");
    let (_span, mut best) = (tracing::info_span!("cycle").entered(), None);
    // Ties can make the trees far slower than predicted, and do not affect the ring DP.
    let meter = &mut Meter::with_limit(budget, ring_work);
    let result = match on_trees.map(|_| trees.solve(&mut best, meter)) {
        Some(Err(Halt::TooLarge)) if on_ring.is_some() => solve_ring(instance, &mut best, budget),
        Some(result) => Halt::settle(result).map(drop),
        None if ring_work < affordable => solve_ring(instance, &mut best, budget),
        None => return None,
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
