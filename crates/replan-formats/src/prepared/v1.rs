//! The content of format version 1.0. These types are frozen: a change is a new version beside them.

use std::borrow::Cow;

use hashbrown::HashSet;
use replan_graph::{Graph, Names, SiteId};
use replan_model::{CoordinateSystem, Coordinates, Decimal, Network, Workload, WritePolicy};
use replan_treewidth::TreeDecomposition;
use serde::{Deserialize, Serialize};

use crate::parts::{Costs, Links, Parts};
use crate::{Attribute, Description, Format, Loaded, Origin};

/// Distances are kept up to these many sites, and sites times links, since checking them when the
/// file is opened takes that many steps.
const MAX_MATRIX: (usize, usize) = (2048, 1 << 27);

/// `mantissa × 10^exponent`.
pub(super) type Number = (u64, i16);

#[derive(Serialize, Deserialize)]
pub(super) struct Content<'a> {
    /// Ids and labels; an empty label is none.
    #[serde(borrow)]
    pub sites: Vec<(&'a str, &'a str)>,
    pub links: Vec<(u32, u32, Number)>,
    pub lengths: Source<'a>,
    /// Whether they are degrees, and each site's point.
    pub coordinates: Option<(bool, Vec<Option<[f64; 2]>>)>,
    /// Reads, writes and storage prices, each with whether it is the site's own.
    pub workload: [(Source<'a>, Vec<(Number, bool)>); 3],
    pub direct_writes: bool,
    pub replica_count: Option<u32>,
    pub decomposition: Option<Decomposition>,
    /// The rows of distances and of hops, end to end.
    pub distances: Option<(Vec<i64>, Vec<u32>)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Decomposition {
    pub bags: Vec<Vec<u32>>,
    pub edges: Vec<(u32, u32)>,
}

/// Where one kind of number came from.
#[derive(Serialize, Deserialize)]
pub(super) enum Source<'a> {
    Attribute(&'a str),
    GreatCircles,
    StraightLines,
    Hops,
    Given(Number),
    Default(Number),
}

pub(super) fn number(value: Decimal) -> Number {
    (value.mantissa(), value.exponent() as i16)
}

pub(super) fn decimal((mantissa, exponent): Number) -> Result<Decimal, &'static str> {
    let value = Some(Decimal::new(mantissa, exponent));
    value
        .filter(|x| x.is_in_range())
        .ok_or("a number is out of range")
}

fn keeps_distances(graph: &Graph) -> bool {
    graph.site_count() <= MAX_MATRIX.0 && graph.site_count() * graph.link_count() <= MAX_MATRIX.1
}

impl<'a> Source<'a> {
    pub fn of(origin: &'a Origin) -> Self {
        match origin {
            Origin::Attribute { name, .. } => Self::Attribute(name),
            Origin::GreatCircles => Self::GreatCircles,
            Origin::StraightLines => Self::StraightLines,
            Origin::Hops => Self::Hops,
            Origin::Given(value) => Self::Given(number(*value)),
            Origin::Default(value) => Self::Default(number(*value)),
        }
    }

    pub fn origin(&self, file: &str) -> Result<Origin, &'static str> {
        Ok(match *self {
            Self::Attribute(name) => Origin::Attribute {
                name: name.to_owned(),
                file: file.to_owned(),
            },
            Self::GreatCircles => Origin::GreatCircles,
            Self::StraightLines => Origin::StraightLines,
            Self::Hops => Origin::Hops,
            Self::Given(value) => Origin::Given(decimal(value)?),
            Self::Default(value) => Origin::Default(decimal(value)?),
        })
    }
}

impl<'a> Content<'a> {
    pub fn of(loaded: &'a Loaded, decomposition: Option<&TreeDecomposition>) -> Self {
        let Loaded {
            network,
            workload,
            description,
            own,
            ..
        } = loaded;
        let (graph, names) = (network.graph(), network.names());
        let index = |site: &SiteId| site.index() as u32;
        let column = |origin, values: &[Decimal], own: &[bool]| {
            let own = own.iter().copied().chain(std::iter::repeat(true));
            (
                Source::of(origin),
                values.iter().copied().map(number).zip(own).collect(),
            )
        };
        let matrix = network
            .metric()
            .known_distances()
            .filter(|_| network.is_routed());
        let decomposition = decomposition.filter(|_| network.is_routed());
        Self {
            sites: (graph.sites())
                .map(|x| (names.id(x), names.label(x).unwrap_or_default()))
                .collect(),
            links: (network.links().iter())
                .map(|(a, b, length)| (index(a), index(b), number(*length)))
                .collect(),
            lengths: Source::of(&description.lengths),
            coordinates: (network.coordinates())
                .map(|x| (x.system == CoordinateSystem::Degrees, x.points.clone())),
            workload: [
                column(&description.reads, &workload.reads, &own[0]),
                column(&description.writes, &workload.writes, &own[1]),
                column(&description.storage, &workload.storage, &own[2]),
            ],
            direct_writes: workload.policy == WritePolicy::Direct,
            replica_count: loaded
                .replica_count
                .map(|x| x.min(u32::MAX as usize) as u32),
            decomposition: decomposition.map(|found| Decomposition {
                bags: found
                    .bags()
                    .map(|x| x.iter().map(index).collect())
                    .collect(),
                edges: found
                    .edges()
                    .iter()
                    .map(|&(a, b)| (a as u32, b as u32))
                    .collect(),
            }),
            distances: matrix.filter(|_| keeps_distances(graph)).map(|matrix| {
                let distances = graph.sites().flat_map(|site| matrix.row(site));
                let hops = graph.sites().flat_map(|site| matrix.hops_row(site));
                (distances.copied().collect(), hops.copied().collect())
            }),
        }
    }

