//! The words by which users choose among an option's values.

use replan::{CoordinateSystem, Engine, WritePolicy};
use replan_formats::{DecimalMark, Directions, Parallel, Repeats, Round, Routing, Zeros};
use replan_goals::Objective;

/// What a sweep varies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Over {
    /// The number of replicas.
    #[default]
    Count,
    /// The worst distance.
    Distance,
}

/// An option's value that users give as a word.
///
/// ```
/// use replan_question::Choice;
///
/// assert_eq!(Choice::named("Quorum"), Some(replan::WritePolicy::Quorum));
/// ```
pub trait Choice: Copy + Send + Sync + 'static {
    /// Every value with its word.
    const WORDS: &[(&str, Self)];

    /// The value that `word` stands for, in any letter case.
    fn named(word: &str) -> Option<Self> {
        let found = Self::WORDS
            .iter()
            .find(|it| it.0.eq_ignore_ascii_case(word));
        found.map(|it| it.1)
    }
}

macro_rules! words {
    ($($kind:ty { $($word:literal => $value:ident),+ })+) => {
        $(impl Choice for $kind {
            const WORDS: &[(&str, Self)] = &[$(($word, Self::$value)),+];
        })+
    };
}

words! {
    CoordinateSystem { "degrees" => Degrees, "plane" => Plane }
    DecimalMark { "point" => Point, "comma" => Comma }
    Directions { "mean" => Mean, "shortest" => Shortest, "longest" => Longest }
    Engine { "auto" => Auto, "dp" => Dp, "envelope" => Envelope, "heuristic" => Heuristic, "paper" => Paper }
    Objective { "cost" => Cost, "worst" => Worst, "coverage" => Coverage, "count" => Count }
    Over { "count" => Count, "distance" => Distance }
    Parallel { "shortest" => Shortest, "longest" => Longest, "last" => Last, "mean" => Mean, "median" => Median }
    Repeats { "sum" => Sum, "mean" => Mean, "max" => Max }
    Round { "down" => Down, "nearest" => Nearest }
    Routing { "shortest" => Shortest, "none" => None }
    WritePolicy { "tree" => Tree, "direct" => Direct, "primary" => Primary, "quorum" => Quorum }
    Zeros { "length" => Length, "no-link" => NoLink }
}
