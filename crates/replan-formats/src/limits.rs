//! Limits on input. `docs/limits.md` lists them for users.

use crate::text::Text;
use crate::{Error, ErrorKind};

/// The bytes of one file, also after gunzip and decoding. Offsets and counts then fit 32 bits.
pub(crate) const MAX_BYTES: usize = 2 << 30;

/// How many times its own size a gzip stream may expand to, once past [`FREE_GUNZIP_BYTES`].
/// Real networks stay below 50; a bomb reaches 1,000.
pub(crate) const MAX_GZIP_RATIO: u64 = 250;
pub(crate) const FREE_GUNZIP_BYTES: u64 = 64 << 20;

/// Nested lists, objects, elements or subgraphs.
pub(crate) const MAX_DEPTH: usize = 1000;

/// The bytes of one number.
pub(crate) const MAX_NUMBER_BYTES: usize = 1000;

/// The different attribute names of sites, or of links.
pub(crate) const MAX_ATTRIBUTES: usize = 100_000;

/// The attributes of sites that a network keeps, and the values that they may hold beyond 16 for
/// each one in the file.
pub(crate) const MAX_KEPT_ATTRIBUTES: usize = 1000;
pub(crate) const FREE_KEPT_VALUES: usize = 1 << 22;

/// The bytes of one record of a file that is read as a stream.
pub(crate) const MAX_LINE_BYTES: usize = 64 << 20;

/// How many more sites a header may declare than its file has bytes. Sites without links cost a
/// file nothing, so without this a few bytes could claim all memory.
pub(crate) const FREE_DECLARED_SITES: usize = 1_000_000;

/// What a file may imply without spelling it out: defaults that every node or link inherits, and
/// DOT's links between whole subgraphs. Both can grow with the square of the file's size.
pub(crate) struct Allowance<'a> {
    text: Text<'a>,
    bytes_left: usize,
}

impl<'a> Allowance<'a> {
    /// What one implied link or value counts as, besides a value's text.
    pub const ITEM_BYTES: usize = 16;

    pub fn new(text: Text<'a>) -> Self {
        let bytes_left = text.body.len().saturating_mul(32).saturating_add(64 << 20);
        Self { text, bytes_left }
    }

    /// Takes `count` items of `bytes` each, which the statement at `at` implies.
    pub fn spend(&mut self, count: usize, bytes: usize, at: usize) -> Result<(), Error> {
        let left = self.bytes_left.checked_sub(count.saturating_mul(bytes));
        self.bytes_left = left.ok_or_else(|| {
            let message = "defaults and subgraphs imply more than the limit of 64 MiB \
                           plus 32 times the file's size; write the links and values out";
            self.text.error(ErrorKind::Limit, at, message)
        })?;
        Ok(())
    }
}
