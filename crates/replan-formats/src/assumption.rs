//! The account of the input: what was assumed, what was guessed, and what became of each part.

use std::panic::resume_unwind;
use std::{fmt, thread};

use hashbrown::HashSet;

use crate::ReadOptions;
use crate::spelling::respelled;
use crate::wording::{counted, listed, printable, quoted};

/// How many unused parts of one kind a note names.
const LISTED: usize = 8;

/// What an [`Assumption`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AssumptionKind {
    /// The format, where the content fits more than one.
    Format,
    /// The text encoding.
    Encoding,
    /// A table's header, title or comments, or how links name their ends.
    Layout,
    /// A decimal mark or a unit.
    Numbers,
    /// Where lengths came from.
    Lengths,
    /// What coordinates mean, or where sites without any are.
    Coordinates,
    /// Links from a site to itself were dropped.
    SelfLoops,
    /// Several links between two sites became one.
    ParallelLinks,
    /// Directed links were taken as undirected.
    Directed,
    /// Smaller components were left out.
    Components,
    /// Where reads came from.
    Reads,
    /// Where writes came from.
    Writes,
    /// Where storage prices came from.
    Storage,
    /// The file sets the number of replicas.
    ReplicaCount,
    /// Nothing was taken from some parts of a file.
    Unused,
}

impl AssumptionKind {
    /// A stable name in `snake_case`, for machines.
    pub fn name(self) -> &'static str {
        match self {
            Self::Format => "format",
            Self::Encoding => "encoding",
            Self::Layout => "layout",
            Self::Numbers => "numbers",
            Self::Lengths => "lengths",
            Self::Coordinates => "coordinates",
            Self::SelfLoops => "self_loops",
            Self::ParallelLinks => "parallel_links",
            Self::Directed => "directed",
            Self::Components => "components",
            Self::Reads => "reads",
            Self::Writes => "writes",
            Self::Storage => "storage",
            Self::ReplicaCount => "replica_count",
            Self::Unused => "unused",
        }
    }
}

/// A choice between two readings of the input, as the option that would have made it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guess {
    /// The option's name as front ends have it, such as `decimal_mark`.
    pub option: &'static str,
    /// Its value as a user types it; `true` for a switch.
    pub value: String,
}

/// One thing that was assumed. It displays as one line that names what it touched and the option
/// that changes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption {
    /// What it is about.
    pub kind: AssumptionKind,
    /// The line to show, free of control characters.
    pub message: String,
    /// The options that give the same reading without a guess. It is empty where there was no choice.
    pub guesses: Vec<Guess>,
    /// Whether another reading is plausible and would change the answer.
    pub is_warning: bool,
    /// Whether it only lists unused parts that could hardly bear on an answer, which need not repeat it.
    pub is_aside: bool,
    /// Whether it has nothing to say once the options decide its guesses.
    is_only_doubt: bool,
    /// If it says that a unit was dropped from some values: their place, and the unit.
    pub(crate) dropped_unit: Option<(String, String)>,
}

impl Assumption {
    /// The line with a front end's own names for the options, as [`Error::describe`](crate::Error::describe).
    pub fn describe(&self, spell: impl Fn(&str) -> String) -> String {
        respelled(&self.message, spell)
    }

    /// Makes a note a warning, unless the options decide its guesses.
    pub(crate) fn warn_if(&mut self, is_doubtful: bool) {
        self.is_warning |= is_doubtful;
    }

    /// Makes it a warning that is struck altogether if the options decide its guesses.
    pub(crate) fn warn(&mut self) {
        (self.is_warning, self.is_only_doubt) = (true, true);
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A named part of an input file, and what became of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Part {
    /// The file that holds it.
    pub file: String,
    /// What it is: a `column`, a `site attribute`, a `link attribute`, a `key`, a `section` or a `sheet`.
    pub kind: &'static str,
    /// Its name in the file.
    pub name: String,
    /// What it gave, such as `lengths` or `reads`; `None` if nothing was taken from it.
    pub used_as: Option<&'static str>,
    /// Whether it is a table's column of amounts.
    pub(crate) is_measure: bool,
}

/// The account so far.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    pub list: Vec<Assumption>,
    pub parts: Vec<Part>,
    /// Values of options that some file was read under without a doubt, and could not do without.
    relied_on: Vec<Guess>,
}

impl Notes {
    /// Notes a fact or a default.
    pub fn add(&mut self, kind: AssumptionKind, message: impl AsRef<str>) -> &mut Assumption {
        self.guess(kind, message, &[])
    }

