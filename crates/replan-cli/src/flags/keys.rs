//! Flags from the list of options.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};
use replan_question::{Group, Key, QuestionError, Shape, Spec};

/// Makes a type stand for the flags of some groups. Its function builds it from
/// [`stated`](super::plan::stated), which holds their values and the plan's.
macro_rules! flags_of {
    ($kind:ty, $heading:literal, $groups:expr, $build:expr) => {
        impl clap::Args for $kind {
            fn augment_args(command: clap::Command) -> clap::Command {
                $crate::flags::keys::add(command, $heading, &$groups)
            }

            fn augment_args_for_update(command: clap::Command) -> clap::Command {
                Self::augment_args(command)
            }
        }

        impl clap::FromArgMatches for $kind {
            fn from_arg_matches(_: &clap::ArgMatches) -> Result<Self, clap::Error> {
                Ok($build($crate::flags::plan::stated()))
            }

            fn update_from_arg_matches(&mut self, _: &clap::ArgMatches) -> Result<(), clap::Error> {
                Ok(())
            }
        }
    };
}
pub(crate) use flags_of;

/// Adds the flags of `groups`. Those of a plan come with those of the network's file.
pub fn add(command: Command, heading: &'static str, groups: &[Group]) -> Command {
    let keys = Key::all().iter().filter(|key| groups.contains(&key.group));
    let command = command.next_help_heading(heading).args(keys.map(flag));
    match groups.contains(&Group::File) {
        true => command.args(super::plan::flags()),
        false => command,
    }
}

/// What clap knows an option's flag by. A command's own flag for another use, such as the time
/// limit of `inspect`, has the option's name and so another id.
pub fn id(key: &'static Key) -> &'static str {
    match key.group {
        Group::Network | Group::Task | Group::Output => key.name,
        _ => &key.flag,
    }
}

fn flag(key: &'static Key) -> Arg {
    let arg = Arg::new(id(key)).help(key.help);
    if key.group == Group::Network {
        let arg = arg
            .value_name(key.value_names)
            .value_parser(clap::value_parser!(PathBuf));
        return arg.required(true).help_heading(None);
    }
    let rivals = key.excludes.iter().filter_map(|name| Key::named(name));
    let arg = (arg.long(key.in_plan()).visible_aliases(key.alias))
        .hide_short_help(key.is_rare)
        .conflicts_with_all(rivals.map(id));
    let arg = match key.shape {
        Shape::Switch => return arg.action(ArgAction::SetTrue),
        Shape::Path | Shape::Paths | Shape::PathOrWord => arg.value_hint(ValueHint::AnyPath),
        _ => arg.allow_negative_numbers(true),
    };
    let arg = (arg.value_names(key.value_names.split(' '))).action(if key.shape.repeats() {
        ArgAction::Append
    } else {
        ArgAction::Set
    });
    if key.choices.is_empty() {
        let check = |word: OsString| key.check(&[word]);
        return arg.value_parser(OsStringValueParser::new().try_map(check));
    }
    let words = key
        .choices
        .iter()
        .map(|&(word, others)| PossibleValue::new(word).aliases(others));
    arg.value_parser(PossibleValuesParser::new(words))
        .ignore_case(true)
}

/// The options that the command line itself gives.
pub fn given(matches: &ArgMatches) -> Result<Spec, QuestionError> {
    let mut spec = Spec::default();
    for key in Key::all() {
        let Ok(Some(uses)) = matches.try_get_raw_occurrences(id(key)) else {
            continue;
        };
        if matches.value_source(id(key)) == Some(ValueSource::CommandLine) {
            uses.into_iter()
                .try_for_each(|words| spec.add(key.name, words))?;
        }
    }
    Ok(spec)
}
