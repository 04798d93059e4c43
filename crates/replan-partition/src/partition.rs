//! Partitions of any ordered type.

use std::fmt;

use crate::sets::DisjointSets;
use crate::{PackedPartition, PartitionError};

/// A finite set cut into non-empty blocks. Two are equal if they have the same blocks.
///
/// Unless it says otherwise, an operation on n elements takes O(n log n) time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Partition<T> {
    /// Strictly ascending.
    pub(crate) elements: Vec<T>,
    /// For each element, the position of the least in its block.
    pub(crate) leaders: Vec<usize>,
}

impl<T: Ord + Clone> Partition<T> {
    /// Each element in a block of its own: the finest partition. Repeats count once.
    pub fn discrete(elements: impl IntoIterator<Item = T>) -> Self {
        let mut elements: Vec<T> = elements.into_iter().collect();
        elements.sort_unstable();
        elements.dedup();
        let leaders = (0..elements.len()).collect();
        Self { elements, leaders }
    }

    /// All elements in one block: the coarsest partition.
    pub fn whole(elements: impl IntoIterator<Item = T>) -> Self {
        let mut partition = Self::discrete(elements);
        partition.leaders.fill(0);
        partition
    }

    /// The partition with these blocks, which must not overlap. Empty ones are ignored.
    pub fn from_blocks<B: IntoIterator<Item = T>>(
        blocks: impl IntoIterator<Item = B>,
    ) -> Result<Self, PartitionError> {
        let mut members = Vec::new();
        for (block, elements) in blocks.into_iter().enumerate() {
            members.extend(elements.into_iter().map(|element| (element, block)));
        }
        members.sort_unstable();
        members.dedup();
        match members.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(PartitionError::Overlap(pair[0].1, pair[1].1)),
            None => Ok(Self::from_members(members)),
        }
    }

    /// From strictly ascending elements, each with a small number that names its block.
    fn from_members(members: Vec<(T, usize)>) -> Self {
        let mut first = vec![None; members.iter().map(|it| it.1 + 1).max().unwrap_or(0)];
        let lead = |(at, (element, block)): (usize, (T, usize))| {
            (element, *first[block].get_or_insert(at))
        };
        let (elements, leaders) = members.into_iter().enumerate().map(lead).unzip();
        Self { elements, leaders }
    }

    /// The partition that a graph induces on `elements`: two share a block if a path of `edges` joins
    /// them. The path may pass through vertices that are not among `elements`.
    pub fn induced(
        elements: impl IntoIterator<Item = T>,
        edges: impl IntoIterator<Item = (T, T)>,
    ) -> Self {
        let kept = Self::discrete(elements);
        let edges: Vec<(T, T)> = edges.into_iter().collect();
        let ends = edges.iter().flat_map(|(a, b)| [a, b]);
        let mut all = Self::discrete(ends.chain(&kept.elements).cloned());
        let mut sets = DisjointSets::new(all.elements.len());
        for (a, b) in &edges {
            if let (Some(a), Some(b)) = (all.position(a), all.position(b)) {
                sets.unite(a, b);
            }
        }
        all.leaders = sets.into_leaders();
        all.restrict(|element| kept.contains(element))
    }

    fn position(&self, element: &T) -> Option<usize> {
        self.elements.binary_search(element).ok()
    }

    /// The set that is partitioned, in ascending order.
    pub fn elements(&self) -> &[T] {
        &self.elements
    }

    /// Whether `element` is in any block.
    pub fn contains(&self, element: &T) -> bool {
        self.position(element).is_some()
    }

    /// The number of blocks.
    pub fn block_count(&self) -> usize {
        let leads = |&(at, &leader): &(usize, &usize)| at == leader;
        self.leaders.iter().enumerate().filter(leads).count()
    }

    /// The blocks, each ascending, in the order of their least elements.
    pub fn blocks(&self) -> Vec<Vec<T>> {
        let mut blocks = vec![Vec::new(); self.elements.len()];
        for (element, &leader) in self.elements.iter().zip(&self.leaders) {
            blocks[leader].push(element.clone());
        }
        blocks.retain(|block| !block.is_empty());
        blocks
    }

    /// Whether one block holds both, in O(log n) time.
    pub fn same_block(&self, a: &T, b: &T) -> bool {
        let positions = self.position(a).zip(self.position(b));
        positions.is_some_and(|(a, b)| self.leaders[a] == self.leaders[b])
    }

    /// Whether both partition the same set, and each block of this lies within a block of `other`.
    pub fn refines(&self, other: &Self) -> bool {
        let within = |(at, &leader): (usize, &usize)| other.leaders[at] == other.leaders[leader];
        self.elements == other.elements && self.leaders.iter().enumerate().all(within)
    }

    /// The restriction to the elements for which `keep` is true.
    pub fn restrict(&self, mut keep: impl FnMut(&T) -> bool) -> Self {
        let members = self.elements.iter().zip(&self.leaders);
        let kept = members.filter(|member| keep(member.0));
        Self::from_members(kept.map(|(it, &block)| (it.clone(), block)).collect())
    }

    /// The closure: blocks of the two are united for as long as any share an element. It is the finest
    /// partition that both refine. If their sets differ, it partitions the union.
    pub fn closure(&self, other: &Self) -> Self {
        let elements = self.elements.iter().chain(&other.elements).cloned();
        Self::induced(elements, self.stars().chain(other.stars()))
    }

    /// An edge from each element to the least of its block.
    fn stars(&self) -> impl Iterator<Item = (T, T)> {
        let leaders = self.leaders.iter().map(|&at| self.elements[at].clone());
        self.elements.iter().cloned().zip(leaders)
    }

    /// The packed form, whose element `i` is `elements()[i]`; `None` if there are too many.
    pub fn pack(&self) -> Option<PackedPartition> {
        let merge = |packed: PackedPartition, (at, &leader)| packed.merge(at, leader);
        let members = self.leaders.iter().enumerate();
        (members.len() <= PackedPartition::CAPACITY)
            .then(|| members.fold(PackedPartition::DISCRETE, merge))
    }
}

impl From<PackedPartition> for Partition<usize> {
    /// The same partition of all sixteen elements.
    fn from(packed: PackedPartition) -> Self {
        let elements: Vec<usize> = (0..PackedPartition::CAPACITY).collect();
        let leaders = elements.iter().map(|&at| packed.leader(at)).collect();
        Self { elements, leaders }
    }
}

impl<T: Ord + Clone + fmt::Display> fmt::Display for Partition<T> {
    /// Writes the blocks as in `{1, 3} {2}`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, block) in self.blocks().iter().enumerate() {
            let members: Vec<String> = block.iter().map(T::to_string).collect();
            let space = if index > 0 { " " } else { "" };
            write!(f, "{space}{{{}}}", members.join(", "))?;
        }
        Ok(())
    }
}
