//! The exact search for a decomposition of a given width, which can be paused and given hints.

mod blocks;
mod index;
mod pieces;
mod sharded;

use replan_graph::{Graph, SiteId};

use blocks::Blocks;

/// The largest graph that the search takes.
pub(crate) const MAX_VERTICES: usize = 4096;

/// Whether a graph has at most the width asked for.
pub(crate) enum Verdict {
    /// It has, by this elimination order of all sites.
    Fits(Vec<SiteId>),
    TooWide,
}

pub(crate) trait Search {
    /// Suggests a bag. It is ignored unless it is a potential maximal clique within the width.
    fn offer(&mut self, bag: &[SiteId]);
    /// Goes on for about `work` steps, each the cost of visiting a vertex.
    fn advance(&mut self, work: u64) -> Option<Verdict>;
    /// The most memory that it holds before the next call returns.
    fn bytes(&self) -> usize;
}

/// A search on a connected graph, unless that is too large. The root of the decomposition will be
/// at the start of `from_root`, which lists all sites.
pub(crate) fn start(
    graph: &Graph,
    width: usize,
    from_root: Vec<SiteId>,
) -> Option<Box<dyn Search>> {
    Some(match graph.site_count() {
        0..=64 => Box::new(Blocks::<1>::new(graph, width, from_root)),
        65..=128 => Box::new(Blocks::<2>::new(graph, width, from_root)),
        129..=256 => Box::new(Blocks::<4>::new(graph, width, from_root)),
        257..=512 => Box::new(Blocks::<8>::new(graph, width, from_root)),
        513..=1024 => Box::new(Blocks::<16>::new(graph, width, from_root)),
        1025..=MAX_VERTICES => Box::new(Blocks::<64>::new(graph, width, from_root)),
        _ => return None,
    })
}
