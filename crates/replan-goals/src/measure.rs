//! What each objective lowers, and the rule that holds it down.

use replan::{Coverage, Decimal, Placement, Problem, Rule, SiteId};

use crate::ask::allowed;

/// Under capacities the far reads need not be a sum of whole sites' reads. They are then lowered in
/// steps that are so many digits finer than the reads.
const SHARE_DIGITS: i32 = 6;

#[derive(Clone, Copy)]
pub(crate) enum Measure {
    /// The greatest distance of a site with demand.
    Radius,
    /// The number of replicas.
    Count,
    /// The reads that are not served within this distance, of which the second is the least step.
    FarReads(Decimal, Decimal),
}

/// Replicas with their measure.
#[derive(Clone)]
pub(crate) struct Found {
    pub replicas: Vec<SiteId>,
    pub value: Decimal,
}

/// The next decimal down from `value`, so that what is at most that is less than `value`.
pub(crate) fn just_below(value: Decimal) -> Decimal {
    let finer = 18u32.saturating_sub(value.mantissa().checked_ilog10().unwrap_or(0));
    let mantissa = (value.mantissa() * 10u64.pow(finer)).saturating_sub(1);
    Decimal::new(mantissa, (value.exponent() - finer as i32) as i16)
}

/// By site, the distance to the nearest of `replicas`, if it reaches one.
pub(crate) fn nearest(problem: &Problem, replicas: &[SiteId]) -> Vec<Option<Decimal>> {
    let apart = Vec::from_iter(0..problem.network().site_count());
    let both = problem.network().two_nearest(replicas, &apart).into_iter();
    both.map(|[first, _]| first.map(|it| it.1)).collect()
}

/// The greatest distance at which a site with demand is served.
pub(crate) fn radius(problem: &Problem, placement: &Placement) -> Decimal {
    let services = placement.services().filter(|it| problem.has_demand(it.0));
    services.map(|it| it.2).max().unwrap_or_default()
}

impl Measure {
    pub fn far_reads(problem: &Problem, within: Decimal) -> Self {
        let reads = problem
            .clients()
            .map(|site| problem.reads(site))
            .filter(|it| !it.is_zero());
        let finest = reads.map(Decimal::exponent).min().unwrap_or(0);
        let digits = problem.constraints().capacity().map_or(0, |_| SHARE_DIGITS);
        Self::FarReads(within, Decimal::new(1, (finest - digits) as i16))
    }

    /// The greatest value that is less than `value`, which is above 0.
    pub fn below(self, value: Decimal) -> Decimal {
        match self {
            Self::Radius => just_below(value),
            Self::Count => value.saturating_sub(Decimal::ONE),
            Self::FarReads(_, step) => value.saturating_sub(step).min(just_below(value)),
        }
    }

    /// `problem` with the measure held to `most`.
    pub fn held_to(self, problem: &Problem, most: Decimal) -> Problem {
        let mut constraints = problem.constraints().clone();
        let rule = match self {
            Self::Radius => Rule::MaxDistance(most),
            Self::Count => Rule::Max(most.floor_units(0) as usize),
            Self::FarReads(within, _) => {
                constraints
                    .rules
                    .retain(|rule| !matches!(rule, Rule::Cover(_)));
                let all = problem.total_reads();
                Rule::Cover(Coverage::of(within, all.saturating_sub(most), all))
            }
        };
        problem.relaxed_to(constraints.with(rule))
    }

    /// The measure of `placement`, which `problem` allows, with demand as near as its replicas can
    /// serve it. The cheapest replica need not be the nearest.
    pub fn of(self, problem: &Problem, placement: Placement) -> Found {
        let replicas = placement.replicas.clone();
        let value = match self {
            Self::Count => (replicas.len() as u64).into(),
            Self::Radius => {
                let distances = nearest(problem, &replicas);
                let least = problem
                    .clients()
                    .filter_map(|site| distances[site.index()])
                    .max();
                let fits =
                    |&least: &Decimal| allowed(&self.held_to(problem, least), &replicas).is_some();
                let own = radius(problem, &placement);
                least
                    .filter(|&least| least < own)
                    .filter(fits)
                    .unwrap_or(own)
            }
            Self::FarReads(within, _) => {
                let nearest = self.held_to(problem, Decimal::ZERO).price(&replicas);
                problem.far_reads(nearest.as_ref().unwrap_or(&placement), within)
            }
        };
        Found { replicas, value }
    }
}
