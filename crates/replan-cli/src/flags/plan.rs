//! The command line and its plan, as one set of options.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;
use clap::{Arg, ArgMatches, Command};
use replan_question::{Group, Key, QuestionError, Settings, Spec};

use super::{keys, spell};
use crate::files::{check_outputs, write_whole};

const PLAN: &str = "plan";
const SAVE_PLAN: &str = "save-plan";

/// What the command line and its plan ask.
#[derive(Default)]
pub struct Stated {
    pub spec: Spec,
    /// Of the options that the command takes.
    pub settings: Settings,
    /// The plan's keys that the command has no use for.
    pub unused: Vec<&'static Key>,
    pub plan: Option<PathBuf>,
    save_plan: Option<PathBuf>,
}

static STATED: OnceLock<Stated> = OnceLock::new();

/// What [`parse`] found.
pub fn stated() -> &'static Stated {
    STATED.get_or_init(Stated::default)
}

pub fn flags() -> [Arg; 2] {
    let flag = |name, help| {
        let arg = Arg::new(name).long(name).value_name("FILE.toml").help(help);
        arg.value_parser(clap::value_parser!(PathBuf))
    };
    [
        flag(
            PLAN,
            "Take options from a file whose keys are the flags' names; a flag replaces its key",
        ),
        flag(
            SAVE_PLAN,
            "Write the question as a plan, with each guess about the input as a key",
        ),
    ]
}

fn path(matches: &ArgMatches, id: &str) -> Option<PathBuf> {
    matches.try_get_one(id).ok().flatten().cloned()
}

/// Parses the process's arguments. It exits on bad usage and after printing help.
pub fn parse(mut root: Command) -> Result<ArgMatches> {
    let mut spec = Spec::default();
    // A plan may hold what the command requires, so it is read before anything is required.
    let may_have_plan = std::env::args_os().any(|it| it.as_encoded_bytes().starts_with(b"--plan"));
    if may_have_plan
        && let Ok(first) = root.clone().ignore_errors(true).try_get_matches()
        && let Some((name, matches)) = first.subcommand()
        && let Some(plan) = path(matches, PLAN)
    {
        spec = Spec::open(plan)?;
        root = root.mut_subcommand(name, |command| with_defaults(command, &spec, matches));
    }
    let matches = root.get_matches_mut();
    if let Some((name, own)) = matches.subcommand()
        && let Some(command) = root.find_subcommand(name)
    {
        spec.replace(keys::given(own)?);
        let is_taken = |key| {
            command
                .get_arguments()
                .any(|arg| arg.get_id() == keys::id(key))
        };
        let unused = Vec::from_iter(spec.keys().filter(|&key| !is_taken(key)));
        let mut taken = spec.clone();
        unused.iter().for_each(|key| taken.remove(key.name));
        let mut settings = taken.settings()?;
        settings.request.spell = Some(spell);
        settings.search.spell = Some(spell);
        // The plan's other rules still say which attributes are no reads.
        settings.reading.other_attributes = spec.settings()?.request.attributes();
        STATED.get_or_init(|| Stated {
            spec,
            settings,
            unused,
            plan: path(own, PLAN),
            save_plan: path(own, SAVE_PLAN),
        });
    }
    Ok(matches)
}

/// Gives the flags that `command` defines for itself the plan's values as their defaults.
fn with_defaults(mut command: Command, plan: &Spec, typed: &ArgMatches) -> Command {
    if command
        .get_positionals()
        .any(|arg| arg.get_id() == "objects")
        && !plan.uses("network").is_empty()
    {
        // The plan has the network, so a lone file is the objects.
        command = match path(typed, "objects") {
            None => (command.mut_arg("objects", |arg| arg.index(1)))
                .mut_arg("network", |arg| arg.index(2)),
            Some(_) => command.mut_arg("objects", |arg| arg.required(false)),
        };
    }
    command.mut_args(|arg| {
        let key = plan
            .keys()
            .find(|&key| key.name == keys::id(key) && arg.get_id() == key.name);
        // The file that a command exists to write is not one that a plan meant for another.
        let Some(key) = key.filter(|key| key.group != Group::Output || !arg.is_required_set())
        else {
            return arg;
        };
        let words: Vec<OsString> = plan.uses(key.name).concat();
        arg.required(false).default_values(words)
    })
}

impl Stated {
    pub fn is_used(&self, key: &Key) -> bool {
        !self.unused.iter().any(|it| it.name == key.name)
    }

    /// Refuses, before anything is read, a `--save-plan` that cannot be written.
    pub fn check(&self) -> Result<()> {
        let Some(saved) = &self.save_plan else {
            return Ok(());
        };
        let paths = self.spec.paths();
        let (mut outputs, mut inputs) =
            (vec![saved.as_path()], Vec::from_iter(self.plan.as_deref()));
        for (key, path) in &paths {
            let list: &mut Vec<&Path> = match key.group == Group::Output && self.is_used(key) {
                true => &mut outputs,
                false => &mut inputs,
            };
            list.push(path);
        }
        check_outputs(&outputs, &inputs)
    }

    /// Writes `--save-plan`, if it is given, with the guesses that `decide` adds.
    pub fn save(&self, decide: impl FnOnce(&mut Spec) -> Result<(), QuestionError>) -> Result<()> {
        let Some(path) = &self.save_plan else {
            return Ok(());
        };
        let mut spec = self.spec.clone();
        decide(&mut spec)?;
        let text = spec.to_plan(path)?;
        write_whole(path, |out| std::io::Write::write_all(out, text.as_bytes()))
    }
}
