//! Networks that are thin, or mostly trees.

use crate::SolveError;
use crate::search::{Outcome, Search, Task};

/// `--engine envelope`.
pub(crate) fn envelope(_task: &Task, _search: &Search) -> Result<Outcome, SolveError> {
    Err(SolveError::InvalidOptions(
        "the envelope engine is not available".into(),
    ))
}

/// Solves the instance through its thinness if that is predicted to be quicker than the general search.
pub(crate) fn attempt(_task: &Task, _search: &Search) -> Option<Outcome> {
    None
}
