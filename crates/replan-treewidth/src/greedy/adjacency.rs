//! Graphs that change as vertices are eliminated: lists while large and sparse, then a bit matrix.

use replan_graph::Graph;
use rustc_hash::FxHashSet;

use crate::bits::ones;

/// What elimination needs of a graph.
pub(crate) trait Adjacency {
    fn degree(&self, v: u32) -> usize;
    /// Replaces `out` with the neighbours of `v`.
    fn neighbours(&self, v: u32, out: &mut Vec<u32>);
    fn linked(&self, a: u32, b: u32) -> bool;
    /// Adds an edge that is not there yet.
    fn link(&mut self, a: u32, b: u32);
    /// Visits the vertices next to both `a` and `b`.
    fn common(&self, a: u32, b: u32, visit: impl FnMut(u32));
    /// Removes `v`, which has these neighbours.
    fn remove(&mut self, v: u32, neighbours: &[u32]);
    /// Whether a bit matrix of the `left` vertices would now serve better.
    fn outgrown(&self, left: usize) -> bool;
    /// About the memory held.
    fn bytes(&self) -> usize;
    /// Replaces `out` with those of `earlier`, the neighbours of `v` listed before `a`, that are not
    /// next to `a`. Returns the steps taken.
    fn strangers(&self, v: u32, a: u32, earlier: &[u32], out: &mut Vec<u32>) -> usize;

    fn common_count(&self, a: u32, b: u32) -> usize {
        let mut count = 0;
        self.common(a, b, |_| count += 1);
        count
    }
}

/// Whether rows of bits beat lists: always when they are short, else when they take no more room.
pub(crate) fn suits_matrix(vertices: usize, edges: usize) -> bool {
    vertices <= 1024 || vertices.saturating_mul(vertices) / 512 <= edges
}

/// Neighbour lists with lazy removal, and a hash set of the edges.
pub(crate) struct Lists {
    /// May hold removed vertices, but never many more than live ones.
    lists: Vec<Vec<u32>>,
    degree: Vec<u32>,
    removed: Vec<bool>,
    /// Only edges between two long lists, since a short one is quicker to scan.
    hashed: FxHashSet<(u32, u32)>,
    /// Once set it stays set.
    long: Vec<bool>,
    edges: usize,
}

const LONG_LIST: usize = 24;

impl Lists {
    pub fn new(graph: &Graph) -> Self {
        let list = |site| graph.neighbours(site).iter().map(|v| v.index() as u32);
        let lists: Vec<Vec<u32>> = graph.sites().map(|site| list(site).collect()).collect();
        let mut result = Self {
            degree: lists.iter().map(|list| list.len() as u32).collect(),
            removed: vec![false; lists.len()],
            hashed: FxHashSet::default(),
            long: vec![false; lists.len()],
            edges: graph.link_count(),
            lists,
        };
        (0..graph.site_count() as u32).for_each(|v| result.hash_if_long(v));
        result
    }

    fn hash_if_long(&mut self, v: u32) {
        if self.lists[v as usize].len() > LONG_LIST && !self.long[v as usize] {
            self.long[v as usize] = true;
            let list = self.lists[v as usize].iter();
            let long = list.filter(|&&u| self.long[u as usize] && !self.removed[u as usize]);
            self.hashed.extend(long.map(|&u| (u.min(v), u.max(v))));
        }
    }

    pub fn live(&self, v: u32) -> impl Iterator<Item = u32> {
        let list = self.lists[v as usize].iter().copied();
        list.filter(|&u| !self.removed[u as usize])
    }
}

impl Adjacency for Lists {
    fn degree(&self, v: u32) -> usize {
        self.degree[v as usize] as usize
    }

    fn neighbours(&self, v: u32, out: &mut Vec<u32>) {
        out.clear();
        out.extend(self.live(v));
    }

    fn linked(&self, a: u32, b: u32) -> bool {
        match (self.long[a as usize], self.long[b as usize]) {
            (false, _) => self.lists[a as usize].contains(&b),
            (_, false) => self.lists[b as usize].contains(&a),
            _ => self.hashed.contains(&(a.min(b), a.max(b))),
        }
    }

