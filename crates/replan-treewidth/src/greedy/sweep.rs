//! An order that sweeps across the graph from one end, keeping the boundary behind it small.
//!
//! The other rules start everywhere at once, and their fronts are wide where they meet. On strips
//! and grids one front does better.

use fastrand::Rng;
use replan_graph::{Graph, SiteId};

use super::Elimination;
use super::queue::Queue;

/// The last site that a breadth-first search from `start` reaches. It marks the component `seen`.
fn far_end(graph: &Graph, start: SiteId, seen: &mut [bool]) -> SiteId {
    let (mut reached, mut next) = (vec![start], 0);
    seen[start.index()] = true;
    while let Some(&site) = reached.get(next) {
        next += 1;
        let around = graph.neighbours(site).iter();
        reached.extend(around.filter(|other| !std::mem::replace(&mut seen[other.index()], true)));
    }
    reached[next - 1]
}

/// Always eliminates the boundary site that brings in the fewest others, the oldest of equals.
/// Gives up when the boundary exceeds `max_width`. Its width is an upper bound on the order's.
pub(crate) fn sweep(graph: &Graph, max_width: usize, seed: u64) -> Elimination {
    let count = graph.site_count();
    let mut result = Elimination {
        order: Vec::new(),
        width: 0,
        finished: false,
        work: 8 * (count + graph.link_count()) as u64,
    };
    let mut seen = vec![false; count];
    // When each site joined the boundary, and how many of its neighbours have not.
    let mut joined: Vec<Option<u32>> = vec![None; count];
    let mut outside: Vec<u32> = graph
        .sites()
        .map(|v| graph.neighbours(v).len() as u32)
        .collect();
    let mut gone = vec![false; count];
    let (mut queue, mut joins) = (Queue::new(count), 0);
    let offset = Rng::with_seed(seed).usize(..count.max(1));
    for start in (0..count).map(|at| SiteId::new((at + offset) % count)) {
        if seen[start.index()] {
            continue;
        }
        let first = [far_end(graph, start, &mut seen)];
        let mut arriving = &first[..];
        loop {
            for &site in arriving {
                if joined[site.index()].is_some() {
                    continue;
                }
                joined[site.index()] = Some(joins);
                joins += 1;
                for &other in graph.neighbours(site).iter().chain([&site]) {
                    let v = other.index();
                    outside[v] -= u32::from(other != site);
                    if let Some(age) = joined[v].filter(|_| !gone[v]) {
                        queue.set(v as u32, Some(u64::from(outside[v]) << 32 | u64::from(age)));
                    }
                }
            }
            result.width = result.width.max(joins as usize - result.order.len());
            if result.width > max_width {
                result.width = result.width.max(count - result.order.len());
                return result;
            }
            let Some(v) = queue.pop() else { break };
            gone[v as usize] = true;
            result.order.push(SiteId::new(v as usize));
            arriving = graph.neighbours(SiteId::new(v as usize));
        }
    }
    result.finished = true;
    result
}
