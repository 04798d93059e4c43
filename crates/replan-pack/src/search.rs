//! The order of the work: a first placement, the prices, their bound, and a placement that comes near it.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use replan::{Decimal, Options, Progress, Stage, Stop};
use replan_model::Budget;

use crate::alone::Placer;
use crate::anneal::Annealer;
use crate::bound::Bound;
use crate::fit::{Layout, Start};
use crate::market::Market;
use crate::prices::{MOST_DIGITS, Prices};
use crate::round::{flexible, round};
use crate::shortage::Prover;
use crate::smooth::Buyer;
use crate::space::Resources;
use crate::{Catalogue, PackError, Packing, Space, exhaustive, judge};

/// The first sample has so many objects for each site, and each next one this many times more.
const SAMPLE_PER_SITE: usize = 20;
const SAMPLE_GROWTH: usize = 6;
/// The prices may leave this share of the gap, and the rest is for the placement.
const PRICE_SHARE: f64 = 0.05;
/// The rounds of prices on a sample, and on the whole catalogue.
const SAMPLE_ROUNDS: usize = 25;
const MOST_ROUNDS: usize = 80;
/// From so many objects for each site, the shares of any round make a good placement.
const ROUNDS_WELL: usize = 200;
/// The objects that annealing may move, for each site.
const MOVERS_PER_SITE: usize = 40;
/// Runs of annealing side by side. It is a constant so that the threads change no result.
const RUNS: u64 = 2;
/// The attempts of the first run for each mover. Later runs make more.
const FIRST_ATTEMPTS: usize = 30;
/// From so many attempts in a run, or this level, annealing ends when two levels in a row bring next to nothing.
const MANY_ATTEMPTS: usize = 2_000_000;
const HIGH_LEVEL: u32 = 8;
/// The first temperature of each run in turn, where there are as many movers as sites. More need less.
const HEATS: [f64; 6] = [0.07, 0.14, 0.1, 0.035, 0.1, 0.25];
/// About what an object takes in a market with narrow pools and in a wide one, and in a placement.
const NARROW_BYTES: usize = 500;
const WIDE_BYTES: usize = 2000;

/// Places every object of `catalogue` within `space`, at the least sum of their costs.
///
/// The limits and the gap of `options` are for the whole catalogue. Prices seldom prove all of the cost, so
/// give a gap; without one the search goes on until it stalls. A limit or an interrupt ends it with the best
/// placement that fits. The time limit leaves the time to price every object once more, as a caller does that
/// writes the results. A search that ends by its gap returns the same whatever the number of threads.
///
/// # Errors
///
/// If nothing fits, if the search ends before it has found anything that does, or if the input is bad.
pub fn pack(catalogue: &Catalogue, space: &Space, options: &Options) -> Result<Packing, PackError> {
    if !(0.0..=1.0).contains(&options.gap) {
        return Err(PackError::Invalid(format!(
            "the gap {} is not between 0 and 1",
            options.gap
        )));
    }
    let mut budget = Budget::default();
    budget.deadline = (options.time_limit).and_then(|limit| Instant::now().checked_add(limit));
    budget.interrupt.clone_from(&options.interrupt);
    budget.memory = options.memory_limit;
    let work = || {
        let placer = Placer::new(catalogue, options, budget.memory.map(|all| all / 4));
        pack_with(&placer, space, options, &budget)
    };
    let Some(threads) = options.threads else {
        return work();
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool
        .map_err(|error| PackError::Invalid(format!("cannot start {threads} threads: {error}")))?;
    pool.install(work)
}

pub(crate) fn pack_with(
    placer: &Placer<'_>,
    space: &Space,
    options: &Options,
    budget: &Budget,
) -> Result<Packing, PackError> {
    let catalogue = placer.catalogue;
    let resources = Resources::new(catalogue, space)?;
    let mut search = Search {
        placer,
        resources: &resources,
        options,
        budget: budget.clone(),
        best: None,
        bound: Bound::new(&Prices::zero(resources.usable.len()), &[], &resources),
    };
    let stop = match search.run() {
        Ok(()) => Stop::HeuristicOnly,
        Err(PackError::Stopped(stop)) => stop,
        Err(error) => return Err(error),
    };
    let (mut best, bound) = (search.best.ok_or(stop)?, search.bound);
    best.tidy(&budget.share_of_time(0.3));

    let _span = tracing::info_span!("judge").entered();
    let replicas: Vec<_> = best.choices.into_iter().map(|it| it.replicas).collect();
    let mut sites = judge::usage(catalogue, space, &replicas)?;
    (sites.iter_mut().enumerate()).for_each(|(at, usage)| usage.price = bound.prices.of(at));
    let (cost, error) = judge::total(catalogue, &replicas)?;
    let error = error + bound.error;
    if bound.value.saturating_sub(cost.total).to_f64() > error + 1e-12 * cost.total.to_f64() {
        return Err(PackError::Internal(
            "the lower bound exceeds the cost of a placement".into(),
        ));
    }
    let mut packing = Packing {
        cost,
        lower_bound: bound.value.min(cost.total),
        stopped: Some(stop),
        rounding_error: (error > 0.0).then_some(error),
        moved: sites.remove(resources.moved()),
        sites,
        replicas,
    };
    if cost.total.saturating_sub(bound.value).to_f64() <= error {
        (packing.stopped, packing.lower_bound) = (None, cost.total);
    } else if packing.gap() <= options.gap {
        packing.stopped = Some(Stop::GapReached);
    }
    report(
        options,
        Stage::Bounds,
        Some(cost.total),
        packing.lower_bound,
    );
    Ok(packing)
}

fn report(options: &Options, stage: Stage, cost: Option<Decimal>, bound: Decimal) {
    if let Some(callback) = &options.progress {
        callback(&Progress::new(stage, cost, bound));
    }
}

struct Search<'a> {
    placer: &'a Placer<'a>,
    resources: &'a Resources,
    options: &'a Options,
    budget: Budget,
    /// The cheapest placement that fits.
    best: Option<Layout<'a>>,
    bound: Bound,
}

