//! The choice of engine for a connected instance.

use replan_model::{Instance, Role, Stop};
use replan_paths::DistanceMatrix;

use crate::branch_and_bound::{Effort, MATRIX_UP_TO, solve_instance};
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
        false if instance.tree_rate == 0 && sites <= LISTS_UP_TO && effort == Effort::Proof => {
            match sparse::then(task, effort, search) {
                listed if listed.stopped == Some(Stop::MemoryLimit) => {
                    listed.or(sparse::solve(task, search))
                }
                listed => listed,
            }
        }
        false => sparse::solve(task, search),
    }
}

/// Whether branch and bound can take the instance however few of its choices the bounds remove.
pub(crate) fn fits_dense(instance: &Instance, search: &Search) -> bool {
    let sites = instance.site_count();
    let bytes = || {
        let pairs = (sites - instance.sites_with(Role::Forbidden).count()) * (sites + 16);
        let per_pair = if instance.tree_rate > 0 {
            replan_bounds::Dense::BYTES_PER_PAIR
        } else {
            LIST_BYTES_PER_PAIR
        };
        DistanceMatrix::bytes_for(sites) + pairs * per_pair
    };
    sites <= MATRIX_UP_TO && search.budget.check_memory(bytes()).is_ok()
}