    fn link(&mut self, a: u32, b: u32) {
        if self.long[a as usize] && self.long[b as usize] {
            self.hashed.insert((a.min(b), a.max(b)));
        }
        for (v, other) in [(a, b), (b, a)] {
            self.lists[v as usize].push(other);
            self.degree[v as usize] += 1;
            self.hash_if_long(v);
        }
        self.edges += 1;
    }

    fn common(&self, a: u32, b: u32, visit: impl FnMut(u32)) {
        let swap = self.degree(a) > self.degree(b);
        let (small, large) = if swap { (b, a) } else { (a, b) };
        let shared = |&v: &u32| v != large && self.linked(large, v);
        self.live(small).filter(shared).for_each(visit);
    }

    fn remove(&mut self, v: u32, neighbours: &[u32]) {
        self.removed[v as usize] = true;
        self.lists[v as usize] = Vec::new();
        self.degree[v as usize] = 0;
        self.edges -= neighbours.len();
        for &u in neighbours {
            if self.long[v as usize] && self.long[u as usize] {
                self.hashed.remove(&(u.min(v), u.max(v)));
            }
            self.degree[u as usize] -= 1;
            let list = &mut self.lists[u as usize];
            if list.len() > 2 * self.degree[u as usize] as usize {
                list.retain(|&w| !self.removed[w as usize]);
            }
        }
    }

    fn strangers(&self, _: u32, a: u32, earlier: &[u32], out: &mut Vec<u32>) -> usize {
        out.clear();
        out.extend(earlier.iter().filter(|&&b| !self.linked(a, b)));
        4 * earlier.len()
    }

    fn outgrown(&self, left: usize) -> bool {
        suits_matrix(left, self.edges)
    }

    fn bytes(&self) -> usize {
        64 * self.lists.len() + 24 * self.edges + 30 * self.hashed.capacity()
    }
}

/// One row of bits for each vertex.
pub(crate) struct Matrix {
    words: usize,
    rows: Vec<u64>,
    degree: Vec<u32>,
}

impl Matrix {
    /// `edges` must not repeat.
    pub fn new(count: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let words = count.div_ceil(64);
        let mut matrix = Self {
            words,
            rows: vec![0; words * count],
            degree: vec![0; count],
        };
        edges.into_iter().for_each(|(a, b)| matrix.link(a, b));
        matrix
    }

    fn row(&self, v: u32) -> &[u64] {
        &self.rows[v as usize * self.words..][..self.words]
    }

    fn both(&self, a: u32, b: u32) -> impl Iterator<Item = u64> {
        self.row(a).iter().zip(self.row(b)).map(|(x, y)| x & y)
    }

    fn flip(&mut self, v: u32, other: u32) {
        self.rows[v as usize * self.words + other as usize / 64] ^= 1 << (other % 64);
    }
}

impl Adjacency for Matrix {
    fn degree(&self, v: u32) -> usize {
        self.degree[v as usize] as usize
    }

    fn neighbours(&self, v: u32, out: &mut Vec<u32>) {
        out.clear();
        out.extend(ones(self.row(v).iter().copied()).map(|u| u as u32));
    }

    fn linked(&self, a: u32, b: u32) -> bool {
        self.rows[a as usize * self.words + b as usize / 64] >> (b % 64) & 1 == 1
    }

    fn link(&mut self, a: u32, b: u32) {
        for (v, other) in [(a, b), (b, a)] {
            self.flip(v, other);
            self.degree[v as usize] += 1;
        }
    }

    fn common(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        ones(self.both(a, b)).for_each(|v| visit(v as u32));
    }

    fn common_count(&self, a: u32, b: u32) -> usize {
        self.both(a, b).map(|word| word.count_ones() as usize).sum()
    }

    fn remove(&mut self, v: u32, neighbours: &[u32]) {
        for &u in neighbours {
            self.flip(u, v);
            self.degree[u as usize] -= 1;
        }
    }

    fn strangers(&self, v: u32, a: u32, _: &[u32], out: &mut Vec<u32>) -> usize {
        let words = self
            .row(v)
            .iter()
            .zip(self.row(a))
            .map(|(near, linked)| near & !linked);
        out.clear();
        out.extend(
            ones(words.take(a as usize / 64 + 1))
                .map(|b| b as u32)
                .take_while(|&b| b < a),
        );
        self.words / 4
    }

    fn outgrown(&self, _: usize) -> bool {
        false
    }

    fn bytes(&self) -> usize {
        8 * self.rows.len() + 64 * self.degree.len()
    }
}
