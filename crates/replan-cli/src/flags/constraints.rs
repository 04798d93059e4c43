//! Which placements are allowed.

use replan_question::{Group, Request};

use super::keys::flags_of;
use super::plan::Stated;

/// The flags that constrain a placement.
pub struct ConstraintArgs(&'static Stated);

flags_of!(
    ConstraintArgs,
    "Constraints",
    [Group::Constraint],
    ConstraintArgs
);

impl ConstraintArgs {
    pub fn request(&self) -> Request {
        self.0.settings.request.clone()
    }
}
