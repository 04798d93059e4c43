//! Each site's way to its own replica, and to the nearest other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::{Graph, Length, SiteId};
use replan_paths::UNREACHABLE;

use crate::Decimal;

/// A site's way to a replica, which is given by its position in the placement.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub distance: Length,
    pub replica: u32,
}

impl Way {
    const NONE: Self = Self {
        distance: UNREACHABLE,
        replica: u32::MAX,
    };
}

/// Each site's way to its replica in `assignment`, with `distances` in units of `10^unit`.
pub(super) fn nearest_ways(
    replicas: &[SiteId],
    assignment: &[Option<SiteId>],
    distances: &[Decimal],
    unit: i32,
) -> Vec<Way> {
    let mut position = vec![0; assignment.len()];
    (replicas.iter().zip(0..)).for_each(|(replica, at)| position[replica.index()] = at);
    let way = |(replica, distance): (&Option<SiteId>, &Decimal)| {
        replica.map_or(Way::NONE, |replica| Way {
            distance: distance.floor_units(unit) as Length,
            replica: position[replica.index()],
        })
    };
    assignment.iter().zip(distances).map(way).collect()
}

/// Each site's way to the nearest replica but its own. Such a path can end as the way of the first
/// site that it meets outside the cell, so one search inward from all borders finds them all.
pub(super) fn second_ways(graph: &Graph, nearest: &[Way]) -> Vec<Way> {
    let mut second = vec![Way::NONE; nearest.len()];
    let cell = |site: SiteId| nearest[site.index()].replica;
    for border in graph.sites() {
        let outside = graph.arcs(border).filter(|arc| cell(arc.0) != cell(border));
        let ways =
            outside.map(|(head, length)| (nearest[head.index()].distance + length, cell(head)));
        let Some((distance, replica)) = ways.min() else {
            continue;
        };
        second[border.index()] = Way { distance, replica };
    }
    let relax = |second: &mut [Way], tail: SiteId, head: SiteId, length| {
        let way = second[tail.index()];
        let distance = way.distance + length;
        let is_nearer = cell(head) == cell(tail) && distance < second[head.index()].distance;
        if is_nearer {
            second[head.index()] = Way { distance, ..way };
        }
        is_nearer
    };
    let trees = graph.hanging_trees();
    for link in &trees.links {
        relax(&mut second, link.a, link.b, link.length);
    }
    let core = graph.sites().filter(|site| trees.in_core[site.index()]);
    let starts = core.map(|site| Reverse((second[site.index()].distance, site)));
    let mut heap: BinaryHeap<_> = starts.filter(|start| start.0.0 < UNREACHABLE).collect();
    while let Some(Reverse((distance, site))) = heap.pop() {
        if distance > second[site.index()].distance {
            continue;
        }
        for (head, length) in graph.arcs(site) {
            if trees.in_core[head.index()] && relax(&mut second, site, head, length) {
                heap.push(Reverse((distance + length, head)));
            }
        }
    }
    for link in trees.links.iter().rev() {
        relax(&mut second, link.b, link.a, link.length);
    }
    second
}
