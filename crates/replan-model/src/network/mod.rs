//! A network as its owner describes it: names, exact lengths, attributes and coordinates.

mod attribute;
mod balls;
pub(crate) mod convert;
mod coordinates;
mod kd_tree;
mod lengths;
mod pairs;
mod points;
mod routed;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use replan_graph::{Graph, GraphError, Names, SiteId};

pub use self::attribute::Attribute;
pub use self::balls::Balls;
pub use self::coordinates::{CoordinateSystem, Coordinates};
pub use self::lengths::Lengths;
pub(crate) use self::lengths::{Extent, ScaledLengths};
pub(crate) use self::pairs::{Pair, Pairs};
pub use self::points::PointDistance;
pub(crate) use self::points::Points;
use self::routed::Routed;
use crate::judge::Routes;
use crate::{Decimal, Metric, ProblemError};

/// A link's two ends and its length.
pub(crate) type GivenLink = (SiteId, SiteId, Decimal);

/// Named sites and what it costs to send data between them: along the shortest route over links,
/// as a table gives it, or as points lie apart. Clones share their data and their distances.
#[derive(Clone, Debug)]
pub struct Network {
    shared: Arc<Shared>,
    coordinates: Option<Arc<Coordinates>>,
    attributes: Vec<Arc<Attribute>>,
    latencies: Option<Arc<[Decimal]>>,
    candidates: Option<Arc<[SiteId]>>,
    request_sizes: Option<Arc<[Decimal]>>,
    unit: Option<Arc<str>>,
    /// The links in the form that pricing searches, once it has needed them.
    pub(crate) routes: Arc<OnceLock<Routes>>,
}

#[derive(Debug)]
struct Shared {
    names: Names,
    links: Vec<GivenLink>,
    layout: Layout,
    /// The graph in its finest unit. It has no links unless traffic is routed.
    metric: Arc<Metric>,
    /// The lengths in each unit that a workload has needed, the finest first.
    scaled: Mutex<Vec<ScaledLengths>>,
}

#[derive(Debug)]
pub(crate) enum Layout {
    Routed(Routed),
    Pairs(Arc<Pairs>),
    Points(Arc<Points>),
}

impl Network {
    /// Builds a network in which traffic takes the shortest route. Loops are ignored, and of
    /// parallel links the shortest counts.
    pub fn new(names: Names, links: Vec<(SiteId, SiteId, Decimal)>) -> Result<Self, ProblemError> {
        check_links(&links, names.len())?;
        let routed = Routed::new(names.len(), &links)?;
        let metric = Arc::clone(routed.metric());
        Ok(Self::of(names, links, Layout::Routed(routed), metric))
    }

    /// Builds a network in which nothing is relayed: each link is the final cost of sending data
    /// from its first site to its second.
    ///
    /// A pair that is given one way only costs the same both ways, and a missing pair cannot be
    /// used. A site reaches itself for nothing unless a loop says otherwise. Of repeated links the
    /// shortest counts.
    pub fn unrouted(
        names: Names,
        links: Vec<(SiteId, SiteId, Decimal)>,
    ) -> Result<Self, ProblemError> {
        check_links(&links, names.len())?;
        let pairs = Pairs::new(names.len(), &links);
        Self::without_routes(names, links, Layout::Pairs(Arc::new(pairs)))
    }

    /// Builds a network in which every two sites are a straight line apart, or in degrees a great
    /// circle of so many kilometres. Every site needs coordinates.
    pub fn from_points(
        names: Names,
        coordinates: Coordinates,
        distance: PointDistance,
    ) -> Result<Self, ProblemError> {
        let points = Points::new(&names, &coordinates, distance)?;
        let network = Self::without_routes(names, Vec::new(), Layout::Points(Arc::new(points)))?;
        Ok(network.with_coordinates(coordinates))
    }

    /// A network with the lengths of `graph`, whose sites are named by their indices.
    pub fn from_graph(graph: &Graph) -> Result<Self, ProblemError> {
        let links = graph
            .links()
            .map(|link| (link.a, link.b, (link.length as u64).into()));
        Self::new(Names::numbered(graph.site_count()), links.collect())
    }

