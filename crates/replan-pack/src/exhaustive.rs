//! Trying every placement of a tiny catalogue, where prices say least.

use std::cmp::Reverse;

use replan::SiteId;
use replan_model::Budget;

use crate::PackError;
use crate::alone::Choice;
use crate::fit::Layout;
use crate::prices::Prices;
use crate::smooth::dot;

/// The most sets of all objects together, and the most that are tried beside others.
const MOST_SETS: usize = 1 << 14;
const MOST_TRIES: usize = 3_000_000;
const MOST_OBJECTS: usize = 40;

/// Looks for placements that cost less than `best`, and keeps the cheapest. `layout` must be empty. Returns
/// whether it has seen them all. Costs are floats here, so that proves no bound; but if none fitted, none does.
pub(crate) fn search<'a>(
    mut layout: Layout<'a>,
    prices: &Prices,
    best: &mut Option<Layout<'a>>,
    budget: &Budget,
) -> Result<bool, PackError> {
    let (placer, resources) = (layout.placer, layout.resources);
    let (sites, count) = (resources.moved(), resources.sizes.len());
    if sites > MOST_SETS.ilog2() as usize || count > MOST_OBJECTS || count << sites > MOST_SETS {
        return Ok(false);
    }
    let floats = prices.floats(resources.exponent);
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(|&object| Reverse(resources.sizes[object]));
    // For each object in that order: its sets with their values at the prices, the cheapest first.
    let mut options: Vec<Vec<(f64, Choice)>> = Vec::new();
    for &object in &order {
        budget.check()?;
        let alone = placer.alone(object, prices, resources.bars(object));
        let valued = |mask: usize| {
            let set = (0..sites).filter(|site| mask >> site & 1 == 1);
            let replicas: Vec<_> = set.clone().map(SiteId::new).collect();
            let added = placer.catalogue.items[object].added(&replicas) as f64;
            let charge = set.map(|site| floats[site]).sum::<f64>() + added * floats[sites];
            let choice = alone.choice(&replicas)?;
            Some((
                choice.cost + charge * resources.sizes[object] as f64,
                choice,
            ))
        };
        let mut sets: Vec<_> = (1..1 << sites).filter_map(valued).collect();
        sets.sort_by(|a, b| a.0.total_cmp(&b.0));
        if sets.is_empty() {
            return Ok(true);
        }
        options.push(sets);
    }

    let usable: Vec<_> = resources.usable.iter().map(|&it| it as f64).collect();
    let root = options.iter().map(|sets| sets[0].0).sum::<f64>() - dot(&floats, &usable);
    let mut cutoff = best.as_ref().map_or(f64::INFINITY, Layout::cost);
    // For each object that is being placed: its next set, and the bound of the sets before it.
    let mut stack = vec![(0, root)];
    for tries in 0..MOST_TRIES {
        if tries % 4096 == 0 {
            budget.check()?;
        }
        let depth = stack.len().saturating_sub(1);
        let Some((next, before)) = stack.last_mut() else {
            return Ok(true);
        };
        let (object, sets) = (order[depth], &options[depth]);
        let with_bound = sets
            .get(*next)
            .map(|it| (*before + it.0 - sets[0].0, &it.1));
        *next += 1;
        let Some((bound, choice)) = with_bound.filter(|it| it.0 < cutoff) else {
            layout.set(object, Choice::default());
            stack.pop();
            continue;
        };
        layout.set(object, choice.clone());
        if layout.fits() && depth + 1 < count {
            stack.push((0, bound));
        } else if layout.fits() && layout.cost() < cutoff {
            (cutoff, *best) = (layout.cost(), Some(layout.clone()));
        }
    }
    Ok(false)
}