impl<'a> Search<'a> {
    /// Ends when the gap is reached or nothing more helps.
    fn run(&mut self) -> Result<(), PackError> {
        self.start()?;
        let (count, sites) = (self.resources.sizes.len(), self.resources.moved());
        if count == 0 {
            return Ok(());
        }
        let held = self.best.as_ref().map_or(0, Layout::bytes);
        self.budget.check_memory(3 * held + count * NARROW_BYTES)?;
        let is_narrow = self
            .budget
            .check_memory(3 * held + count * WIDE_BYTES)
            .is_err();

        let mut market = Market::new(self.placer, self.resources, self.likely_price());
        let mut sample = SAMPLE_PER_SITE * sites;
        while 3 * sample <= count {
            self.price_sample(&mut market, sample)?;
            sample *= SAMPLE_GROWTH;
        }
        let budget = self.budget.clone();
        self.explained(market.open(count, is_narrow, &budget))?;
        self.price(&mut market)?;
        if self.is_done() {
            return Ok(());
        }
        let mut strict = self.explained(market.strict(&budget))?;
        if let Some(strict) = &mut strict {
            self.settle(strict, |_, _| Ok(false))?;
        }
        let market = strict.unwrap_or(market);
        let prices = Prices::rounded(&market.balanced, self.resources.exponent, MOST_DIGITS - 2);
        if exhaustive::search(self.layout(), &prices, &mut self.best, &budget)? {
            return self
                .best
                .as_ref()
                .map(drop)
                .ok_or_else(|| self.prover().indivisible());
        }
        self.improve(&market)
    }

