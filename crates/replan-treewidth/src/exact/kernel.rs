//! A graph that shrinks by steps that keep the answer to "is the width at most k?".

use replan_graph::{Graph, SiteId};

use crate::decomposition::NONE;
use crate::greedy::adjacency::{Adjacency, Lists};

pub(crate) struct Kernel {
    pub graph: Lists,
    /// The eliminations so far.
    pub order: Vec<SiteId>,
    pub gone: Vec<bool>,
}

/// A graph on some of another's sites.
pub(crate) struct Part {
    pub graph: Graph,
    /// The other graph's name for each site.
    pub sites: Vec<SiteId>,
}

impl Part {
    /// The graph on `sites`, which must ascend, with those of `pairs` that have both ends there.
    pub fn new(sites: Vec<SiteId>, pairs: impl Iterator<Item = (SiteId, SiteId)>) -> Self {
        let local = |site| sites.binary_search(&site).ok();
        let pairs = pairs.filter_map(|(a, b)| Some((local(a)?, local(b)?)));
        Self {
            graph: graph_of(sites.len(), pairs),
            sites,
        }
    }

    /// The other graph's names for `order`.
    pub fn outer(&self, order: &[SiteId]) -> impl Iterator<Item = SiteId> {
        order.iter().map(|site| self.sites[site.index()])
    }
}

pub(crate) fn graph_of(count: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> Graph {
    Graph::unweighted(count, pairs).expect("a derived graph names only its own sites")
}

/// Each two of `members`.
pub(crate) fn pairs<T: Copy>(members: &[T]) -> impl Iterator<Item = (T, T)> {
    let earlier = move |(at, &b)| members[..at].iter().map(move |&a| (a, b));
    members.iter().enumerate().flat_map(earlier)
}

impl Kernel {
    pub fn new(graph: &Graph) -> Self {
        Self {
            graph: Lists::new(graph),
            order: Vec::new(),
            gone: vec![false; graph.site_count()],
        }
    }

    pub fn left(&self) -> impl Iterator<Item = u32> {
        (0..self.gone.len() as u32).filter(|&v| !self.gone[v as usize])
    }

    /// The pairs of `members` that are not adjacent.
    pub fn missing(&self, members: &[u32]) -> impl Iterator<Item = (u32, u32)> {
        pairs(members).filter(|&(a, b)| !self.graph.linked(a, b))
    }

    /// Takes out `v`, and leaves it to the caller to add the edges that its elimination needs.
    pub fn remove(&mut self, v: u32, neighbours: &[u32]) {
        self.graph.remove(v, neighbours);
        self.gone[v as usize] = true;
        self.order.push(SiteId::new(v as usize));
    }

    pub fn into_order(self) -> Vec<SiteId> {
        self.order
    }

    /// What is left.
    pub fn rest(&self) -> Part {
        let mut local = vec![NONE; self.gone.len()];
        (0..)
            .zip(self.left())
            .for_each(|(at, v)| local[v as usize] = at);
        let sites: Vec<SiteId> = self.left().map(|v| SiteId::new(v as usize)).collect();
        let later = |v| {
            self.graph
                .live(v)
                .filter(move |&u| u > v)
                .map(move |u| (v, u))
        };
        let pairs = self.left().flat_map(later);
        let pairs = pairs.map(|(a, b)| (local[a as usize] as usize, local[b as usize] as usize));
        Part {
            graph: graph_of(sites.len(), pairs),
            sites,
        }
    }
}
