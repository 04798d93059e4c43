//! A profitable subtree, read off a finished ascent. It only steers the radii, and proves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_graph::SiteId;
use replan_model::{Meter, Stop};

use super::layout::Layout;
use super::prizes::PrizeTree;
use crate::sparse::tuning::REJOININGS;

/// A site with its parent's position and the arc from there; both are void at the root.
type Node = (SiteId, usize, usize);

/// Each site of the subtree, with the arc from its parent.
pub(super) fn good_subtree(
    tree: &PrizeTree,
    layout: &Layout,
    meter: &mut Meter,
) -> Result<Vec<(SiteId, Option<usize>)>, Stop> {
    let mut kept = vec![(tree.root, None)];
    for _ in 0..=REJOININGS {
        kept = prune(tree, &span(tree, layout, &kept, meter)?);
    }
    Ok(kept)
}

/// Prim's algorithm: first among the sites of `core`, then along the arcs that the ascent saturated.
fn span(
    tree: &PrizeTree,
    layout: &Layout,
    core: &[(SiteId, Option<usize>)],
    meter: &mut Meter,
) -> Result<Vec<Node>, Stop> {
    let mut is_reached = vec![false; tree.prizes.len()];
    let mut is_core = is_reached.clone();
    core.iter()
        .for_each(|(site, _)| is_core[site.index()] = true);
    let mut order = Vec::new();
    let mut heap = BinaryHeap::from([Reverse((0, core[0].0, 0, 0))]);
    while let Some(Reverse((_, site, parent, arc))) = heap.pop() {
        if std::mem::replace(&mut is_reached[site.index()], true) {
            continue;
        }
        for (head, back) in layout.arcs_into(site) {
            let cost = tree.link_costs[back / 2];
            let rank = match is_core[head.index()] {
                _ if is_reached[head.index()] => continue,
                true => i64::MIN + cost,
                false if tree.reduced[back ^ 1] == 0 => cost - tree.prizes[head.index()],
                false => continue,
            };
            heap.push(Reverse((rank, head, order.len() as u32, back as u32 ^ 1)));
        }
        order.push((site, parent as usize, arc as usize));
        meter.tick(1)?;
    }
    Ok(order)
}

/// The most profitable subtree of `order`, in which parents come first.
fn prune(tree: &PrizeTree, order: &[Node]) -> Vec<(SiteId, Option<usize>)> {
    let mut profit: Vec<i64> = (order.iter().map(|(site, ..)| tree.prizes[site.index()])).collect();
    for (at, &(_, parent, arc)) in order.iter().enumerate().skip(1).rev() {
        profit[parent] += (profit[at] - tree.link_costs[arc / 2]).max(0);
    }
    let top = (0..order.len()).max_by_key(|&at| profit[at]).unwrap_or(0);
    let mut is_kept = vec![false; order.len()];
    is_kept[top] = true;
    let mut kept = vec![(order[top].0, None)];
    for (at, &(site, parent, arc)) in order.iter().enumerate().skip(top + 1) {
        if is_kept[parent] && profit[at] > tree.link_costs[arc / 2] {
            is_kept[at] = true;
            kept.push((site, Some(arc)));
        }
    }
    kept
}
