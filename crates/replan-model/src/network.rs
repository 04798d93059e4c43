//! A network as its owner describes it: names, exact lengths and coordinates.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use petgraph::unionfind::UnionFind;
use replan_graph::{Graph, GraphError, Link, Names, SiteId};

use replan_paths::single_source;

use crate::scale::{Column, coarsest_needed, power_of_ten};
use crate::{Decimal, Metric, ProblemError};

/// What coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoordinateSystem {
    /// Longitude and latitude.
    Degrees,
    /// x and y on a plane.
    Plane,
}

/// Where sites are drawn. Coordinates never enter a cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coordinates {
    /// What the points mean.
    pub system: CoordinateSystem,
    /// Longitude and latitude, or x and y, for each site that has them.
    pub points: Vec<Option<[f64; 2]>>,
}

impl Coordinates {
    /// Coordinates with one entry a site.
    pub fn new(system: CoordinateSystem, points: Vec<Option<[f64; 2]>>) -> Self {
        Self { system, points }
    }
}

/// Named sites and the links between them. Clones share their data and their distances.
#[derive(Clone, Debug)]
pub struct Network {
    shared: Arc<Shared>,
    coordinates: Option<Arc<Coordinates>>,
}

#[derive(Debug)]
struct Shared {
    names: Names,
    lengths: Lengths,
    finest: Scaled,
    diameter: OnceLock<f64>,
    /// The lengths in the coarser units that large workloads have needed.
    coarser: Mutex<Vec<Scaled>>,
}

#[derive(Debug)]
struct Lengths {
    links: Vec<(SiteId, SiteId, Decimal)>,
    /// The length of a minimum spanning forest, which no distance exceeds.
    span: f64,
    is_connected: bool,
    /// The links that can lie on a shortest path.
    useful: Column,
}

/// The network with its lengths in whole units of `10^exponent`.
#[derive(Clone, Debug)]
pub(crate) struct Scaled {
    pub metric: Arc<Metric>,
    pub exponent: i32,
    pub rounding: crate::scale::Rounding,
}

impl Network {
    /// Builds a network. Loops are ignored, and of parallel links the shortest counts.
    pub fn new(names: Names, links: Vec<(SiteId, SiteId, Decimal)>) -> Result<Self, ProblemError> {
        let n = names.len();
        for &(a, b, length) in &links {
            if a.max(b).index() >= n {
                return Err(GraphError::UnknownSite(a.max(b), n).into());
            }
            if !length.is_in_range() {
                return Err(ProblemError::OutOfRange("link length"));
            }
        }
        let (span, components) = spanning_forest(n, &links);
        let useful = Column::of(
            links
                .iter()
                .map(|link| link.2)
                .filter(|x| x.to_f64() <= 2.0 * span),
        );
        // Links that are cut short, and those that may join the components, are about twice the span.
        let long_links = links
            .iter()
            .filter(|link| link.2.to_f64() > 2.0 * span)
            .count()
            + components;
        let longest_path = (useful.sum + 2.0 * span * long_links as f64).min(2.0 * span * n as f64);
        let exponent = useful
            .finest
            .unwrap_or(0)
            .max(coarsest_needed(longest_path));
        let lengths = Lengths {
            links,
            span,
            is_connected: components == 1,
            useful,
        };
        let finest = lengths.scaled(n, exponent)?;
        let coarser = Mutex::default();
        Ok(Self {
            shared: Arc::new(Shared {
                names,
                lengths,
                finest,
                coarser,
                diameter: OnceLock::new(),
            }),
            coordinates: None,
        })
    }

    /// A network with the lengths of `graph`, whose sites are named by their indices.
    pub fn from_graph(graph: &Graph) -> Result<Self, ProblemError> {
        let links = graph
            .links()
            .map(|link| (link.a, link.b, (link.length as u64).into()));
        Self::new(Names::numbered(graph.site_count()), links.collect())
    }

