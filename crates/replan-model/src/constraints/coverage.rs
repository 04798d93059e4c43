//! The share of the reads that is served from nearby.
//!
//! This is a row over assignments, which the solver prices itself. The rows here only rule out replicas
//! that cannot keep it however they share the demand.

use replan_graph::SiteId;

use super::survive::MOST_LISTED;
use super::{Kind, Rule, Violation};
use crate::{Budget, Decimal, Placement, Problem, ProblemError, Rows};

/// The significant digits of a percentage. So many survive a reader that takes it as a float.
const PERCENT_DIGITS: i32 = 15;
/// The share of a site's reads that splitting them can misplace, with room to spare.
const SPLIT_ERROR: (u64, i16) = (1, -16);

/// At least some share of all reads is served within a distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Coverage {
    /// The distance that counts as near, in latency if the network has one.
    pub within: Decimal,
    /// The share is this part of the whole. Where it is 0, the rule only says what is near.
    pub part: Decimal,
    /// What `part` is a part of.
    pub whole: Decimal,
}

impl Coverage {
    /// At least `percent` of the reads.
    pub fn percent(within: Decimal, percent: Decimal) -> Self {
        Self::of(within, percent, 100.into())
    }

    /// At least `part` in every `whole` reads.
    pub fn of(within: Decimal, part: Decimal, whole: Decimal) -> Self {
        Self {
            within,
            part,
            whole,
        }
    }

    /// Whether it asks for any reads at all.
    pub fn binds(&self) -> bool {
        !self.part.is_zero()
    }

    /// The share as a percentage, rounded down.
    pub fn least_percent(&self) -> Decimal {
        percentage(self.part, self.whole)
    }
}

/// Rounded down, so that it can be asked for. Of nothing, every part is all.
fn percentage(part: Decimal, whole: Decimal) -> Decimal {
    let percent = (part * 100.into()).checked_div(whole).unwrap_or(100.into());
    let magnitude = percent.exponent() + percent.mantissa().checked_ilog10().unwrap_or(0) as i32;
    let unit = magnitude + 1 - PERCENT_DIGITS;
    Decimal::from_units(percent.floor_units(unit), unit)
}

impl Kind for &Coverage {
    fn validate(&self, problem: &Problem) -> Result<(), ProblemError> {
        let rules = problem.constraints().rules.iter();
        match rules.filter(|rule| matches!(rule, Rule::Cover(_))).count() {
            count @ 2.. => Err(ProblemError::WrongCount("coverage", count, 1)),
            _ if self.part > self.whole => Err(ProblemError::CoverAboveAll),
            _ => Ok(()),
        }
    }

    fn check(&self, problem: &Problem, placement: &Placement, broken: &mut Vec<Violation>) {
        let (far, error) = problem.far_reads_roughly(placement, self.within);
        if problem
            .most_far_reads()
            .is_some_and(|most| far > most + error)
        {
            let near = percentage(
                problem.total_reads().saturating_sub(far),
                problem.total_reads(),
            );
            let shown = Decimal::from_units(near.floor_units(-4), -4);
            let (within, least) = (self.within, self.least_percent());
            let clause = format!(
                "it can serve {shown}% of the reads within {within}, and {least}% are needed"
            );
            broken.push(Violation::Unmet(Rule::Cover(**self), clause));
        }
    }

    /// A site that reads more than may be far needs a replica nearby.
    fn rows(&self, problem: &Problem, rows: &mut Rows, budget: &Budget) {
        let (most, mut listed) = (problem.most_far_reads(), 0);
        for site in problem
            .clients()
            .filter(|&site| most.is_some_and(|most| problem.reads(site) > most))
        {
            let near = problem.network().within(site, Some(self.within));
            listed += near.len();
            if listed > MOST_LISTED || budget.check().is_err() {
                break;
            }
            rows.add(near, 1, usize::MAX);
        }
    }

    /// `placement` serves as much from nearby as its replicas can. So it takes another one, which
    /// without capacities must be near one of any sites that together read too much from afar.
    fn broken_rows(&self, problem: &Problem, placement: &Placement, rows: &mut Rows) {
        let mut broken = Vec::new();
        self.check(problem, placement, &mut broken);
        // A site beyond the distance limit uses its cheapest replica, and that limit has rows of its own.
        let is_too_far = |limit| {
            problem
                .clients()
                .any(|site| placement.distances[site.index()] > limit)
        };
        if broken.is_empty() || problem.constraints().max_distance.is_some_and(is_too_far) {
            return;
        }
        let network = problem.network();
        let mut helps: Vec<SiteId> = match problem.constraints().capacity() {
            Some(_) => network.sites().collect(),
            None => {
                let (mut far, mut reads) =
                    (problem.far_readers(placement, self.within), Decimal::ZERO);
                far.sort_by_key(|&site| std::cmp::Reverse(problem.reads(site)));
                let most = problem.most_far_reads();
                far.retain(|&site| {
                    let is_needed = Some(reads) <= most;
                    reads = reads + problem.reads(site);
                    is_needed
                });
                far.sort_unstable();
                let limit = problem
                    .constraints()
                    .max_distance
                    .map_or(self.within, |it| it.min(self.within));
                network.within_any(&far, limit).collect()
            }
        };
        helps.retain(|site| placement.replicas.binary_search(site).is_err());
        helps.sort_unstable();
        rows.add(helps, 1, usize::MAX);
    }
}

