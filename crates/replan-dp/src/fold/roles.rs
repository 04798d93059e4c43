//! Which sites of the hanging trees are still in doubt.

use replan_model::{Budget, Instance, Role, Stop};

use super::Forest;
use super::ranges::{Choices, narrow};
use crate::EnvelopeError;
use crate::envelope::context::{Context, Meter, Pricing, Rules};
use crate::envelope::pass;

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
    let choices = |(root, table)| Choices::new(root, table, &cx);
    let mut trees: Vec<Choices> = tables.into_iter().map(choices).collect();
    narrow(&mut trees, forest, &cx);
    for tree in &trees {
        let before = sets.len();
        sets.extend(tree.traces());
        if sets.len() == before {
            return Ok(None);
        }
        entries[tree.root.index()] = (sets.len() - before) as u32;
    }
    for link in forest.links.iter().rev() {
        entries[link.a.index()] = entries[link.b.index()];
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
