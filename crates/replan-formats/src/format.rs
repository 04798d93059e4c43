//! The formats that can be read.

use std::fmt;

/// The format of a network file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// JSON with `nodes` and `edges` or `links`.
    NodeLink,
    /// A table with one link a row.
    EdgeList,
    /// A distance matrix, as a table or as nested JSON.
    Matrix,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// Graphviz's DOT.
    Dot,
    /// SNDlib, as text or as XML.
    Sndlib,
    /// A PACE or DIMACS graph.
    Gr,
    /// An OR-Library p-median problem.
    Pmed,
    /// The binary form that `replan prepare` writes.
    Prepared,
    /// The Graph Exchange XML Format.
    Gexf,
    /// Pajek's `.net`.
    Pajek,
    /// GeoJSON whose lines are links.
    GeoJson,
    /// A table whose rows are clients and whose columns are candidates.
    Rectangle,
    /// A table of places with coordinates, and no links.
    Points,
    /// TSPLIB.
    Tsplib,
    /// An OR-Library warehouse problem. Stated in the options, it takes a p-median problem too.
    OrLib,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::NodeLink,
        Self::EdgeList,
        Self::Matrix,
        Self::GraphMl,
        Self::Gml,
        Self::Dot,
        Self::Sndlib,
        Self::Gr,
        Self::Pmed,
        Self::Prepared,
        Self::Gexf,
        Self::Pajek,
        Self::GeoJson,
        Self::Rectangle,
        Self::Points,
        Self::Tsplib,
        Self::OrLib,
    ];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::NodeLink => "node-link",
            Self::EdgeList => "edge-list",
            Self::Matrix => "matrix",
            Self::Rectangle => "rectangle",
            Self::Points => "points",
            Self::GraphMl => "graphml",
            Self::Gml => "gml",
            Self::Dot => "dot",
            Self::Sndlib => "sndlib",
            Self::Gr => "gr",
            Self::Pmed => "pmed",
            Self::OrLib => "orlib",
            Self::Tsplib => "tsplib",
            Self::Prepared => "prepared",
            Self::Gexf => "gexf",
            Self::Pajek => "pajek",
            Self::GeoJson => "geojson",
        }
    }

    /// Other names that [`from_name`](Self::from_name) takes.
    #[doc(hidden)]
    pub fn aliases(self) -> &'static [&'static str] {
        match self {
            Self::NodeLink => &["json", "nodelink"],
            Self::EdgeList => &["csv", "tsv", "edges", "edgelist", "rocketfuel"],
            Self::Dot => &["gv", "graphviz"],
            Self::Gr => &["pace", "dimacs"],
            Self::OrLib => &["ufllib"],
            Self::Tsplib => &["tsp"],
            _ => &[],
        }
    }

    /// The format with this name or alias, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        let mut all = Self::ALL.iter().copied();
        all.find(|format| is_it(format.name()) || format.aliases().iter().any(|alias| is_it(alias)))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