impl Problem {
    /// The reads of all sites.
    pub fn total_reads(&self) -> Decimal {
        self.clients().map(|site| self.reads(site)).sum()
    }

    /// The reads that the [`Coverage`] lets be served from afar; `None` if it asks for none to be near.
    pub fn most_far_reads(&self) -> Option<Decimal> {
        let coverage = self.constraints().coverage().filter(Coverage::binds)?;
        let (all, rest) = (
            self.total_reads(),
            coverage.whole.saturating_sub(coverage.part),
        );
        match all == coverage.whole {
            true => Some(rest),
            false => all.checked_div(coverage.whole).map(|each| each * rest),
        }
    }

    /// The percentage of the reads that are near if so many are `far`, rounded down to 15 digits.
    pub fn percent_near(&self, far: Decimal) -> Decimal {
        let all = self.total_reads();
        percentage(all.saturating_sub(far), all)
    }

    /// The percentage of the reads that `placement` serves within the distance of the problem's
    /// [`Coverage`], if it has one.
    pub fn coverage(&self, placement: &Placement) -> Option<Decimal> {
        let (far, error) = self.far_reads_roughly(placement, self.constraints().coverage()?.within);
        Some(self.percent_near(far.saturating_sub(error)))
    }

    /// The reads that `placement` serves from farther than `within`.
    pub fn far_reads(&self, placement: &Placement, within: Decimal) -> Decimal {
        self.far_reads_roughly(placement, within).0
    }

    /// Those reads, and how far they can be off where sites are split.
    fn far_reads_roughly(&self, placement: &Placement, within: Decimal) -> (Decimal, Decimal) {
        let far = self.served_reads(placement).filter(|it| it.1 > within);
        (far.map(|it| it.2).sum(), self.split_error(placement))
    }

    fn split_error(&self, placement: &Placement) -> Decimal {
        match placement.shares.is_empty() {
            true => Decimal::ZERO,
            false => self.total_reads() * Decimal::new(SPLIT_ERROR.0, SPLIT_ERROR.1),
        }
    }

    /// The sites that read from farther than `within`, wholly or in part, in ascending order.
    pub fn far_readers(&self, placement: &Placement, within: Decimal) -> Vec<SiteId> {
        let mut sites = Vec::from_iter(
            self.served_reads(placement)
                .filter(|it| it.1 > within)
                .map(|it| it.0),
        );
        sites.dedup();
        sites
    }

    /// Each site that reads, or each of its shares, with the distance and the reads.
    fn served_reads(
        &self,
        placement: &Placement,
    ) -> impl Iterator<Item = (SiteId, Decimal, Decimal)> {
        let served = placement.services().map(|(site, _, distance, load)| {
            let part = load.and_then(|load| load.checked_div(self.load(site)));
            (
                site,
                distance,
                part.map_or(self.reads(site), |part| self.reads(site) * part),
            )
        });
        served.filter(|it| !it.2.is_zero())
    }

    /// For each of `percents`, the least distance within which so much of the reads is served.
    pub fn read_percentiles<const N: usize>(
        &self,
        placement: &Placement,
        percents: [u64; N],
    ) -> [Decimal; N] {
        let mut served = Vec::from_iter(self.served_reads(placement).map(|it| (it.1, it.2)));
        let (all, error) = (self.total_reads(), self.split_error(placement));
        percents.map(|percent| {
            // Halves the reads that may hold the answer, and counts those that are surely farther.
            let mut spare = all * Decimal::new(100u64.saturating_sub(percent), -2) + error;
            let (mut open, mut least) = (&mut served[..], Decimal::ZERO);
            while !open.is_empty() {
                let (nearer, middle, farther) =
                    open.select_nth_unstable_by_key(open.len() / 2, |it| it.0);
                let beyond = farther.iter().map(|it| it.1).sum::<Decimal>() + middle.1;
                if beyond <= spare {
                    (spare, open) = (spare.saturating_sub(beyond), nearer);
                } else {
                    (least, open) = (middle.0, farther);
                }
            }
            least
        })
    }
}
