//! Exit statuses, and the one place where an error becomes one.

use std::io;
use std::process::ExitCode;

use replan::SolveError;
use replan_question::QuestionError;
use replan_question::batch::Verdict;

use crate::context::Context;
use crate::flags::spell;

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// A placement was found, proven or not.
    Success = 0,
    /// No placement exists.
    Infeasible = 1,
    /// Bad input or usage.
    BadInput = 2,
    /// A limit was hit before any placement was found.
    LimitHit = 3,
    /// An answer failed its check, which is a bug (`EX_SOFTWARE`).
    Internal = 70,
}

impl Status {
    /// Prints `error`, unless it only says that the reader of the output has gone.
    pub fn report(error: &anyhow::Error, context: &Context) -> Self {
        let closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
        if (error.chain()).any(|cause| cause.downcast_ref().is_some_and(closed)) {
            return Self::Success;
        }
        let status = (error.downcast_ref::<SolveError>()).map_or(Self::BadInput, Self::from);
        let message = Vec::from_iter(error.chain().map(with_flags)).join(": ");
        match status {
            Self::Infeasible => context.error(format_args!("infeasible: {message}")),
            _ => context.error(message),
        }
        status
    }
}

/// A library's message, with flags in place of its fields.
fn with_flags(cause: &(dyn std::error::Error + 'static)) -> String {
    let of_file = cause.downcast_ref::<replan_formats::Error>();
    let of_question = || {
        cause
            .downcast_ref::<QuestionError>()
            .map(|it| it.describe(spell))
    };
    (of_file.map(|it| it.describe(spell)).or_else(of_question)).unwrap_or_else(|| cause.to_string())
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Optimal | Verdict::Feasible => Self::Success,
            Verdict::Infeasible => Self::Infeasible,
            Verdict::Unknown => Self::LimitHit,
            _ => Self::BadInput,
        }
    }
}

impl From<&SolveError> for Status {
    fn from(error: &SolveError) -> Self {
        match error {
            SolveError::Infeasible(_) => Self::Infeasible,
            SolveError::Stopped(_) => Self::LimitHit,
            SolveError::Internal(_) => Self::Internal,
            _ => Self::BadInput,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}
