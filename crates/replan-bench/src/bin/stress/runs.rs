//! The ways in which a case is solved.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use replan::{Engine, Options, Problem, Progress, SiteId, Solution, SolveError, TreeDecomposition};

use super::oracle::EXHAUSTIVE_UP_TO;

/// What a run must deliver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    /// A proof.
    Prove,
    /// The same placement as the first run, if both prove theirs.
    Repeat,
    /// Nothing false.
    BeHonest,
}

pub struct Run {
    pub name: &'static str,
    pub duty: Duty,
    pub options: Options,
    /// Raise the interrupt flag at this report of progress.
    interrupt_at: Option<usize>,
}

/// What `work` returns, or the message of its panic.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        format!("panic: {}", text.unwrap_or(""))
    })
}

impl Run {
    /// The result, or the message of a panic, with every report of progress.
    pub fn solve(&self, problem: &Problem) -> (Result<Solution, SolveError>, Vec<Progress>) {
        let flag = Arc::new(AtomicBool::new(self.interrupt_at == Some(0)));
        let (reports, mut options) = (Arc::new(Mutex::new(Vec::new())), self.options.clone());
        let (kept, interrupt_at) = (Arc::clone(&reports), self.interrupt_at);
        options.interrupt = Some(Arc::clone(&flag));
        options.progress = Some(Arc::new(move |progress| {
            let mut kept = kept.lock().expect("no holder panics");
            kept.push(*progress);
            flag.fetch_or(interrupt_at == Some(kept.len()), Ordering::Relaxed);
        }));
        let result = caught(|| replan::solve(problem, &options));
        let result = result.unwrap_or_else(|panic| Err(SolveError::Internal(panic)));
        let reports = std::mem::take(&mut *reports.lock().expect("no holder panics"));
        (result, reports)
    }
}

/// Each exact engine, then a share of the dearer variations. The draws do not depend on the problem,
/// so a case keeps its runs while it shrinks.
pub fn runs(seed: u64, problem: &Problem) -> Vec<Run> {
    let (rng, graph) = (&mut Rng::with_seed(!seed), problem.graph());
    let small = graph.site_count() <= EXHAUSTIVE_UP_TO;
    let base = |name, duty, engine| {
        let mut options = Options::default();
        options.engine = engine;
        // Far more than a small case needs, so that a hang is reported. A large one may be hard.
        options.time_limit = Some(Duration::from_secs(if small { 60 } else { 1 }));
        options.memory_limit = (!small && engine != Engine::Auto).then_some(4 << 20);
        Run {
            name,
            duty: if small || duty == Duty::Repeat {
                duty
            } else {
                Duty::BeHonest
            },
            options,
            interrupt_at: None,
        }
    };
    let mut runs = vec![
        base("auto", Duty::Prove, Engine::Auto),
        base("dp", Duty::Prove, Engine::Dp),
        base("envelope", Duty::Prove, Engine::Envelope),
    ];
    let mut sometimes = |one_in: u8| (rng.u8(..one_in) == 0, rng.fork());

    if let (chosen, _) = sometimes(64)
        && (chosen || !small)
    {
        runs[0].options.threads = Some(1);
        let mut run = base("two threads", Duty::Repeat, Engine::Auto);
        run.options.threads = Some(2);
        runs.push(run);
    }
    if let (chosen, mut rng) = sometimes(4)
        && (chosen || !small)
    {
        let mut run = base("some rules", Duty::Prove, Engine::Auto);
        for (_, switch) in run.options.techniques.switches() {
            *switch = rng.u8(..4) > 0 || !small;
        }
        // Local search finds most small optima at once, which would hide a rule that cuts them off.
        run.options.techniques.local_search &= rng.u8(..4) == 0;
        run.options.techniques.envelope &= rng.u8(..4) == 0;
        runs.push(run);
    }
    if let (true, mut rng) = sometimes(16) {
        let engine = [Engine::Auto, Engine::Dp][rng.usize(..2)];
        let mut run = base("given a decomposition and a start", Duty::Prove, engine);
        let mut order: Vec<SiteId> = graph.sites().collect();
        rng.shuffle(&mut order);
        run.options.start = order[..rng.usize(..=order.len())].to_vec();
        let decomposition = TreeDecomposition::from_elimination_order(graph, &order);
        run.options.decomposition = Some(Arc::new(decomposition));
        runs.push(run);
    }
    if let (chosen, _) = sometimes(16)
        && (chosen || !small)
    {
        runs.push(base("heuristic", Duty::BeHonest, Engine::Heuristic));
    }
    if let (chosen, mut rng) = sometimes(4)
        && (chosen || !small)
    {
        let engines = [Engine::Dp, Engine::Envelope, Engine::Heuristic];
        let engine = engines.get(rng.usize(..8)).copied().unwrap_or_default();
        let mut run = base("stopped early", Duty::BeHonest, engine);
        let options = &mut run.options;
        (options.techniques.local_search, options.techniques.envelope) = (rng.bool(), rng.bool());
        options.techniques.exact_prices = rng.bool();
        let scale = 1 << rng.u32(..=20);
        match rng.u8(..6) {
            0 => options.time_limit = Some(Duration::from_nanos(rng.u64(..=16 * scale))),
            1 => options.memory_limit = Some(rng.usize(..=scale as usize)),
            2 => options.gap = rng.f64().powi(3),
            _ => run.interrupt_at = Some(rng.usize(..=scale.ilog2() as usize)),
        }
        runs.push(run);
    }
    if let (true, _) = sometimes(8) {
        // Its full tables are too large on a wide network, even a small one.
        let is_quick = graph.site_count() <= 8 || graph.link_count() <= graph.site_count() + 1;
        runs.extend(is_quick.then(|| base("paper", Duty::Prove, Engine::Paper)));
    }
    runs
}
