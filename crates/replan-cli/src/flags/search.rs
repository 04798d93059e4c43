//! How to search.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use replan::{Network, Options, TreeDecomposition};
use replan_question::{Group, Settings};

use super::TimeLimit;
use super::keys::flags_of;
use super::plan::Stated;
use crate::context::Context;
use crate::watchdog::Watchdog;
use crate::{interrupt, memory};

/// The flags that steer and limit a search.
pub struct SearchArgs {
    pub time_limit: TimeLimit,
    pub decomposition: Option<PathBuf>,
    settings: &'static Settings,
}

flags_of!(
    SearchArgs,
    "Search",
    [Group::Limit, Group::Search],
    SearchArgs::new
);

impl SearchArgs {
    fn new(Stated { settings, .. }: &'static Stated) -> Self {
        Self {
            time_limit: TimeLimit(settings.search.time_limit),
            decomposition: settings.decomposition.clone(),
            settings,
        }
    }

    pub fn watchdog<'a>(&self, context: &'a Context) -> Watchdog<'a> {
        Watchdog::new(context, self.time_limit, self.settings.search.memory_limit)
    }

    /// The decomposition that `--decomposition` names.
    pub fn read_decomposition(&self, network: &Network) -> Result<Option<Arc<TreeDecomposition>>> {
        Ok(self.settings.load_decomposition(network)?)
    }

    /// The options for a search that begins now: it gets the time and the memory that reading has
    /// left. From here on Ctrl-C ends the search and not the process.
    pub fn options(&self, context: &Context, given: Option<Arc<TreeDecomposition>>) -> Options {
        let mut options = self.settings.search.clone();
        options.decomposition = given;
        options.memory_limit = Some(memory::left_for_search(
            options.memory_limit,
            options.threads,
        ));
        options.time_limit = self.time_limit.left_since(context.started);
        options.interrupt = Some(interrupt::flag());
        options
    }
}
