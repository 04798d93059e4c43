//! Values of flags that a command defines for itself, read as the options of the same names are.

use std::str::FromStr;
use std::time::{Duration, Instant};

use replan::Options;
use replan_question::{QuestionError, Spec};

/// A number of seconds, or `none`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLimit(pub Option<Duration>);

impl TimeLimit {
    /// What is left of the limit if it began at `start`.
    pub fn left_since(self, start: Instant) -> Option<Duration> {
        self.0.map(|limit| limit.saturating_sub(start.elapsed()))
    }
}

impl FromStr for TimeLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(search_with("time_limit", text)?.time_limit))
    }
}

pub fn size(text: &str) -> Result<usize, String> {
    Ok(search_with("memory_limit", text)?
        .memory_limit
        .unwrap_or_default())
}

fn search_with(name: &str, text: &str) -> Result<Options, String> {
    match Spec::default()
        .with(name, [text])
        .and_then(|spec| spec.settings())
    {
        Ok(settings) => Ok(settings.search),
        Err(QuestionError::Value(_, cause)) => Err(cause),
        Err(error) => Err(error.to_string()),
    }
}