    /// Notes a choice between readings, with each option and value that would have made it. A
    /// strict reading refuses it unless these options are given, and a saved plan gains them.
    pub fn guess(
        &mut self,
        kind: AssumptionKind,
        message: impl AsRef<str>,
        options: &[(&'static str, &str)],
    ) -> &mut Assumption {
        let guess = |&(option, value): &(_, &str)| Guess {
            option,
            value: value.to_owned(),
        };
        self.keep(Assumption {
            kind,
            message: printable(message.as_ref()).into_owned(),
            guesses: options.iter().map(guess).collect(),
            is_warning: false,
            is_aside: false,
            is_only_doubt: false,
            dropped_unit: None,
        })
    }

    pub fn rely_on(&mut self, option: &'static str, value: &str) {
        let value = value.to_owned();
        self.relied_on.push(Guess { option, value });
    }

    pub fn add_dropped_unit(&mut self, place: String, unit: &str) {
        let message = format!("{place}: the unit {unit:?} was dropped, not converted");
        self.add(AssumptionKind::Numbers, message).dropped_unit = Some((place, unit.to_owned()));
    }

    /// Enters a part of `file`, with its use if it has one.
    pub fn enter(
        &mut self,
        file: &str,
        kind: &'static str,
        name: &str,
        used_as: Option<&'static str>,
    ) {
        // Every record of a file may bring the same few parts.
        let is_same = |part: &Part| (part.kind, &*part.name, &*part.file) == (kind, name, file);
        if !self.parts.iter().rev().take(LISTED).any(is_same) {
            let (file, name) = (file.to_owned(), name.to_owned());
            self.parts.push(Part {
                file,
                kind,
                name,
                used_as,
                is_measure: false,
            });
        }
    }

    /// Enters a part that a reader has no use for.
    pub fn pass_over(&mut self, file: &str, kind: &'static str, name: &str) {
        self.enter(file, kind, name, None);
    }

    pub fn append(&mut self, mut other: Self) {
        for note in other.list {
            self.keep(note);
        }
        self.parts.append(&mut other.parts);
        self.relied_on.append(&mut other.relied_on);
    }

    /// Runs two steps, on two threads if `is_worth_it` and one can be had. The notes are as if
    /// they had run in turn.
    pub fn side_by_side<A, B: Send>(
        &mut self,
        is_worth_it: bool,
        first: impl FnOnce(&mut Self) -> A,
        second: impl Fn(&mut Self) -> B + Sync,
    ) -> (A, B) {
        let second = || {
            let mut notes = Self::default();
            (second(&mut notes), notes)
        };
        let (a, (b, notes)) = thread::scope(|scope| {
            let spawn = || thread::Builder::new().spawn_scoped(scope, second).ok();
            let (spawned, a) = (is_worth_it.then(spawn).flatten(), first(self));
            let joined = spawned.map(|it| it.join().unwrap_or_else(|why| resume_unwind(why)));
            (a, joined.unwrap_or_else(second))
        });
        self.append(notes);
        (a, b)
    }

    fn keep(&mut self, assumption: Assumption) -> &mut Assumption {
        let known = self
            .list
            .iter()
            .position(|it| it.message == assumption.message);
        let at = known.unwrap_or(self.list.len());
        self.list.extend(known.is_none().then_some(assumption));
        &mut self.list[at]
    }

    /// Closes the account: names the unused parts, and strikes the guesses that `options` decide.
    pub fn close(mut self, options: &ReadOptions) -> (Vec<Assumption>, Vec<Part>) {
        let (mut parts, mut seen) = (std::mem::take(&mut self.parts), HashSet::new());
        parts.retain(|part| seen.insert(part.clone()));
        let mut unused = Vec::from_iter(parts.iter().filter(|part| part.used_as.is_none()));
        unused.sort_by_key(|part| (&part.file, part.kind));
        for of_file in unused.chunk_by(|a, b| a.file == b.file) {
            self.name_unused(of_file);
        }
        let mut values = self.relied_on;
        values.extend(self.list.iter().flat_map(|note| note.guesses.clone()));
        for note in self.list.iter_mut().filter(|note| !note.guesses.is_empty()) {
            note.guesses.retain(|guess| !options.decides(guess.option));
            note.is_warning &= !note.guesses.is_empty();
            // One option holds for all files, so it cannot decide where they need different values.
            note.guesses.retain(|guess| {
                let differs = |it: &Guess| it.option == guess.option && it.value != guess.value;
                matches!(guess.option, "id" | "xy") || !values.iter().any(differs)
            });
        }
        self.list
            .retain(|note| note.is_warning || !note.is_only_doubt);
        (self.list, parts)
    }

    fn name_unused(&mut self, parts: &[&Part]) {
        let describe = |alike: &[&Part]| {
            let names = listed(
                alike.iter().map(|part| quoted(&part.name)),
                alike.len(),
                LISTED,
            );
            let options = match alike[0].kind {
                "link attribute" => ", which `lengths` or `latency` can name",
                "site attribute" => ", which `reads`, `writes`, `storage` or a rule can name",
                _ => "",
            };
            format!("{} ({names}){options}", counted(alike.len(), alike[0].kind))
        };
        let kinds = Vec::from_iter(parts.chunk_by(|a, b| a.kind == b.kind).map(describe));
        let message = format!("not used in {}: {}", parts[0].file, kinds.join("; "));
        self.add(AssumptionKind::Unused, message).is_aside =
            !parts.iter().any(|part| part.is_measure);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_side_by_side_leave_their_notes_in_turn() {
        let step = |own: &'static str| {
            move |notes: &mut Notes| {
                notes.add(AssumptionKind::Layout, own);
                notes.add(AssumptionKind::Layout, "both");
                own
            }
        };
        for is_worth_it in [false, true] {
            let mut notes = Notes::default();
            let results = notes.side_by_side(is_worth_it, step("first"), step("second"));
            assert_eq!(results, ("first", "second"));
            let messages = Vec::from_iter(notes.list.iter().map(|it| it.message.as_str()));
            assert_eq!(messages, ["first", "both", "second"]);
        }
    }
}