    /// Attaches coordinates. Sites beyond the end of the list have none.
    pub fn with_coordinates(mut self, mut coordinates: Coordinates) -> Self {
        coordinates.points.resize(self.site_count(), None);
        self.coordinates = Some(Arc::new(coordinates));
        self
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        self.names().len()
    }

    /// The sites' ids and labels.
    pub fn names(&self) -> &Names {
        &self.shared.names
    }

    /// The links as they were given.
    pub fn links(&self) -> &[(SiteId, SiteId, Decimal)] {
        &self.shared.lengths.links
    }

    /// The coordinates, if there are any.
    pub fn coordinates(&self) -> Option<&Coordinates> {
        self.coordinates.as_deref()
    }

    /// The adjacency, with lengths scaled to integers.
    pub fn graph(&self) -> &Graph {
        self.metric().graph()
    }

    /// The graph with the distances that problems on this network share.
    #[doc(hidden)]
    pub fn metric(&self) -> &Arc<Metric> {
        &self.shared.finest.metric
    }

    pub(crate) fn span(&self) -> f64 {
        self.shared.lengths.span
    }

    /// No distance exceeds this. On a large network it is far below the span, but takes a search.
    pub(crate) fn diameter(&self) -> f64 {
        let Scaled {
            exponent, rounding, ..
        } = self.shared.finest;
        let twice_the_radius = || {
            let cells = single_source(self.graph(), SiteId::new(0));
            let radius = self
                .graph()
                .sites()
                .map(|site| cells.distance(site))
                .max()
                .unwrap_or(0);
            2.0 * (radius as f64 * power_of_ten(exponent) + rounding.absolute)
        };
        match self.shared.lengths.is_connected {
            true => self
                .shared
                .diameter
                .get_or_init(twice_the_radius)
                .min(self.span()),
            false => self.span(),
        }
    }

    pub(crate) fn typical_length(&self) -> f64 {
        self.shared.lengths.useful.mean()
    }

    pub(crate) fn finest_exponent(&self) -> i32 {
        self.shared.finest.exponent
    }

    pub(crate) fn scaled(&self, exponent: i32) -> Result<Scaled, GraphError> {
        if exponent == self.finest_exponent() {
            return Ok(self.shared.finest.clone());
        }
        let mut coarser = self
            .shared
            .coarser
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = coarser.iter().find(|known| known.exponent == exponent) {
            return Ok(known.clone());
        }
        let scaled = self.shared.lengths.scaled(self.site_count(), exponent)?;
        coarser.push(scaled.clone());
        Ok(scaled)
    }
}

impl Lengths {
    fn scaled(&self, site_count: usize, exponent: i32) -> Result<Scaled, GraphError> {
        let mut rounding = crate::scale::Rounding::default();
        // A link longer than the whole spanning forest is on no shortest path, whatever its length.
        let useless = (2.0 * self.span / power_of_ten(exponent)) as i64 + 1;
        let links =
            self.links
                .iter()
                .map(|&(a, b, length)| match length.to_f64() <= 2.0 * self.span {
                    true => Link::new(a, b, rounding.units(length, exponent, 0)),
                    false => Link::new(a, b, useless),
                });
        let metric = Arc::new(Metric::new(Graph::new(site_count, links)?));
        Ok(Scaled {
            metric,
            exponent,
            rounding,
        })
    }
}

/// The length of a minimum spanning forest, and the number of its trees.
fn spanning_forest(site_count: usize, links: &[(SiteId, SiteId, Decimal)]) -> (f64, usize) {
    let mut sorted: Vec<_> = (links.iter())
        .map(|&(a, b, length)| (length.to_f64(), a.index() as u32, b.index() as u32))
        .collect();
    sorted.sort_unstable_by_key(|link| link.0.to_bits());
    let mut trees = UnionFind::<u32>::new(site_count);
    let kept = sorted.into_iter().filter(|&(_, a, b)| trees.union(a, b));
    kept.fold((0.0, site_count), |(length, trees), link| {
        (length + link.0, trees - 1)
    })
}
