//! What `solve` and `sweep` share: from the flags to a problem, and from a search to its output.

use std::time::Duration;

use anyhow::Result;
use replan::{Network, Options, Problem, SolveError};
use replan_question::{Purpose, Question};

use crate::context::Context;
use crate::flags::{ConstraintArgs, OutputArgs, SearchArgs};
use crate::input::InputArgs;
use crate::progress::ProgressLine;
use crate::watchdog::Watchdog;

/// Roughly what the figures of an answer take for each site, and for each replica.
const FIGURES_PER_SITE: Duration = Duration::from_nanos(400);
const FIGURES_PER_REPLICA: Duration = Duration::from_micros(8);
/// The most that they and the output take for each site and link, when replicas are many.
const SLOWEST_OUTPUT_PER_ITEM: Duration = Duration::from_nanos(1700);

/// The flags of a search and of its output.
#[derive(clap::Args)]
pub struct QuestionArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    constraints: ConstraintArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    pub output: OutputArgs,
}

/// The part of the time `left` that is kept for the output, which usually takes `usual`.
fn time_kept_back(
    purpose: Purpose,
    problem: &Problem,
    usual: Duration,
    left: Duration,
) -> Duration {
    let items = item_count(problem.network());
    // How many replicas there will be is not known, so the worst is allowed for if time is ample.
    let slowest = SLOWEST_OUTPUT_PER_ITEM.mul_f64(items as f64);
    let spare = match purpose {
        // Printing a count takes a small share of the time that finding it does.
        Purpose::Sweep => slowest * 25,
        _ => slowest,
    };
    (usual + spare.min(left / 8)).min(left / 2)
}

/// The sites and the links, of which a table has one for each cell and points have none.
pub fn item_count(network: &Network) -> usize {
    network.site_count() + network.links().len()
}

/// About how long the figures of a placement of this many `replicas` take.
fn time_for_figures(problem: &Problem, replicas: usize) -> Duration {
    FIGURES_PER_SITE.mul_f64(problem.network().site_count() as f64)
        + FIGURES_PER_REPLICA.mul_f64(replicas as f64)
}

impl QuestionArgs {
    /// Reads the question and runs `search` on it, within the limits and with progress shown.
    /// The watchdog is for what remains to be computed.
    pub fn answer<'a, T>(
        &self,
        context: &'a Context,
        purpose: Purpose,
        search: impl FnOnce(&Question, &Options) -> Result<T, SolveError>,
    ) -> Result<(Question, T, Watchdog<'a>)> {
        let mut paths = self.input.paths();
        paths.extend(self.search.decomposition.as_deref());
        self.output.check(&paths)?;
        let progress = ProgressLine::start(context);
        let watchdog = self.search.watchdog(context);
        let (question, given) = watchdog.reading(&paths, || -> Result<_> {
            let question = self
                .input
                .ask(context, &self.constraints.request(), purpose)?;
            self.output.check_network(question.problem.network())?;
            let given = self.search.read_decomposition(question.problem.network())?;
            Ok((question, given))
        })?;

        let mut options = self.search.options(context, given);
        let problem = &question.problem;
        let fewest = (problem.constraints().min).min(problem.network().site_count());
        let output_time =
            self.output.time_to_write(problem, fewest) + time_for_figures(problem, fewest);
        options.time_limit = (options.time_limit)
            .map(|left| left - time_kept_back(purpose, problem, output_time, left));
        let for_output = self.output.bytes_to_write(problem);
        options.memory_limit = (options.memory_limit).map(|left| left - for_output.min(left / 4));
        options.progress = progress.as_ref().map(ProgressLine::callback);
        let watchdog = watchdog.if_tight(item_count(problem.network()));
        let result = watchdog.computing(output_time, || search(&question, &options));
        drop(progress);
        let answer = result.inspect_err(|error| context.print_failure(error))?;
        Ok((question, answer, watchdog))
    }
}