    fn layout(&self) -> Layout<'a> {
        Layout::new(self.placer, self.resources)
    }

    fn prover(&self) -> Prover<'a> {
        Prover {
            placer: self.placer,
            resources: self.resources,
            spell: self.options.spell.unwrap_or(str::to_owned),
        }
    }

    /// `result`, with the reason if an object has no placement.
    fn explained<T>(&self, result: Result<T, PackError>) -> Result<T, PackError> {
        if let Err(PackError::InfeasibleObject(object, _)) = result {
            self.prover().check_object(object, &self.budget)?;
        }
        result
    }

    /// The cost at which the gap to `bound` is reached, less a little for what floats lose.
    fn goal(&self, bound: f64) -> f64 {
        bound / (1.0 - 0.995 * self.options.gap) * (1.0 + 1e-13)
    }

    fn cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, Layout::cost)
    }

    fn is_done(&self) -> bool {
        self.cost() <= self.goal(self.bound.value.to_f64())
            || (self.best.is_some() && self.options.gap == 1.0)
    }

    fn report(&self, stage: Stage) {
        tracing::debug!(%stage, cost = self.cost(), bound = %self.bound.value);
        report(
            self.options,
            stage,
            Decimal::from_f64(self.cost()).ok(),
            self.bound.value,
        );
    }

    fn offer(&mut self, layout: Layout<'a>) {
        if layout.fits() && layout.cost() < self.cost() {
            self.best = Some(layout);
            self.report(Stage::LocalSearch);
        }
    }

    /// Looks for any placement that fits, so that a stop has something to give, or else for a plain reason.
    fn start(&mut self) -> Result<(), PackError> {
        let _span = tracing::info_span!("first fit").entered();
        self.report(Stage::LocalSearch);
        self.keep_back_time();
        // A limit that leaves no time at all still gets a small catalogue placed.
        let mut budget = self.budget.clone();
        budget.deadline =
            (budget.deadline).map(|it| it.max(Instant::now() + Duration::from_millis(200)));
        for start in [Start::Current, Start::Even] {
            let mut layout = self.layout();
            let Some(homeless) = layout.fill(start, &budget)? else {
                self.offer(layout);
                return Ok(());
            };
            if start == Start::Current {
                self.prover().check_object(homeless, &budget)?;
                self.prover().check_totals(&budget)?;
            }
        }
        Ok(())
    }

    /// Times the judge on a few objects, and keeps back what it and the caller will take for all.
    fn keep_back_time(&mut self) {
        /// Twice, with a margin for objects with many replicas and for the writing.
        const PASSES: f64 = 5.0;
        let (catalogue, count) = (self.placer.catalogue, self.resources.sizes.len());
        let replicas: Vec<_> = catalogue.network().sites().take(2).collect();
        let time = |object| {
            let started = Instant::now();
            // Whether these replicas are allowed does not matter.
            let _ = judge::price(catalogue, object, &replicas);
            started.elapsed()
        };
        let mut times: Vec<_> = (0..count).step_by(8 + count / 64).map(time).collect();
        times.sort_unstable();
        let passes = PASSES * count as f64 / rayon::current_num_threads() as f64;
        let usual = times.get(times.len() / 2).copied().unwrap_or_default();
        self.budget = self.budget.less_time(usual.mul_f64(passes));
    }

    /// What a unit of space may be worth.
    fn likely_price(&self) -> f64 {
        let size = self.resources.sizes.iter().sum::<i128>().max(1) as f64;
        let count = self.resources.sizes.len();
        let cost = match &self.best {
            Some(best) => best.cost(),
            None => {
                0.1 * (0..count)
                    .map(|object| self.placer.ceiling(object))
                    .sum::<f64>()
            }
        };
        if cost > 0.0 { 0.1 * cost / size } else { 1.0 }
    }

    fn price_sample(&mut self, market: &mut Market<'a>, count: usize) -> Result<(), PackError> {
        let _span = tracing::info_span!("sample", count).entered();
        self.report(Stage::Bounds);
        let (before, budget) = (market.clone(), self.budget.share_of_time(0.25));
        // The prices of a sample are no nearer than this to those of the whole anyway.
        let tolerance = 0.02 * self.resources.moved() as f64 / count as f64;
        let mut rounds = || {
            market.open(count, false, &budget)?;
            let ceiling = |it: &Buyer| it.weight * self.placer.ceiling(it.object);
            let ceiling: f64 = market.buyers.iter().map(ceiling).sum();
            for _ in 0..SAMPLE_ROUNDS {
                if market.round(tolerance, &budget)? {
                    break;
                }
                // A sample need not fit where the whole does, and then its prices rise without end.
                if market.value > ceiling {
                    *market = before.clone();
                    break;
                }
            }
            Ok(())
        };
        match rounds() {
            Err(PackError::Stopped(Stop::TimeLimit)) => Ok(()),
            other => self.explained(other),
        }
    }

    /// Makes rounds until the prices are good enough, half of the time is gone, or `is_enough`.
    fn settle(
        &mut self,
        market: &mut Market<'a>,
        mut is_enough: impl FnMut(&mut Self, &mut Market<'a>) -> Result<bool, PackError>,
    ) -> Result<(), PackError> {
        let _span = tracing::info_span!("prices").entered();
        let (tolerance, budget) = (
            (PRICE_SHARE * self.options.gap).max(1e-7),
            self.budget.share_of_time(0.5),
        );
        for round in 1..=MOST_ROUNDS {
            let is_settled = match market.round(tolerance, &budget) {
                Err(PackError::Stopped(Stop::TimeLimit)) => true,
                other => other?,
            };
            if is_enough(self, market)? || is_settled {
                break;
            }
            self.budget.check_memory(2 * market.bytes())?;
            if self.best.is_none() && round % 4 == 0 {
                self.prover().check_dearest(market, &self.budget)?;
            }
        }
        Ok(())
    }

    /// Finds the prices of the whole catalogue, and proves their bound.
    fn price(&mut self, market: &mut Market<'a>) -> Result<(), PackError> {
        let is_large = market.buyers.len() >= ROUNDS_WELL * self.resources.moved();
        self.take_bound(market);
        // The proofs may bring sets to light that local search missed, and so call for other prices.
        for _ in 0..4 {
            self.settle(market, |search, market| {
                search.take_bound(market);
                if is_large && market.doubt < 0.01 * market.value {
                    search.anneal(market, 0, market.value)?;
                }
                Ok(search.cost() <= search.goal(market.value))
            })?;
            if !is_large {
                self.round(market)?;
            }
            let (before, _span) = (market.value, tracing::info_span!("proofs").entered());
            let sharpened = market.sharpen(&self.budget.share_of_time(0.8));
            self.take_bound(market);
            match sharpened {
                Err(PackError::Stopped(Stop::TimeLimit)) => break,
                other => other?,
            }
            let lost = before - market.value;
            if self.is_done() || lost <= (PRICE_SHARE * self.options.gap).max(1e-7) * before.abs() {
                break;
            }
        }
        Ok(())
    }

    fn take_bound(&mut self, market: &Market<'_>) {
        let bound = Bound::new(&market.prices, &market.floors, self.resources);
        if bound.value > self.bound.value {
            self.bound = bound;
        }
        self.report(Stage::Bounds);
    }

    /// Offers the shares of `market` rounded and repaired. Returns them only rounded.
    fn round(&mut self, market: &Market<'a>) -> Result<Layout<'a>, PackError> {
        let mut rounded = self.layout();
        round(market, &mut rounded);
        let mut repaired = rounded.clone();
        repaired.repair(&market.prices, &self.budget)?;
        self.offer(repaired);
        Ok(rounded)
    }

    /// Anneals from the shares of `market` toward the gap to `bound`, for longer the higher the `level`.
    /// Returns the attempts of a run.
    fn anneal(&mut self, market: &Market<'a>, level: u32, bound: f64) -> Result<usize, PackError> {
        let _span = tracing::info_span!("anneal", level).entered();
        let (rounded, sites, goal) = (
            self.round(market)?,
            self.resources.moved(),
            self.goal(bound),
        );
        let movers = flexible(market, (MOVERS_PER_SITE * sites).max(1000));
        if movers.is_empty() || self.cost() <= goal {
            return Ok(usize::MAX);
        }
        let attempts = (FIRST_ATTEMPTS * movers.len()).saturating_mul(1 << level.min(20));
        let mut budget = self
            .budget
            .less_memory(market.bytes() + 4 * rounded.bytes());
        budget.memory = budget.memory.map(|left| left.max(1 << 24) / RUNS as usize);
        let run = |run: u64| {
            let seed = RUNS * u64::from(level) + run;
            let heat = HEATS[seed as usize % HEATS.len()]
                * (sites as f64 / movers.len() as f64).sqrt().min(1.0);
            let mut layout =
                Annealer::new(market, &rounded, &movers, heat, seed).run(attempts, goal, &budget);
            let mut mended = layout.repair(&market.prices, &budget);
            if mended.is_ok() && layout.fits() && layout.cost() > goal {
                mended = layout.top_up(&movers, &budget);
            }
            (mended, layout)
        };
        let mut ended = Ok(attempts);
        for (mended, layout) in (0..RUNS).into_par_iter().map(run).collect::<Vec<_>>() {
            self.offer(layout);
            ended = ended.and_then(|attempts| mended.map(|()| attempts));
        }
        ended
    }

    /// Anneals for longer and longer.
    fn improve(&mut self, market: &Market<'a>) -> Result<(), PackError> {
        let (bound, mut idle) = (self.bound.value.to_f64(), 0);
        for level in 0.. {
            let before = self.cost();
            let attempts = self.anneal(market, level, bound)?;
            let has_gained = self.cost() - bound < 0.98 * (before - bound);
            idle = if has_gained { 0 } else { idle + 1 };
            if self.is_done() || (idle >= 2 && (attempts >= MANY_ATTEMPTS || level >= HIGH_LEVEL)) {
                break;
            }
            self.budget.check()?;
        }
        Ok(())
    }
}
