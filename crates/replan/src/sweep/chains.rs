//! Searching the counts: outward from the cheapest, or upward from the first if the cost only falls.
//!
//! They are cut into short *chains*, in which each count starts from its neighbour's answer and
//! multipliers. Chains run side by side, and since they are cut alike for any number of
//! threads, so are the answers.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use replan_graph::SiteId;
use replan_model::{Budget, Decimal, Problem, Stop};

use super::{SweepCount, has_time, least_share, levelling};
use crate::margins::searches_that_fit;
use crate::service::GRACE;
use crate::{Options, Progress, ProgressCallback, Service, Solution, SolveError, Solver};

/// Longer chains share more, and shorter ones spread better over threads.
const CHAIN_LENGTH: usize = 3;

/// The counts that a climb searches before it looks at what they save.
const STAGE_LENGTH: usize = 2 * CHAIN_LENGTH;
/// The counts that a climb keeps time for, since it cannot tell how many are to come.
const COUNTS_TO_COME: usize = 2 * STAGE_LENGTH;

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

pub(super) struct Sweeper<'a> {
    problem: &'a Problem,
    options: &'a Options,
    /// For all searches together.
    budget: Budget,
    /// No count costs less.
    floor: Decimal,
    /// The searches that run side by side.
    threads: usize,
    /// The counts of `slots`.
    range: RangeInclusive<usize>,
    slots: Vec<Mutex<Slot>>,
}

/// A count, and the neighbour whose answer it starts from.
type Step = (usize, Option<usize>);

/// Cuts `counts` into chains. The first starts from `known`.
fn chains_of(counts: impl Iterator<Item = usize>, mut known: Option<usize>) -> Vec<Vec<Step>> {
    let counts: Vec<usize> = counts.collect();
    let chain = |counts: &[usize]| {
        let mut before = known.take();
        (counts.iter().map(|&count| (count, before.replace(count)))).collect()
    };
    counts.chunks(CHAIN_LENGTH).map(chain).collect()
}

