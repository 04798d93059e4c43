//! Which sites of the hanging trees are still in doubt.

use replan_graph::{Length, SiteId};
use replan_model::{Budget, Cost, Instance, Role, Stop};

use super::Forest;
use crate::EnvelopeError;
use crate::envelope::branch::Branch;
use crate::envelope::context::{Context, FAR, Meter, Pricing, Rules, value};
use crate::envelope::pass;
use crate::envelope::trace::Trace;

/// Roles that keep an optimal placement under `pricing`; `None` if some tree has no solution.
pub(super) fn decide(
    instance: &Instance,
    forest: &Forest,
    pricing: Pricing,
    budget: &Budget,
) -> Result<Option<Vec<Role>>, Stop> {
    let mut meter = Meter::new(budget, None);
    let mut cx = Context::new(instance, Rules::default(), pricing, &mut meter);
    let tables = pass::run(&forest.steps, &mut cx).map_err(|error| match error {
        EnvelopeError::Stopped(stop) => stop,
        _ => unreachable!("trees are thin, and their work is not limited"),
    })?;

    // For each site, how many entries its tree has, and how many of them have a replica there.
    let (mut entries, mut holders) = (
        vec![0; instance.site_count()],
        vec![0; instance.site_count()],
    );
    let mut sets = Vec::new();
    for (root, table) in &tables {
        let before = sets.len();
        sets.extend(table.offers.iter().map(|offer| offer.trace));
        let nearest = nearest_outside(instance, forest, *root);
        sets.extend(served_from_outside(
            table,
            nearest,
            instance.tree_rate,
            pricing.slack.unwrap_or(0),
        ));
        if sets.len() == before {
            return Ok(None);
        }
        entries[root.index()] = (sets.len() - before) as u32;
    }
    for link in forest.links.iter().rev() {
        entries[link.site.index()] = entries[link.parent.index()];
    }
    cx.traces
        .census(&sets, |site, sets| holders[site.index()] += sets);
    let role = |((&entries, &holders), &given): ((&u32, &u32), &Role)| match holders {
        _ if entries == 0 => given,
        0 => Role::Forbidden,
        _ if holders == entries => Role::Required,
        _ => Role::Free,
    };
    Ok(Some(
        entries
            .iter()
            .zip(&holders)
            .zip(&instance.role)
            .map(role)
            .collect(),
    ))
}

/// No replica outside the tree at `root` is nearer to it than this.
pub(super) fn nearest_outside(instance: &Instance, forest: &Forest, root: SiteId) -> Length {
    let core_links = instance
        .graph()
        .arcs(root)
        .filter(|(head, _)| forest.in_core[head.index()]);
    core_links.map(|(_, length)| length).min().unwrap_or(FAR)
}

/// The solutions in which the root is served from outside, from `nearest` or farther away.
///
/// An offer from no farther away could serve it instead, and its link toward the old server would
/// become a bridge. So a segment is useless if it always costs more than such an offer and its bridge.
fn served_from_outside(
    table: &Branch,
    nearest: Length,
    rate: Cost,
    slack: Cost,
) -> impl Iterator<Item = Trace> {
    let functions = table.segments.chunk_by(|a, b| a.count == b.count);
    functions
        .flatten()
        .scan(None, move |previous, segment| {
            let before = previous.replace((segment.count, segment.until));
            let from = before
                .filter(|before| before.0 == segment.count)
                .map_or(0, |before| before.1 + 1);
            let from = from.max(nearest);
            let least =
                [from, segment.until].map(|at| value(segment.cost, segment.load - rate, at));
            let is_beaten = (table.offers.iter()).any(|offer| {
                offer.offset <= from
                    && value(offer.cost + slack, rate, offer.offset) < least[0].min(least[1])
            });
            Some((from <= segment.until && !is_beaten).then_some(segment.trace))
        })
        .flatten()
}
