//! The cheapest placement at each replica count.
//!
//! One search over all counts comes first. It settles the cheapest count, bounds every other count
//! from below, and leaves the distances and the width behind for their searches.

mod chains;
mod levelling;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use replan_model::{Budget, Decimal, Problem, Stop};

use self::chains::Sweeper;
use crate::{Options, Service, Solution, SolveError, solve, width};

/// What a count's answer holds for each site, and for each replica with its link of the write tree.
const BYTES_PER_SITE: usize = 32;
const BYTES_PER_REPLICA: usize = 200;

/// The best placement at each of a range of replica counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// Consecutive counts in ascending order, at least one of which has a placement.
    pub counts: Vec<SweepCount>,
    /// The counts that were wanted. If all their answers would not fit in the memory limit,
    /// `counts` has only those around the cheapest, or the first if the cost only falls.
    pub wanted: RangeInclusive<usize>,
    /// No allowed placement costs less, whatever its count.
    pub lower_bound: Decimal,
    /// Whether no candidate has a price, so that only writes can make a further replica cost more.
    pub replicas_are_free: bool,
    /// If the sweep ended because further replicas save little: what one more would save.
    pub next_saving: Option<Decimal>,
}

/// The answer for one replica count.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepCount {
    /// The number of replicas.
    pub count: usize,
    /// The best placement with its figures, or why there is none.
    pub result: Result<(Solution, Service), SolveError>,
}

impl Sweep {
    /// A replica saves *little* if that is under this percentage of the first count's cost.
    pub const LITTLE_PERCENT: u64 = 1;

    /// The cheapest placement of all; of equals, the one with the fewest replicas.
    pub fn cheapest(&self) -> &(Solution, Service) {
        let found = self.counts.iter().filter_map(|at| at.result.as_ref().ok());
        let cheapest = found.min_by_key(|(solution, _)| solution.placement.cost.total);
        cheapest.expect("a sweep has a placement")
    }
}

/// Finds the cheapest placement for each count that the limits allow; with no `max`, up to a little
/// past the cheapest count. If the cost only falls, because replicas are free, it ends sooner: where
/// the next two each save [little](Sweep::LITTLE_PERCENT). The time and memory limits are for the
/// whole sweep. It fails only if no count has a placement.
///
/// ```
/// use replan::{Graph, Constraints, Network, Options, Problem, Workload};
///
/// let path = Network::from_graph(&Graph::unweighted(4, [(0, 1), (1, 2), (2, 3)])?)?;
/// let workload = Workload::uniform(4, 2.into(), 0.into(), 3.into());
/// let problem = Problem::new(&path, &workload, &Constraints::default())?;
/// let sweep = replan::sweep(&problem, &Options::default())?;
/// assert_eq!(sweep.counts.len(), 4);
/// assert_eq!(sweep.cheapest().0.placement.replicas.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sweep(problem: &Problem, options: &Options) -> Result<Sweep, SolveError> {
    // A pool of its own, since each thread is taken up until the counts run out.
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0));
    let pool = (threads.build())
        .map_err(|error| SolveError::InvalidOptions(format!("cannot start threads: {error}")))?;
    let mut options = options.clone();
    options.threads = None;
    pool.install(|| sweep_in_pool(problem, options))
}

fn sweep_in_pool(problem: &Problem, mut options: Options) -> Result<Sweep, SolveError> {
    let budget = options.budget();
    if options.engine.takes_decomposition() && options.decomposition.is_none() {
        options.decomposition = width::decompose(problem.graph(), &budget)
            .ok()
            .map(Arc::new);
    }
    let overall = solve_overall(problem, &options, &budget)?;
    options.known_width = overall.width;

    let (limits, sites) = (problem.constraints(), problem.network().site_count());
    let cheapest = overall.placement.replicas.len();
    let last = (limits.max).unwrap_or(cheapest + (cheapest / 4).clamp(3, 10));
    let candidates = sites - limits.forbidden.len();
    let mut wanted = limits.min..=last.min(candidates);
    let floor = overall.lower_bound;
    let replicas_are_free = levelling::replicas_are_free(problem);
    let room = options.memory_limit.map_or(usize::MAX, |bytes| bytes / 2);
    let bytes = |count: usize| sites * BYTES_PER_SITE + count * BYTES_PER_REPLICA;
    let sweeper = |range: RangeInclusive<usize>, overall| {
        let (mut budget, held) = (budget.clone(), range.clone().map(bytes).sum());
        budget.memory = options.memory_limit.map(|bytes| bytes.saturating_sub(held));
        Sweeper::new(problem, &options, budget, range, overall)
    };

    let mut climbed = None;
    if replicas_are_free && limits.max.is_none() && levelling::cost_only_falls(problem, cheapest) {
        let mut held = 0;
        let fits = |&count: &usize| {
            held += bytes(count);
            held <= room
        };
        let last = wanted.clone().take_while(fits).last();
        climbed = last.and_then(|last| sweeper(limits.min..=last, overall.clone()).climb(cheapest));
    }
    let (counts, next_saving) = match climbed {
        Some((counts, next_saving)) => {
            if next_saving.is_some() || !has_time(problem, &budget) {
                wanted = limits.min..=limits.min + counts.len() - 1;
            }
            (counts, next_saving)
        }
        None => {
            let highest = cheapest.saturating_add(room / bytes(0)).min(*wanted.end());
            let range = around(cheapest, &wanted, (room / bytes(highest)).max(1));
            (sweeper(range, overall).spread_from(cheapest), None)
        }
    };
    for count in &counts {
        if let Err(bug @ SolveError::Internal(_)) = &count.result {
            return Err(bug.clone());
        }
    }
    let allowed = limits.min..=limits.max.unwrap_or(sites).min(candidates);
    let covers_all = counts.iter().map(|at| at.count).eq(allowed);
    let bounds = counts.iter().filter_map(|at| match &at.result {
        Ok((solution, _)) => Some(solution.lower_bound),
        Err(SolveError::Infeasible(_)) => None,
        Err(_) => Some(floor),
    });
    let lower_bound = bounds.min().filter(|_| covers_all).unwrap_or(floor);
    Ok(Sweep {
        counts,
        wanted,
        lower_bound,
        replicas_are_free,
        next_saving,
    })
}

/// The search over all counts at once. It gets a share of the time, unless it needs more to find
/// any placement.
fn solve_overall(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<Solution, SolveError> {
    let mut options = options.clone();
    if problem.constraints().max != Some(problem.constraints().min) {
        options.time_limit = budget.time_left().map(|left| left / 4);
    }
    match solve(problem, &options) {
        Err(SolveError::Stopped(Stop::TimeLimit)) if has_time(problem, budget) => {
            options.time_limit = budget.time_left();
            solve(problem, &options)
        }
        result => result,
    }
}

/// With less time than this a search finds nothing of use, and it is better to leave counts out.
fn least_share(problem: &Problem) -> Duration {
    Duration::from_micros(10) * problem.network().site_count() as u32
}

/// Whether a search that starts now can end in time. Its first placement takes about half a share.
fn has_time(problem: &Problem, budget: &Budget) -> bool {
    budget.less_time(least_share(problem) / 2).check().is_ok()
}

/// At most `length` consecutive counts of `range`, with `centre` as near their middle as can be.
fn around(centre: usize, range: &RangeInclusive<usize>, length: usize) -> RangeInclusive<usize> {
    let length = length.min(range.clone().count());
    let first = (centre.saturating_sub(length / 2)).clamp(*range.start(), range.end() + 1 - length);
    first..=first + length - 1
}
