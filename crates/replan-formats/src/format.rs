//! The formats that can be read.

use std::fmt;

use crate::axes::Axes;
use crate::synonyms::{SOURCE, Synonyms, TARGET, is_length, is_site_fact, is_summary};
use crate::words::SIDE_WORDS;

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

    /// The name that `format` takes.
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

    /// What a table of numbers is, as far as the `names` of its columns and rows can tell: links, points,
    /// or a matrix that [`Source::from_matrix`](crate::Source::from_matrix) can take as it is. With
    /// `None` only a reading of the cells can tell.
    pub fn of_header(names: &[impl AsRef<str>]) -> Option<Self> {
        let any = |test: &dyn Fn(&str) -> bool| names.iter().any(|name| test(name.as_ref()));
        let both = |pair: [&Synonyms; 2]| pair.iter().all(|words| any(&|name| words.has(name)));
        if both([&SOURCE, &TARGET]) {
            Some(Self::EdgeList)
        } else if Axes::find(names, &|_| "", &[], true).is_some() {
            Some(Self::Points)
        } else {
            let is_no_site = |name: &str| {
                is_length(name)
                    || is_site_fact(name)
                    || is_summary(name)
                    || SIDE_WORDS[0].mark(name) && !name.ends_with(char::is_numeric)
            };
            (!any(&is_no_site)).then_some(Self::Matrix)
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
