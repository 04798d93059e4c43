//! The libraries' errors as the package's exceptions.

use pyo3::{PyErr, import_exception};
use replan::SolveError;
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
