//! What one suite runs.

use crate::cases::Case;
use crate::solver::Solver;

/// A suite after the command line's filters.
pub struct Plan {
    pub name: String,
    pub title: String,
    /// Each case with its solvers; ratios are to the first.
    pub runs: Vec<(Case, Vec<Solver>)>,
    pub seconds: f64,
    /// What grows along the curves, if the cases lie on any.
    pub axis: &'static str,
    /// Mean ratios leave out the runs that are quicker than this.
    pub shortest_counted: f64,
    /// Whether its cases are drawn. The report then has the shares, and the files of the slowest are kept.
    pub is_drawn: bool,
}
