//! serde for the types that hold more than they are given.
//!
//! A network and a problem are written as what their constructors take, and read back through those,
//! so that no input escapes their checks.

use std::borrow::Cow;

use replan_graph::{Names, SiteId};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::network::convert::check_ids;
use crate::{
    Attribute, Constraints, Coordinates, Decimal, Network, PointDistance, Problem, ProblemError,
    Workload,
};

/// As text, since most formats would round a number to a float.
impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Self::from_result(&text).map_err(|why| D::Error::custom(format_args!("{text:?} {why}")))
    }
}

/// What gives the cost between two sites.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Routing {
    #[default]
    Shortest,
    None,
    Points(PointDistance),
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct NetworkParts<'a> {
    ids: Vec<Cow<'a, str>>,
    /// Empty if no site has one.
    labels: Vec<Option<Cow<'a, str>>>,
    routing: Routing,
    links: Cow<'a, [(SiteId, SiteId, Decimal)]>,
    latencies: Option<Cow<'a, [Decimal]>>,
    coordinates: Option<Cow<'a, Coordinates>>,
    attributes: Vec<AttributeParts<'a>>,
    candidates: Option<Cow<'a, [SiteId]>>,
    request_sizes: Option<Cow<'a, [Decimal]>>,
    unit: Option<Cow<'a, str>>,
}

#[derive(Serialize, Deserialize)]
struct AttributeParts<'a> {
    name: Cow<'a, str>,
    values: Vec<Option<Cow<'a, str>>>,
}

impl<'a> NetworkParts<'a> {
    fn of(network: &'a Network) -> Self {
        let names = network.names();
        let mut labels =
            Vec::from_iter(network.sites().map(|site| names.label(site).map(Cow::from)));
        if labels.iter().all(Option::is_none) {
            labels.clear();
        }
        let attribute = |attribute: &'a Attribute| AttributeParts {
            name: attribute.name().into(),
            values: Vec::from_iter(
                network
                    .sites()
                    .map(|site| attribute.value(site).map(Cow::from)),
            ),
        };
        Self {
            ids: network.sites().map(|site| names.id(site).into()).collect(),
            labels,
            routing: match network.point_distance() {
                Some(distance) => Routing::Points(distance),
                None if network.is_routed() => Routing::Shortest,
                None => Routing::None,
            },
            links: network.links().into(),
            latencies: network.latencies().map(Cow::from),
            coordinates: network.coordinates().map(Cow::Borrowed),
            attributes: network.attributes().map(attribute).collect(),
            candidates: network.candidates().map(Cow::from),
            request_sizes: network.request_sizes().map(Cow::from),
            unit: network.unit().map(Cow::from),
        }
    }

    fn build(self) -> Result<Network, ProblemError> {
        let (mut names, mut labels) = (Names::default(), self.labels.into_iter());
        for id in &self.ids {
            names.push(id, labels.next().flatten().as_deref());
        }
        check_ids(&names)?;
        let (links, coordinates) = (
            self.links.into_owned(),
            self.coordinates.map(Cow::into_owned),
        );
        let mut network = match (self.routing, &coordinates) {
            (Routing::Shortest, _) => Network::new(names, links)?,
            (Routing::None, _) => Network::unrouted(names, links)?,
            (Routing::Points(distance), Some(at)) => {
                Network::from_points(names, at.clone(), distance)?
            }
            (Routing::Points(_), None) => {
                return Err(ProblemError::WrongCount("coordinates", 0, names.len()));
            }
        };
        network = coordinates
            .into_iter()
            .fold(network, Network::with_coordinates);
        network = (self.latencies.map(Cow::into_owned).into_iter())
            .try_fold(network, Network::with_latencies)?;
        network = (self.candidates.map(Cow::into_owned).into_iter())
            .try_fold(network, Network::with_candidates)?;
        network = (self.request_sizes.map(Cow::into_owned).into_iter())
            .try_fold(network, Network::with_request_sizes)?;
        for AttributeParts { name, values } in self.attributes {
            if values.len() != self.ids.len() {
                return Err(ProblemError::WrongCount(
                    "an attribute",
                    values.len(),
                    self.ids.len(),
                ));
            }
            network = network.with_attribute(Attribute::new(&name, values));
        }
        Ok(self
            .unit
            .as_deref()
            .into_iter()
            .fold(network, Network::with_unit))
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        NetworkParts::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        NetworkParts::deserialize(deserializer)?
            .build()
            .map_err(D::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ProblemParts<'a> {
    network: Cow<'a, Network>,
    workload: Workload,
    #[serde(default)]
    constraints: Cow<'a, Constraints>,
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let each = |of: fn(&Self, SiteId) -> Decimal| {
            Vec::from_iter(self.network().sites().map(|site| of(self, site)))
        };
        let mut workload =
            Workload::new(each(Self::reads), each(Self::writes), each(Self::storage));
        if self.charges_migration() {
            workload.migration = each(Self::migration);
        }
        let parts = ProblemParts {
            network: Cow::Borrowed(self.network()),
            workload: workload.with_policy(self.policy()),
            constraints: Cow::Borrowed(self.constraints()),
        };
        parts.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let parts = ProblemParts::deserialize(deserializer)?;
        Self::new(&parts.network, &parts.workload, &parts.constraints).map_err(D::Error::custom)
    }
}
