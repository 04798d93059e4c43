//! Which placements are allowed.

use replan::Decimal;
use replan_question::Request;

use super::rules::RuleArgs;
use super::{spell, values};

/// The flags that constrain a placement.
#[derive(clap::Args)]
#[command(next_help_heading = "Constraints")]
pub struct ConstraintArgs {
    /// Keep at least K replicas
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    min: Option<usize>,
    /// Keep at most K replicas
    #[arg(long, value_name = "K", value_parser = values::count, allow_negative_numbers = true)]
    max: Option<usize>,
    /// Keep exactly K replicas
    #[arg(long, value_name = "K", value_parser = values::count, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["min", "max"])]
    exactly: Option<usize>,
    /// Sites that must hold a replica, separated by commas
    #[arg(long, value_name = "SITES")]
    require: Vec<String>,
    /// Sites that must not hold one
    #[arg(long, value_name = "SITES")]
    forbid: Vec<String>,
    /// How far a site that reads or writes may be from its replica
    #[arg(long, value_name = "D", value_parser = values::decimal, allow_negative_numbers = true)]
    #[arg(visible_alias = "max-latency")]
    max_distance: Option<Decimal>,
    #[command(flatten)]
    rules: RuleArgs,
}

impl ConstraintArgs {
    pub fn request(&self) -> Request {
        let mut request = Request::default();
        (request.min, request.max, request.exactly) = (self.min, self.max, self.exactly);
        request.require.clone_from(&self.require);
        request.forbid.clone_from(&self.forbid);
        request.max_distance = self.max_distance;
        request.rules = self.rules.uses();
        request.spell = Some(spell);
        request
    }
}
