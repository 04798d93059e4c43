//! Sets of small numbers as words of bits.

use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, BitOr, Sub};

/// The positions of the set bits of `words`, ascending.
#[inline]
pub(crate) fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    let mut words = words.into_iter().enumerate();
    let (mut at, mut word) = (0, 0u64);
    std::iter::from_fn(move || {
        while word == 0 {
            (at, word) = words.next()?;
        }
        let bit = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(64 * at + bit)
    })
}

/// A set of numbers below `64 * W`.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Set<const W: usize>([u64; W]);

impl<const W: usize> Set<W> {
    pub const EMPTY: Self = Self([0; W]);
    pub const FULL: Self = Self([u64::MAX; W]);

    #[inline]
    pub fn insert(&mut self, member: usize) {
        self.0[member / 64] |= 1 << (member % 64);
    }

    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        (*self - *other).is_empty()
    }

    #[inline]
    pub fn first(&self) -> Option<usize> {
        let at = self.0.iter().position(|&word| word != 0)?;
        Some(64 * at + self.0[at].trailing_zeros() as usize)
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        ones(self.0)
    }

    /// Faster than [`iter`](Self::iter), since its loops unroll.
    #[inline]
    pub fn each(&self, mut visit: impl FnMut(usize)) {
        for (at, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(64 * at + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

impl<const W: usize> PartialEq for Set<W> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (0..W).fold(0, |any, at| any | (self.0[at] ^ other.0[at])) == 0
    }
}

impl<const W: usize> Hash for Set<W> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        // A folded product, since a plain one would let no high bit reach the low ones.
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        state.write_u64(self.0.iter().fold(0x243f_6a88_85a3_08d3, mix));
    }
}

impl<const W: usize> FromIterator<usize> for Set<W> {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut set = Self::EMPTY;
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}

macro_rules! wordwise {
    ($operator:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const W: usize> $operator for Set<W> {
            type Output = Self;

            #[inline]
            fn $method(mut self, other: Self) -> Self {
                for at in 0..W {
                    let ($a, $b) = (self.0[at], other.0[at]);
                    self.0[at] = $word;
                }
                self
            }
        }
    };
}

wordwise!(BitOr, bitor, |a, b| a | b);
wordwise!(BitAnd, bitand, |a, b| a & b);
wordwise!(Sub, sub, |a, b| a & !b);
