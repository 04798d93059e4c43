//! What reading a file gives.

use std::fmt;

use replan_graph::{Graph, Names};
use replan_model::{CoordinateSystem, Decimal, Network, Workload};
use replan_treewidth::TreeDecomposition;

use crate::wording::quoted;
use crate::{Assumption, Format, Part};

/// A network ready to solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The sites, their attributes and the costs between them. If traffic is routed, there are no
    /// loops and no parallel links.
    pub network: Network,
    /// Each site's reads, writes and storage price.
    pub workload: Workload,
    /// The number of replicas that the file asks for, as a pmed file does.
    pub replica_count: Option<usize>,
    /// Every guess that was made.
    pub assumptions: Vec<Assumption>,
    /// What the file holds, and where the numbers came from.
    pub description: Description,
    /// The valid tree decomposition that a prepared file holds.
    pub decomposition: Option<TreeDecomposition>,
    /// For reads, writes and storage: whether each site's value is its own, rather than filled in.
    pub(crate) own: [Vec<bool>; 3],
}

/// Who is linked to whom. There may be no sites at all.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Topology {
    /// The sites' ids and labels.
    pub names: Names,
    /// The links, each of length 1.
    pub graph: Graph,
    /// The format that was read.
    pub format: Format,
    /// Every guess that was made.
    pub assumptions: Vec<Assumption>,
}

/// What a file holds, and where a [`Loaded`] network's numbers came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The format that was read.
    pub format: Format,
    /// The sites in the file, before any component was left out.
    pub sites_in_file: usize,
    /// The links in the file, with loops, parallel links and both directions.
    pub links_in_file: usize,
    /// The attributes of sites, with the columns of the sites table.
    pub site_attributes: Vec<Attribute>,
    /// The attributes of links.
    pub link_attributes: Vec<Attribute>,
    /// Every named part of the files, with what became of it.
    pub parts: Vec<Part>,
    /// Where lengths came from.
    pub lengths: Origin,
    /// Where latencies came from, if there are any.
    pub latencies: Option<Origin>,
    /// Where reads came from.
    pub reads: Origin,
    /// Where writes came from.
    pub writes: Origin,
    /// Where storage prices came from.
    pub storage: Origin,
}

/// An attribute or a column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// Its name, as first spelled.
    pub name: String,
    /// How many sites or links have a value.
    pub count: usize,
}

/// Where one kind of number came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// An attribute or a column.
    #[non_exhaustive]
    Attribute {
        /// Its name.
        name: String,
        /// The file that holds it.
        file: String,
    },
    /// Great-circle kilometres between coordinates.
    GreatCircles,
    /// Straight lines between coordinates.
    StraightLines,
    /// Every link has length 1.
    Hops,
    /// One number from the options, for every site.
    Given(Decimal),
    /// Nothing gave a value, so every site has this one.
    Default(Decimal),
}

impl Origin {
    pub(crate) fn measured_in(system: CoordinateSystem) -> Self {
        match system {
            CoordinateSystem::Degrees => Self::GreatCircles,
            _ => Self::StraightLines,
        }
    }

    /// A stable name for the kind of origin in `snake_case`, for machines.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Attribute { .. } => "attribute",
            Self::GreatCircles => "great_circles",
            Self::StraightLines => "straight_lines",
            Self::Hops => "hops",
            Self::Given(_) => "given",
            Self::Default(_) => "default",
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Attribute { name, file } => write!(f, "{} in {}", quoted(name), quoted(file)),
            Self::GreatCircles => f.write_str("great-circle kilometres"),
            Self::StraightLines => f.write_str("straight lines"),
            Self::Hops => f.write_str("hops"),
            Self::Given(number) => write!(f, "{number} at every site, as given"),
            Self::Default(number) => write!(f, "{number} at every site, by default"),
        }
    }
}
