//! The guesses that reading a file took.

use std::panic::resume_unwind;
use std::{fmt, thread};

use crate::spelling::respelled;
use crate::wording::printable;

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
    /// A table has columns of numbers that nothing was taken from.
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

/// One guess. It displays as one line that names what it touched and the option that changes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption {
    /// What it is about.
    pub kind: AssumptionKind,
    /// The line to show, free of control characters.
    pub message: String,
    /// The options that give the same reading without a guess. It is empty where there was no choice.
    pub guesses: Vec<Guess>,
    /// If it says that a unit was dropped from some values: their place, and the unit.
    pub(crate) dropped_unit: Option<(String, &'static str)>,
}

impl Assumption {
    /// The line with a front end's own names for the options, as [`Error::describe`](crate::Error::describe).
    pub fn describe(&self, spell: impl Fn(&str) -> String) -> String {
        respelled(&self.message, spell)
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The assumptions made so far.
#[derive(Debug, Default)]
pub(crate) struct Notes(pub Vec<Assumption>);

impl Notes {
    pub fn add(&mut self, kind: AssumptionKind, message: impl AsRef<str>) {
        self.push(kind, message.as_ref(), None);
    }

    /// Notes a choice between readings, with each option and value that would have made it. A
    /// strict reading refuses it unless these options are given, and a saved plan gains them.
    pub fn guess(
        &mut self,
        kind: AssumptionKind,
        message: impl AsRef<str>,
        options: &[(&'static str, &str)],
    ) {
        let guess = |&(option, value): &(_, &str)| Guess {
            option,
            value: value.to_owned(),
        };
        self.keep(Assumption {
            kind,
            message: printable(message.as_ref()).into_owned(),
            guesses: options.iter().map(guess).collect(),
            dropped_unit: None,
        });
    }

    pub fn add_dropped_unit(&mut self, place: String, unit: &'static str) {
        let message = format!("{place}: the unit {unit:?} was dropped, not converted");
        self.push(AssumptionKind::Numbers, &message, Some((place, unit)));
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
        notes.0.into_iter().for_each(|note| self.keep(note));
        (a, b)
    }

    fn push(
        &mut self,
        kind: AssumptionKind,
        message: &str,
        dropped_unit: Option<(String, &'static str)>,
    ) {
        let message = printable(message).into_owned();
        self.keep(Assumption {
            kind,
            message,
            guesses: Vec::new(),
            dropped_unit,
        });
    }

    fn keep(&mut self, assumption: Assumption) {
        if !self.0.contains(&assumption) {
            self.0.push(assumption);
        }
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
            let messages = Vec::from_iter(notes.0.iter().map(|it| it.message.as_str()));
            assert_eq!(messages, ["first", "both", "second"]);
        }
    }
}