    fn without_routes(
        names: Names,
        links: Vec<GivenLink>,
        layout: Layout,
    ) -> Result<Self, ProblemError> {
        let metric = Arc::new(Metric::new(Graph::new(names.len(), [])?));
        Ok(Self::of(names, links, layout, metric))
    }

    fn of(names: Names, links: Vec<GivenLink>, layout: Layout, metric: Arc<Metric>) -> Self {
        Self {
            shared: Arc::new(Shared {
                names,
                links,
                layout,
                metric,
                scaled: Mutex::default(),
            }),
            coordinates: None,
            attributes: Vec::new(),
            latencies: None,
            candidates: None,
            request_sizes: None,
            unit: None,
            routes: Arc::default(),
        }
    }

    /// Attaches coordinates. Sites beyond the end of the list have none.
    pub fn with_coordinates(mut self, mut coordinates: Coordinates) -> Self {
        coordinates.points.resize(self.site_count(), None);
        self.coordinates = Some(Arc::new(coordinates));
        self
    }

    /// Attaches an attribute, in place of any other of its name.
    pub fn with_attribute(mut self, attribute: Attribute) -> Self {
        (self.attributes).retain(|other| other.name() != attribute.name());
        self.attributes.push(Arc::new(attribute));
        self
    }

    /// Attaches a second measure, with one value for each of the [`links`](Self::links). Costs stay
    /// in length, and limits on distance are then in latency.
    pub fn with_latencies(mut self, latencies: Vec<Decimal>) -> Result<Self, ProblemError> {
        check_list("latency", &latencies, self.links().len())?;
        self.latencies = Some(latencies.into());
        self.routes = Arc::default();
        Ok(self)
    }

    /// Makes all other sites mere clients, such as the rows of a table of clients by candidates.
    pub fn with_candidates(mut self, mut sites: Vec<SiteId>) -> Result<Self, ProblemError> {
        crate::constraints::tidy(&mut sites, self.site_count())?;
        self.candidates = Some(sites.into());
        Ok(self)
    }

    /// Sets how much of a capacity one request of each site takes, which is otherwise 1. This suits
    /// a table that prices a client's whole demand as one request.
    pub fn with_request_sizes(mut self, sizes: Vec<Decimal>) -> Result<Self, ProblemError> {
        check_list("request size", &sizes, self.site_count())?;
        self.request_sizes = Some(sizes.into());
        Ok(self)
    }

    /// Names the unit of distances, such as `km`: that of the latencies if there are any, and else
    /// that of the lengths. It is only shown, and converts nothing.
    pub fn with_unit(mut self, unit: &str) -> Self {
        self.unit = Some(unit.into());
        self
    }

