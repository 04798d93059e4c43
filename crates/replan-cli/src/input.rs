//! The input flags, and reading what they name.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use replan::{Network, Workload};

use crate::context::Context;

/// The network and its workload.
#[derive(clap::Args)]
pub struct InputArgs {
    /// The network; "-" reads standard input
    pub network: PathBuf,
}

/// What was read.
pub struct Input {
    pub network: Network,
    pub workload: Workload,
    /// The replica count that the file itself asks for.
    pub replica_count: Option<usize>,
    /// What was assumed, a line each.
    pub assumptions: Vec<String>,
}

impl InputArgs {
    /// Every file that `read` opens.
    pub fn paths(&self) -> Vec<&Path> {
        vec![&self.network]
    }

    /// Reads the input, and prints each assumption as a note.
    pub fn read(&self, _context: &Context) -> Result<Input> {
        bail!("{}: unknown format", self.network.display())
    }
}
