//! The choice of engine for a connected instance.

use replan_bounds::Relaxation;
use replan_model::Instance;
use replan_paths::DistanceMatrix;

use crate::search::{Outcome, Search, Task};
use crate::{Engine, SolveError, dp_alone, low_treewidth, shortcuts, sparse, tuned};

/// Past this many sites the dense bounds cannot finish a round in useful time.
const DENSE_UP_TO: usize = 3500;
/// From this many sites the dense bounds take seconds to show anything, so the sparse ones go first.
const HEAD_START_FROM: usize = 1200;

pub(crate) fn run(task: &Task, engine: Engine, search: &Search) -> Result<Outcome, SolveError> {
    Ok(match engine {
        Engine::Dp | Engine::Paper => dp_alone::solve(task, engine, search),
        Engine::Envelope => low_treewidth::envelope_alone(task, search)?,
        Engine::Heuristic => heuristic(task, search),
        Engine::Auto => match search
            .rules
            .thin
            .then(|| shortcuts::attempt(task, search))
            .flatten()
        {
            Some(outcome) => outcome,
            None => general(task, search),
        },
    })
}

/// Solves an instance without relying on its width.
pub(crate) fn general(task: &Task, search: &Search) -> Outcome {
    by_size(task, search, tuned::solve)
}

/// Local search and a quick lower bound.
pub(crate) fn heuristic(task: &Task, search: &Search) -> Outcome {
    by_size(task, search, tuned::estimate)
}

/// Runs `dense` if the instance fits it, and the sparse search if that helps or nothing else can.
fn by_size(task: &Task, search: &Search, dense: fn(&Task, &Search) -> Outcome) -> Outcome {
    match fits_dense(task.instance, search) {
        true if task.instance.site_count() >= HEAD_START_FROM => sparse::then(task, search, dense),
        true => dense(task, search),
        false => sparse::solve(task, search),
    }
}

/// Whether the tuned search can take the instance.
pub(crate) fn fits_dense(instance: &Instance, search: &Search) -> bool {
    let bytes = DistanceMatrix::bytes_for(instance.site_count())
        .saturating_add(Relaxation::bytes_for(instance));
    instance.site_count() <= DENSE_UP_TO && search.budget.check_memory(bytes).is_ok()
}
