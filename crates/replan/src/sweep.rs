//! The cheapest placement at each replica count.
//!
//! One search over all counts comes first. It settles the cheapest count, bounds every other count
//! from below and leaves the distances behind. The other counts are cut into short *chains* that
//! lead away from the cheapest, in which each count starts from its neighbour's answer. Chains run
//! side by side, and since they are cut alike for any number of threads, so are the answers.

use std::ops::RangeInclusive;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use replan_graph::SiteId;
use replan_model::{Budget, Decimal, Problem, Stop};

use crate::{Options, Service, Solution, SolveError, solve};

/// Longer chains share more, and shorter ones spread better over threads.
const CHAIN_LENGTH: usize = 3;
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
    /// `counts` has only those around the cheapest.
    pub wanted: RangeInclusive<usize>,
    /// No allowed placement costs less, whatever its count.
    pub lower_bound: Decimal,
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
    /// The cheapest placement of all; of equals, the one with the fewest replicas.
    pub fn cheapest(&self) -> &(Solution, Service) {
        let found = self.counts.iter().filter_map(|at| at.result.as_ref().ok());
        let cheapest = found.min_by_key(|(solution, _)| solution.placement.cost.total);
        cheapest.expect("a sweep has a placement")
    }
}

/// Finds the cheapest placement for each count that the limits allow; with no `max`, up to a little
/// past the cheapest count. The time and memory limits are for the whole sweep. It fails only if
/// no count has a placement.
///
/// ```
/// use replan::{Graph, Limits, Network, Options, Problem, Workload};
///
/// let path = Network::from_graph(&Graph::unweighted(4, [(0, 1), (1, 2), (2, 3)])?)?;
/// let workload = Workload::uniform(4, 2.into(), 0.into(), 3.into());
/// let problem = Problem::new(&path, &workload, &Limits::default())?;
/// let sweep = replan::sweep(&problem, &Options::default())?;
/// assert_eq!(sweep.counts.len(), 4);
/// assert_eq!(sweep.cheapest().0.placement.replicas.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sweep(problem: &Problem, options: &Options) -> Result<Sweep, SolveError> {
    let started = Instant::now();
    let mut budget = Budget::default();
    budget.deadline = (options.time_limit).and_then(|limit| started.checked_add(limit));
    budget.interrupt = options.interrupt.clone();
    let overall = solve_overall(problem, options, &budget)?;

    let (limits, sites) = (problem.limits(), problem.network().site_count());
    let cheapest = overall.placement.replicas.len();
    let last = (limits.max).unwrap_or(cheapest + (cheapest / 4).clamp(3, 10));
    let candidates = sites - limits.forbidden.len();
    let wanted = limits.min..=last.min(candidates);
    let bytes_per_count = sites * BYTES_PER_SITE + wanted.end() * BYTES_PER_REPLICA;
    let fitting = (options.memory_limit).map_or(usize::MAX, |bytes| bytes / 2 / bytes_per_count);
    let range = around(cheapest, &wanted, fitting.max(1));
    let held = range.clone().count() * bytes_per_count;
    budget.memory = options.memory_limit.map(|bytes| bytes.saturating_sub(held));

    let unreached = || Err(SolveError::Stopped(Stop::TimeLimit));
    let sweeper = Sweeper {
        problem,
        options,
        budget,
        floor: overall.lower_bound,
        least_share: started.elapsed(),
        first: *range.start(),
        slots: (range.clone().map(|_| Mutex::new(Slot::new(unreached())))).collect(),
    };
    let service = Service::new(problem, &overall.placement);
    sweeper.slot(cheapest).result = Ok((overall, service));
    sweeper.run(cheapest, &range);

    let covers_all = range == (limits.min..=limits.max.unwrap_or(sites).min(candidates));
    let mut counts = Vec::new();
    for (count, slot) in range.zip(sweeper.slots) {
        match slot.into_inner().expect("no worker panicked").result {
            Err(bug @ SolveError::Internal(_)) => return Err(bug),
            result => counts.push(SweepCount { count, result }),
        }
    }
    let bounds = counts.iter().filter_map(|at| match &at.result {
        Ok((solution, _)) => Some(solution.lower_bound),
        Err(SolveError::Infeasible(_)) => None,
        Err(_) => Some(sweeper.floor),
    });
    let lower_bound = bounds.min().filter(|_| covers_all).unwrap_or(sweeper.floor);
    Ok(Sweep {
        counts,
        wanted,
        lower_bound,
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
    if problem.limits().max != Some(problem.limits().min) {
        options.time_limit = options.time_limit.map(|limit| limit / 4);
    }
    match solve(problem, &options) {
        Err(SolveError::Stopped(Stop::TimeLimit)) if budget.check().is_ok() => {
            options.time_limit = time_left(budget);
            solve(problem, &options)
        }
        result => result,
    }
}

fn time_left(budget: &Budget) -> Option<Duration> {
    (budget.deadline).map(|deadline| deadline.saturating_duration_since(Instant::now()))
}

/// At most `length` consecutive counts of `range`, with `centre` as near their middle as can be.
fn around(centre: usize, range: &RangeInclusive<usize>, length: usize) -> RangeInclusive<usize> {
    let length = length.min(range.clone().count());
    let first = (centre.saturating_sub(length / 2)).clamp(*range.start(), range.end() + 1 - length);
    first..=first + length - 1
}

struct Slot {
    result: Result<(Solution, Service), SolveError>,
    /// The time and memory that the last search for this count had.
    tried_with: Option<(Option<Duration>, Option<usize>)>,
}

impl Slot {
    fn new(result: Result<(Solution, Service), SolveError>) -> Self {
        let tried_with = None;
        Self { result, tried_with }
    }

    fn stopped(&self) -> Option<Stop> {
        match &self.result {
            Ok((solution, _)) => solution.stopped,
            Err(SolveError::Stopped(stop)) => Some(*stop),
            Err(_) => None,
        }
    }

    /// Whether a search with this much time and memory could get further than the last.
    fn gains_from(&self, time: Option<Duration>, memory: Option<usize>) -> bool {
        match (self.stopped(), self.tried_with) {
            (Some(Stop::TimeLimit), Some((had, _))) => time > had.map(|had| had.saturating_mul(2)),
            (Some(Stop::MemoryLimit), Some((_, had))) => memory > had,
            (Some(Stop::TimeLimit | Stop::MemoryLimit), None) => true,
            _ => false,
        }
    }
}

struct Sweeper<'a> {
    problem: &'a Problem,
    options: &'a Options,
    /// For all searches together.
    budget: Budget,
    /// No count costs less.
    floor: Decimal,
    /// Less time than this would be wasted on a count, so it is better to leave some counts out.
    least_share: Duration,
    /// The count of `slots[0]`.
    first: usize,
    slots: Vec<Mutex<Slot>>,
}