    /// Checks everything, since a checksum guards only against accidents. `network` is made of
    /// its [`parts`](Self::parts).
    pub fn into_loaded(self, network: Network, file: &str) -> Result<Loaded, Cow<'static, str>> {
        if network.is_routed() && network.graph().link_count() != self.links.len() {
            return Err("it holds a loop or parallel links".into());
        }
        let count = network.site_count();
        if self.workload.iter().any(|(_, list)| list.len() != count) {
            return Err("the workload does not have one value for each site".into());
        }
        let [reads, writes, storage] = self.workload.each_ref().map(|(_, list)| {
            let values = list.iter().map(|&(value, _)| decimal(value));
            values.collect::<Result<Vec<_>, _>>()
        });
        let mut workload = Workload::new(reads?, writes?, storage?);
        if self.direct_writes {
            workload.policy = WritePolicy::Direct;
        }
        let own = (self.workload.each_ref()).map(|(_, list)| list.iter().map(|x| x.1).collect());
        let [reads, writes, storage] = self.workload.each_ref().map(|x| x.0.origin(file));
        let attribute = |source: &Source<'_>, count| match *source {
            Source::Attribute(name) => Some(Attribute {
                name: name.into(),
                count,
            }),
            _ => None,
        };
        let description = Description {
            format: Format::Prepared,
            sites_in_file: count,
            links_in_file: self.links.len(),
            site_attributes: (self.workload.iter())
                .filter_map(|(source, list)| attribute(source, list.iter().filter(|x| x.1).count()))
                .collect(),
            link_attributes: Vec::from_iter(attribute(&self.lengths, self.links.len())),
            parts: Vec::new(),
            lengths: self.lengths.origin(file)?,
            latencies: None,
            reads: reads?,
            writes: writes?,
            storage: storage?,
        };
        // Distances only save time. Those in another release's unit are computed again.
        if let Some((distances, hops)) = self.distances.filter(|_| keeps_distances(network.graph()))
        {
            network.metric().adopt_distances(distances, hops);
        }
        let decomposition = self
            .decomposition
            .map(|stored| stored.checked(network.graph()));
        Ok(Loaded {
            decomposition: decomposition.transpose()?,
            network,
            workload,
            replica_count: self.replica_count.map(|count| count as usize),
            assumptions: Vec::new(),
            description,
            own,
        })
    }

    /// `marks` tell the candidates, unless all sites are.
    pub fn parts(&self, marks: &[bool]) -> Result<Parts, &'static str> {
        let (mut names, mut ids) = (Names::default(), HashSet::with_capacity(self.sites.len()));
        // Clients that come before the candidates may share their ids with those.
        let is_early = |site: usize| marks.get(site) == Some(&false);
        let clients = (0..).take_while(|&site| is_early(site)).count();
        for (site, &(id, label)) in self.sites.iter().enumerate() {
            if !ids.insert((id, site < clients)) {
                return Err("two sites have one id");
            }
            names.push(id, Some(label));
        }
        if names.is_empty() {
            return Err("it holds no sites");
        }
        let links =
            (self.links.iter()).map(|&(a, b, length)| Ok((site(a), site(b), decimal(length)?)));
        let list = links.collect::<Result<_, &str>>()?;
        let coordinates = self.coordinates.as_ref().map(|(in_degrees, points)| {
            let system = match in_degrees {
                true => CoordinateSystem::Degrees,
                false => CoordinateSystem::Plane,
            };
            let is_finite = points.iter().flatten().flatten().all(|x| x.is_finite());
            let coordinates = is_finite.then(|| Coordinates::new(system, points.clone()));
            coordinates.ok_or("a coordinate is not a finite number")
        });
        Ok(Parts {
            names,
            costs: Costs::Routes,
            links: Links {
                list,
                latencies: None,
            },
            coordinates: coordinates.transpose()?,
            attributes: Vec::new(),
            is_candidate: None,
            request_sizes: None,
        })
    }
}

fn site(index: u32) -> SiteId {
    SiteId::new(index as usize)
}

impl Decomposition {
    fn checked(self, graph: &Graph) -> Result<TreeDecomposition, String> {
        let bags = self.bags.into_iter().map(|bag| bag.into_iter().map(site));
        let edges = self.edges.iter().map(|&(a, b)| (a as usize, b as usize));
        TreeDecomposition::new(bags, edges)
            .and_then(|found| found.validate(graph).map(|()| found))
            .map_err(|error| format!("in its decomposition, {error}"))
    }
}
