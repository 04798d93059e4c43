//! Links along which traffic is relayed, scaled to an integer graph.

use std::sync::{Arc, OnceLock};

use petgraph::unionfind::UnionFind;
use replan_graph::{Graph, GraphError, Link, SiteId};
use replan_paths::single_source;

use super::{Extent, GivenLink, ScaledLengths};
use crate::Metric;
use crate::units::{Column, Rounding, coarsest_needed, power_of_ten};

#[derive(Debug)]
pub(crate) struct Routed {
    pub extent: Extent,
    is_connected: bool,
    /// The graph in the finest unit, and how far that moved its lengths.
    metric: Arc<Metric>,
    rounding: Rounding,
    diameter: OnceLock<f64>,
}

impl Routed {
    pub fn new(site_count: usize, links: &[GivenLink]) -> Result<Self, GraphError> {
        let (span, components) = spanning_forest(site_count, links);
        let lengths = || links.iter().map(|link| link.2);
        let useful = Column::of(lengths().filter(|x| x.to_f64() <= 2.0 * span));
        // Links that are cut short, and those that may join the components, are about twice the span.
        let long_links = lengths().filter(|x| x.to_f64() > 2.0 * span).count() + components;
        let longest_path =
            (useful.sum + 2.0 * span * long_links as f64).min(2.0 * span * site_count as f64);
        let finest = (useful.finest.unwrap_or(0)).max(coarsest_needed(longest_path));
        let (metric, rounding) = scale(site_count, links, span, finest)?;
        Ok(Self {
            extent: Extent {
                finest,
                longest: span,
                span,
                typical: useful.mean(),
                is_directed: false,
            },
            is_connected: components == 1,
            metric,
            rounding,
            diameter: OnceLock::new(),
        })
    }

    pub fn metric(&self) -> &Arc<Metric> {
        &self.metric
    }

    /// Whether the graph has every distance exactly.
    pub fn is_exact(&self) -> bool {
        self.rounding.relative == 0.0
    }

    pub fn diameter(&self) -> f64 {
        let twice_the_radius = || {
            let graph = self.metric.graph();
            let cells = single_source(graph, SiteId::new(0));
            let radius = graph.sites().map(|site| cells.distance(site)).max();
            let unit = power_of_ten(self.extent.finest);
            2.0 * (radius.unwrap_or(0) as f64 * unit + self.rounding.absolute)
        };
        match self.is_connected {
            true => (self.diameter.get_or_init(twice_the_radius)).min(self.extent.span),
            false => self.extent.span,
        }
    }

    pub fn scaled(&self, links: &[GivenLink], exponent: i32) -> Result<ScaledLengths, GraphError> {
        let site_count = self.metric.graph().site_count();
        let (metric, rounding) = match exponent == self.extent.finest {
            true => (Arc::clone(&self.metric), self.rounding),
            false => scale(site_count, links, self.extent.span, exponent)?,
        };
        Ok(ScaledLengths {
            lengths: metric.into(),
            exponent,
            rounding,
        })
    }
}

fn scale(
    site_count: usize,
    links: &[GivenLink],
    span: f64,
    exponent: i32,
) -> Result<(Arc<Metric>, Rounding), GraphError> {
    let mut rounding = Rounding::default();
    // A link longer than the whole spanning forest is on no shortest path, whatever its length.
    let useless = (2.0 * span / power_of_ten(exponent)) as i64 + 1;
    let links = links
        .iter()
        .map(|&(a, b, length)| match length.to_f64() <= 2.0 * span {
            true => Link::new(a, b, rounding.units(length, exponent, 0)),
            false => Link::new(a, b, useless),
        });
    let graph = Graph::new(site_count, links)?;
    Ok((Arc::new(Metric::new(graph)), rounding))
}

/// The length of a minimum spanning forest, and the number of its trees.
fn spanning_forest(site_count: usize, links: &[GivenLink]) -> (f64, usize) {
    let mut links: Vec<_> = (links.iter())
        .map(|&(a, b, length)| (length.to_f64(), a.index() as u32, b.index() as u32))
        .collect();
    let greedy = |links: &[(f64, u32, u32)]| {
        let mut trees = UnionFind::<u32>::new(site_count);
        let kept = links.iter().filter(|&&(_, a, b)| trees.union(a, b));
        kept.fold((0.0, site_count), |(length, trees), link| {
            (length + link.0, trees - 1)
        })
    };
    // A forest keeps all its links, in any order.
    let is_forest = |&(_, trees): &(f64, usize)| trees + links.len() == site_count;
    let unsorted = (links.len() < site_count).then(|| greedy(&links));
    unsorted.filter(is_forest).unwrap_or_else(|| {
        links.sort_unstable_by_key(|link| link.0.to_bits());
        greedy(&links)
    })
}
