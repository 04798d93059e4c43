//! Exit statuses, and the one place where an error becomes one.

use std::io;
use std::process::ExitCode;

use replan::SolveError;

use crate::context::Context;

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
        match status {
            Self::Infeasible => context.error(format_args!("infeasible: {error:#}")),
            _ => context.error(format_args!("{error:#}")),
        }
        status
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
