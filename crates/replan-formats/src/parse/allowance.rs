//! A limit on what a file implies.

use crate::text::Text;
use crate::{Error, ErrorKind};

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