/// A count, and the neighbour whose answer it starts from.
type Step = (usize, Option<usize>);

impl Sweeper<'_> {
    fn slot(&self, count: usize) -> std::sync::MutexGuard<'_, Slot> {
        (self.slots[count - self.first].lock()).expect("no worker panicked")
    }

    fn run(&self, cheapest: usize, range: &RangeInclusive<usize>) {
        let below: Vec<usize> = (*range.start()..cheapest).rev().collect();
        let above: Vec<usize> = (cheapest + 1..=*range.end()).collect();
        let mut chains: Vec<Vec<Step>> =
            (below.chunks(CHAIN_LENGTH).chain(above.chunks(CHAIN_LENGTH)))
                .map(|counts| {
                    let mut before = (counts[0].abs_diff(cheapest) == 1).then_some(cheapest);
                    (counts.iter().map(|&count| (count, before.replace(count)))).collect()
                })
                .collect();
        // The counts that matter most come first, in case the time runs out.
        chains.sort_by_key(|chain| chain[0].0.abs_diff(cheapest));
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.options.threads.unwrap_or_else(cores).max(1);
        self.pass(&chains, threads, threads);

        // What the easy counts did not use goes to those still open; last, all memory to each in turn.
        for workers in [threads, threads, 1] {
            let open = |&count: &usize| {
                self.slot(count)
                    .gains_from(Some(Duration::MAX), Some(usize::MAX))
            };
            let mut open: Vec<_> = range
                .clone()
                .filter(open)
                .map(|count| vec![(count, None)])
                .collect();
            open.sort_by_key(|chain| chain[0].0.abs_diff(cheapest));
            self.pass(&open, workers, threads);
        }
        if self.budget.check() == Err(Stop::Interrupted) {
            for mut slot in range.clone().map(|count| self.slot(count)) {
                if slot.result.is_err() && slot.tried_with.is_none() {
                    slot.result = Err(SolveError::Stopped(Stop::Interrupted));
                }
            }
        }
    }

    /// Works through `chains`, giving each count an even share of the time that is left.
    fn pass(&self, chains: &[Vec<Step>], workers: usize, threads: usize) {
        let workers = workers.min(chains.len()).max(1);
        let waiting = AtomicUsize::new(chains.iter().map(Vec::len).sum());
        let next = AtomicUsize::new(0);
        let work = || {
            let mut options = self.options.clone();
            options.threads = Some(threads / workers);
            options.memory_limit = self.budget.memory.map(|bytes| bytes / workers);
            while let Some(chain) = chains.get(next.fetch_add(1, Ordering::Relaxed)) {
                for (at, &step) in chain.iter().enumerate() {
                    let turns = waiting.fetch_sub(1, Ordering::Relaxed).div_ceil(workers);
                    let turns = turns.max(chain.len() - at) as u32;
                    let share = |left: Duration| (left / turns).max(self.least_share).min(left);
                    options.time_limit = time_left(&self.budget).map(share);
                    if self.budget.check().is_ok() {
                        self.improve(step, &mut options);
                    }
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..workers {
                // If no thread can be had, this one does all the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
    }

    /// Searches one count, and keeps the best of what is known about it.
    fn improve(&self, (count, neighbour): Step, options: &mut Options) {
        if !self
            .slot(count)
            .gains_from(options.time_limit, options.memory_limit)
        {
            return;
        }
        let _span = tracing::info_span!("count", count).entered();
        options.start = match &self.slot(neighbour.unwrap_or(count)).result {
            Ok((solution, service)) => start_from(self.problem, solution, service, count),
            Err(_) => Vec::new(),
        };
        let mut limits = self.problem.limits().clone();
        (limits.min, limits.max) = (count, Some(count));
        let problem = (self.problem.with_limits(&limits)).expect("only the count differs");
        let found = solve(&problem, options);

        let mut slot = self.slot(count);
        slot.tried_with = Some((options.time_limit, options.memory_limit));
        slot.result = match (found, &slot.result) {
            (Err(SolveError::Stopped(_)), Ok(_)) => return,
            (Err(error), _) => Err(error),
            (Ok(mut solution), earlier) => {
                solution.lower_bound = solution.lower_bound.max(self.floor);
                if let Ok((earlier, _)) = earlier {
                    solution.lower_bound = solution.lower_bound.max(earlier.lower_bound);
                    if earlier.placement.cost.total < solution.placement.cost.total {
                        solution.placement.clone_from(&earlier.placement);
                    }
                }
                if solution.lower_bound == solution.placement.cost.total {
                    solution.stopped = None;
                }
                let service = Service::new(&problem, &solution.placement);
                Ok((solution, service))
            }
        };
    }
}

/// A placement of `count` replicas near `known`, which has at most one more or fewer: less the
/// replica that is missed least, or plus the site whose own reads would gain most.
fn start_from(problem: &Problem, known: &Solution, service: &Service, count: usize) -> Vec<SiteId> {
    let (limits, placement) = (problem.limits(), &known.placement);
    let mut replicas = placement.replicas.clone();
    if count < replicas.len() {
        let free =
            (service.replicas.iter()).filter(|at| limits.required.binary_search(&at.site).is_err());
        let dropped = free
            .filter_map(|at| Some((at.cost_without?, at.site)))
            .min();
        replicas.retain(|&site| dropped.is_none_or(|(_, dropped)| site != dropped));
    } else if count > replicas.len() {
        let gain = |site: SiteId| {
            let trips = problem.reads(site) * placement.distances[site.index()];
            trips.to_f64() - problem.storage(site).to_f64()
        };
        let free = (problem.graph().sites())
            .filter(|&site| placement.assignment[site.index()] != Some(site))
            .filter(|site| limits.forbidden.binary_search(site).is_err());
        replicas.extend(free.max_by(|&a, &b| gain(a).total_cmp(&gain(b))));
    }
    replicas
}
