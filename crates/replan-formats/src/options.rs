//! How to read a file, where its content does not settle that.

use std::str::FromStr;

use replan_model::{CoordinateSystem, Decimal, DecimalError, WritePolicy};

use crate::Format;

/// Where link lengths come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lengths {
    /// An attribute with a usual name; failing that, coordinates; failing that, hops.
    #[default]
    Auto,
    /// This attribute of the links, in any letter case.
    Attribute(String),
    /// The coordinates of the sites.
    Coordinates,
    /// Every link has length 1.
    Hops,
}

/// Where reads, writes or storage prices come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amount {
    /// The sites' attribute to use instead of one with a usual name.
    pub attribute: Option<String>,
    /// The value of each site that has none of its own.
    pub number: Option<Decimal>,
}

impl FromStr for Amount {
    type Err = DecimalError;

    /// Reads a number, or else takes the text as an attribute's name.
    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let (attribute, number) = match text.trim().parse() {
            Ok(number) => (None, Some(number)),
            Err(DecimalError::Malformed) => (Some(text.to_owned()), None),
            Err(error) => return Err(error),
        };
        Ok(Self { attribute, number })
    }
}

/// Which of several links between two sites counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parallel {
    /// The shortest.
    Shortest,
    /// The longest.
    Longest,
    /// The last in the file.
    Last,
}

/// The length of a link whose two directions differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Directions {
    /// Their mean.
    Mean,
    /// The shorter.
    Shortest,
    /// The longer.
    Longest,
}

/// What separates a number's fraction in a table. The other mark may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

/// How to read a network. By default everything is told from the content.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The network file's format.
    pub format: Option<Format>,
    /// The encoding of files that are not Unicode, by its WHATWG label, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The decimal mark of tables.
    pub decimal_mark: Option<DecimalMark>,
    /// Where lengths come from.
    pub lengths: Lengths,
    /// The length of links that lack the length attribute; without it they are an error.
    pub missing_length: Option<Decimal>,
    /// What coordinates mean.
    pub coordinates: Option<CoordinateSystem>,
    /// Which parallel link counts: by default the shortest, but the last in a pmed file.
    pub parallel: Option<Parallel>,
    /// How two directions combine: by default their mean. Setting it makes an edge list directed.
    pub directions: Option<Directions>,
    /// Where reads come from.
    pub reads: Amount,
    /// Where writes come from.
    pub writes: Amount,
    /// Where storage prices come from.
    pub storage: Amount,
    /// How writes travel: by default along a tree.
    pub write_policy: Option<WritePolicy>,
    /// Whether to keep only the component with the most sites.
    pub largest_component: bool,
}
