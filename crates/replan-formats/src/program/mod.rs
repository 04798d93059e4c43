//! A problem as a mixed-integer program, for other solvers. `docs/program.md` has the formulation.

mod build;
mod linear;
mod write;

use std::io::{self, Write};
use std::path::Path;

use replan_graph::SiteId;
use replan_model::Problem;

use self::linear::Linear;

/// A program with more variables would take gigabytes, and no solver would finish it.
const MOST_VARIABLES: usize = 2_000_000;

/// The two formats that every solver reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProgramFormat {
    /// CPLEX's LP format.
    Lp,
    /// Free MPS.
    Mps,
}

impl ProgramFormat {
    /// The format that the ending of `path` names.
    pub fn of_path(path: &Path) -> Result<Self, ProgramError> {
        match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("lp") => Ok(Self::Lp),
            Some("mps") => Ok(Self::Mps),
            _ => Err(ProgramError::UnknownEnding(path.display().to_string())),
        }
    }
}

/// Why a program is not written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProgramError {
    /// This file's name tells no format.
    #[error("{0}: the name must end in .lp or .mps")]
    UnknownEnding(String),
    /// It could have this many variables.
    #[error(
        "the model could have {0} variables, and the most is {MOST_VARIABLES}; fewer candidates make it smaller"
    )]
    TooLarge(usize),
}

/// A mixed-integer program with the optimum of a [`Problem`], and a binary variable for each site.
///
/// ```
/// use replan_formats::{Program, ProgramFormat, ReadOptions, Source};
/// use replan_model::{Constraints, Problem, Rule};
///
/// let source = Source::from_bytes("links.csv", "from,to,length\noslo,bern,3\n");
/// let loaded = replan_formats::read(source, None, &ReadOptions::default())?;
/// let problem = Problem::new(&loaded.network, &loaded.workload, &Constraints::default().with(Rule::Max(1)))?;
/// let mut text = Vec::new();
/// Program::new(&problem)?.write(&mut text, ProgramFormat::Lp)?;
/// assert!(String::from_utf8(text)?.contains("most: + x_oslo + x_bern <= 1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Program(Linear);

impl Program {
    /// The program of `problem`, which need not have a placement. Nothing is solved.
    pub fn new(problem: &Problem) -> Result<Self, ProgramError> {
        match build::most_variables(problem) {
            count if count > MOST_VARIABLES => Err(ProgramError::TooLarge(count)),
            _ => Ok(Self(build::program(problem))),
        }
    }

    /// The name of the variable that is 1 if `site`, which must be in the network, holds a replica.
    pub fn variable_of(&self, site: SiteId) -> &str {
        &self.0.variables[site.index()].name
    }

    /// The number of its variables.
    pub fn variable_count(&self) -> usize {
        self.0.variables.len()
    }

    /// The number of its constraints.
    pub fn constraint_count(&self) -> usize {
        self.0.constraints.len()
    }

    /// Writes it in `format`, after comments that map the variables to the sites.
    pub fn write(&self, mut out: impl Write, format: ProgramFormat) -> io::Result<()> {
        match format {
            ProgramFormat::Lp => write::lp(&mut out, &self.0),
            ProgramFormat::Mps => write::mps(&mut out, &self.0),
        }
    }
}
