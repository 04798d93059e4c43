//! The graph that two columns would make, were they the ends of links.

use hashbrown::{HashMap, HashSet};
use replan_graph::{Graph, Link, SiteId};

use crate::table::cell::whole_part;
use crate::table::{Row, value};

pub(super) struct Pairing {
    pub sites: usize,
    /// Different pairs of sites.
    pub links: usize,
    pub components: usize,
    /// The sites of the largest component.
    pub largest: usize,
    /// The sites that are in both columns.
    pub shared: usize,
    /// Whether no row is a loop, and none repeats another.
    pub is_simple: bool,
    /// Whether the names are all the numbers from 0 or 1 up to some last.
    pub is_numbered: bool,
}

impl Pairing {
    pub fn of(rows: &[&Row<'_>], columns: [usize; 2]) -> Self {
        let mut sites = HashMap::new();
        let (mut sides, mut pairs, mut is_simple) = (Vec::new(), HashSet::new(), true);
        for row in rows {
            let names = columns.map(|column| whole_part(row.cell(column)));
            if names.contains(&"") {
                continue;
            }
            let ends = names.map(|name| {
                let next = sites.len();
                *sites.entry(name).or_insert(next)
            });
            sides.resize(sites.len(), [false; 2]);
            is_simple &= pairs.insert(ends) && ends[0] != ends[1];
            if ends[0] != ends[1] {
                (sides[ends[0]][0], sides[ends[1]][1]) = (true, true);
            }
        }
        let links =
            (pairs.iter()).map(|ends| Link::new(SiteId::new(ends[0]), SiteId::new(ends[1]), 1));
        let graph = Graph::new(sites.len(), links).expect("a survey has few rows");
        let components = graph.components();
        let mut sizes = vec![0; components.count()];
        graph
            .sites()
            .for_each(|site| sizes[components.of(site)] += 1);
        let is_low = |name: &&str| {
            value(name).is_some_and(|x| x.fract() == 0.0 && (0.0..=sites.len() as f64).contains(&x))
        };
        Self {
            sites: sites.len(),
            links: graph.link_count(),
            components: sizes.len(),
            largest: sizes.into_iter().max().unwrap_or(0),
            shared: sides.iter().filter(|&&sides| sides == [true; 2]).count(),
            is_simple,
            is_numbered: sites.keys().all(is_low),
        }
    }

    /// Whether nearly every link is a component of its own.
    pub fn is_scattered(&self) -> bool {
        self.links >= 3 && 5 * self.components > 4 * self.links
    }

    /// Whether most sites are in one component.
    pub fn is_compact(&self) -> bool {
        2 * self.largest > self.sites
    }
}
