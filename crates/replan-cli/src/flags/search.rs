//! How to search.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use replan::{Engine, Network, Options, TreeDecomposition};
use replan_formats::{Source, pace};

use super::{TimeLimit, values};
use crate::context::Context;
use crate::watchdog::Watchdog;
use crate::{interrupt, memory};

/// The flags that steer and limit a search.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// Stop after this long with the best placement so far; "none" for no limit
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "60",
        allow_negative_numbers = true
    )]
    pub time_limit: TimeLimit,
    /// The most memory for the whole process, such as 512M [default: under 2G]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory_limit: Option<usize>,
    /// Stop once the cost is proven to be within this of the optimum
    #[arg(long, value_name = "PERCENT", value_parser = values::percent, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The algorithm
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
    /// A tree decomposition of the network, in the PACE format
    #[arg(long, value_name = "FILE.td")]
    pub decomposition: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    /// Whatever is predicted to prove the answer soonest
    Auto,
    /// The dynamic program of Kalpakis and Dasgupta, with no bounds and no branching
    Dp,
    /// The dynamic program for large networks of width 1 or 2
    Envelope,
    /// Local search and a quick lower bound, with no attempt at a proof
    Heuristic,
    /// The recurrences of Kalpakis and Dasgupta with nothing pruned, for a few dozen sites
    Paper,
}

impl SearchArgs {
    pub fn watchdog<'a>(&self, context: &'a Context) -> Watchdog<'a> {
        Watchdog::new(context, self.time_limit, self.memory_limit)
    }

    /// The decomposition that `--decomposition` names.
    pub fn read_decomposition(&self, network: &Network) -> Result<Option<Arc<TreeDecomposition>>> {
        let Some(path) = &self.decomposition else {
            return Ok(None);
        };
        let (graph, names) = (network.graph(), network.names());
        let given = pace::read_network_decomposition(Source::open(path)?, graph, names)?;
        Ok(Some(given.into()))
    }

    /// The options for a search that begins now: it gets the time and the memory that reading has
    /// left. From here on Ctrl-C ends the search and not the process.
    pub fn options(&self, context: &Context, given: Option<Arc<TreeDecomposition>>) -> Options {
        let mut options = Options::default();
        options.engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Dp => Engine::Dp,
            EngineName::Paper => Engine::Paper,
            EngineName::Envelope => Engine::Envelope,
            EngineName::Heuristic => Engine::Heuristic,
        };
        options.spell = Some(super::spell);
        options.gap = self.gap.unwrap_or(0.0);
        options.decomposition = given;
        options.threads = self.threads.map(usize::from);
        options.memory_limit = Some(memory::left_for_search(self.memory_limit, options.threads));
        options.time_limit = self.time_limit.left_since(context.started);
        options.interrupt = Some(interrupt::flag());
        options
    }
}
