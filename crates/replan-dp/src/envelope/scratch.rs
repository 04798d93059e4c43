//! The entries proposed for a branch's next table, before they are pruned.

use std::mem::swap;

use super::hull::{Offer, Segment, minimum};

/// Buffers that are reused from step to step.
#[derive(Default)]
pub(super) struct Scratch {
    /// Functions laid end to end, of which a table keeps the minimum.
    pub segments: Vec<Segment>,
    /// Where each function starts and ends.
    pub functions: Vec<(usize, usize)>,
    pub offers: Vec<Offer>,
    pub least: Vec<Segment>,
    pub next: Vec<Segment>,
    pub best: Vec<Offer>,
}

/// The piecewise linear function of each count.
pub(super) fn functions(segments: &[Segment]) -> impl Iterator<Item = &[Segment]> {
    segments.chunk_by(|a, b| a.count == b.count)
}

impl Scratch {
    /// Adds one function.
    #[inline]
    pub fn function(&mut self, segments: impl IntoIterator<Item = Segment>) {
        let start = self.segments.len();
        self.segments.extend(segments);
        if self.segments.len() > start {
            self.functions.push((start, self.segments.len()));
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.segments[..])
            + size_of_val(&self.functions[..])
            + size_of_val(&self.offers[..])
    }
}

/// Leaves the minimum of `all` in `least`, and returns the work done.
pub(super) fn least_of<'a>(
    all: impl Iterator<Item = &'a [Segment]>,
    least: &mut Vec<Segment>,
    next: &mut Vec<Segment>,
) -> usize {
    least.clear();
    let mut work = 0;
    for function in all {
        next.clear();
        minimum(least, function, next);
        swap(least, next);
        work += least.len();
    }
    work
}
