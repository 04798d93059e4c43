//! A lower bound from each site's shortest link.
//!
//! A site without a replica sends its demand at least as far as its shortest link. A site with one
//! pays its price and, unless it is the root of the write tree, a tree link at least that long.
//! Sites are then independent but for the count, so the cheapest choice is found by sorting.

use replan_graph::{Length, SiteId};
use replan_model::{Cost, Instance, Role};

/// A weak lower bound on every allowed placement, in O(m + n log n) time and O(n) space.
pub(crate) fn quick_bound(instance: &Instance) -> Cost {
    let graph = instance.graph();
    let shortest_link = |site| graph.arcs(site).map(|(_, length)| length).min();
    let shortest: Vec<Length> = (graph.sites())
        .map(|site| shortest_link(site).unwrap_or(0))
        .collect();
    let root_refund = instance.tree_rate * shortest.iter().max().unwrap_or(&0);
    let without_tree = cheapest_choice(instance, &shortest, 0);
    without_tree.max(cheapest_choice(instance, &shortest, instance.tree_rate) - root_refund)
}

fn cheapest_choice(instance: &Instance, shortest: &[Length], tree_rate: Cost) -> Cost {
    let (mut total, mut held, mut extras) = (0, 0, Vec::new());
    for at in instance.graph().sites().map(SiteId::index) {
        let without = instance.demand[at] * shortest[at];
        let with = instance.price[at] + tree_rate * shortest[at];
        let role = instance.role[at];
        if role == Role::Required || (role == Role::Free && instance.reach[at] < shortest[at]) {
            total += with;
            held += 1;
        } else {
            total += without;
            extras.extend((role == Role::Free).then_some(with - without));
        }
    }
    extras.sort_unstable();
    let taken = (extras.iter().zip(held..instance.max))
        .take_while(|&(&extra, count)| extra < 0 || count < instance.min);
    total + taken.map(|(extra, _)| extra).sum::<Cost>()
}
