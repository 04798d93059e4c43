//! The write policy, as exports state it and readers take it back.

use replan_model::WritePolicy;

use crate::Error;
use crate::text::Text;
use crate::wording::quoted;

/// The attribute of a whole network that holds it.
pub(crate) const KEY: &str = "write_policy";

/// The policy that is called `given`.
pub(crate) fn named(given: &str) -> Result<WritePolicy, String> {
    let found = (WritePolicy::ALL.iter().copied()).find(|it| it.name().eq_ignore_ascii_case(given));
    found.ok_or_else(|| {
        format!(
            "{}, which is none of {}",
            quoted(given),
            Vec::from_iter(WritePolicy::ALL.iter().map(|it| it.name())).join(", ")
        )
    })
}

/// The policy that the file calls `given` at the place `at`.
pub(crate) fn parse(text: Text<'_>, given: &str, at: usize) -> Result<WritePolicy, Error> {
    named(given).map_err(|why| text.invalid(at, format!("{KEY} is {why}")))
}
