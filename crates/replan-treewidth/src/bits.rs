//! Sets of small numbers as words of bits.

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
