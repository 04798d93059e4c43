//! The libraries' errors as the package's exceptions.

use pyo3::{PyErr, import_exception};
use replan::{Decision, Infeasibility, Options, Problem, SolveError};
use replan_question::QuestionError;

import_exception!(replan._errors, InputError);
import_exception!(replan._errors, InfeasibleError);
import_exception!(replan._errors, LimitError);
import_exception!(replan._errors, InternalError);

/// An option as messages name a keyword.
pub fn spell(name: &str) -> String {
    format!("`{name}`")
}

pub fn bad_input(error: impl Into<QuestionError>) -> PyErr {
    InputError::new_err(error.into().describe(spell))
}

pub fn no_placement(error: SolveError) -> PyErr {
    let message = error.to_string();
    match error {
        SolveError::Infeasible(_) => InfeasibleError::new_err(message),
        SolveError::Stopped(_) => LimitError::new_err(message),
        SolveError::Internal(_) => InternalError::new_err(message),
        _ => InputError::new_err(message),
    }
}

/// As [`no_placement`], with the fields of the conflict if `problem` is infeasible. A search gives its
/// reason only in words, so the problem is decided once more, within `options`.
pub fn with_conflict(error: SolveError, problem: &Problem, options: &Options) -> PyErr {
    let SolveError::Infeasible(message) = &error else {
        return no_placement(error);
    };
    let Ok(Decision::Infeasible(reason)) = replan::decide(problem, options) else {
        return no_placement(error);
    };
    let (network, mut conflict) = (problem.network(), replan::Conflict::default());
    let mut sites = Vec::new();
    match reason {
        Infeasibility::Conflict(found) => conflict = *found,
        Infeasibility::WritesCrossComponents(_, apart) => sites.extend(apart),
        Infeasibility::TooFewCandidates(count, _) => conflict.most_replicas = Some(count),
        Infeasibility::TooManyNeeded(required, others) => {
            conflict.fewest_replicas = Some(required + others)
        }
        Infeasibility::Unservable(site) | Infeasibility::TooFar(site, ..) => sites.push(site),
        _ => {}
    }
    let shortfall = conflict.shortfall.map(|(shortfall, _)| {
        sites.extend(shortfall.sites);
        shortfall.amount.to_f64()
    });
    let rules = conflict
        .rules
        .iter()
        .map(|rule| rule.describe(network.names(), str::to_owned));
    InfeasibleError::new_err((
        message.clone(),
        Vec::from_iter(rules),
        conflict.fewest_replicas,
        conflict.most_replicas,
        conflict.least_distance.map(|distance| distance.to_f64()),
        (conflict.even_with_all).map(|fault| fault.describe(network.names())),
        shortfall,
        Vec::from_iter(
            sites
                .iter()
                .map(|&site| network.names().id(site).to_owned()),
        ),
    ))
}
