//! One module for each command.

mod batch;
mod completions;
mod cost;
mod decompose;
mod inspect;
mod man;
mod model;
mod pack;
mod prepare;
mod solve;
mod sweep;
mod validate;

use anyhow::Result;

use crate::context::Context;
use crate::status::Status;

#[derive(clap::Subcommand)]
pub enum Command {
    Solve(solve::Solve),
    Cost(cost::Cost),
    Sweep(sweep::Sweep),
    Model(model::Model),
    Inspect(inspect::Inspect),
    Batch(batch::Batch),
    Pack(pack::Pack),
    Prepare(prepare::Prepare),
    Decompose(decompose::Decompose),
    Validate(validate::Validate),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    /// An error ends the process with its message and, unless `Status::report` knows better, status 2.
    pub fn run(&self, context: &Context) -> Result<Status> {
        match self {
            Self::Solve(command) => command.run(context),
            Self::Cost(command) => command.run(context),
            Self::Sweep(command) => command.run(context),
            Self::Model(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            Self::Batch(command) => command.run(context),
            Self::Pack(command) => command.run(context),
            Self::Prepare(command) => command.run(context),
            Self::Decompose(command) => command.run(context),
            Self::Validate(command) => command.run(context),
            Self::Completions(command) => command.run(context),
            Self::Man(command) => command.run(context),
        }
    }
}
