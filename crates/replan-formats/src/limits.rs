//! Limits on input. `docs/limits.md` lists them for users.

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
