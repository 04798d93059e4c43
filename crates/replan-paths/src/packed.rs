//! A path as one number, its length above its hops, so that sums and comparisons follow the tie rule.

use replan_graph::{Graph, Length};

use crate::UNREACHABLE;

const HOP_BITS: u32 = 17;
/// Its hop bits are zero.
pub(crate) const NO_PATH: i64 = 1 << 61;

/// Whether the paths of `graph` are short enough to share a number with their hops.
pub(crate) fn fits(graph: &Graph) -> bool {
    let total: i128 = graph.links().map(|link| i128::from(link.length)).sum();
    2 * graph.site_count() < 1 << HOP_BITS && total < i128::from(NO_PATH >> (HOP_BITS + 2))
}

pub(crate) fn link(length: Length) -> i64 {
    length << HOP_BITS | 1
}

/// The lengths and the hops of `paths`.
pub(crate) fn unpack(mut paths: Vec<i64>) -> (Vec<Length>, Vec<u32>) {
    let hops = (paths
        .iter()
        .map(|path| (path & ((1 << HOP_BITS) - 1)) as u32))
    .collect();
    for path in &mut paths {
        *path = if *path < NO_PATH {
            *path >> HOP_BITS
        } else {
            UNREACHABLE
        };
    }
    (paths, hops)
}