impl<'a> Sweeper<'a> {
    /// Prepares to search the counts of `range`, given the `overall` best placement.
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        budget: Budget,
        range: RangeInclusive<usize>,
        overall: Solution,
    ) -> Self {
        let (cheapest, started) = (overall.placement.replicas.len(), Instant::now());
        let service = (range.contains(&cheapest))
            .then(|| Service::budgeted(problem, &overall.placement, &budget.with_grace(GRACE)));
        let unreached = |_| Mutex::new(Slot::new(Err(SolveError::Stopped(Stop::TimeLimit))));
        let threads = rayon::current_num_threads();
        // A search needs about as much again to improve on its first placement.
        let for_first_placements = budget.memory.map(|bytes| bytes / 2);
        let sweeper = Self {
            problem,
            options,
            threads: searches_that_fit(problem.graph(), for_first_placements, threads),
            // The last search is followed by its figures too.
            budget: budget.less_time(started.elapsed()),
            floor: overall.lower_bound,
            slots: range.clone().map(unreached).collect(),
            range,
        };
        if let Some(service) = service {
            sweeper.slot(cheapest).result = Ok((overall, service));
        }
        sweeper
    }

    /// The answer for every count.
    pub fn spread_from(self, cheapest: usize) -> Vec<SweepCount> {
        let (first, last) = self.range.clone().into_inner();
        let mut chains = chains_of((first..cheapest).rev(), Some(cheapest));
        chains.extend(chains_of(cheapest + 1..=last, Some(cheapest)));
        // The counts that matter most come first, in case the time runs out.
        chains.sort_by_key(|chain| chain[0].0.abs_diff(cheapest));
        self.pass(&chains, self.threads, 0);
        self.revisit(first..=last, cheapest);
        self.into_counts(last)
    }

    /// The answers from the first count upward, until the time runs out or further replicas save
    /// little, and in that case what the next would save. `None` if no count has a placement.
    pub fn climb(self, cheapest: usize) -> Option<(Vec<SweepCount>, Option<Decimal>)> {
        let (first, last) = self.range.clone().into_inner();
        let level = |reached: usize| {
            let cost = |count| {
                let slot = self.slot(count);
                let (solution, _) = slot.result.as_ref().ok()?;
                Some(solution.placement.cost.total)
            };
            let costs: Vec<_> = (first..=reached).map(cost).collect();
            let (at, saving) = levelling::level(&costs, reached == last)?;
            (first + at < cheapest).then_some((first + at, saving))
        };
        let mut reached = first - 1;
        loop {
            let known = (reached >= first).then_some(reached);
            let stage = reached + 1..=last.min(reached + STAGE_LENGTH);
            reached = *stage.end();
            let to_come = COUNTS_TO_COME.min(last - reached);
            self.pass(&chains_of(stage, known), self.threads, to_come);
            let is_over = || reached == last || !has_time(self.problem, &self.budget);
            if is_over() || level(reached).is_some() {
                // Better placements can move the point at which the cost levels off.
                self.revisit(first..=reached, first);
                let (end, saving) = level(reached).unzip();
                if is_over() || end.is_some() {
                    let counts = self.into_counts(end.unwrap_or(reached));
                    return (counts.iter().any(|at| at.result.is_ok())).then_some((counts, saving));
                }
            }
        }
    }

    fn slot(&self, count: usize) -> std::sync::MutexGuard<'_, Slot> {
        (self.slots[count - self.range.start()].lock()).expect("no worker panicked")
    }

    fn into_counts(self, last: usize) -> Vec<SweepCount> {
        let answer = |(count, slot): (usize, Mutex<Slot>)| {
            let result = slot.into_inner().expect("no worker panicked").result;
            SweepCount { count, result }
        };
        (*self.range.start()..=last)
            .zip(self.slots)
            .map(answer)
            .collect()
    }

    /// Searches the open counts of `range` again, those nearest `centre` first.
    fn revisit(&self, range: RangeInclusive<usize>, centre: usize) {
        // What the easy counts did not use goes to those still open; last, all memory to each in turn.
        for workers in [self.threads, self.threads, 1] {
            let open = |&count: &usize| {
                self.slot(count)
                    .gains_from(Some(Duration::MAX), Some(usize::MAX))
            };
            let mut open: Vec<_> = range
                .clone()
                .filter(open)
                .map(|count| vec![(count, None)])
                .collect();
            open.sort_by_key(|chain| chain[0].0.abs_diff(centre));
            self.pass(&open, workers, 0);
        }
        if self.budget.check() == Err(Stop::Interrupted) {
            for mut slot in range.clone().map(|count| self.slot(count)) {
                if slot.result.is_err() && slot.tried_with.is_none() {
                    slot.result = Err(SolveError::Stopped(Stop::Interrupted));
                }
            }
        }
    }

    /// Works through `chains`. A whole curve with small gaps is worth more than a few proofs, so each
    /// count gets an even share of the time that is left, as do those `to_come` after them.
    fn pass(&self, chains: &[Vec<Step>], workers: usize, to_come: usize) {
        let workers = workers.min(chains.len());
        let waiting = AtomicUsize::new(to_come + chains.iter().map(Vec::len).sum::<usize>());
        let next = AtomicUsize::new(0);
        let work = || {
            let mut options = self.options.clone();
            options.is_terse = true;
            options.memory_limit = self.budget.memory.map(|bytes| bytes / workers);
            while let Some(chain) = chains.get(next.fetch_add(1, Ordering::Relaxed)) {
                let mut solver = Solver::new(options.clone());
                for (at, &step) in chain.iter().enumerate() {
                    let turns = waiting.fetch_sub(1, Ordering::Relaxed).div_ceil(workers);
                    let turns = turns.max(chain.len() - at) as u32;
                    let share =
                        |left: Duration| (left / turns).max(least_share(self.problem)).min(left);
                    solver.options.time_limit = self.budget.time_left().map(share);
                    if has_time(self.problem, &self.budget) {
                        self.improve(step, &mut solver);
                    }
                }
            }
        };
        // This thread is always among the workers: the allocator keeps what its first search freed for
        // it alone. One that finds no chain left helps the others with their subproblems.
        let first = rayon::current_thread_index().unwrap_or(0);
        rayon::broadcast(|thread| {
            let rank = (thread.index() + thread.num_threads() - first) % thread.num_threads();
            (rank < workers).then(work)
        });
    }

    /// Searches one count, and keeps the best of what is known about it.
    fn improve(&self, (count, neighbour): Step, solver: &mut Solver) {
        let options = &mut solver.options;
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
        options.progress = self.options.progress.clone().map(|tell| {
            let count = Some(count);
            Arc::new(move |progress: &Progress| tell(&Progress { count, ..*progress }))
                as ProgressCallback
        });
        let mut limits = self.problem.constraints().clone();
        (limits.min, limits.max) = (count, Some(count));
        let problem = (self.problem.with_constraints(&limits)).expect("only the count differs");
        let (found, options) = (solver.solve(&problem), &solver.options);

        let mut slot = self.slot(count);
        slot.tried_with = Some((options.time_limit, options.memory_limit));
        slot.result = match (found, &slot.result) {
            (Err(SolveError::Stopped(_)), Ok(_)) => return,
            (Err(SolveError::Infeasible(reason)), _) => Err(SolveError::Infeasible(
                reason.replace(&format!("{} is", options.spelled("max")), "the count is"),
            )),
            (Err(error), _) => Err(error),
            (Ok(mut solution), earlier) => {
                solution.lower_bound = solution.lower_bound.max(self.floor);
                if let Ok((earlier, _)) = earlier {
                    solution.lower_bound = solution.lower_bound.max(earlier.lower_bound);
                    if earlier.placement.cost.total < solution.placement.cost.total {
                        solution.placement.clone_from(&earlier.placement);
                    }
                }
                // On rounded numbers another search's bound can pass this cost by a hair.
                let total = solution.placement.cost.total;
                if solution.lower_bound >= total {
                    (solution.lower_bound, solution.stopped) = (total, None);
                }
                let service = Service::budgeted(
                    &problem,
                    &solution.placement,
                    &self.budget.with_grace(GRACE),
                );
                Ok((solution, service))
            }
        };
    }
}

/// A placement of `count` replicas near `known`, which has at most one more or fewer: less the
/// replica that is missed least, or plus the site whose own reads would gain most.
fn start_from(problem: &Problem, known: &Solution, service: &Service, count: usize) -> Vec<SiteId> {
    let (limits, placement) = (problem.constraints(), &known.placement);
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
