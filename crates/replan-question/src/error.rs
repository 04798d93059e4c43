//! Why a request makes no question.

use std::fmt;
use std::path::PathBuf;

use replan::{InvalidDecomposition, ProblemError};
use replan_formats::{Assumption, RuleError, SitesError};

/// Why a [`Request`](crate::Request) and a network make no question.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QuestionError {
    /// A file was refused.
    Read(replan_formats::Error),
    /// No workbook takes the sheet of this name; they have these.
    Sheet(String, Vec<String>),
    /// The option of this name has a list that does not name sites.
    Sites(&'static str, SitesError),
    /// A rule is wrong.
    Rule(RuleError),
    /// `exactly` is given beside `min` or `max`.
    TwoCounts,
    /// `min`, given first, is above `max`.
    MinAboveMax(usize, usize),
    /// So many sites are required, but the option of this name allows only so many replicas.
    TooManyRequired(usize, &'static str, usize),
    /// The network, the workload and the rules do not fit together.
    Problem(ProblemError),
    /// The decomposition is not one of the network.
    Decomposition(InvalidDecomposition),
    /// This plan is wrong, perhaps in this line, for this reason.
    Plan(PathBuf, Option<usize>, String),
    /// No option has this name.
    UnknownOption(String),
    /// The value of the option of this name is wrong, for this reason.
    Value(&'static str, String),
    /// The option of this name is given with one of these, which it excludes.
    Excluded(&'static str, &'static [&'static str]),
    /// No network is given.
    NoNetwork,
    /// Two files are standard input.
    SharedInput,
    /// A strict reading would have to make these guesses.
    Guessed(Vec<Assumption>),
}

/// How messages name an option unless a front end has its own way.
pub(crate) fn as_field(name: &str) -> String {
    format!("`{name}`")
}

impl QuestionError {
    /// The message, with the options that would mend it. `spell` turns an option's name, such as
    /// `max_distance`, into the one that the reader knows it by.
    pub fn describe(&self, spell: impl Fn(&str) -> String) -> String {
        let [min, max, exactly, require, forbid] =
            ["min", "max", "exactly", "require", "forbid"].map(&spell);
        match self {
            Self::Read(error) => error.describe(spell),
            Self::Sheet(name, seen) if seen.is_empty() => {
                format!("{} {name:?}: no input is an .xlsx workbook", spell("sheet"))
            }
            Self::Sheet(name, seen) => format!(
                "{} {name:?} is left over: each workbook takes one of its own sheets, which are {seen:?}",
                spell("sheet")
            ),
            Self::Sites(option, cause) => format!("{}: {cause}", spell(option)),
            Self::Rule(error) => error.describe(spell),
            Self::TwoCounts => format!("{exactly} cannot be given with {min} or {max}"),
            Self::MinAboveMax(low, high) => format!("{min} {low} is above {max} {high}"),
            Self::TooManyRequired(count, option, most) => {
                format!(
                    "{require} names {count} sites, but {} is {most}",
                    spell(option)
                )
            }
            Self::Decomposition(error) => error.to_string(),
            Self::Plan(path, Some(line), cause) => {
                format!("{}, line {line}: {cause}", path.display())
            }
            Self::Plan(path, None, cause) => format!("{}: {cause}", path.display()),
            Self::UnknownOption(name) => crate::spec::unknown(name),
            Self::Value(option, cause) => format!("{}: {cause}", spell(option)),
            Self::Excluded(option, others) => {
                let others = Vec::from_iter(others.iter().map(|other| spell(other)));
                format!(
                    "{} cannot be given with {}",
                    spell(option),
                    others.join(" or ")
                )
            }
            Self::NoNetwork => "no network is given".into(),
            Self::SharedInput => "only one of the files can be standard input".into(),
            Self::Guessed(assumptions) => {
                let notes = assumptions
                    .iter()
                    .map(|it| format!("({})", it.describe(&spell)));
                let guesses = assumptions.iter().flat_map(|it| &it.guesses);
                let options = guesses.map(|guess| match guess.value.as_str() {
                    "true" => spell(guess.option),
                    value => format!("{} {value:?}", spell(guess.option)),
                });
                format!(
                    "{} refuses to guess {}; to agree, give {}",
                    spell("strict"),
                    Vec::from_iter(notes).join(" and "),
                    Vec::from_iter(options).join(" and ")
                )
            }
            Self::Problem(error) => match error {
                ProblemError::RequiredAndForbidden(_) => {
                    format!("{error}: see {require} and {forbid}")
                }
                ProblemError::QuorumWithoutMax => format!("{error}; give {exactly} or {max}"),
                ProblemError::NeedsDirectWrites => {
                    format!("{error}; give {} direct", spell("write_policy"))
                }
                ProblemError::MissingValue(..) => {
                    format!(
                        "{error}; give it one, or see {} and {forbid}",
                        spell("candidates")
                    )
                }
                _ => error.to_string(),
            },
        }
    }
}

impl fmt::Display for QuestionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) => error.fmt(f),
            _ => f.write_str(&self.describe(as_field)),
        }
    }
}

impl std::error::Error for QuestionError {}

impl From<replan_formats::Error> for QuestionError {
    fn from(error: replan_formats::Error) -> Self {
        Self::Read(error)
    }
}

impl From<RuleError> for QuestionError {
    fn from(error: RuleError) -> Self {
        Self::Rule(error)
    }
}

impl From<ProblemError> for QuestionError {
    fn from(error: ProblemError) -> Self {
        Self::Problem(error)
    }
}
