//! A partition in one machine word.

/// A one in every four-bit field.
const ONES: u64 = 0x1111_1111_1111_1111;

/// A partition of the elements `0..16` in one word, for the keys of a table.
///
/// Each element stores its *leader*, the least element of its block, so equal partitions are equal
/// words. To partition fewer elements, leave the rest in blocks of their own.
///
/// Methods panic on an element of [`CAPACITY`](Self::CAPACITY) or more.
///
/// ```
/// use replan_partition::PackedPartition;
///
/// let left = PackedPartition::DISCRETE.merge(0, 2);
/// let right = PackedPartition::DISCRETE.merge(2, 3);
/// assert!(left.closure(right).same_block(0, 3));
/// assert_eq!(left.closure(right).remove(0), PackedPartition::DISCRETE.merge(1, 2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[must_use]
pub struct PackedPartition(u64);

impl Default for PackedPartition {
    fn default() -> Self {
        Self::DISCRETE
    }
}

impl PackedPartition {
    /// The number of elements.
    pub const CAPACITY: usize = 16;

    /// Every element in a block of its own.
    pub const DISCRETE: Self = Self(0xFEDC_BA98_7654_3210);

    /// The least element of the block of `element`.
    #[inline]
    pub fn leader(self, element: usize) -> usize {
        assert!(element < Self::CAPACITY, "no such element");
        (self.0 >> (4 * element) & 15) as usize
    }

    /// Whether `a` and `b` share a block.
    #[inline]
    pub fn same_block(self, a: usize, b: usize) -> bool {
        self.leader(a) == self.leader(b)
    }

    /// Whether `element` has its block to itself.
    #[inline]
    pub fn is_alone(self, element: usize) -> bool {
        self.block_of(element).is_power_of_two()
    }

    /// The number of blocks among the elements `0..len`.
    #[inline]
    pub fn block_count(self, len: usize) -> usize {
        (0..len).filter(|&at| self.leader(at) == at).count()
    }

    /// Unites the blocks of `a` and `b`, in constant time.
    #[inline]
    pub fn merge(self, a: usize, b: usize) -> Self {
        let (x, y) = (self.leader(a), self.leader(b));
        Self(self.0 - self.block_of(x.max(y)) * x.abs_diff(y) as u64)
    }

    /// The finest partition that both refine.
    #[inline]
    pub fn closure(self, other: Self) -> Self {
        (other.followers()).fold(self, |result, at| result.merge(at, other.leader(at)))
    }

    /// The closure, or `None` if two forests that induce the two partitions, and share no link, would
    /// together hold a cycle.
    #[inline]
    pub fn acyclic_closure(self, other: Self) -> Option<Self> {
        other.followers().try_fold(self, |result, at| {
            let leader = other.leader(at);
            (!result.same_block(at, leader)).then(|| result.merge(at, leader))
        })
    }

    /// Whether each block lies within a block of `other`.
    #[inline]
    pub fn refines(self, other: Self) -> bool {
        (self.followers()).all(|at| other.same_block(at, self.leader(at)))
    }

    /// The restriction to all elements but one; those above it move down by one.
    #[inline]
    pub fn remove(self, element: usize) -> Self {
        let leader = self.leader(element);
        let mut word = self.0;
        let rest = self.block_of(element) & !(1 << (4 * element));
        if leader == element && rest != 0 {
            word += rest * u64::from(rest.trailing_zeros() / 4 - element as u32);
        }
        let mut result = Self::DISCRETE.0;
        for at in Self(word).followers().filter(|&at| at != element) {
            let leader = Self(word).leader(at);
            let [at, leader] = [at, leader].map(|x| x - usize::from(x > element));
            result -= ((at - leader) as u64) << (4 * at);
        }
        Self(result)
    }

    /// Renames each element `i` of `0..names.len()` to `names[i]`. The names must differ, and the
    /// elements from `names.len()` on must be alone.
    #[inline]
    pub fn rename(self, names: &[u8]) -> Self {
        self.followers().fold(Self::DISCRETE, |result, at| {
            result.merge(names[at].into(), names[self.leader(at)].into())
        })
    }

    /// The lowest bit of the field of each element in the block of `element`.
    #[inline]
    fn block_of(self, element: usize) -> u64 {
        nonzero_fields(self.0 ^ (ONES * self.leader(element) as u64)) ^ ONES
    }

    /// The elements that do not lead their block.
    #[inline]
    fn followers(self) -> impl Iterator<Item = usize> {
        let mut fields = nonzero_fields(self.0 ^ Self::DISCRETE.0);
        std::iter::from_fn(move || {
            let at = (fields != 0).then(|| fields.trailing_zeros() as usize / 4)?;
            fields &= fields - 1;
            Some(at)
        })
    }
}

/// The lowest bit of each four-bit field that is not zero.
#[inline]
fn nonzero_fields(word: u64) -> u64 {
    let pairs = word | word >> 2;
    (pairs | pairs >> 1) & ONES
}
