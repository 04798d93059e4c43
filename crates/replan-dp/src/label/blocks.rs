//! The partition of a row's replicas: one word where that is enough, else one cache line.

use replan_partition::PackedPartition;

/// The operations of [`PackedPartition`] that the tables need. The default has no two together.
pub(super) trait Blocks: Copy + Ord + Default {
    const CAPACITY: usize;

    fn leader(self, element: usize) -> usize;
    fn merge(self, a: usize, b: usize) -> Self;
    fn is_alone(self, element: usize) -> bool;
    fn refines(self, other: Self) -> bool;
    fn remove(self, element: usize) -> Self;
    fn rename(self, names: &[u8]) -> Self;
    fn acyclic_closure(self, other: Self) -> Option<Self>;

    #[inline]
    fn same_block(self, a: usize, b: usize) -> bool {
        self.leader(a) == self.leader(b)
    }
}

impl Blocks for PackedPartition {
    const CAPACITY: usize = Self::CAPACITY;

    #[inline]
    fn leader(self, element: usize) -> usize {
        self.leader(element)
    }

    #[inline]
    fn merge(self, a: usize, b: usize) -> Self {
        self.merge(a, b)
    }

    #[inline]
    fn is_alone(self, element: usize) -> bool {
        self.is_alone(element)
    }

    #[inline]
    fn refines(self, other: Self) -> bool {
        self.refines(other)
    }

    #[inline]
    fn remove(self, element: usize) -> Self {
        self.remove(element)
    }

    #[inline]
    fn rename(self, names: &[u8]) -> Self {
        self.rename(names)
    }

    #[inline]
    fn acyclic_closure(self, other: Self) -> Option<Self> {
        self.acyclic_closure(other)
    }
}

/// The least element of each element's block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WideBlocks([u8; 64]);

impl Default for WideBlocks {
    fn default() -> Self {
        Self(std::array::from_fn(|element| element as u8))
    }
}

impl WideBlocks {
    /// Each element that does not lead its block, with its leader.
    fn followers(self) -> impl Iterator<Item = (usize, usize)> {
        let leaders = self.0.into_iter().map(usize::from).enumerate();
        leaders.filter(|(element, leader)| element != leader)
    }
}

impl Blocks for WideBlocks {
    const CAPACITY: usize = 64;

    fn leader(self, element: usize) -> usize {
        self.0[element].into()
    }

    fn merge(self, a: usize, b: usize) -> Self {
        let (low, high) = (self.0[a].min(self.0[b]), self.0[a].max(self.0[b]));
        Self((self.0).map(|leader| if leader == high { low } else { leader }))
    }

    fn is_alone(self, element: usize) -> bool {
        let together = |&&leader: &&u8| leader == self.0[element];
        self.0.iter().filter(together).count() == 1
    }

    fn refines(self, other: Self) -> bool {
        self.followers().all(|(a, b)| other.same_block(a, b))
    }

    fn remove(self, element: usize) -> Self {
        let (mut result, mut new_leader) = (Self::default(), [u8::MAX; 64]);
        let rest = (0..Self::CAPACITY).filter(|&at| at != element);
        for (name, at) in (0..).zip(rest) {
            let leader = &mut new_leader[self.leader(at)];
            *leader = name.min(*leader);
            result.0[usize::from(name)] = *leader;
        }
        result
    }

    fn rename(self, names: &[u8]) -> Self {
        self.followers().fold(Self::default(), |result, (a, b)| {
            result.merge(names[a].into(), names[b].into())
        })
    }

    fn acyclic_closure(self, other: Self) -> Option<Self> {
        other.followers().try_fold(self, |result, (a, b)| {
            (!result.same_block(a, b)).then(|| result.merge(a, b))
        })
    }
}
