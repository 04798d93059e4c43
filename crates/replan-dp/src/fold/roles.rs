//! Which sites of the hanging trees are still in doubt.

use replan_model::{Budget, Halt, Instance, Meter, Role, Stop};

use super::Forest;
use super::ranges::{Choices, narrow};
use crate::envelope::context::{Context, Pricing, Rules};
use crate::envelope::pass;

/// Roles that keep an optimal placement under `pricing`; `None` if some tree has no solution.
pub(super) fn decide(
    instance: &Instance,
    forest: &Forest,
    pricing: Pricing,
    budget: &Budget,
) -> Result<Option<Vec<Role>>, Stop> {
    let mut meter = Meter::new(budget);
    let mut cx = Context::new(instance, Rules::default(), pricing, &mut meter);
    let Some(tables) = Halt::settle(pass::run(&forest.steps, &mut cx))? else {
        return Ok(None);
    };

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
    cx.traces.count_holders(&sets, &mut holders);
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
