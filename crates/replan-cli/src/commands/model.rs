//! `replan model`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use replan::wording::counted;
use replan_formats::{Program, ProgramFormat};
use replan_question::Purpose;

use crate::context::Context;
use crate::files::{check_outputs, write_whole};
use crate::flags::ConstraintArgs;
use crate::input::InputArgs;
use crate::status::Status;
use crate::watchdog::Watchdog;

const EXAMPLES: &str = "\
Examples:
  replan model links.csv --sites sites.csv --max 3 --output model.lp
  replan model links.csv --sites sites.csv --write-policy quorum --exactly 5 --output model.mps";

/// Write the question as a mixed-integer program, for another solver
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Model {
    /// The file to write: .lp or .mps
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    constraints: ConstraintArgs,
}

impl Model {
    pub fn run(&self, context: &Context) -> Result<Status> {
        let (format, paths) = (ProgramFormat::of_path(&self.output)?, self.input.paths());
        check_outputs(&[&self.output], &paths)?;
        let ask = || (self.input).ask(context, &self.constraints.request(), Purpose::Solve);
        let question = Watchdog::of_system(context).reading(&paths, ask)?;
        let program = Program::new(&question.problem)?;
        write_whole(&self.output, |out| program.write(out, format))?;
        let (variables, constraints) = (program.variable_count(), program.constraint_count());
        match context.json {
            true => context.print_json(&serde_json::json!({
                "variables": variables,
                "constraints": constraints,
                "assumptions": question.assumptions,
            }))?,
            false => context.print(|out| {
                let sizes = [
                    counted(variables, "variable"),
                    counted(constraints, "constraint"),
                ];
                writeln!(out, "Wrote {}.", sizes.join(" and "))
            })?,
        }
        Ok(Status::Success)
    }
}
