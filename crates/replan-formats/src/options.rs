//! How to read a file, where its content does not settle that.

use std::str::FromStr;

use replan_model::{CoordinateSystem, Decimal, DecimalError, WritePolicy};

use crate::synonyms::folded;
use crate::{Format, Source};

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

impl Lengths {
    /// The attribute of this name, but the sites' coordinates for `coordinates`.
    pub fn named(name: &str) -> Self {
        match name {
            "coordinates" => Self::Coordinates,
            _ => Self::Attribute(name.to_owned()),
        }
    }
}

/// Where reads, writes or storage prices come from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Amount {
    /// The sites' attribute to use instead of one with a usual name.
    pub attribute: Option<String>,
    /// The value of each site that has none of its own.
    pub number: Option<Decimal>,
    /// The sites' own values, in place of any that the files have.
    pub values: Option<SiteValues>,
}

/// A number for each of some sites, from memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SiteValues {
    /// By a site's id or label.
    Named(Vec<(String, Decimal)>),
    /// One for each site in the network's order. In a rectangle it may be one for each row if these
    /// are reads or writes, or for each column if they are prices.
    Listed(Vec<Option<Decimal>>),
}

impl From<Decimal> for Amount {
    fn from(number: Decimal) -> Self {
        Self {
            number: Some(number),
            ..Self::default()
        }
    }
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
        Ok(Self {
            attribute,
            number,
            values: None,
        })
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
    /// Their mean, as of repeated measurements.
    Mean,
    /// Their median.
    Median,
}

/// How the rows of a sites table that name one site combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// They are added up, as in a log.
    Sum,
    /// Their mean counts.
    Mean,
    /// The largest counts, as the peak of a time series.
    Max,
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

/// What 0 means off the diagonal of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Zeros {
    /// A link of length 0.
    Length,
    /// No link, as in an adjacency matrix.
    NoLink,
}

/// How data travels between two sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routing {
    /// Along the shortest route over the links.
    Shortest,
    /// Directly or not at all: a link or a cell is the final cost, in its own direction.
    None,
}

/// Where the second measure of the links comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Latency {
    /// This attribute of the links, in any letter case.
    Attribute(String),
    /// A second table over the same names.
    Table(Source),
}

/// How lengths that are computed from coordinates become whole numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Round {
    /// By dropping the fraction.
    Down,
    /// To the nearest, and up from a half.
    Nearest,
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
    /// The two columns that hold a link's ends: names in the header, or positions from 1.
    pub ends: Option<[String; 2]>,
    /// The column that names the places in a table of points, sites or clients. Each table takes the
    /// first of these that it has.
    pub id: Vec<String>,
    /// The columns of the coordinates, longitude first. Each table takes the first pair that it has.
    pub xy: Vec<[String; 2]>,
    /// Whether to swap a table's rows and columns, or the two ends of each pair.
    pub transpose: bool,
    /// Places that only read and write. The network's points are then the candidates.
    pub clients: Option<Source>,
    /// How rows of the sites table that name one site combine; without it they are an error.
    pub repeats: Option<Repeats>,
    /// What 0 means in a matrix. By default it is a length, unless the zeros look like gaps.
    pub zeros: Option<Zeros>,
    /// Where lengths come from.
    pub lengths: Lengths,
    /// The length of links that lack the length attribute; without it they are an error.
    pub missing_length: Option<Decimal>,
    /// How data travels: by default over links along the shortest route, and directly in a rectangle
    /// and between points.
    pub routing: Option<Routing>,
    /// A second measure, in which limits on distance are then given.
    pub latency: Option<Latency>,
    /// How to round lengths that are computed from coordinates: by default as the format does, or not.
    pub round: Option<Round>,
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
    /// Further attributes of the candidates, each with its name, from memory.
    pub attributes: Vec<(String, SiteValues)>,
    /// Attributes of the sites that the caller has a use for, and that are never guessed to be reads.
    pub other_attributes: Vec<String>,
    /// How writes travel: by default along a tree.
    pub write_policy: Option<WritePolicy>,
    /// Whether to keep only the component with the most sites.
    pub largest_component: bool,
}

impl ReadOptions {
    /// Whether the option that a [`Guess`](crate::Guess) calls `option` is given.
    pub(crate) fn decides(&self, option: &str) -> bool {
        match option {
            "format" => self.format.is_some(),
            "encoding" => self.encoding.is_some(),
            "decimal_mark" => self.decimal_mark.is_some(),
            "ends" => self.ends.is_some(),
            "zeros" => self.zeros.is_some(),
            "length" | "hops" => self.lengths != Lengths::Auto,
            "routing" => self.routing.is_some(),
            "coordinates" => self.coordinates.is_some(),
            "parallel" => self.parallel.is_some(),
            "directions" => self.directions.is_some(),
            "reads" => self.reads != Amount::default(),
            "writes" => self.writes != Amount::default(),
            "storage" => self.storage != Amount::default(),
            // These hold for the tables that have such columns, in which nothing is then guessed.
            _ => false,
        }
    }

    /// Whether some option names `attribute` as one of the sites'.
    pub(crate) fn names(&self, attribute: &str) -> bool {
        let amounts = [&self.reads, &self.writes, &self.storage];
        let amounts = amounts.into_iter().filter_map(|it| it.attribute.as_ref());
        (amounts.chain(&self.other_attributes)).any(|name| folded(name) == folded(attribute))
    }
}
