//! A network taken apart, so that it can be changed, stored and put together.

use replan_graph::{Graph, Link, Names, SiteId};
use replan_model::{Attribute, Coordinates, Decimal, Network, PointDistance, ProblemError};

use crate::selection::Selection;

/// What gives the cost between two sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Costs {
    /// The shortest route over the links.
    Routes,
    /// Each link, in its own direction.
    Pairs,
    /// The coordinates.
    Points(PointDistance),
}

/// Links, and their latencies if there is a second measure.
#[derive(Default)]
pub(crate) struct Links {
    pub list: Vec<(SiteId, SiteId, Decimal)>,
    pub latencies: Option<Vec<Decimal>>,
}

pub(crate) struct Parts {
    pub names: Names,
    pub costs: Costs,
    pub links: Links,
    pub coordinates: Option<Coordinates>,
    pub attributes: Vec<Attribute>,
    /// Whether each site can hold a replica, unless all can.
    pub is_candidate: Option<Vec<bool>>,
    pub request_sizes: Option<Vec<Decimal>>,
}

impl Costs {
    pub fn of(network: &Network) -> Self {
        match network.point_distance() {
            Some(distance) => Self::Points(distance),
            None if network.is_routed() => Self::Routes,
            None => Self::Pairs,
        }
    }
}

/// Whether each site can hold a replica, unless all can.
pub(crate) fn candidate_marks(network: &Network) -> Option<Vec<bool>> {
    let mut marks = vec![false; network.site_count()];
    (network.candidates()?.iter()).for_each(|site| marks[site.index()] = true);
    Some(marks)
}

/// Which sites are linked, whether or not traffic is routed over the links.
pub(crate) fn unweighted(network: &Network) -> Graph {
    let links = network.links().iter().map(|&(a, b, _)| Link::new(a, b, 1));
    Graph::new(network.site_count(), links).expect("a network's links are between its sites")
}

impl Parts {
    /// The parts of `network` that `selection` keeps.
    pub fn of(network: &Network, selection: &Selection) -> Self {
        let is_kept = |link: usize| selection.keeps(network.links()[link].0);
        let renumbered =
            |&(a, b, length)| Some((selection.renumber(a)?, selection.renumber(b)?, length));
        let kept_latencies = |all: &[Decimal]| {
            let kept = (0..all.len()).filter(|&link| is_kept(link));
            kept.map(|link| all[link]).collect()
        };
        let kept_values = |attribute: &Attribute| {
            let kept = selection.kept(network.sites());
            Attribute::new(attribute.name(), kept.map(|site| attribute.value(site)))
        };
        Self {
            names: selection.filter_names(network.names().clone()),
            costs: Costs::of(network),
            links: Links {
                list: network.links().iter().filter_map(renumbered).collect(),
                latencies: network.latencies().map(kept_latencies),
            },
            coordinates: (network.coordinates())
                .map(|all| Coordinates::new(all.system, selection.filter(all.points.clone()))),
            attributes: network.attributes().map(kept_values).collect(),
            is_candidate: candidate_marks(network).map(|marks| selection.filter(marks)),
            request_sizes: (network.request_sizes()).map(|sizes| selection.filter(sizes.to_vec())),
        }
    }

    pub fn build(self) -> Result<Network, ProblemError> {
        let (names, links, mut coordinates) = (self.names, self.links, self.coordinates);
        let mut network = match self.costs {
            Costs::Routes => Network::new(names, links.list)?,
            Costs::Pairs => Network::unrouted(names, links.list)?,
            Costs::Points(distance) => {
                let lacking = || ProblemError::NoCoordinates(names.id(SiteId::new(0)).into());
                let coordinates = coordinates.take().ok_or_else(lacking)?;
                Network::from_points(names, coordinates, distance)?
            }
        };
        if let Some(coordinates) = coordinates {
            network = network.with_coordinates(coordinates);
        }
        if let Some(latencies) = links.latencies {
            network = network.with_latencies(latencies)?;
        }
        if let Some(marks) = self.is_candidate {
            let sites = (0..marks.len()).filter(|&site| marks[site]);
            network = network.with_candidates(sites.map(SiteId::new).collect())?;
        }
        if let Some(sizes) = self.request_sizes {
            network = network.with_request_sizes(sizes)?;
        }
        Ok((self.attributes.into_iter()).fold(network, Network::with_attribute))
    }
}
