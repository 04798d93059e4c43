//! The record of one option.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

use super::Settings;

/// What an option is about, which decides the commands that take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// The network's file.
    Network,
    /// How to read it, even where only its links matter.
    File,
    /// The costs and the workload.
    Input,
    /// Which placements are allowed. An object of a catalogue can have each as a field.
    Constraint,
    /// What a search may spend.
    Limit,
    /// How to search.
    Search,
    /// What a placement is chosen for, where one placement is found.
    Objective,
    /// What `solve` adds to its answer.
    Solve,
    /// What `sweep` varies.
    Sweep,
    /// What one command asks beyond that. The command defines the flag.
    Task,
    /// Where one command writes. The command defines the flag, and a saved plan leaves it out.
    Output,
}

/// What an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Nothing as a flag, and `true` or `false` elsewhere.
    Switch,
    /// A text.
    Word,
    /// A text; it may be repeated.
    Words,
    /// Two columns, with a comma between them.
    Columns,
    /// A whole number.
    Count,
    /// An exact number.
    Number,
    /// A number that need not be exact.
    Real,
    /// An attribute of the sites or a number; it may be given once as each.
    Amount,
    /// A list of sites; it may be repeated.
    Sites,
    /// An attribute and a count; it may be repeated.
    PerValue,
    /// Lists of sites and a count; it may be repeated.
    Among,
    /// A file.
    Path,
    /// A file; it may be repeated.
    Paths,
    /// A file if there is one of this name, and otherwise a text.
    PathOrWord,
}

impl Shape {
    /// Whether an option may be used more than once.
    pub fn repeats(self) -> bool {
        use Shape::*;
        match self {
            Words | Amount | Sites | PerValue | Among | Paths => true,
            Switch | Word | Columns | Count | Number | Real | Path | PathOrWord => false,
        }
    }

    /// Whether each use ends in a count.
    pub fn takes_count(self) -> bool {
        matches!(self, Self::PerValue | Self::Among)
    }
}

/// The words of one use of an option.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub &'a [OsString]);

impl<'a> Words<'a> {
    pub fn texts(self) -> Result<Vec<String>, String> {
        let text = |word: &OsString| word.to_str().map(str::to_owned);
        let texts: Option<_> = self.0.iter().map(text).collect();
        texts.ok_or_else(|| "it is not Unicode".into())
    }

    pub fn path(self) -> Result<PathBuf, String> {
        match self.0 {
            [word] => Ok(word.into()),
            _ => Err("it takes one value".into()),
        }
    }

    pub fn text(self) -> Result<String, String> {
        self.path()?;
        Ok(self.texts()?.concat())
    }
}

type Setter = Box<dyn Fn(&mut Settings, Words<'_>) -> Result<(), String> + Send + Sync>;

/// One option: a flag of the command, a key of a plan and a keyword in Python.
#[non_exhaustive]
pub struct Key {
    /// Its name in `snake_case`, as Python and messages have it.
    pub name: &'static str,
    /// Its name as a flag, such as `--max-distance`. A plan's key is this without the dashes in front.
    pub flag: String,
    /// Another name as a plan's key.
    pub alias: Option<&'static str>,
    /// What it is about.
    pub group: Group,
    /// What it takes.
    pub shape: Shape,
    /// What the help calls its values, with spaces between them.
    pub value_names: &'static str,
    /// What it does, in a line.
    pub help: &'static str,
    /// Each word that it takes, with that word's other spellings; empty if it takes any.
    pub choices: Vec<(&'static str, &'static [&'static str])>,
    /// The options that cannot be given with it.
    pub excludes: &'static [&'static str],
    /// Whether a short help leaves it out.
    pub is_rare: bool,
    pub(super) set: Setter,
}

impl Key {
    /// Every option, in the order of the help.
    pub fn all() -> &'static [Self] {
        &super::keys::KEYS
    }

    /// The option of this name or alias, with `-` or `_` between its words.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.replace('_', "-");
        (Self::all().iter()).find(|key| key.in_plan() == name || key.alias == Some(&name))
    }

    /// Its name in a plan.
    pub fn in_plan(&self) -> &str {
        &self.flag[2..]
    }

    /// Says what is wrong with the `words` of one use, as far as that shows without a network.
    pub fn check(&self, words: &[OsString]) -> Result<(), String> {
        (self.set)(&mut Settings::default(), Words(words))
    }

    pub(super) fn new(
        group: Group,
        (name, value_names): (&'static str, &'static str),
        shape: Shape,
        help: &'static str,
        set: impl Fn(&mut Settings, Words<'_>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name,
            flag: format!("--{}", name.replace('_', "-")),
            alias: None,
            group,
            shape,
            value_names,
            help,
            choices: Vec::new(),
            excludes: &[],
            is_rare: false,
            set: Box::new(set),
        }
    }

    pub(super) fn rare(self) -> Self {
        Self {
            is_rare: true,
            ..self
        }
    }

    pub(super) fn excluding(self, excludes: &'static [&'static str]) -> Self {
        Self { excludes, ..self }
    }

    pub(super) fn or(self, alias: &'static str) -> Self {
        let alias = Some(alias);
        Self { alias, ..self }
    }

    pub(super) fn is_rival_of(&self, other: &Self) -> bool {
        self.excludes.contains(&other.name) || other.excludes.contains(&self.name)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
