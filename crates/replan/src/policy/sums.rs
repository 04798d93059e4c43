//! What it costs that every write is sent to a site, for each candidate.
//!
//! That takes a search from each. Where a network is both large and wide, most sums are only lower
//! bounds, from the searches of some *landmarks*.

use rayon::prelude::*;
use replan_graph::SiteId;
use replan_model::{Budget, Cost};
use replan_paths::UNREACHABLE;

use super::{Writes, thin_sums};
use crate::search::Search;

/// The links that the first searches may scan, which takes a few seconds. A point counts for a quarter.
const FIRST_SCANS: usize = 120_000_000;
/// A landmark takes about as long as this many searches, since it sorts.
const LANDMARK_SEARCHES: usize = 2;
/// Each later call makes this many more sums exact for each that is. So a few reach all candidates.
const GROWTH: usize = 2;

pub(super) struct Sums<'a> {
    writes: &'a Writes<'a>,
    /// By site: no more than its sum; `None` if some write cannot get there.
    pub least: Vec<Option<Cost>>,
    is_exact: Vec<bool>,
}

impl<'a> Sums<'a> {
    pub fn new(writes: &'a Writes<'a>, search: &Search) -> Self {
        let (model, sites) = (&writes.model, writes.model.site_count());
        let mut sums = Self {
            writes,
            least: vec![Some(0); sites],
            is_exact: vec![false; sites],
        };
        let (budget, metric) = (
            search.budget.share_of_time(1.0 / 3.0),
            model.lengths.metric(),
        );
        let may_be_exact = search.techniques.exact_prices;
        if writes.total() == 0 {
            sums.is_exact.fill(true);
            return sums;
        }
        if let Some(metric) = metric.filter(|_| may_be_exact)
            && let Ok(Some(least)) = thin_sums::if_quick(metric, &writes.writes, &budget)
        {
            (sums.least, sums.is_exact) = (least, vec![true; sites]);
            return sums;
        }
        let searches = FIRST_SCANS
            / metric
                .map_or(sites / 4, |it| it.graph().link_count())
                .max(1);
        let mut candidates: Vec<SiteId> = model.candidates().collect();
        fastrand::Rng::with_seed(0).shuffle(&mut candidates);
        if model.lengths.triangle_slack().is_some()
            && (candidates.len() > searches || !may_be_exact)
        {
            candidates.truncate((searches / LANDMARK_SEARCHES).min(sites / 4).max(1));
        }
        sums.learn(&candidates, &budget);
        sums
    }

    /// The candidates whose sum is still a lower bound.
    pub fn inexact(&self) -> impl Iterator<Item = SiteId> {
        self.writes
            .model
            .candidates()
            .filter(|it| !self.is_exact[it.index()])
    }

    /// Makes more sums exact: those nearest to `replicas`, which a solution is the likeliest to choose next.
    pub fn learn_more(&mut self, replicas: &[SiteId], budget: &Budget) {
        let (mut sites, nearest) = (
            Vec::from_iter(self.inexact()),
            self.writes.model.lengths.nearest(replicas),
        );
        sites.sort_by_key(|site| nearest[site.index()]);
        sites.truncate(replicas.len() + GROWTH * self.is_exact.iter().filter(|&&it| it).count());
        self.learn(&sites, budget);
    }

    /// Makes the sums of `sites` exact, for as long as `budget` lasts, and raises any others.
    fn learn(&mut self, sites: &[SiteId], budget: &Budget) {
        let (writes, are_all) = (self.writes, sites.len() == self.inexact().count());
        let slack = writes.model.lengths.triangle_slack().filter(|_| !are_all);
        let search = |&site: &SiteId| {
            let (sum, lengths) = budget.check().is_ok().then(|| writes.through(site))?;
            Some((
                site,
                sum,
                slack
                    .filter(|_| sum.is_some())
                    .map(|slack| by_landmark(&lengths, &writes.writes, slack)),
            ))
        };
        for sites in sites.chunks(if are_all { sites.len().max(1) } else { 4 }) {
            let found: Vec<_> = match sites.len() * self.least.len() > 4096 {
                true => sites.par_iter().filter_map(search).collect(),
                false => sites.iter().filter_map(search).collect(),
            };
            for (site, sum, others) in found {
                for (least, other) in self.least.iter_mut().zip(others.into_iter().flatten()) {
                    *least = least.zip(other).map(|(least, other)| least.max(other));
                }
                (self.least[site.index()], self.is_exact[site.index()]) = (sum, true);
            }
        }
    }
}

/// By site: a lower bound on its sum, from the `lengths` to a landmark that all `writes` reach. Two sites
/// are at least as far apart as those differ, less the `slack`.
fn by_landmark(lengths: &[Cost], writes: &[Cost], slack: Cost) -> Vec<Option<Cost>> {
    let mut sites: Vec<_> = lengths
        .iter()
        .copied()
        .zip(0..)
        .filter(|it| it.0 < UNREACHABLE)
        .collect();
    sites.sort_unstable_by_key(|it| it.0);
    let (total, mut least) = (writes.iter().sum::<Cost>(), vec![None; writes.len()]);
    let mut sum = sites
        .iter()
        .map(|&(length, at)| length * writes[at])
        .sum::<Cost>()
        - slack * total;
    let (mut slope, mut previous) = (-total, 0);
    for (length, at) in sites {
        sum += slope * (length - previous);
        (slope, previous, least[at]) = (slope + 2 * writes[at], length, Some(sum));
    }
    least
}
