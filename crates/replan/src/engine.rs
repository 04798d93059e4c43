//! The choice of engine for a connected instance.

use replan_bounds::Dense;
use replan_model::{Instance, Role, Stop};
use replan_paths::DistanceMatrix;

use crate::branch_and_bound::{Effort, MATRIX_UP_TO, is_worth_a_tree, solve_instance};
use crate::search::{Outcome, Search, Task};
use crate::{Engine, SolveError, dp_alone, low_treewidth, shortcuts, sparse};

/// From this many sites the bounds on all pairs take seconds to show anything, so the sparse ones go first.
const HEAD_START_FROM: usize = 1200;
/// Without writes, branch and bound needs no matrix, and lists its assignments in time up to this size.
const LISTS_UP_TO: usize = 50_000;
/// What the lists hold for each pair of a candidate and a site, if they need all.
const LIST_BYTES_PER_PAIR: usize = 40;

pub(crate) fn run(task: &Task, engine: Engine, search: &Search) -> Result<Outcome, SolveError> {
    Ok(match engine {
        Engine::Dp | Engine::Paper => dp_alone::solve(task, engine, search),
        Engine::Envelope => low_treewidth::envelope_alone(task, search)?,
        Engine::Heuristic => heuristic(task, search),
        Engine::Auto => (search
            .techniques
            .shortcuts
            .then(|| shortcuts::attempt(task, search))
            .flatten())
        .unwrap_or_else(|| general(task, search)),
    })
}

/// Solves an instance without relying on its width.
pub(crate) fn general(task: &Task, search: &Search) -> Outcome {
    by_size(task, Effort::Proof, search)
}

/// Local search and a quick lower bound.
pub(crate) fn heuristic(task: &Task, search: &Search) -> Outcome {
    by_size(task, Effort::Glance, search)
}

/// Runs branch and bound if the instance fits it, and the sparse search if that helps or nothing else can.
fn by_size(task: &Task, effort: Effort, search: &Search) -> Outcome {
    let (instance, sites) = (task.instance, task.instance.site_count());
    match fits_dense(instance, search) {
        true if sites >= HEAD_START_FROM => sparse::then(task, effort, search),
        true => solve_instance(task, effort, search),
        false if may_be_proven(instance, search) && effort == Effort::Proof => {
            match sparse::then(task, effort, search) {
                short if short.stopped == Some(Stop::MemoryLimit) => {
                    short.or(sparse::solve(task, false, search))
                }
                outcome => outcome,
            }
        }
        false => {
            // Nothing else can use the time. Without a limit on it, the run would never end.
            let persists =
                effort == Effort::Proof && sites > MATRIX_UP_TO && search.budget.deadline.is_some();
            let mut outcome = sparse::solve(task, persists, search);
            // With more memory, branch and bound would have taken the network.
            let lacks_memory = sites <= MATRIX_UP_TO
                || (effort == Effort::Proof
                    && instance.tree_rate > 0
                    && is_worth_a_tree(sites, search));
            if lacks_memory && outcome.stopped == Some(Stop::HeuristicOnly) {
                outcome.stopped = Some(Stop::MemoryLimit);
            }
            outcome
        }
    }
}

/// Whether branch and bound is worth starting, however long it may take.
pub(crate) fn may_be_proven(instance: &Instance, search: &Search) -> bool {
    match instance.tree_rate {
        0 => instance.site_count() <= LISTS_UP_TO,
        _ => is_worth_a_tree(instance.site_count(), search) && has_memory(instance, search),
    }
}

/// Whether branch and bound can take the instance, and is likely to be quick.
pub(crate) fn fits_dense(instance: &Instance, search: &Search) -> bool {
    instance.site_count() <= MATRIX_UP_TO && has_memory(instance, search)
}

fn has_memory(instance: &Instance, search: &Search) -> bool {
    let sites = instance.site_count();
    let candidates = sites - instance.sites_with(Role::Forbidden).count();
    let bytes = match instance.tree_rate {
        0 => DistanceMatrix::bytes_for(sites) + candidates * (sites + 16) * LIST_BYTES_PER_PAIR,
        _ => Dense::bytes_on_graph(candidates, sites),
    };
    search.budget.check_memory(bytes).is_ok()
}