    /// The unit of distances, if it is known.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        self.names().len()
    }

    /// Every site, in ascending order.
    pub fn sites(&self) -> impl DoubleEndedIterator<Item = SiteId> + ExactSizeIterator + use<> {
        (0..self.site_count()).map(SiteId::new)
    }

    /// The sites' ids and labels.
    pub fn names(&self) -> &Names {
        &self.shared.names
    }

    /// The id of each of `sites`.
    pub fn ids(&self, sites: &[SiteId]) -> Vec<&str> {
        sites.iter().map(|&site| self.names().id(site)).collect()
    }

    /// The links as they were given. Points have none.
    pub fn links(&self) -> &[(SiteId, SiteId, Decimal)] {
        &self.shared.links
    }

    /// Whether traffic is relayed along shortest routes.
    pub fn is_routed(&self) -> bool {
        matches!(self.layout(), Layout::Routed(_))
    }

    /// How far apart the sites are, if they are points.
    pub fn point_distance(&self) -> Option<PointDistance> {
        match self.layout() {
            Layout::Points(points) => Some(points.distance),
            _ => None,
        }
    }

    /// The coordinates, if there are any.
    pub fn coordinates(&self) -> Option<&Coordinates> {
        self.coordinates.as_deref()
    }

    /// The sites' attributes.
    pub fn attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.attributes.iter().map(|attribute| &**attribute)
    }

    /// The attribute of this name.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes().find(|attribute| attribute.name() == name)
    }

    /// Each link's latency, if there is a second measure.
    pub fn latencies(&self) -> Option<&[Decimal]> {
        self.latencies.as_deref()
    }

    /// The sites that can hold a replica, in ascending order, unless all can.
    pub fn candidates(&self) -> Option<&[SiteId]> {
        self.candidates.as_deref()
    }

    /// The client that the name of `site` means where demand is meant: `site` itself, unless it is a
    /// candidate that shares its id with a client.
    pub fn as_client(&self, site: SiteId) -> SiteId {
        let namesake = self.candidates().and_then(|_| self.names().namesake(site));
        namesake.map_or(site, |other| other.min(site))
    }

    /// What one request of each site takes of a capacity, unless that is 1.
    pub fn request_sizes(&self) -> Option<&[Decimal]> {
        self.request_sizes.as_deref()
    }

    /// The adjacency, with lengths scaled to integers. It has no links unless traffic is routed.
    pub fn graph(&self) -> &Graph {
        self.metric().graph()
    }

    /// The graph with the distances that problems on this network share.
    pub fn metric(&self) -> &Arc<Metric> {
        &self.shared.metric
    }

    /// The power of ten that is the finest unit of length, and that of [`graph`](Self::graph).
    pub fn finest_exponent(&self) -> i32 {
        self.extent().finest
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.shared.layout
    }

    pub(crate) fn extent(&self) -> &Extent {
        match self.layout() {
            Layout::Routed(routed) => &routed.extent,
            Layout::Pairs(pairs) => &pairs.extent,
            Layout::Points(points) => &points.extent,
        }
    }

    /// No distance exceeds this. On a large graph it is far below the span, but takes a search.
    pub(crate) fn diameter(&self) -> f64 {
        match self.layout() {
            Layout::Routed(routed) => routed.diameter(),
            _ => self.extent().longest,
        }
    }

    /// The lengths in whole units of `10^exponent`.
    pub(crate) fn scaled(&self, exponent: i32) -> Result<ScaledLengths, GraphError> {
        let mut known = (self.shared.scaled.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = known.iter().find(|known| known.exponent == exponent) {
            return Ok(known.clone());
        }
        let scaled = match self.layout() {
            Layout::Routed(routed) => routed.scaled(self.links(), exponent)?,
            Layout::Pairs(pairs) => pairs.scaled(self.links(), exponent),
            Layout::Points(points) => points.scaled(exponent),
        };
        known.push(scaled.clone());
        Ok(scaled)
    }

    /// The lengths alone, with none above `most`; `None` if that changes nothing.
    pub(crate) fn capped(&self, most: Decimal) -> Option<Self> {
        self.links().iter().find(|link| link.2 > most)?;
        let cap = |&(a, b, length): &GivenLink| (a, b, length.min(most));
        let (names, links) = (
            Names::numbered(self.site_count()),
            self.links().iter().map(cap).collect(),
        );
        match self.is_routed() {
            true => Self::new(names, links).ok(),
            false => Self::unrouted(names, links).ok(),
        }
    }
}

fn check_links(links: &[GivenLink], site_count: usize) -> Result<(), ProblemError> {
    for &(a, b, length) in links {
        if a.max(b).index() >= site_count {
            return Err(GraphError::UnknownSite(a.max(b), site_count).into());
        }
        if !length.is_in_range() {
            return Err(ProblemError::OutOfRange("link length"));
        }
    }
    Ok(())
}

/// Fails unless `list` has `count` values that are in range.
pub(crate) fn check_list(
    name: &'static str,
    list: &[Decimal],
    count: usize,
) -> Result<(), ProblemError> {
    if list.len() != count {
        return Err(ProblemError::WrongCount(name, list.len(), count));
    }
    match list.iter().all(|value| value.is_in_range()) {
        true => Ok(()),
        false => Err(ProblemError::OutOfRange(name)),
    }
}
