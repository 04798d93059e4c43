//! What `solve` and `sweep` share: from the flags to a problem, and from a search to its output.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use replan::{Options, Problem, Solution, SolveError, TreeDecomposition};
use replan_report::Current;

use crate::context::Context;
use crate::flags::{LimitArgs, OutputArgs, SearchArgs};
use crate::input::InputArgs;
use crate::progress::ProgressLine;
use crate::watchdog;

/// Roughly what each site costs in time and memory once the search is over, for each output.
const OUTPUT_TIME_PER_SITE: Duration = Duration::from_nanos(700);
const OUTPUT_BYTES_PER_SITE: usize = 64;

/// The flags of a search and of its output.
#[derive(clap::Args)]
pub struct QuestionArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    pub output: OutputArgs,
}

/// What was asked, read and checked.
pub struct Question {
    pub problem: Problem,
    pub current: Option<Current>,
    pub assumptions: Vec<String>,
    /// What a prepared file holds.
    pub decomposition: Option<Arc<TreeDecomposition>>,
}

/// Which command asks.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Solve,
    Sweep,
}

impl QuestionArgs {
    /// Reads the question and runs `search` on it, within the limits and with progress shown.
    pub fn answer<T>(
        &self,
        context: &Context,
        kind: Search,
        search: fn(&Problem, &Options) -> Result<T, SolveError>,
    ) -> Result<(Question, T)> {
        let mut paths = self.input.paths();
        paths.extend(self.search.decomposition.as_deref());
        self.output.check(&paths)?;
        let progress = ProgressLine::start(context);
        let read = || self.read(context, kind);
        let question = watchdog::guard(context, &self.search, &paths, read)?;

        let mut options = self.search.options(context, question.problem.network())?;
        let sites = question.problem.network().site_count();
        options.time_limit = options.time_limit.map(|left| {
            let once = OUTPUT_TIME_PER_SITE * sites as u32;
            // Printing a count takes a small share of the time that finding it does.
            let for_counts = if kind == Search::Sweep {
                (left / 8).min(once * 100)
            } else {
                Duration::ZERO
            };
            left - (once * self.output.count() + for_counts).min(left / 2)
        });
        let for_output = sites * OUTPUT_BYTES_PER_SITE;
        options.memory_limit = (options.memory_limit).map(|left| left - for_output.min(left / 4));
        options.progress = progress.as_ref().map(ProgressLine::callback);
        if let Some(today) = question.current.as_ref().and_then(Current::allowed) {
            options.start.clone_from(&today.replicas);
        }
        if let Some(stored) = &question.decomposition {
            options.reuse(stored, stored.width());
        }
        let result = search(&question.problem, &options);
        drop(progress);
        let answer = result.inspect_err(|error| context.print_failure(error))?;
        Ok((question, answer))
    }

    fn read(&self, context: &Context, kind: Search) -> Result<Question> {
        let mut input = self.input.read(context)?;
        let mut limits = self.limits.limits(input.network.names())?;
        if let Some(count) = input.replica_count.filter(|_| !self.limits.limits_count()) {
            let flag;
            (flag, limits.min) = match kind {
                Search::Solve => ("--exactly", count),
                Search::Sweep => ("--max", 1),
            };
            limits.max = Some(count);
            let assumption = format!(
                "the file asks for {count} replicas, taken as {flag} {count}; \
                 --min, --max or --exactly changes that"
            );
            context.note(&assumption);
            input.assumptions.push(assumption);
        }
        let problem = Problem::new(&input.network, &input.workload, &limits)?;
        self.output.check_network(&input.network)?;
        Ok(Question {
            current: self.output.current(&problem)?,
            problem,
            assumptions: input.assumptions,
            decomposition: input.decomposition,
        })
    }
}

impl Question {
    /// Explains the answer that a file without a workload gets.
    pub fn warn_if_replicas_are_free(&self, context: &Context, best: &Solution) {
        let (problem, placement) = (&self.problem, &best.placement);
        let count = placement.replicas.len();
        let free = |site| problem.writes(site).is_zero() && problem.storage(site).is_zero();
        if placement.cost.total.is_zero()
            && count > problem.limits().min
            && problem.limits().max.is_none()
            && problem.graph().sites().all(free)
        {
            context.warn(
                "with no writes and no storage price a replica is free, so every site gets one; \
                 set --storage, --writes or --max",
            );
        }
    }
}
