//! Pricing and checking a whole placement on the numbers as given. It uses nothing that the search does.

use rayon::prelude::*;
use replan::{Costs, Decimal, SiteId};

use crate::{Catalogue, PackError, Space, Usage};

/// Costs are added up for so many objects at a time, whatever the number of threads.
const CHUNK: usize = 256;

/// What `object` costs with `replicas`, and how far rounding may have moved that, if they keep its rules.
pub(crate) fn price(
    catalogue: &Catalogue,
    object: usize,
    replicas: &[SiteId],
) -> Result<(Costs, f64), PackError> {
    let fault = |fault: String| PackError::Internal(format!("object number {object}: {fault}"));
    let problem = catalogue.problem(object)?;
    let placement = problem
        .price(replicas)
        .map_err(|it| fault(it.to_string()))?;
    if let Some(violation) = problem.check(&placement).first() {
        return Err(fault(violation.describe(catalogue.network().names())));
    }
    Ok((
        placement.cost,
        problem.rounding_error(placement.cost.total).unwrap_or(0.0),
    ))
}

/// The same for all objects together.
pub(crate) fn total(
    catalogue: &Catalogue,
    replicas: &[Box<[SiteId]>],
) -> Result<(Costs, f64), PackError> {
    let chunks = replicas.par_chunks(CHUNK).enumerate().map(|(chunk, sets)| {
        sum((chunk * CHUNK..)
            .zip(sets)
            .map(|(object, set)| price(catalogue, object, set)))
    });
    sum(chunks.collect::<Vec<_>>().into_iter())
}

fn sum(
    mut parts: impl Iterator<Item = Result<(Costs, f64), PackError>>,
) -> Result<(Costs, f64), PackError> {
    parts.try_fold((Costs::default(), 0.0), |(mut sum, errors), part| {
        let (part, error) = part?;
        sum.total = sum.total + part.total;
        sum.access = sum.access + part.access;
        sum.update = sum.update + part.update;
        sum.storage = sum.storage + part.storage;
        sum.migration = sum.migration + part.migration;
        Ok((sum, errors + error))
    })
}

/// What is used of each site's space and, last, of the size that may be moved, if all of it fits.
pub(crate) fn usage(
    catalogue: &Catalogue,
    space: &Space,
    replicas: &[Box<[SiteId]>],
) -> Result<Vec<Usage>, PackError> {
    let sizes = || (0..catalogue.len()).map(|object| catalogue.size(object));
    let unit = sizes()
        .filter(|it| !it.is_zero())
        .map(Decimal::exponent)
        .min()
        .unwrap_or(0);
    let moved = space.sites.len();
    let mut used = vec![(0, 0u128); moved + 1];
    for (object, (size, set)) in sizes().zip(replicas).enumerate() {
        let current = catalogue.current(object).unwrap_or_default();
        let new = set
            .iter()
            .filter(|site| !current.contains(site))
            .map(|_| moved);
        for at in set.iter().map(|site| site.index()).chain(new) {
            used[at] = (
                used[at].0 + 1,
                used[at].1.saturating_add(size.floor_units(unit)),
            );
        }
    }
    let limits = space.sites.iter().copied().chain([space.max_moved]);
    let judged = used
        .into_iter()
        .zip(limits)
        .map(|((replicas, units), limit)| {
            let (size, price) = (Decimal::from_units(units, unit), Decimal::ZERO);
            match limit.filter(|limit| units > limit.floor_units(unit)) {
                Some(limit) => Err(PackError::Internal(format!(
                    "{size} is put where {limit} fits"
                ))),
                None => Ok(Usage {
                    replicas,
                    size,
                    limit,
                    price,
                }),
            }
        });
    judged.collect()
}
