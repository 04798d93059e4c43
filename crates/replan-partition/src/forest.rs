//! The spanning trees and forests that go with a partition.
//!
//! Call the partitioned elements *terminals*. Take the edges between terminals out of a spanning tree,
//! and what is left is a forest that *respects* some partition Π. So a minimum spanning tree costs the
//! least, over all Π, of MSF(Π) + MST(Π): the cheapest such forest, and the cheapest way to join its
//! blocks (Kalpakis and Dasgupta, Lemma 5).

use std::ops::Add;

use crate::sets::DisjointSets;
use crate::{Partition, PartitionError};

/// The most interior vertices that [`Partition::minimum_spanning_forest`] takes.
pub const MAX_INTERIOR: usize = 16;

/// Edges without a cycle, and their total weight.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Forest<T, W> {
    /// The edges.
    pub edges: Vec<(T, T)>,
    /// The sum of their weights.
    pub weight: W,
}

/// Every pair of `vertices` that is `wanted`, by position, lightest first.
fn sorted_pairs<T, W: Ord>(
    vertices: &[T],
    wanted: impl Fn(usize, usize) -> bool,
    mut distance: impl FnMut(&T, &T) -> W,
) -> Vec<(W, usize, usize)> {
    let pairs = (0..vertices.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let weigh = |(a, b): (usize, usize)| (distance(&vertices[a], &vertices[b]), a, b);
    let mut pairs: Vec<_> = pairs.filter(|&(a, b)| wanted(a, b)).map(weigh).collect();
    pairs.sort_unstable();
    pairs
}

impl<T: Clone, W: Copy + Default + Add<Output = W>> Forest<T, W> {
    fn of(vertices: &[T], edges: &[(W, usize, usize)]) -> Self {
        let ends = |&(_, a, b): &(W, usize, usize)| (vertices[a].clone(), vertices[b].clone());
        Self {
            edges: edges.iter().map(ends).collect(),
            weight: total(edges),
        }
    }
}

fn total<W: Copy + Default + Add<Output = W>>(edges: &[(W, usize, usize)]) -> W {
    edges.iter().fold(W::default(), |sum, edge| sum + edge.0)
}

impl<T: Ord + Clone> Partition<T> {
    /// MST(Π): the lightest edges that join all blocks into one, where two blocks are as far apart as
    /// their nearest elements. `distance` must be symmetric, and `W::default()` zero.
    ///
    /// It takes O(n² log n) time and O(n²) space.
    pub fn minimum_spanning_tree<W>(&self, distance: impl FnMut(&T, &T) -> W) -> Forest<T, W>
    where
        W: Copy + Ord + Default + Add<Output = W>,
    {
        let leaders = &self.leaders;
        let mut pairs = sorted_pairs(&self.elements, |a, b| leaders[a] != leaders[b], distance);
        let mut sets = DisjointSets::new(leaders.len());
        pairs.retain(|&(_, a, b)| sets.unite(leaders[a], leaders[b]));
        Forest::of(&self.elements, &pairs)
    }

    /// Whether `edges` are a forest that *respects* the partition: it has one tree for each block,
    /// holding that block's elements, and no edge directly between two elements.
    pub fn is_respected_by(&self, edges: &[(T, T)]) -> bool {
        let ends = edges.iter().flat_map(|(a, b)| [a, b]);
        let trees = Self::induced(ends.chain(&self.elements).cloned(), edges.iter().cloned());
        trees.block_count() == self.block_count()
            && trees.block_count() + edges.len() == trees.elements.len()
            && trees.restrict(|vertex| self.contains(vertex)) == *self
            && !(edges.iter()).any(|(a, b)| self.contains(a) && self.contains(b))
    }

    /// A Π-minimum spanning forest: the lightest on the elements and `interior` that
    /// [respects](Self::is_respected_by) the partition. Elements among `interior` are ignored.
    ///
    /// Each way to share the m interior vertices between the k blocks is weighed, in
    /// O(k·3^m + k·2^m·m·(n + m)) time and O(k·2^m) space.
    ///
    /// # Errors
    /// If m is above [`MAX_INTERIOR`], or no forest respects the partition: each block of two or more
    /// needs an interior vertex of its own, and an interior vertex needs a block.
    ///
    /// ```
    /// use replan_partition::Partition;
    ///
    /// let terminals = Partition::from_blocks([vec![0, 10], vec![20]])?;
    /// let forest = terminals.minimum_spanning_forest([4, 18], |a: &i32, b| a.abs_diff(*b))?;
    /// assert_eq!(forest.edges, [(4, 0), (4, 10), (18, 20)]);
    /// assert_eq!(forest.weight, 12);
    /// # Ok::<(), replan_partition::PartitionError>(())
    /// ```
    pub fn minimum_spanning_forest<W>(
        &self,
        interior: impl IntoIterator<Item = T>,
        distance: impl FnMut(&T, &T) -> W,
    ) -> Result<Forest<T, W>, PartitionError>
    where
        W: Copy + Ord + Default + Add<Output = W>,
    {
        let interior = Self::discrete(interior.into_iter().filter(|it| !self.contains(it)));
        let m = interior.elements.len();
        if m > MAX_INTERIOR {
            return Err(PartitionError::TooManyInterior(m));
        }
        let vertices = [interior.elements, self.elements.clone()].concat();
        let pairs = sorted_pairs(&vertices, |a, _| a < m, distance);
        // The lightest tree on a block and a set of interior vertices.
        let tree = |leader: usize, share: usize| {
            let member = |at: usize| match at.checked_sub(m) {
                Some(element) => self.leaders[element] == leader,
                None => share >> at & 1 == 1,
            };
            let mut sets = DisjointSets::new(vertices.len());
            let joins = |&(_, a, b): &(W, usize, usize)| member(a) && member(b) && sets.unite(a, b);
            let edges: Vec<_> = pairs.iter().copied().filter(joins).collect();
            let size = (0..vertices.len()).filter(|&at| member(at)).count();
            (edges.len() + 1 == size).then_some(edges)
        };

        // `best[i][set]`: the weight of `set` in the first i blocks, and the share of the last of them.
        let mut best = vec![vec![None; 1 << m]];
        best[0][0] = Some((W::default(), 0));
        let blocks: Vec<usize> = (0..self.leaders.len())
            .filter(|&at| self.leaders[at] == at)
            .collect();
        for (index, &leader) in blocks.iter().enumerate() {
            let weigh = |share| tree(leader, share).map(|edges| total(&edges));
            let weights: Vec<Option<W>> = (0..1 << m).map(weigh).collect();
            let lightest = |set: usize| {
                let shares =
                    std::iter::successors(Some(set), |share| Some(share.checked_sub(1)? & set));
                let with =
                    |share: usize| Some((best[index][set ^ share]?.0 + weights[share]?, share));
                shares.filter_map(with).min()
            };
            let next = (0..1 << m).map(lightest).collect();
            best.push(next);
        }
        let (mut left, mut edges) = ((1 << m) - 1, Vec::new());
        best[blocks.len()][left].ok_or(PartitionError::NoForest)?;
        for (&leader, best) in blocks.iter().zip(&best[1..]).rev() {
            let (_, share) = best[left].expect("a later block chose this set");
            edges.extend(tree(leader, share).expect("this share has a weight"));
            left ^= share;
        }
        edges.sort_unstable_by_key(|&(_, a, b)| (a, b));
        Ok(Forest::of(&vertices, &edges))
    }
}
